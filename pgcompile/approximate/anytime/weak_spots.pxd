cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport FloatView, IntView
from pgcompile.network.graph.adjacency cimport Adjacency, Neighbour
from pgcompile.network.graph.dijkstra cimport Dijkstra


cdef class RepairSearch(Dijkstra):
    cdef Budget budget
    cdef int source, target
    cdef IntView first_guard, guards
    cdef FloatView failure
    cdef double[::1] lengths
    cdef uint64_t sample

    cdef int search(self) except -1 nogil
    cdef double adjusted(self, double distance, Neighbour arc) noexcept nogil


@cython.final
cdef class DetourSearch(RepairSearch):
    cdef vector[int] corridor


@cython.final
cdef class CutSearch(RepairSearch):
    cdef bint directed
    cdef IntView tails, heads
    cdef Adjacency backward
    cdef FloatView rarity
    cdef vector[int] rank, crossing
    cdef vector[vector[int]] by_rank
    cdef vector[double] cut_scores
    cdef vector[uint64_t] counted_in

    cdef int _rank(self, int cuts) except -1 nogil
    cdef int _score(self, int cuts, FloatView exponents) except -1 nogil


cdef int failed_guard(RepairSearch search, int edge) noexcept nogil
