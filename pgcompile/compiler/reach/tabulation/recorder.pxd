from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Case, Step, Table
from pgcompile._base.limits cimport Budget


cdef class Recorder:
    cdef Links links
    cdef Budget budget
    cdef vector[Step] steps
    cdef vector[Case] cases
    cdef uint32_t cut, joined
    cdef readonly long long products, states
    cdef uint32_t* targets

    cdef int begin_step(self, long long products) except? -1 nogil
    cdef int begin_table(self, Table table) except? -1 nogil
    cdef int take(self, uint32_t inner, size_t count, uint32_t outer, size_t states) except? -1 nogil
    cdef int end_step(self) except? -1 nogil
