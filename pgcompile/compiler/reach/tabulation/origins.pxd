cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.stack cimport FrontierStack
from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport ChoiceField, Link, Operand
from pgcompile.compiler.reach.tabulation.recorder cimport Recorder

ctypedef vector[ChoiceField] ChoiceFields

# A pair of cases of the children, and the assumptions of the case that it leads to. For a link,
# `inner` is an assignment of its choices.
cdef struct Origin:
    uint64_t assumptions
    uint32_t inner, outer

# A case of the outer child, with its assumptions on the choices that both children use.
cdef struct OuterCase:
    uint64_t common, assumptions
    uint32_t index


@cython.final
cdef class Origins:
    cdef FrontierStack frontiers
    cdef Recorder recorder
    cdef Links links
    cdef vector[Origin] found
    cdef ChoiceFields merged
    cdef vector[OuterCase] outer_cases
    cdef uint64_t common
    cdef size_t most_cases

    cdef Py_ssize_t of_link(self, Link* link) except -1 nogil
    cdef Py_ssize_t of_join(self) except -1 nogil
    cdef uint64_t _assumptions_of(self, Link* link, int assignment) noexcept nogil
    cdef int _merge_fields(self) except -1 nogil
    cdef int _place(self, ChoiceFields* fields) except -1 nogil
    cdef int _sort_outer_cases(self) except -1 nogil
    cdef int _pair_up(self, uint32_t inner) except -1 nogil
    cdef uint64_t _to_merged(self, uint64_t assumptions, Operand* child) noexcept nogil
    cdef int _add(self, Origin origin) except -1 nogil


cdef uint64_t _repacked(uint64_t assumptions, ChoiceFields* old, ChoiceFields* fresh) noexcept nogil
cdef bint _by_assumptions(Origin one, Origin other) noexcept nogil
cdef bint _by_common(OuterCase one, OuterCase other) noexcept nogil
