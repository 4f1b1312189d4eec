from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Case, Tabulated, PairTable
from pgcompile._base.limits cimport Budget


cdef class Recorder:
    cdef Links links
    cdef Budget budget
    cdef vector[Tabulated] subtrees
    cdef vector[Case] cases
    cdef uint32_t cut, joined
    cdef readonly long long products, states
    cdef uint32_t* targets

    cdef int begin_subtree(self, long long products) except? -1 nogil
    cdef int begin_table(self, PairTable table) except? -1 nogil
    cdef int take(self, uint32_t inner, size_t count, uint32_t outer, size_t states) except? -1 nogil
    cdef int end_subtree(self) except? -1 nogil
