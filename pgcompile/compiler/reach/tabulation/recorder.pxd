from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport FloatView
from pgcompile.compiler.reach.frontier.stack cimport FrontierStack
from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Case, Tabulated, PairTable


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


cdef class Transitions(Recorder):
    cdef vector[PairTable] tables
    cdef list buffers
    cdef size_t free_count

    cdef int begin_subtree(self, long long products) except? -1 nogil
    cdef int begin_table(self, PairTable table) except? -1 nogil
    cdef int take(self, uint32_t inner, size_t count, uint32_t outer, size_t states) except? -1 nogil
    cdef int _add_buffer(self, size_t count) except -1


cdef class Stream(Recorder):
    cdef FrontierStack frontiers
    cdef FloatView weights
    cdef vector[uint32_t] tile
    cdef (const double*) inner, outer
    # A link has no outer child, and may have no leaves. These factors stand in for them.
    cdef double one, scale_squared

    cdef inline double _root_value(self, uint32_t state) except? -1
    cdef int begin_subtree(self, long long products) except -1 nogil
    cdef int take(self, uint32_t inner, size_t count, uint32_t outer, size_t states) except -1 nogil
    cdef int end_subtree(self) except -1 nogil
