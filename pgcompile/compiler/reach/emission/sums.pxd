cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.structs cimport Pattern, Step, Table
from pgcompile.compiler.reach.tabulation.transitions cimport Transitions
from pgcompile._base.limits cimport Budget


@cython.final
cdef class SharedSums:
    cdef Transitions transitions
    cdef Budget budget
    cdef StateSet numbering
    cdef Step* step
    cdef vector[Pattern] patterns
    cdef vector[uint32_t] term_states, term_sums, inner_terms
    cdef vector[pair[size_t, size_t]] places
    cdef vector[pair[uint64_t, size_t]] order
    cdef vector[Table] tables
    cdef vector[Pattern] candidates
    cdef vector[uint64_t] codes, seen
    cdef vector[uint32_t] candidate_of, sum_counts, outer_states, sums
    cdef uint64_t visit

    cdef int find(self, Step* step) except -1 nogil
    cdef uint32_t* first_terms(self, size_t table) noexcept nogil
    cdef size_t term_offset(self, size_t table) noexcept nogil
    cdef int _add_table(self, size_t index) except -1 nogil
    cdef int _find_candidates(self) except -1 nogil
    cdef int _share(self) except -1 nogil
    cdef uint32_t _read(self, uint32_t column) noexcept nogil
    cdef int _keep(self, Pattern* pattern) except -1 nogil
    cdef int _drop_repeats(self, uint32_t column) noexcept nogil
