cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.compiler.reach.emission.sums cimport SharedSums
from pgcompile.compiler.reach.structs cimport PairTable, Tabulated
from pgcompile.compiler.reach.tabulation.recorder cimport Transitions


cdef class NodeWriter:
    cdef Transitions transitions
    cdef Budget budget
    cdef uint32_t false, true, first_leaf, first_inner_node
    cdef size_t inner_nodes
    cdef unsigned int[::1] start, left, right
    cdef vector[unsigned int] blocks
    cdef vector[uint32_t] cursors

    cdef uint32_t leaf(self, int link, uint32_t value) noexcept nogil


@cython.final
cdef class Emitter(NodeWriter):
    cdef bint share_sums
    cdef SharedSums sums
    cdef vector[uint32_t] first_node, link_nodes

    cdef int _count_products(self, Tabulated* subtree) except -1 nogil
    cdef int _add_block(self, uint32_t* cursors, uint32_t size) except -1 nogil
    cdef inline void _add_product(
        self, uint32_t state, uint32_t left, uint32_t right
    ) noexcept nogil
    cdef int _emit_join(self, Tabulated* subtree) except -1 nogil
    cdef int _emit_sums(self, Tabulated* subtree) except -1 nogil
    cdef int _emit_shared_table(self, Tabulated* subtree, size_t index) except -1 nogil
    cdef int _emit_table(self, Tabulated* subtree, PairTable table) except -1 nogil
    cdef int _emit_link(self, Tabulated* subtree) except -1 nogil
    cdef inline uint32_t _node(self, int subtree, uint32_t state) noexcept nogil
