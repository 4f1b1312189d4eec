from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport FloatView, IntView, OffsetView
from pgcompile.network.graph.dijkstra cimport Queued
from pgcompile.paths.costs cimport PathCosts

# A label is a walk from the source. Its numbers are the `size` entries of the pool from `offset`.
cdef struct PathLabel:
    Py_ssize_t parent, offset
    int arc, vertex, level, size

cdef struct LabelShape:
    int level, size

# The labels that were expanded at a vertex, with their numbers side by side for the cache.
cdef struct ParetoSet:
    vector[LabelShape] shapes
    vector[double] numbers


cdef class LabelSearch:
    cdef Budget budget
    cdef long long claimed, steps
    cdef int target
    cdef IntView head
    cdef OffsetView out_start
    cdef vector[PathLabel] labels
    cdef vector[double] pool, numbers
    cdef vector[ParetoSet] expanded
    cdef priority_queue[Queued] queue
    cdef PathLabel candidate
    cdef double cutoff, tolerance

    cdef Py_ssize_t _advance(self, long long steps) except -1 nogil
    cdef bint _is_dominated(self, PathLabel label) noexcept nogil
    cdef int _expand(self, PathLabel label) except -1 nogil
    cdef int _claim(self, long long size) except -1 nogil
    cdef int _keep(self, double bound) except -1 nogil
    cdef double _extend(self, PathLabel label, int arc) noexcept nogil
    cdef bint _dominates(self, double* one, int size, PathLabel other) noexcept nogil


cdef class OneCauseLabels(LabelSearch):
    cdef Py_ssize_t states
    cdef double source_bound
    cdef FloatView shares, lost, assured


cdef class ManyCausesLabels(LabelSearch):
    cdef PathCosts costs
    cdef IntView cause, cause_start, level
    cdef FloatView nearest
    cdef vector[double] sums

    cdef int _add_arc(self, int arc, int level) noexcept nogil
