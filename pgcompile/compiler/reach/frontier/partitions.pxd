from libc.stdint cimport uint8_t, uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.algebra cimport Algebra
from pgcompile.compiler.reach.structs cimport Keys, Layout

cdef extern from *:
    const uint64_t NIBBLE_ONES "0x1111111111111111ULL"
    # Each nibble holds its own position.
    const uint64_t SINGLETONS "0xFEDCBA9876543210ULL"

cdef enum:
    WIDE_SLOTS = 32
    WIDE_WORDS = 4

# Two slots whose classes become one.
cdef struct Merge:
    int one, other


cdef class Partitions(Algebra):
    cdef vector[Merge] merges
    cdef uint64_t unreached

    cdef int label(self, Keys key, int slot) noexcept nogil
    cdef int words(self, Layout* layout) noexcept nogil
    cdef void write_empty(self, Keys key) noexcept nogil
    cdef int load(self, Keys key) except -1 nogil
    cdef int load_link(self, int tail, int head, int effect, uint64_t terminals) except -1 nogil
    cdef int apply(self, Keys keys, int count, Keys results) except -1 nogil
    cdef int _apply_with_terminals(self, Keys keys, int count, Keys results) except -1 nogil


cdef class WidePartitions(Partitions):
    cdef int label(self, Keys key, int slot) noexcept nogil
    cdef int words(self, Layout* layout) noexcept nogil
    cdef void write_empty(self, Keys key) noexcept nogil
    cdef int apply(self, Keys keys, int count, Keys results) except -1 nogil


cdef uint64_t _label(uint64_t key, int slot) noexcept nogil
cdef uint64_t _members(uint64_t key, uint64_t label) noexcept nogil
cdef uint64_t _first_slot(uint64_t members) noexcept nogil
cdef uint64_t _merged(uint64_t key, uint64_t one, uint64_t other) noexcept nogil
cdef uint64_t _detached(uint64_t key, uint64_t slot) noexcept nogil
cdef uint64_t _moved(uint64_t flags, uint64_t old, uint64_t label) noexcept nogil
cdef void _relabel(uint8_t* labels, uint8_t old, uint8_t label) noexcept nogil
cdef uint8_t* _second_member(uint8_t* labels, int slot) noexcept nogil
cdef void detach(uint8_t* labels, int slot) noexcept nogil
