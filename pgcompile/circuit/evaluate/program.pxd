cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.circuit.view cimport NodeView

cdef enum:
    # The rows of a batch that are evaluated side by side.
    LANES = 16
    # How many products ahead a single evaluation fetches its program.
    FETCH_AHEAD = 384

# The slots of a product's factors, the left one in the low half. A struct would take two loads
# in place of one, which makes a single evaluation a tenth slower.
ctypedef const unsigned long long* Factors
# A node's depth in its window, its number of products and its place there, in 16, 32 and 16 bits.
# It is one word so that numpy can sort it with vector instructions.
ctypedef unsigned long long SortKey

# Nodes in a row that have the same number of products, and do not read each other.
cdef struct NodeRun:
    unsigned int nodes, length


@cython.final
cdef class Program:
    cdef readonly Py_ssize_t inputs, slots, size
    cdef vector[NodeRun] runs
    cdef vector[double] constants
    # The slots of each output, of each node, and of each product.
    cdef vector[unsigned int] outputs
    cdef const unsigned int* targets
    cdef Factors factors
    cdef object arrays


# Computes a run from the values, its targets and factors, its number of nodes, and their length.
ctypedef int (*AddUp)(double*, const unsigned int*, Factors, size_t, size_t) noexcept nogil


cdef inline int sweep(
    Program program, double* value, AddUp add_up, size_t steps_a_product, Budget budget
) except -1 nogil:
    """Run a program. The compiler inlines this into each caller, and `add_up` into this."""
    cdef const unsigned int* target = program.targets
    cdef Factors factor = program.factors
    cdef size_t index, nodes, length
    for index in range(program.runs.size()):
        nodes, length = program.runs[index].nodes, program.runs[index].length
        # Most sums are short, and with a constant length the compiler unrolls them.
        if length == 1:
            add_up(value, target, factor, nodes, 1)
        elif length == 2:
            add_up(value, target, factor, nodes, 2)
        elif length == 3:
            add_up(value, target, factor, nodes, 3)
        elif length == 4:
            add_up(value, target, factor, nodes, 4)
        else:
            add_up(value, target, factor, nodes, length)
        target += nodes
        factor += nodes * length
        budget.poll(steps_a_product * nodes * length)
    return 0


@cython.final
cdef class Batch:
    cdef Program program
    cdef Py_ssize_t count, columns, state
    cdef const double* rows
    cdef double* answers
    cdef double* values
    cdef readonly object results
    cdef object arrays


@cython.final
cdef class _Assembler(NodeView):
    # The slot of each node, the number of slots so far, and those that are free again.
    cdef unsigned int[::1] slot
    cdef unsigned int slots
    cdef vector[unsigned int] spare
    cdef vector[NodeRun] runs
    cdef unsigned int[::1] targets
    cdef unsigned long long[::1] factors
    # The first node and the first product written so far.
    cdef Py_ssize_t position, product

    cdef inline int64_t slot_of(self, unsigned int node) except -1 nogil
    cdef int _rank(self, size_t lowest, Py_ssize_t size, SortKey* key) except -1 nogil
    cdef int _write_window(self, size_t lowest, Py_ssize_t size, SortKey* key) except -1 nogil
    cdef inline int _write_node(self, Py_ssize_t node) except -1 nogil


cdef int _add_up(
    double* value, const unsigned int* target, Factors factor, size_t nodes, size_t length
) noexcept nogil
cdef double _term(double* value, unsigned long long factors) noexcept nogil
