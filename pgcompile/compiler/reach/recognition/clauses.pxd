cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.reach.recognition.arcs cimport Arcs
from pgcompile.compiler.reach.structs cimport Arc
from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport IntView, OffsetView


@cython.final
cdef class ClauseReader:
    cdef Budget budget
    cdef IntView literals
    cdef OffsetView clause_start, distribution_start
    cdef vector[int] shown, vertex_of, occurrences, partner, some_reached, tails, heads
    cdef Arcs arcs
    cdef vector[Arc] constraints
    cdef bint linked

    cdef bint read(self) except -1
    cdef bint _fix_first_terminal(self) except -1
    cdef int _read_clause(self, int clause) except -1 nogil
    cdef int _read_constraint(self, int first) except -1 nogil
    cdef int find_mark(self, int end) except -2


cdef int drop_repeats(vector[int]* items, size_t first) except -1 nogil
