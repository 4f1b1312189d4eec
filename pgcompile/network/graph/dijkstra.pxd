from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from pgcompile._base.views cimport FloatView
from pgcompile.network.graph.adjacency cimport Adjacency, Neighbour

cdef enum:
    NONE = -1

# A C++ pair under other names, so a queue gives the least distance first, then the highest item.
cdef extern from "<utility>":
    ctypedef struct Queued "std::pair<double, Py_ssize_t>":
        double minus_distance "first"
        Py_ssize_t item "second"


cdef class Dijkstra:
    cdef Adjacency adjacency
    cdef vector[double] distance
    cdef vector[Neighbour] previous
    cdef vector[int] nearest
    cdef priority_queue[Queued] queue

    cdef int reset(self) except -1 nogil
    cdef int start_at(self, int vertex) except -1 nogil
    cdef int run(self, FloatView lengths, int stop) except -1 nogil
    cdef double adjusted(self, double distance, Neighbour arc) noexcept nogil
