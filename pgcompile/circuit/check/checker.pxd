cimport cython
from libcpp.vector cimport vector

from pgcompile.circuit.view cimport NodeView
from pgcompile._base.views cimport IndexView

# A product that stands for all those of its block whose factors lie in the same two blocks.
cdef struct Representative:
    unsigned int product, block, left_block, right_block


@cython.final
cdef class _Checker(NodeView):
    cdef object leaves, nodes
    # Blocks 0 and 1 are the constants, and block FIRST_LEAF + c is choice c.
    cdef IndexView block_of, block_start
    # The products of the block at hand, as one linked list for each left factor.
    cdef unsigned int[::1] head, following
    # For each node, the head of the last list in which it was a right factor.
    cdef unsigned int[::1] seen_in
    cdef vector[Representative] representatives
    # The first product that breaks the witness rule.
    cdef unsigned int unproved

    cdef int _check_block(self, Py_ssize_t block) except -1 nogil
    cdef int _check_list(
        self, Py_ssize_t block, unsigned int begin, unsigned int left
    ) except -1 nogil
    cdef inline int _keep(self, Representative found) except -1 nogil
    cdef int _check_window(self, unsigned long long[:, ::1] scope, Py_ssize_t low) except -1
