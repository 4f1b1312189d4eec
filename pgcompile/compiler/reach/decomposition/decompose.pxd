cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.reach.decomposition.tree cimport Tree


@cython.final
cdef class Decomposition:
    cdef vector[int] order
    cdef vector[double] guesses
    cdef readonly double products, states
    cdef readonly int width, slots, shared
    cdef readonly bint path, reused

    cpdef int append(self, int entry, double guess) except -1


@cython.final
cdef class Decomposer:
    cdef Tree tree
    cdef bint path, reused
    cdef vector[int] best, order
    cdef int sweep_start
    cdef double best_products, swept_products

    cdef int _top(self) except? -1
    cdef int _straighten(self, int top) except? -1
    cdef int _renew(self, int top, bint left_first, bint as_path) except? -1
    cdef int _rebuild(self, vector[int]* order, bint as_path) except? -1
    cdef int _list_subtrees(self, int top, int first, bint left_first) except? -1
    cdef Decomposition _decomposition(self, int top)
    cdef int _vertices(self, int index) except? -1
    cdef int _slots(self, int first) except? -1
