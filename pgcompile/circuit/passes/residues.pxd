cimport cython
from libc.stdint cimport uint32_t, uint64_t

from pgcompile.circuit.view cimport NodeView
from pgcompile._base.views cimport IndexView

# The points that one pass evaluates side by side: a cache line a node.
cdef enum:
    POINTS = 16


@cython.final
cdef class Interpolator(NodeView):
    cdef size_t root, terms
    cdef IndexView used
    cdef uint64_t lowest
    cdef unsigned int[:, ::1] values
    cdef uint32_t prime, one, negated_inverse

    cdef int _evaluate(self) except -1 nogil
    cdef int _interpolate(self, unsigned int* samples) except -1 nogil
    cdef uint32_t _power(self, uint32_t base, uint64_t exponent) noexcept nogil


cdef uint64_t _times(uint32_t a, uint32_t b) noexcept nogil
cdef uint32_t _reduced(uint64_t value, uint32_t prime, uint32_t negated_inverse) noexcept nogil
cdef uint32_t _minus(uint32_t a, uint32_t b, uint32_t prime) noexcept nogil
