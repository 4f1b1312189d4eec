cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.algebra cimport Algebra
from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Keys, Link, Operand


@cython.final
cdef class FrontierStack:
    cdef Links links
    cdef Algebra algebra
    cdef vector[Operand] waiting, scratch
    cdef size_t depth
    cdef (Operand*) empty, single, inner, outer, parent

    cdef Operand* top(self) noexcept nogil
    cdef int begin_link(self, Link* link) except -1 nogil
    cdef int apply_link(self, Link* link, int assignment, Keys result) except -1 nogil
    cdef int begin_join(self) except -1 nogil
    cdef void set_marks(self, uint64_t marks) noexcept nogil
    cdef int push(self, size_t states) except -1 nogil
    cdef int _clear(self, Operand* operand) except -1 nogil
    cdef int _lay_out(self) except -1 nogil
    cdef int _merge_slots(self) except -1 nogil
    cdef int _slot_for(self, int vertex) except -1 nogil
    cdef int _close_slots(self) except -1 nogil
