# Numbers as a mantissa and a binary exponent, which neither underflow nor overflow.
from libc.math cimport ldexp

# Shifting a mantissa further than this gives zero, or infinity, all the same.
cdef enum:
    MAX_SHIFT = 1100


cdef inline double shifted(double value, long long places) noexcept nogil:
    if value == 0 or places < -MAX_SHIFT:
        return 0.0
    return ldexp(value, <int>places if places < MAX_SHIFT else MAX_SHIFT)


cdef inline void add_scaled(
    double* total, long long* scale, double term, long long places
) noexcept nogil:
    """Add `term * 2**places` to `total * 2**scale`, on the larger of the two scales."""
    if term == 0:
        return
    if total[0] == 0 or places > scale[0]:
        total[0] = shifted(total[0], scale[0] - places) + term
        scale[0] = places
    else:
        total[0] += shifted(term, places - scale[0])
