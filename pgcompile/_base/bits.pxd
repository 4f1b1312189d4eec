# Operations on the bits of a word.
from libc.stdint cimport uint64_t

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static inline int lowest_bit(unsigned __int64 word) {
        unsigned long index;
        _BitScanForward64(&index, word);
        return (int) index;
    }
    #else
    #define lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit(uint64_t word) noexcept nogil


cdef inline uint64_t bit(int position) noexcept nogil:
    return <uint64_t>1 << position


cdef inline long long count_bits(uint64_t word) noexcept nogil:
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    return (((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56


cdef inline double power_of_two(double bits) noexcept nogil:
    """Near enough for a guess, and the same with every maths library. It stops at 2**62."""
    cdef int whole = <int>min(bits, 62.0)
    return (1.0 + bits - whole) * <long long>bit(whole)


cdef inline uint64_t scrambled(uint64_t word) noexcept nogil:
    """A multiplicative hash, by the golden ratio. Its high bits are the best mixed."""
    return (word ^ (word >> 29)) * 0x9E3779B97F4A7C15ULL
