from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.compiler.reach.frontier.algebra cimport Algebra
from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.structs cimport Keys, Layout

# Arcs from one slot to a set of slots.
cdef struct ArcsFrom:
    int tail
    uint64_t heads


cdef class Preorders(Algebra):
    cdef Budget budget
    cdef vector[ArcsFrom] arcs  # the loaded state, with `outer_demands`, in the parent's slots
    cdef vector[uint64_t] outer_demands, demands
    cdef uint64_t rows[64]  # the slots that each slot reaches
    cdef StateSet lists

    cdef int words(self, Layout* layout) noexcept nogil
    cdef int load(self, Keys key) except -1 nogil
    cdef int load_link(self, int tail, int head, int effect, uint64_t terminals) except -1 nogil
    cdef int apply(self, Keys keys, int count, Keys results) except -1 nogil
    cdef inline void _unpack(self, Keys key, Layout* layout, int clear) noexcept nogil
    cdef inline void _add_arcs(self, int tail, uint64_t heads, int width) noexcept nogil
    cdef inline uint64_t _pack(self, Keys key, int width) noexcept nogil
    cdef inline int _update_demands(self, uint64_t number, int width) except -1 nogil
    cdef inline int _drop_implied_demands(self) except -1 nogil
    cdef inline int _number_demands(self) except -1 nogil
    cdef inline int _append_demands(self, uint64_t number, vector[uint64_t]* into) except -1 nogil
