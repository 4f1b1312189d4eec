from libc.stdint cimport int64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget

cdef extern from *:
    """
    static const long long NOTHING = 0, GATE = 1LL << 32;
    """
    # Items, as dialects.py defines them. An enum would hold only 32 bits.
    const long long NOTHING, GATE


cdef class NnfWriter:
    cdef object file
    cdef Budget budget
    cdef bint silent
    cdef string text
    cdef vector[long long] terms
    cdef readonly long long gates

    cdef int add_term(self, long long a, long long b, long long c) except -1 nogil
    cdef int64_t join(self, long long variable) except? -1 nogil
    cdef int64_t gate(self, long long variable) except -1 nogil
    cdef int put(self, const char* before, long long number) except -1 nogil
    cdef int end_line(self, const char* ending) except -1 nogil


cdef class C2dWriter(NnfWriter):
    cdef readonly long long edges
    cdef long long num_vars
    cdef long long[::1] literal_node

    cdef int64_t gate(self, long long variable) except -1 nogil
    cdef int64_t _conjunction(self, Py_ssize_t first) except -1 nogil
    cdef int64_t _node(self, long long item) except -1 nogil
    cdef int64_t _line(self, const char* head, Py_ssize_t first, Py_ssize_t stop) except -1 nogil


cdef class D4Writer(NnfWriter):
    cdef long long true_node

    cdef int64_t gate(self, long long variable) except -1 nogil
    cdef int _arc(self, long long parent, Py_ssize_t first) except -1 nogil
    cdef int64_t _target(self, Py_ssize_t first) except -1 nogil
    cdef int64_t _declare(self, const char* kind) except -1 nogil


cdef bint _is_literal(long long item) noexcept nogil
