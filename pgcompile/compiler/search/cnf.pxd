cimport cython

from pgcompile.compiler.search.records cimport ByteList, IndexList, IntList, IntLists
from pgcompile._base.limits cimport Budget


@cython.final
cdef class Cnf:
    cdef Budget budget
    cdef IntLists clauses, distributions
    cdef IntList kind
    cdef IndexList leaf, fixed, free
    cdef ByteList phase
    cdef size_t max_clauses
    cdef readonly bint refuted

    cpdef int num_vars(self) noexcept nogil
    cpdef long long size(self) noexcept nogil
    cdef int add(self, IntList* clause) except -1 nogil
    cdef int substitute(self, IntList* image) except -1 nogil
    cdef int fix(self, int literal) except -1 nogil
    cdef int renumber(self, IntList* order) except -1 nogil
    cdef int compact(self) except -1 nogil
    cdef int sort_clauses(self) except -1 nogil
