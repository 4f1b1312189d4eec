cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget

# The family without sets, and the one whose only set is empty.
cdef enum:
    EMPTY = 0
    UNIT = 1
    # Stands for no family. It is also the element of those two, and so comes after every other.
    UNKNOWN = 0x7FFFFFFF

cdef enum:
    UNION, JOIN, WITHOUT
    # WITHOUT, with the last result as its `a`.
    THEN_WITHOUT
    # Added to an operation: make the node of its result from the last two results.
    BUILD = 4

cdef struct ZddNode:
    uint32_t element, low, high

cdef struct ZddTask:
    uint32_t operation, a, b

cdef struct Memo:
    ZddTask task
    uint32_t result


@cython.final
cdef class Zdd:
    cdef Budget budget
    cdef vector[ZddNode] nodes
    cdef vector[uint32_t] slots, results
    cdef vector[Memo] memos
    cdef vector[ZddTask] tasks

    cdef Py_ssize_t node(self, uint32_t element, uint32_t low, uint32_t high) except -1 nogil
    cdef Py_ssize_t apply(self, uint32_t operation, uint32_t a, uint32_t b) except -1 nogil
    cdef int _start(self, uint32_t operation, uint32_t a, uint32_t b) except -1 nogil
    cdef uint32_t _known(self, uint32_t operation, uint32_t a, uint32_t b) noexcept nogil
    cdef int _build(self, uint32_t operation, uint32_t a, uint32_t b) except -1 nogil
    cdef uint32_t _pop(self) noexcept nogil
    cdef size_t _memo(self, uint32_t operation, uint32_t a, uint32_t b) noexcept nogil
    cdef size_t _slot(self, uint32_t element, uint32_t low, uint32_t high) noexcept nogil
    cdef int _resize(self, size_t slots) except -1 nogil


cdef size_t _hashed(uint64_t a, uint64_t b, uint64_t c) noexcept nogil
