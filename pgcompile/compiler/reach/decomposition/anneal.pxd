cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.decomposition.tree cimport Subtree, Tree


@cython.final
cdef class Annealer:
    cdef Tree tree
    cdef bint path
    cdef double slack
    cdef vector[Subtree] rotated

    cdef int run(self, int rounds, double temperature) except -1
    cdef inline int _try_rotation(self, int top, double temperature) except -1 nogil
    cdef inline void _adopt(self, int index, int left, int right, Subtree* join) noexcept nogil


cdef double _tolerance(double temperature, uint64_t random) noexcept nogil
