cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.emission.emit cimport NodeWriter
from pgcompile.compiler.reach.structs cimport PairTable, Tabulated


@cython.final
cdef class DecisionEmitter(NodeWriter):
    # The nodes of the states after a join, and of the path's states before it.
    cdef vector[uint32_t] after, before

    cdef Tabulated* _child(self, Tabulated* join, bint left) noexcept nogil
    cdef long long _most_products(self) noexcept
    cdef int _emit_level(self, Tabulated* join) except -1 nogil
    cdef int _visit(self, Tabulated* join, bint write) except -1 nogil
    cdef int _visit_table(
        self, Tabulated* join, PairTable table, uint32_t link_state, uint32_t leaf, bint write
    ) except -1 nogil
