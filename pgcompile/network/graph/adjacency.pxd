cimport cython
from libcpp.vector cimport vector

from pgcompile._base.views cimport IntView

# An arc as seen from one end: the vertex at its other end, and the edge that it belongs to.
cdef struct Neighbour:
    int vertex, edge


@cython.final
cdef class Adjacency:
    cdef IntView tails, heads, edges
    cdef vector[int] first
    cdef vector[Neighbour] neighbours

    cdef int select(self, IntView arcs) except -1 nogil
