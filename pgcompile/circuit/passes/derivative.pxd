cimport cython

from pgcompile.circuit.view cimport NodeView
from pgcompile._base.views cimport IndexView


@cython.final
cdef class _Differentiator(NodeView):
    cdef unsigned int[::1] lefts, rights
    # For each node: the new node that is its adjoint, and where the next product of that goes.
    cdef IndexView adjoint
    cdef unsigned int[::1] cursor

    cdef inline unsigned int value(self, unsigned int node) noexcept nogil
    cdef inline int add(self, unsigned int node, unsigned int a, unsigned int b) noexcept nogil
