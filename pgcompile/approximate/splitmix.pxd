from libc.stdint cimport uint64_t


cdef inline uint64_t random_bits(uint64_t counter) noexcept nogil:
    """64 random bits for each value of a counter: the SplitMix64 generator."""
    cdef uint64_t word = counter * 0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline double uniform(uint64_t counter) noexcept nogil:
    """A random number in [0, 1)."""
    return <long long>(random_bits(counter) >> 11) * (1.0 / 9007199254740992.0)
