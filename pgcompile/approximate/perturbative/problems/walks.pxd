cimport cython
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport ByteView, FloatView
from pgcompile.network.graph.adjacency cimport Adjacency, Neighbour
from pgcompile.network.graph.dijkstra cimport Dijkstra


@cython.final
cdef class Walks(Dijkstra):
    cdef Budget budget
    cdef int source, target
    cdef Adjacency forward, by_event
    cdef vector[int] goals, reached
    cdef vector[unsigned char] occurs, is_reached

    cdef int _only_way_on(self, size_t first, FloatView costs) noexcept nogil
    cdef void _mark_leaving(self, size_t first, unsigned char* leaves) noexcept nogil
    cdef int _start(self, ByteView occurs) except -1 nogil
    cdef void _forget(self, size_t kept) noexcept nogil
    cdef int _reach(self, size_t position) except -1 nogil
    cdef int _measure(self, FloatView costs, int stop) except -1 nogil
