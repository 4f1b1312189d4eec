cimport cython
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport FloatView, IntView
from pgcompile.network.graph.dijkstra cimport Dijkstra
from pgcompile.paths.costs cimport PathCosts


@cython.final
cdef class ShortestPaths(Dijkstra):
    cdef readonly PathCosts costs
    cdef Budget budget
    cdef Dijkstra ahead
    cdef int source, target
    cdef IntView tail, head, subset
    cdef FloatView length
    cdef double[::1] mixed
    cdef vector[int] marked, listed
    cdef bint in_order
    cdef double limit

    cdef inline double _through(self, int arc) noexcept nogil
    cdef int _sweep_backward(self) except -1 nogil
    cdef int _search_forward(self) except -1 nogil
    cdef int _list_paths(self, long long steps) except -1 nogil
