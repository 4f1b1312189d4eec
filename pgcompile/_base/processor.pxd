cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GNUC__)
    #define PG_SUPPORTS(feature) (__builtin_cpu_supports(feature) != 0)
    #else
    #define PG_SUPPORTS(feature) 0
    #endif
    #ifdef __GNUC__
    #define PG_PREFETCH __builtin_prefetch
    #else
    #define PG_PREFETCH(address) ((void) (address))
    #endif
    """
    # Only a hint, so any address will do. GCC drops a function that does nothing else.
    void prefetch "PG_PREFETCH"(const void* address) noexcept nogil
    bint HAS_AVX2 'PG_SUPPORTS("avx2")'
    bint HAS_AVX512 '(PG_SUPPORTS("avx512dq") && PG_SUPPORTS("avx512vl"))'

cdef extern from "<cfenv>" nogil:
    int FE_DOWNWARD, FE_UPWARD, FE_UNDERFLOW
    int fegetround()
    int fesetround(int mode)
    int fetestexcept(int flags)
    int feclearexcept(int flags)
    int feraiseexcept(int flags)
