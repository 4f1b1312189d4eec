cimport cython
from libc.stdint cimport int64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport OffsetView

ctypedef unordered_map[unsigned long long, unsigned int] NodeByKey
ctypedef pair[unsigned long long, unsigned int] Entry


@cython.final
cdef class Scopes:
    cdef Budget budget
    cdef vector[vector[unsigned int]] kept
    cdef vector[unsigned int] kept_low, current
    cdef Py_ssize_t low, high

    cdef Py_ssize_t add_variable(self, Py_ssize_t variable) noexcept nogil
    cdef Py_ssize_t add(self, Py_ssize_t gate) except -1 nogil
    cdef unsigned int missing(self, Py_ssize_t gate, Py_ssize_t word) noexcept nogil
    cdef bint is_whole(self, Py_ssize_t gate) noexcept nogil
    cdef int keep(self, Py_ssize_t gate) except -1 nogil
    cdef int clear(self) noexcept nogil
    cdef int drop(self, Py_ssize_t gate) except -1 nogil


@cython.final
cdef class SmoothNodes:
    cdef Budget budget
    cdef Scopes scopes
    cdef size_t first, limit
    cdef vector[unsigned int] start, left, right
    cdef NodeByKey by_word, by_halves

    cdef int add(self, unsigned int left, unsigned int right) except -1 nogil
    cdef int64_t close(self) except -1 nogil
    cdef int64_t product(self, unsigned int left, unsigned int right) except -1 nogil
    cdef int64_t padding(self, Py_ssize_t gate) except -1 nogil
    cdef int64_t over_words(self, Py_ssize_t gate, Py_ssize_t low, Py_ssize_t size) except -1 nogil
    cdef int64_t over_bits(self, Py_ssize_t word, unsigned int bits) except -1 nogil
    cdef int64_t new_over_bits(self, Py_ssize_t word, unsigned int bits) except -1 nogil


@cython.final
cdef class Smoother:
    cdef object gates
    cdef Budget budget
    cdef Scopes scopes
    cdef SmoothNodes sums
    cdef unsigned char[::1] is_or, state
    cdef OffsetView start
    cdef long long[::1] stop, children, readers, seen_at
    cdef unsigned int[::1] node
    cdef vector[long long] factors, visited, came_from
    cdef long long searched
    cdef readonly long long undecided

    cdef int visit(self, long long root) except -1 nogil
    cdef int convert(self, long long gate) except -1 nogil
    cdef int64_t conjunction(self, long long gate) except -1 nogil
    cdef int64_t disjunction(self, long long gate) except -1 nogil
    cdef int64_t find_decision(self, long long one, long long other) except -1 nogil
    cdef int64_t branch(self, long long leaf) except -1 nogil
    cdef unsigned int node_of(self, long long child) noexcept nogil
