from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.tabulation.recorder cimport Recorder
from pgcompile.compiler.reach.structs cimport PairTable


cdef class Transitions(Recorder):
    cdef vector[PairTable] tables
    cdef list buffers
    cdef size_t free_count

    cdef int begin_subtree(self, long long products) except? -1 nogil
    cdef int begin_table(self, PairTable table) except? -1 nogil
    cdef int take(self, uint32_t inner, size_t count, uint32_t outer, size_t states) except? -1 nogil
    cdef int end_subtree(self) except? -1 nogil
    cdef int _add_buffer(self, size_t count) except -1
    cdef int drop_buffer(self, int buffer) except -1
