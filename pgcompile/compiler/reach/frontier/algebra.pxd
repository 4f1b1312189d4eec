from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.structs cimport CUT, JOINED, Keys, Layout


cdef class Algebra:
    cdef (Layout*) inner, outer, parent
    cdef vector[int] parent_slot, leaving
    cdef bint has_terminals, all_terminals_inside, source_closed, sink_closed

    cdef uint64_t in_parent_slots(self, uint64_t slots) noexcept nogil
    cdef int words(self, Layout* layout) noexcept nogil
    cdef void write_empty(self, Keys key) noexcept nogil
    cdef int load(self, Keys key) except? -1 nogil
    cdef int load_link(self, int tail, int head, int effect, uint64_t terminals) except? -1 nogil
    cdef int apply(self, Keys keys, int count, Keys results) except? -1 nogil


cdef inline bint is_final(uint64_t first_word) noexcept nogil:
    return first_word == JOINED or first_word == CUT
