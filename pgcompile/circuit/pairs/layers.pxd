cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from pgcompile.circuit.view cimport NodeView

# The kind of a node says which marks lie below it. These are bit sets.
cdef enum:
    UNMARKED = 0
    SOURCE = 1
    TARGET = 2
    BOTH = 3

cdef struct Layer:
    unsigned int kind, size
    # The first operation that computes it. For an input layer, its first output of `unmarked`.
    unsigned int first
    bint is_input

cdef struct LayerPlace:
    unsigned int layer, index

# It adds products of the layers `left` and `right` to the layer `result`.
cdef struct Operation:
    unsigned int result, left, right, first_sum, stop_sum, first_product

# The next `length` products of an operation are added to the node `index` of its result.
cdef struct LayerSum:
    unsigned short index, length

cdef struct LayerProduct:
    unsigned short left, right

# A sum of an unfinished operation. These sort by length, then index, then first product.
# Comparing them as one word, not field by field, builds the layers a tenth faster.
cdef extern from *:
    """
    struct UnsortedSum {
        uint32_t first_product;
        uint16_t index, length;
        uint64_t key() const { return ((uint64_t)length << 16 | index) << 32 | first_product; }
        bool operator<(const UnsortedSum& other) const { return key() < other.key(); }
    };
    """
    ctypedef struct UnsortedSum:
        unsigned int first_product
        unsigned short index, length

cdef struct UnfinishedOperation:
    Operation operation
    vector[UnsortedSum] sums
    vector[LayerProduct] products


@cython.final
cdef class LayeredCircuit:
    cdef readonly Py_ssize_t sources, targets
    cdef readonly object unmarked
    cdef vector[Layer] layers
    cdef vector[Operation] operations
    cdef vector[LayerSum] sums
    cdef vector[LayerProduct] products
    cdef vector[LayerPlace] roots
    cdef vector[unsigned int] unmarked_operations
    # The operations that read layer i are `readers[reader_start[i] : reader_start[i + 1]]`.
    cdef vector[unsigned int] readers
    cdef vector[size_t] reader_start

    cdef int _list_readers(self) except -1


@cython.final
cdef class _LayerBuilder(NodeView):
    cdef LayeredCircuit out
    # For each node: its kind, and whether operations compute it rather than `unmarked`.
    cdef unsigned char[::1] kind, computed
    # A sum of random numbers over the marks in each node's scope. A collision only costs time.
    cdef unsigned long long[::1] scope
    cdef unsigned long long large_scope, level_scope
    cdef vector[LayerPlace] place
    # The nodes of all input layers in order, and the input layer that is being filled.
    cdef vector[unsigned int] inputs
    cdef unsigned int input_layer
    # The current level: its first node, its latest layer of each kind, and its operations. These
    # are the first `open_count` of `unfinished`, whose other entries only keep their memory.
    cdef Py_ssize_t level_start, open_count
    cdef vector[unsigned int] layer_of_kind
    cdef vector[UnfinishedOperation] unfinished

    cdef int run(self) except -1 nogil
    cdef Py_ssize_t _latest_computed_factor(self, Py_ssize_t node) except -1 nogil
    cdef int _add_node(self, Py_ssize_t node) except -1 nogil
    cdef UnfinishedOperation* _operation(
        self, unsigned int result, unsigned int left, unsigned int right
    ) except NULL nogil
    cdef int _close_level(self) except -1 nogil
    cdef int _finish(self, UnfinishedOperation* found) except -1 nogil
    cdef inline bint _is_full(self, unsigned int layer) noexcept nogil
    cdef int64_t _new_layer(self, unsigned int kind, bint is_input) except -1 nogil
    cdef void _append(self, unsigned int layer, Py_ssize_t node) noexcept nogil
    cdef inline int64_t layer_of(self, unsigned int node) except -1 nogil
