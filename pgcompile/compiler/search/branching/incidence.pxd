cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.records cimport Bits, Word


@cython.final
cdef class IncidenceGraph:
    cdef Cnf cnf
    cdef int variable_words, first_clause, first_distribution
    cdef vector[Word] everything
    cdef vector[vector[Word]] neighbours, occurrences
    cdef vector[vector[int]] partners, sides
    cdef vector[Bits] shown, hidden, open, shortened
    cdef vector[signed char] marked
    cdef long long steps

    cdef int connect(self, Propagator propagator) except -1 nogil
    cdef int insert(self, vector[Word]* members, int member) except -1 nogil
    cdef int is_blocked(self, int variable) except -1 nogil
    cdef int list_clauses(self, int literal, vector[int]* found) except -1 nogil
    cdef void set_marks(self, int clause, bint state) noexcept nogil
    cdef bint clashes(self, int clause) noexcept nogil
    cdef bint has_open_partner(self, int variable) noexcept nogil
    cdef int count_occurrences(self, int variable) noexcept nogil
