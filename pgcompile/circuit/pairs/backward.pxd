cimport cython
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.circuit.pairs.forward cimport PairForward
from pgcompile.circuit.pairs.layers cimport LayeredCircuit, Operation

# The most adjoints that a node has side by side: one for each root of each line.
cdef enum:
    WIDTH = 16

ctypedef vector[double] Buffer
ctypedef vector[Buffer] Buffers

# Where a pass reads or adds to the adjoints of a layer: those of node i start at `i * stride`.
cdef struct Adjoints:
    double* data
    size_t stride


@cython.final
cdef class _PairBackward:
    cdef PairForward forward
    cdef LayeredCircuit circuit
    cdef Budget budget
    cdef size_t width
    # The adjoints of each layer, or nothing. Freed buffers wait by the logarithm of their size.
    cdef Buffers buffers
    cdef vector[Buffers] spare
    # The operations between layers with both marks that have been done.
    cdef vector[unsigned char] done

    cdef int descend_path(self, size_t lane) except -1 nogil
    cdef int descend_free(self) except -1 nogil
    cdef int _backward(self, Operation operation, size_t lane, size_t width) except -1 nogil
    cdef inline size_t _add_products(
        self, Operation operation, bint on_left, double* above, Adjoints below, size_t width
    ) noexcept nogil
    cdef inline Adjoints adjoints(self, unsigned int layer, size_t lane) noexcept nogil
    cdef int allocate(self, unsigned int layer) except -1 nogil
    cdef int release(self, unsigned int layer) except -1 nogil


cdef int _size_class(size_t size) noexcept nogil
