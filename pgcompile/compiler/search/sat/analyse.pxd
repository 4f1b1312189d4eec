cimport cython

from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.records cimport (
    Antecedents, ByteList, FloatList, IntList, LongList, VisitList
)


@cython.final
cdef class Activity:
    cdef FloatList score
    cdef double highest, increment, growth

    cdef void bump(self, int variable) noexcept nogil
    cdef void age(self) noexcept nogil


@cython.final
cdef class VariableHeap:
    cdef Activity activity
    cdef IntList heap, place

    cdef int insert(self, int variable) except -1 nogil
    cdef void bump(self, int variable) noexcept nogil
    cdef void rise(self, int variable, int place) noexcept nogil
    cdef int pop(self) noexcept nogil
    cdef void clear(self) noexcept nogil


@cython.final
cdef class Analysis:
    cdef Propagator propagator
    cdef VariableHeap order_heap
    cdef Activity conflict_activity
    cdef IntList lemma, visited
    cdef VisitList pending
    cdef ByteList seen
    cdef LongList involved, level_seen
    cdef long long call, lemmas
    cdef int depth, binary_antecedent

    cdef int analyse(self) except -1 nogil
    cdef int resolve(self) except -1 nogil
    cdef int note(self, int literal) except -1 nogil
    cdef Antecedents antecedents(self, int variable) noexcept nogil
    cdef int minimise(self) except -1 nogil
    cdef int is_redundant(self, int variable) except -1 nogil
