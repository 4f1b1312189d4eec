cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.sat.analyse cimport VariableHeap, Analysis
from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.sat.propagate cimport Propagator

# The answers of the solver.
cdef enum:
    UNSATISFIABLE, SATISFIABLE, UNKNOWN


@cython.final
cdef class Solver:
    cdef Cnf cnf
    cdef Propagator propagator
    cdef Analysis analysis
    cdef VariableHeap order_heap
    cdef vector[signed char] model, phase
    cdef vector[int] flipped
    cdef vector[vector[int]] occurrences
    cdef size_t repaired, repair_place
    cdef long long conflicts, hardest, next_reduction

    cdef int list_occurrences(self) except -1 nogil
    cdef int find_model(self) except -1 nogil
    cdef int assume(self, int literal, long long max_conflicts=*) except -1 nogil
    cdef int solve(self, long long max_conflicts) except -1 nogil
    cdef int retreat(self, int depth) except -1 nogil
    cdef int next_decision(self) noexcept nogil
    cdef int repair(self, int clause) noexcept nogil
    cdef int keep_model(self, size_t start) except -1 nogil
    cdef int learn(self, int base) except -1 nogil
    cdef int reduce_if_due(self) except -1 nogil
