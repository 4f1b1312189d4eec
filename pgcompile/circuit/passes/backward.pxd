cimport cython
from libcpp.random cimport mt19937_64
from libcpp.vector cimport vector

from pgcompile.circuit.view cimport NodeView
from pgcompile._base.views cimport FloatView, OffsetView


@cython.final
cdef class ModelSampler(NodeView):
    cdef FloatView mantissa
    cdef OffsetView exponent
    # The running sum of each node's terms, on the scale of that node's mantissa.
    cdef double[::1] cumulative
    cdef mt19937_64 generator
    cdef vector[unsigned int] pending

    cdef Py_ssize_t _pick(self, unsigned int node) except -1
    cdef int _accumulate(self, unsigned int node) except -1
