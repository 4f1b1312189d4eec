cimport cython

from pgcompile.circuit.view cimport NodeView


@cython.final
cdef class _Restriction(NodeView):
    cdef Py_ssize_t kept_first, kept_nodes, kept_products
    cdef unsigned int true
    # For each node: false, true, an earlier node that it equals, or itself.
    cdef unsigned int[::1] same
    cdef unsigned char[::1] used
    # For each node that is kept: its number in the result.
    cdef unsigned int[::1] number

    cdef int propagate(self) except -1 nogil
    cdef int _find_used(self) except -1 nogil
    cdef int _fill(
        self, unsigned int[::1] start, unsigned int[::1] lefts, unsigned int[::1] rights
    ) except -1
