cimport cython
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.records cimport Bits, Scored
from pgcompile._base.limits cimport Budget


@cython.final
cdef class Elimination:
    cdef Budget budget
    cdef vector[vector[int]] adjacent
    cdef vector[int] degree, position, since, sequence, dirty
    cdef vector[long long] fill, marks
    cdef vector[signed char] is_dirty, is_hub
    cdef priority_queue[Scored] candidates
    cdef long long stamp, steps_left
    cdef Bits seed
    cdef bint sweep
    cdef int num_vars
    cdef readonly long long steps
    cdef readonly double cost

    cdef int build(self, Cnf cnf) except -1 nogil
    cdef int set_hubs_aside(self) except -1 nogil
    cdef int mark_neighbours(self, int vertex) except -1 nogil
    cdef long long priority(self, int vertex) noexcept nogil
    cdef int touch(self, int vertex) except -1 nogil
    cdef int run(self) except -1 nogil
    cdef int eliminate(self, int vertex) except -1 nogil
    cdef int join(self, int first, int second) except -1 nogil


@cython.final
cdef class BagRanking:
    cdef Elimination elimination
    cdef vector[vector[int]] tree
    cdef vector[int] parent, size, height, widest, piece, order, depth
    cdef vector[signed char] done

    cdef int run(self) except -1 nogil
    cdef int measure(self, int root) except -1 nogil
    cdef int centre(self, int root) except -1 nogil
    cdef int descend(self, int root) except -1 nogil
    cdef int rank(self, int vertex, int depth) except -1 nogil
