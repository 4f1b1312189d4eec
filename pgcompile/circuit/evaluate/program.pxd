cimport cython
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget

cdef enum:
    # The rows of a batch that are evaluated side by side.
    LANES = 16
    # How many products ahead a single evaluation fetches its program.
    FETCH_AHEAD = 384

ctypedef const unsigned int* Targets
ctypedef const unsigned long long* Factors

# Nodes in a row that have the same number of products, and do not read each other.
cdef struct Run:
    unsigned int nodes, length


@cython.final
cdef class Program:
    cdef readonly Py_ssize_t inputs, slots, size
    cdef vector[Run] runs
    cdef vector[double] constants
    # Slots: of each output, of each node, and of each product (the left one in the low half).
    cdef vector[unsigned int] outputs
    cdef Targets targets
    cdef Factors factors
    cdef object arrays


# Computes a run from the values, its targets and factors, its number of nodes, and their length.
ctypedef int (*AddUp)(double*, Targets, Factors, size_t, size_t) noexcept nogil


cdef inline int sweep(
    Program program, double* value, AddUp add_up, size_t steps_a_product, Budget budget
) except -1 nogil:
    """Run a program. The compiler inlines this into each caller, and `add_up` into this."""
    cdef Targets target = program.targets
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
    cdef object arrays
