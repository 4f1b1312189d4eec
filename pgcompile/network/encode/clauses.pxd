cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class ClauseWriter:
    cdef readonly int num_vars
    cdef int first_node
    cdef bint directed
    cdef vector[int] literals, arrival, down, guard
    cdef vector[long long] clause_start

    cdef int add_vertices(self, int count, const int[:, ::1] guards) except -1
    cdef int add_edges(self, const int[::1] tails, const int[::1] heads, const int[:, ::1] guards) except -1
    cdef int add_gate(self, int state, int head) except -1
    cdef int add_arcs(self, int tail, int head) except -1
    cdef int add(self, int literal) except -1
    cdef int end(self, int literal) except -1
