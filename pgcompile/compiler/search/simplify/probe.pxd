cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.sat.solver cimport Solver


@cython.final
cdef class Prober:
    cdef Cnf cnf
    cdef Solver solver
    cdef Propagator propagator
    cdef vector[int] image, implied_by, kept
    cdef vector[signed char] varies
    cdef long long deadline, last_deadline

    cdef void allow(self, long long steps) noexcept nogil
    cdef void reward(self) noexcept nogil
    cdef int force(self, int literal) except -1 nogil
    cdef int find_backbone(self) except -1 nogil
    cdef int find_equivalences(self) except -1 nogil
    cdef int probe(self, int variable) except -1 nogil
    cdef int representative(self, int literal) noexcept nogil
    cdef void merge(self, int literal, int other) noexcept nogil
    cdef int share_values(self) except -1 nogil
    cdef int apply(self) except -1 nogil
    cdef int vivify_all(self) except -1 nogil
    cdef int vivify(self, int index) except -1 nogil
