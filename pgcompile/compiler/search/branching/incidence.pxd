cimport cython

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.records cimport (
    BitSet, ByteList, IntList, IntLists, WordList, WordLists
)


@cython.final
cdef class IncidenceGraph:
    cdef Cnf cnf
    cdef int variable_words, first_clause, first_distribution
    cdef WordList everything
    cdef WordLists neighbours, occurrences
    cdef IntLists partners, sides
    cdef BitSet shown, hidden, open, shortened
    cdef ByteList marked
    cdef long long steps

    cdef int connect(self, Propagator propagator) except -1 nogil
    cdef int insert(self, WordList* members, int member) except -1 nogil
    cdef int is_blocked(self, int variable) except -1 nogil
    cdef int list_clauses(self, int literal, IntList* found) except -1 nogil
    cdef void set_marks(self, int clause, bint state) noexcept nogil
    cdef bint clashes(self, int clause) noexcept nogil
    cdef bint has_open_partner(self, int variable) noexcept nogil
    cdef int count_occurrences(self, int variable) noexcept nogil
