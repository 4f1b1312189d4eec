cimport cython

from pgcompile._base.views cimport FloatView
from pgcompile.approximate.anytime.masses cimport StateMasses
from pgcompile.compiler.reach.decomposition.decompose cimport Decomposition
from pgcompile.compiler.reach.frontier.stack cimport FrontierStack
from pgcompile.compiler.reach.links cimport Links


@cython.final
cdef class Detaching:
    cdef Links links
    cdef Decomposition decomposition
    cdef FrontierStack frontiers
    cdef FloatView weights, currents, gross
    cdef readonly bint fits

    cdef int _link(self, int index, StateMasses leaf) except -1
    cdef int _join(self, object stack, StateMasses parent, double share) except -1
    cdef void _set_costs(self, StateMasses subtree) noexcept
