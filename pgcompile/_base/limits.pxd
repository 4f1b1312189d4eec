cimport cython

# glibc allocates a thread's record of C++ exceptions on first use, and ends the process if it
# cannot. Asking for the current exception is a use, so the first `bad_alloc` need not be.
cdef extern from "<exception>":
    void prepare_to_throw "std::current_exception"() noexcept


@cython.final
cdef class Budget:
    cdef readonly object time_limit, memory_limit
    cdef readonly long long claimed
    cdef public double done
    cdef public object total
    cdef object stage, report
    cdef double deadline
    cdef long long countdown, allowed
    cdef bint cancelled

    cpdef int poll(self, long long steps) except -1 nogil
    cpdef int claim(self, long long size) except -1 nogil
    cpdef int release(self, long long size) noexcept nogil
