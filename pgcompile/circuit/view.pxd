cimport cython

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport IndexView


cdef class NodeView:
    cdef Budget budget
    # The inner nodes are those in `range(first, stop)`.
    cdef Py_ssize_t first, stop
    cdef IndexView start, left, right

    # The products of an inner node are those in `range(begin(node), end(node))`.
    @cython.final
    cdef inline Py_ssize_t begin(self, Py_ssize_t node) noexcept nogil:
        return self.start[node - self.first]

    @cython.final
    cdef inline Py_ssize_t end(self, Py_ssize_t node) noexcept nogil:
        return self.start[node - self.first + 1]

    @cython.final
    cdef inline int spend(self, Py_ssize_t node, Py_ssize_t steps) except -1 nogil:
        """Count `steps` for each product of a node."""
        return self.budget.poll(steps * (self.end(node) - self.begin(node)))
