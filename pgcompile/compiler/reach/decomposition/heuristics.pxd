cimport cython
from libc.stdint cimport uint8_t
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from pgcompile.compiler.reach.decomposition.tree cimport Tree
from pgcompile.compiler.reach.frontier.table cimport StateSet

# A priority and a vertex. It is a pair because the queue needs entries that C++ can compare.
ctypedef pair[long long, int] QueuedVertex

# A subtree with its guessed states.
cdef struct Sized:
    double states
    int subtree


@cython.final
cdef class SeriesParallel:
    cdef Tree tree
    cdef vector[int] first, stop, incident, degree, ancestor, between
    cdef StateSet pairs

    cdef int run(self) except -1 nogil
    cdef int _index(self) except -1 nogil
    cdef int _reduce(self, int subtree) except -1 nogil
    cdef int _try_join(self, int subtree, int other) except -1 nogil
    cdef void _count(self, int subtree, int change) noexcept nogil
    cdef int _neighbour(self, int subtree, int variable) noexcept nogil
    cdef int _top(self, int subtree) noexcept nogil


cdef class Heuristic:
    cdef Tree tree
    cdef vector[vector[int]] subtrees_at

    cdef int register(self, int subtree) except -1 nogil


@cython.final
cdef class MinimumDegree(Heuristic):
    cdef priority_queue[QueuedVertex] queue
    cdef vector[long long] priority, visited
    cdef long long visit

    cdef bint run(self) except -1
    cdef int _enqueue(self, int vertex) except -1 nogil
    cdef int _join_all(self, vector[int]* subtrees) except -2 nogil


@cython.final
cdef class Sweep(Heuristic):
    cdef int region, last
    cdef vector[int] frontier, remaining
    cdef vector[uint8_t] entered

    cdef bint run(self, int start, bint greedy) except -1
    cdef int _next_vertex(self, bint greedy) except -2 nogil
    cdef int _take(self, int subtree) except -1 nogil
    cdef int _enter(self, int vertex) except -1 nogil
    cdef int _add(self, int subtree) except -1 nogil
    cdef bint _is_new(self, int variable) noexcept nogil
    cdef bint _is_taken(self, int subtree) noexcept nogil


cdef bint _is_smaller(Sized one, Sized other) noexcept nogil
