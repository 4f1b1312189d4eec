cimport cython
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport FloatView
from pgcompile.circuit.pairs.layers cimport LayeredCircuit, Operation

# The state of a layer: it is above no picked mark, above one, or also read on the way to a root.
cdef enum:
    UNREACHED, REACHED, NEEDED


@cython.final
cdef class PairForward:
    cdef LayeredCircuit circuit
    cdef Budget budget
    cdef FloatView inputs
    cdef unsigned int free
    cdef vector[unsigned char] state
    cdef vector[unsigned int] picked, reached
    # The operations still to look at. Their numbers are negated, so that the earliest comes first.
    cdef priority_queue[long long] pending
    # The operations on the way from the picked marks to the roots, the last one first.
    cdef vector[unsigned int] path
    # Where each needed layer without a free mark starts, in `values` or in `unmarked_values`.
    cdef vector[unsigned int] offset
    cdef vector[double] values, unmarked_values

    cdef int pick(self, object marks) except -1
    cdef int _reach(self, unsigned int layer) except -1 nogil
    cdef inline bint _is_nonzero(self, unsigned int layer) noexcept nogil
    cdef int _find_ancestors(self) except -1 nogil
    cdef int _keep_needed(self) except -1 nogil
    cdef inline void _need(self, unsigned int layer) noexcept nogil
    cdef int evaluate_unmarked(self, bint everything) except -1 nogil
    cdef int evaluate_path(self) except -1 nogil
    cdef int _evaluate(self, Operation operation) except -1 nogil
    cdef inline double* values_of(self, unsigned int layer) noexcept nogil
    cdef double root(self, int which) noexcept
