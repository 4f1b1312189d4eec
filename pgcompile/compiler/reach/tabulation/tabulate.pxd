cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.compiler.reach.frontier.stack cimport FrontierStack
from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport PairTable
from pgcompile.compiler.reach.tabulation.origins cimport Origins
from pgcompile.compiler.reach.tabulation.recorder cimport Recorder


@cython.final
cdef class Tabulator:
    cdef Links links
    cdef Recorder recorder
    cdef Budget budget
    cdef object feasibility
    cdef FrontierStack frontiers
    cdef Origins origins
    cdef StateSet states
    cdef vector[uint64_t] results
    cdef vector[uint32_t] finals
    cdef double guessed
    cdef long long next_review

    cdef int _extend_path(self, int index) except -1 nogil
    cdef int _join_finished_choices(self) except -1 nogil
    cdef int _push_choice(self, int choice) except -1 nogil
    cdef int _push_link(self, int index) except -1 nogil
    cdef int _join(self, int left) except -1 nogil
    cdef int _fill(self, PairTable table) except -1 nogil
    cdef int _fill_tile(self, size_t first, size_t size) except -1 nogil
    cdef int _repeat_final(self, uint64_t final, size_t size) except -1 nogil
    cdef void _write_final(self, size_t index, uint64_t final) noexcept nogil
    cdef int _begin_subtree(self, int link, bint inner_is_left, long long products) except -1 nogil
    cdef int _enter_case(self, size_t origin, size_t expected) except -1 nogil
    cdef int _end_subtree(self) except -1 nogil
