cimport cython
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.records cimport Bits, Scored


@cython.final
cdef class Derivation:
    cdef Cnf cnf
    cdef vector[vector[int]] premises, users
    cdef vector[int] settled, waiting, fresh, since, sequence
    cdef vector[signed char] state
    cdef priority_queue[Scored] candidates
    cdef Bits seed
    cdef bint horn
    cdef int live
    cdef readonly long long steps
    cdef readonly double cost

    cdef int settle_gates(self) except -1 nogil
    cdef int head_of(self, int clause) noexcept nogil
    cdef bint is_remembered(self, int variable) noexcept nogil
    cdef int build(self) except -1 nogil
    cdef int run(self) except -1 nogil
    cdef bint is_hidden(self, int node) noexcept nogil
    cdef long long priority(self, int node) noexcept nogil
    cdef int offer(self, int node) except -1 nogil
    cdef int place(self, int node) except -1 nogil


@cython.final
cdef class Refinement:
    cdef Cnf cnf
    cdef vector[vector[int]] classes
    cdef vector[Bits] remainder
    cdef vector[signed char] placed
    cdef vector[int] count, sequence

    cdef int choose(self) except -1 nogil
    cdef int place(self, int variable) except -1 nogil


cdef Bits _code(int literal) noexcept nogil
