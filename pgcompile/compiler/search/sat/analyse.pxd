cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.records cimport Antecedents, Visit


@cython.final
cdef class Activity:
    cdef vector[double] score
    cdef double highest, increment, growth

    cdef void bump(self, int variable) noexcept nogil
    cdef void age(self) noexcept nogil


@cython.final
cdef class VariableHeap:
    cdef Activity activity
    cdef vector[int] heap, place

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
    cdef vector[int] lemma, visited
    cdef vector[Visit] pending
    cdef vector[signed char] seen
    cdef vector[long long] involved, level_seen
    cdef long long call, lemmas
    cdef int depth, binary_antecedent

    cdef int analyse(self) except -1 nogil
    cdef int resolve(self) except -1 nogil
    cdef int note(self, int literal) except -1 nogil
    cdef Antecedents antecedents(self, int variable) noexcept nogil
    cdef int minimise(self) except -1 nogil
    cdef int is_redundant(self, int variable) except -1 nogil
