cimport cython
from libcpp.vector cimport vector

from pgcompile._base.views cimport FloatView, IntView, OffsetView


@cython.final
cdef class PathCosts:
    cdef OffsetView row_start
    cdef IntView column, cause, cause_start
    cdef FloatView cost, prior, log_prior
    cdef vector[double] sums

    cdef void add(self, int arc) noexcept nogil
    cdef double finish(self) noexcept nogil
    cdef double of_cause(self, int cause, const double* sums) noexcept nogil
    cdef void mix(self, IntView subset, FloatView slopes, double[::1] lengths) noexcept nogil
