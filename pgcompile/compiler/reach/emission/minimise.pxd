cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.structs cimport Tabulated
from pgcompile.compiler.reach.tabulation.recorder cimport Transitions


@cython.final
cdef class Classes:
    cdef vector[uint64_t] codes
    cdef vector[uint32_t] classes, representatives

    cdef inline uint32_t count_in(self, uint32_t first, uint32_t states) noexcept nogil


@cython.final
cdef class Minimiser:
    cdef Transitions transitions
    cdef Budget budget
    cdef StateSet numbering
    cdef Classes inner, outer

    cdef int _hash_rows(self, Tabulated* subtree) except -1 nogil
    cdef int _classify(self, Classes side, Tabulated* child) except -1 nogil
    cdef int _verify(self, Tabulated* subtree) except -1 nogil
    cdef int _compact(self, Tabulated* subtree) except -1 nogil
    cdef int _renumber(self, Classes side, Tabulated* child) except -1 nogil
