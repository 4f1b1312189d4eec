cimport cython
from libcpp.vector cimport vector

# A kind is the set of marks below a node.
cdef enum:
    UNMARKED = 0
    SOURCE = 1
    TARGET = 2
    BOTH = 3

# The slopes of a node that one backward pass carries: those of both roots for each line.
cdef enum:
    WIDTH = 16

# Nodes that the steps from `first` on compute, or a page: the program's outputs from `first` on.
cdef struct Group:
    unsigned int kind, nodes, first
    bint is_page

cdef struct Place:
    unsigned int group, index

# The products that join two groups into a third.
cdef struct Step:
    unsigned int result, left, right, first_sum, stop_sum, first_product

cdef struct Sum:
    unsigned short index, length

cdef struct Product:
    unsigned short left, right


@cython.final
cdef class Steps:
    cdef readonly Py_ssize_t sources, targets
    cdef readonly object unmarked
    cdef vector[Group] groups
    cdef vector[Step] steps
    cdef vector[unsigned int] unmarked_steps
    cdef vector[Sum] sums
    cdef vector[Product] products
    cdef vector[Place] roots
    # The steps that read group g are `readers[reader_start[g] : reader_start[g + 1]]`.
    cdef vector[unsigned int] readers
    cdef vector[size_t] reader_start
