from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile._base.views cimport FloatView
from pgcompile.compiler.reach.tabulation.recorder cimport Recorder


cdef class Stream(Recorder):
    cdef FloatView weights
    cdef vector[uint32_t] tile
    # The values of the subtrees that wait for a sibling. Those from `depth` on are spare.
    cdef vector[vector[double]] stack
    cdef size_t depth
    cdef vector[double] parent
    cdef (const double*) inner, outer
    # A link has no outer child, and may have no leaves. These factors stand in for them.
    cdef double one, scale_squared

    cdef inline double _root_value(self, uint32_t state) except? -1
    cdef int begin_subtree(self, long long products) except -1 nogil
    cdef int take(self, uint32_t inner, size_t count, uint32_t outer, size_t states) except -1 nogil
    cdef int end_subtree(self) except -1 nogil
