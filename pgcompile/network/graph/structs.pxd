# The records of reduction.py.

cdef struct Chances:
    double works, fails

# Edge e has the ends 2e, its tail, and 2e + 1. The ends at one vertex form a list.
cdef struct End:
    int vertex, earlier, later

cdef struct Vertex:
    int degree, last
