cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.structs cimport Tabulated, PairTable
from pgcompile.compiler.reach.tabulation.recorder cimport Transitions
from pgcompile._base.limits cimport Budget


# A way to add up the outer states in sums, and how many inner states have it.
cdef struct Pattern:
    uint32_t first_term, terms, sums
    uint64_t users

# Where a table's columns start in `inner_terms`, and where its rows start among a pattern's terms.
cdef struct TablePlace:
    size_t first_inner, first_term

# Tables with the same inner case and outer block share their patterns.
cdef struct TableKey:
    uint32_t first_inner, outer_block
    size_t index


@cython.final
cdef class SharedSums:
    cdef Transitions transitions
    cdef Budget budget
    cdef StateSet numbering
    cdef Tabulated* subtree
    cdef vector[Pattern] patterns
    cdef vector[uint32_t] term_states, term_sums, inner_terms
    cdef vector[TablePlace] places
    cdef vector[TableKey] order
    cdef vector[PairTable] tables
    cdef vector[Pattern] candidates
    cdef vector[uint64_t] codes, seen
    cdef vector[uint32_t] candidate_of, sum_counts, outer_states, sums
    cdef uint64_t visit

    cdef int find(self, Tabulated* subtree) except -1 nogil
    cdef int _add_table(self, size_t index) except -1 nogil
    cdef int _find_candidates(self) except -1 nogil
    cdef int _share(self) except -1 nogil
    cdef uint32_t _read(self, uint32_t column) noexcept nogil
    cdef int _keep(self, Pattern* pattern) except -1 nogil
    cdef void _drop_repeats(self, uint32_t column) noexcept nogil


cdef bint _precedes(TableKey one, TableKey other) noexcept nogil
