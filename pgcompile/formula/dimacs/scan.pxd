cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class DimacsScan:
    cdef readonly list directives
    # For each weight line, its literal, the word for its weight, and its number.
    cdef readonly list weights
    # How many of those start with `w`, and the number of the first, or 0.
    cdef readonly Py_ssize_t w_lines, first_w_line
    # The largest variable in a clause or a weight line, and the first line that has it.
    cdef readonly int largest
    cdef readonly Py_ssize_t largest_line
    cdef vector[int] _literals
    cdef vector[long long] _clause_start
    cdef const char* _text
    cdef Py_ssize_t _at, _line

    cdef int _read_literals(self) except? -1
    cdef int _read_number(self) except? -1
    cdef int _read_directive(self) except? -1
    cdef int _read_weight(self, str keyword) except? -1
    cdef bint _take(self, const char* word) noexcept
    cdef int _refuse(self, str cause) except? -1
    cdef char _skip_blanks(self) noexcept
    cdef Py_ssize_t _rest_of_line(self) noexcept
    cdef bint _at_comment(self) noexcept
    cdef bint _clause_is_open(self) noexcept
