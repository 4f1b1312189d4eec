from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.structs cimport Layout


cdef class Algebra:
    cdef Layout* inner
    cdef Layout* outer
    cdef Layout* joint
    cdef vector[int] joint_slot
    cdef vector[int] leaving
    cdef bint has_terminals, all_terminals_inside, source_closed, sink_closed

    cdef int words(self, Layout* layout) noexcept nogil
    cdef int write_empty(self, uint64_t* key) noexcept nogil
    cdef int load(self, const uint64_t* key) except? -1 nogil
    cdef int load_link(self, int tail, int head, int effect, uint64_t terminals) except? -1 nogil
    cdef int apply(self, const uint64_t* keys, int count, uint64_t* results) except? -1 nogil
