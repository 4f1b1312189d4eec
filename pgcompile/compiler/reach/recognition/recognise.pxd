cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.recognition.clauses cimport ClauseReader
from pgcompile.compiler.reach.structs cimport Arc, Link


@cython.final
cdef class LinkBuilder:
    cdef ClauseReader reader
    cdef Links links
    cdef vector[int] choice_of, value_of, guards, by_first_choice, by_hash, link_of, strides
    cdef vector[uint8_t] mark_of
    cdef StateSet hashes
    cdef size_t most_effects

    cdef int build(self) except -1 nogil
    cdef int _find_link(self, Arc arc) except -1 nogil
    cdef bint _matches(self, int number, int tail, int head, int first) except -1 nogil
    cdef int _add_link(self, int tail, int head, int first) except -1 nogil
    cdef int _assign_choices(self, Link* link) except -1 nogil
    cdef void _set_strides(self, Link* link) noexcept nogil
    cdef int _add_effects(self, Arc arc, Link* link) except -1 nogil
    cdef bint _is_on(self, Arc arc, int assignment) noexcept nogil
