cimport cython

from pgcompile._base.limits cimport Budget


@cython.final
cdef class _Scanner:
    cdef Budget budget
    # The zero that ends a bytes object marks the end.
    cdef const char* text
    cdef Py_ssize_t length, at, line, lines, filled
    cdef unsigned char[::1] kind
    cdef long long[::1] number, position, start, integers

    cdef int read(self) except -1 nogil
    cdef int _read_line(self) except -1 nogil
    cdef int _read_integer(self) except -1 nogil
    cdef inline char _skip_blanks(self) noexcept nogil
