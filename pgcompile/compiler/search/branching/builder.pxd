cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.branching.cache cimport Cache
from pgcompile._base.limits cimport Budget

# A product that was made lately, and its node.
cdef struct Conjunction:
    unsigned int left, right, node

# A factor of a conjunction. Its gap is the XOR of its last place and the next factor's first.
cdef struct TrieFactor:
    unsigned int node, gap


@cython.final
cdef class TraceBuilder:
    cdef Budget budget
    cdef Cache cache
    cdef vector[unsigned int] start, left, right
    cdef vector[Conjunction] recent
    cdef vector[TrieFactor] factors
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
    cdef object take(self, vector[unsigned int]& items)
