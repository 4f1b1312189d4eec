cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.structs cimport Arc


@cython.final
cdef class Arcs:
    cdef vector[Arc] arcs
    cdef vector[int] terminals
    cdef int vertices
    cdef vector[int] first_incident, incident
    cdef vector[uint8_t] reached, reaching

    cdef int prune(self) except -1 nogil
    cdef int _contract_ends(self) except -1 nogil
    cdef int _keep_between_ends(self) except -1 nogil
    cdef int _keep_biconnected(self) except -1 nogil
    cdef int _search_from_ends(self, bint any_arc) except -1 nogil
    cdef int _search(self, int end, bint any_arc) except -1 nogil
    cdef int _index(self) except -1 nogil
