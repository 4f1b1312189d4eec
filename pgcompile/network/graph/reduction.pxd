cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget

cdef struct EdgeWeights:
    double works, fails

# Edge e has the ends 2e, its tail, and 2e + 1. The ends at one vertex form a list.
cdef struct End:
    int vertex, earlier, later

cdef struct Vertex:
    int degree, last


@cython.final
cdef class Reduction:
    cdef Budget budget
    cdef int source, target
    cdef bint directed, keep_digits
    cdef vector[Vertex] vertices
    cdef vector[End] ends
    cdef vector[EdgeWeights] chances
    cdef vector[char] alive, guarded
    cdef unordered_map[uint64_t, int] between

    cdef int load(self, int* tails, int* heads, double* weights) except -1
    cdef object left(self, vector[int]& numbers, int count)
    cdef int drop_vertices(self) except -1 nogil
    cdef int join_in_series(self, int first, int last) except -1 nogil
    cdef int insert(self, int edge) except -1 nogil
    cdef int remove(self, int edge) except -1 nogil
    cdef uint64_t key(self, int edge) noexcept nogil


cdef double both(double one, double other) noexcept nogil
cdef double either(double one, double not_one, double other) noexcept nogil
