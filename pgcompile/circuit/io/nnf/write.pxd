cimport cython
from libc.stdint cimport int64_t

from pgcompile._base.views cimport IntView, OffsetView
from pgcompile.circuit.io.nnf.dialects cimport NnfWriter
from pgcompile.circuit.view cimport NodeView


@cython.final
cdef class _Translator(NodeView):
    cdef NnfWriter writer
    cdef long long[::1] item
    # For each node before `first`: its variable, and the first and last leaf of its choice.
    cdef IntView variable
    cdef OffsetView lowest, highest
    # For each value of a distribution: the items that make its earlier, and later, siblings false.
    cdef long long[:, ::1] siblings_false
    # For each leaf: the last node that it was a left factor of, and its right factor there.
    cdef unsigned int[::1] decided_at, child

    cdef int64_t _sum(self, Py_ssize_t node) except? -1 nogil
    cdef bint _decides(self, unsigned int node, Py_ssize_t begin, Py_ssize_t end) noexcept nogil
    cdef int64_t _chain(self, unsigned int node, Py_ssize_t low, Py_ssize_t high) except? -1 nogil
    cdef int64_t _item(self, Py_ssize_t node) except? -1 nogil
    cdef int64_t _siblings_false(self, Py_ssize_t leaf, int later) except? -1 nogil
