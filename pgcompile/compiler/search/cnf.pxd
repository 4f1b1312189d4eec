cimport cython
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget


@cython.final
cdef class Cnf:
    cdef Budget budget
    cdef vector[vector[int]] clauses, distributions
    cdef vector[int] kind
    cdef vector[unsigned int] leaf, fixed, free
    cdef vector[signed char] phase
    cdef size_t max_clauses
    cdef readonly bint refuted

    cpdef int num_vars(self) noexcept nogil
    cpdef long long size(self) noexcept nogil
    cdef int add(self, vector[int]* clause) except -1 nogil
    cdef int substitute(self, vector[int]* image) except -1 nogil
    cdef int fix(self, int literal) except -1 nogil
    cdef int renumber(self, vector[int]* order) except -1 nogil
    cdef int compact(self) except -1 nogil
    cdef int sort_clauses(self) except -1 nogil
