cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.algebra cimport Algebra
from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Field, Link, Operand, Port


@cython.final
cdef class Boundaries:
    cdef Links links
    cdef Algebra algebra
    cdef vector[Field] merged

    cdef int clear(self, Operand* operand) except -1 nogil
    cdef int open_link(self, int index, Operand* operand) except -1 nogil
    cdef int merge(self, Operand* inner, Operand* outer, Operand* joint) except -1 nogil
    cdef int _merge_slots(self, Operand* inner, Operand* outer, Operand* joint) except -1 nogil
    cdef int _close_slots(self, Operand* joint) except -1 nogil
    cdef int _merge_fields(self, Operand* inner, Operand* outer, Operand* joint) except -1 nogil
    cdef int _pack_fields(self, vector[Field]* fields) except -1 nogil
    cdef int field_bits(self, int choice) noexcept nogil
    cdef uint64_t moved(self, uint64_t tag, vector[Field]* old, vector[Field]* fresh) noexcept nogil
    cdef bint sees_marks(self, Operand* joint, uint64_t tag) noexcept nogil
    cdef int close_ends(self, Operand* joint, uint64_t tag) noexcept nogil
