cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Part, Port
from pgcompile._base.limits cimport Budget


@cython.final
cdef class Tree:
    cdef Links links
    cdef Budget budget
    cdef vector[Part] parts
    cdef vector[Port] totals
    cdef vector[double] growth
    cdef long long effort
    cdef uint64_t seed
    cdef int goal

    cdef int _add_variables(self) except -1 nogil
    cdef int _add_leaf(self, int index) except -1 nogil
    cdef int join(self, int left, int right) except -1 nogil
    cdef int unite(self, Part* left, Part* right, Part* joint) except -1 nogil
    cdef double _most_states(self, Part* part) noexcept nogil
    cdef double products(self, int first) noexcept nogil
    cdef vector[Port]* boundary(self, int part) noexcept nogil
    cdef int width(self, int part) noexcept nogil
    cdef bint is_ordinary(self, int variable) noexcept nogil
    cdef uint64_t random(self) noexcept nogil
