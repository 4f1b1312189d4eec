cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from pgcompile._base.views cimport OffsetView
from pgcompile.compiler.reach.structs cimport Link, Incidence


@cython.final
cdef class Links:
    cdef vector[Link] links
    cdef vector[int] shared, uses
    cdef vector[uint8_t] effects, is_terminal
    cdef vector[Incidence] degrees
    cdef OffsetView first_leaf
    cdef int mark_links[2]
    cdef readonly int vertices, terminals
    cdef readonly bint symmetric, constrained, linked
    cdef readonly object leaves

    cdef int values(self, int choice) noexcept nogil
    cdef int effect(self, Link* link, int assignment) noexcept nogil
    cdef void tally(self) noexcept nogil
    cdef Incidence incidence(self, Link* link, bint at_head) noexcept nogil
