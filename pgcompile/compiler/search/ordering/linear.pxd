cimport cython

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.records cimport (
    Bits, BitSet, ByteList, ScoredQueue, IntList, IntLists
)


@cython.final
cdef class Derivation:
    cdef Cnf cnf
    cdef IntLists premises, users
    cdef IntList settled, waiting, fresh, since, sequence
    cdef ByteList state
    cdef ScoredQueue candidates
    cdef Bits seed
    cdef bint horn
    cdef int live
    cdef readonly long long steps
    cdef readonly double cost

    cdef int settle_gates(self) except -1 nogil
    cdef int head_of(self, int clause) noexcept nogil
    cdef bint is_remembered(self, int variable) noexcept nogil
    cdef int build(self) except -1 nogil
    cdef int run(self) except -1 nogil
    cdef bint is_hidden(self, int node) noexcept nogil
    cdef long long priority(self, int node) noexcept nogil
    cdef int offer(self, int node) except -1 nogil
    cdef int place(self, int node) except -1 nogil


@cython.final
cdef class Refinement:
    cdef Cnf cnf
    cdef IntLists classes
    cdef BitSet remainder
    cdef ByteList placed
    cdef IntList count, sequence

    cdef int run(self) except -1 nogil
    cdef int choose(self) except -1 nogil
    cdef int place(self, int variable) except -1 nogil


cdef Bits _code(int literal) noexcept nogil
