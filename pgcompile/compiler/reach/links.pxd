cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.structs cimport Link, Incidence


@cython.final
cdef class Links:
    cdef vector[Link] links
    cdef vector[int] shared
    cdef vector[uint8_t] effects
    cdef vector[Incidence] degrees
    cdef vector[int] first_leaf
    cdef vector[int] uses
    cdef vector[uint8_t] is_terminal
    cdef int end_links[2]
    cdef int mark_links[2]
    cdef readonly int vertices, terminals
    cdef readonly bint symmetric, constrained, linked
    cdef readonly object leaves

    cdef int values(self, int choice) noexcept nogil
    cdef int assignments(self, Link* link) noexcept nogil
    cdef int effect(self, Link* link, int assignment) noexcept nogil
    cdef int add(self, Link link) except -1 nogil
    cdef Incidence incidence(self, Link* link, int vertex) noexcept nogil
