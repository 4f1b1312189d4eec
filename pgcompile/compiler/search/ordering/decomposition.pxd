cimport cython

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.records cimport (
    Bits, ByteList, ScoredQueue, IntList, IntLists, LongList
)
from pgcompile._base.limits cimport Budget


@cython.final
cdef class Elimination:
    cdef Budget budget
    cdef IntLists adjacent
    cdef IntList degree, position, since, sequence, dirty
    cdef LongList fill, marks
    cdef ByteList is_dirty, is_hub
    cdef ScoredQueue candidates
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
    cdef IntLists tree
    cdef IntList parent, size, height, widest, piece, order, depth
    cdef ByteList done

    cdef int run(self) except -1 nogil
    cdef int measure(self, int root) except -1 nogil
    cdef int centre(self, int root) except -1 nogil
    cdef int descend(self, int root) except -1 nogil
    cdef int rank(self, int vertex, int depth) except -1 nogil
