cimport cython

from pgcompile.compiler.search.branching.cache cimport Cache
from pgcompile.compiler.search.records cimport ConjunctionList, FactorList, IndexList
from pgcompile._base.limits cimport Budget


@cython.final
cdef class TraceBuilder:
    cdef Budget budget
    cdef Cache cache
    cdef IndexList start, left, right
    cdef ConjunctionList recent
    cdef FactorList factors
    cdef unsigned int last_place
    cdef size_t first

    cdef int add_product(self, unsigned int left, unsigned int right) except -1 nogil
    cdef unsigned int close_node(self) except 0 nogil
    cdef unsigned int conjoin(self, unsigned int left, unsigned int right) except 0 nogil
    cdef unsigned int either(self, unsigned int leaf) except 0 nogil
    cdef int gather(self, unsigned int node, unsigned int place) except -1 nogil
    cdef int pair_factors(self, unsigned int gap) except -1 nogil
    cdef unsigned int gathered(self) except 0 nogil
    cdef int grow(self) except -1 nogil
    cdef object take(self, IndexList* items)
