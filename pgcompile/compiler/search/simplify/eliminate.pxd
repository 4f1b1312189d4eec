cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.cnf cimport Cnf


@cython.final
cdef class Eliminator:
    cdef Cnf cnf
    cdef vector[vector[int]] occurrences, resolvents
    cdef vector[int] queue, scratch
    cdef vector[signed char] marked, queued, changed
    cdef long long allowance, steps_left
    cdef size_t longest_in_chain

    cdef int run(self) except -1 nogil
    cdef int spend(self, long long steps) except -1 nogil
    cdef int register(self, int clause) except -1 nogil
    cdef int enqueue(self, int clause) except -1 nogil
    cdef void remove(self, int clause) noexcept nogil
    cdef int live(self, int literal) except -1 nogil
    cdef void mark(self, int clause, bint state) noexcept nogil
    cdef int subsume_queued(self) except -1 nogil
    cdef int subsume_with(self, int clause) except -1 nogil
    cdef int compare(self, int clause, int other) except -1 nogil
    cdef int eliminate(self, int variable) except -1 nogil
    cdef int resolve(self, int clause, int pivot, size_t longest) except -1 nogil
