cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport FloatView, IntView
from pgcompile.network.graph.adjacency cimport Adjacency, Neighbour

# The state of a component in the current sample.
cdef enum:
    UNKNOWN, COMMON, RARE

ctypedef vector[int] Sample

# One half of a search from both ends: its adjacency, and the vertices that it has yet to visit.
cdef struct HalfSearch:
    int* first
    Neighbour* neighbours
    vector[int] stack


cdef class Sampler:
    cdef Budget budget
    cdef int source, target
    cdef Adjacency forward
    cdef IntView first_guard, guards
    cdef uint64_t counter


@cython.final
cdef class PlainSampler(Sampler):
    cdef FloatView probabilities
    cdef vector[uint64_t] works, reached
    cdef vector[uint8_t] drawn, waiting
    cdef int lowest, highest

    cdef int _search(self, uint64_t lanes) except -1 nogil
    cdef inline void _visit(self, int vertex) noexcept nogil
    cdef inline uint64_t _draw(self, double probability) noexcept nogil


@cython.final
cdef class Population(Sampler):
    cdef bint rare_works
    cdef Adjacency backward
    cdef FloatView before, after
    cdef vector[Sample] samples, survivors
    cdef Sample met
    cdef vector[uint8_t] state
    cdef vector[uint64_t] met_in, reached_in
    cdef vector[HalfSearch] halves
    cdef uint64_t search
    cdef long long claimed

    cdef bint _are_rare(self, IntView members) except -1
    cdef int _survives(self, Sample* sample) except -1 nogil
    cdef int _is_joined(self) except -1 nogil
    cdef inline int _visit(self, int side) except -1 nogil
    cdef inline int _works(self, int edge) except -1 nogil
    cdef inline double _uniform(self) noexcept nogil
