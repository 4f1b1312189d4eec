cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.records cimport Watch
from pgcompile._base.limits cimport Budget


@cython.final
cdef class Propagator:
    cdef Cnf cnf
    cdef Budget budget
    cdef vector[signed char] value
    cdef vector[int] trail, level_start, level, reason, conflict, units, arena, address
    cdef vector[vector[int]] implications
    cdef vector[vector[Watch]] watches
    cdef size_t propagated, first_learned, max_arena
    cdef long long steps, polled, claimed

    cdef int load(self) except -1 nogil
    cdef int add_original(self, vector[int]* clause) except -1 nogil
    cdef int attach(self, vector[int]* clause, int glue) except -2 nogil
    cdef int watch(self, int clause) except -1 nogil
    cdef void set_ignored(self, int index, bint ignored) noexcept nogil
    cdef int depth(self) noexcept nogil
    cdef int assign(self, int literal, int reason) except -1 nogil
    cdef int decide(self, int literal) except -1 nogil
    cdef void backtrack(self, int depth) noexcept nogil
    cdef int assert_units(self) except -1 nogil
    cdef int propagate(self) except -1 nogil
    cdef int imply(self, int literal, int cause) except -1 nogil
    cdef int visit_watches(self, int falsified) except -1 nogil
    cdef int find_watch(self, int* clause) noexcept nogil
    cdef int reduce(self) except -1 nogil
    cdef int mark_better_half(self) except -1 nogil
    cdef int close_gaps(self) except -1 nogil
