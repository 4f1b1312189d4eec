cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.compiler.reach.frontier.algebra cimport Algebra
from pgcompile.compiler.reach.frontier.partitions cimport WIDE_WORDS
from pgcompile.compiler.reach.frontier.table cimport StateSet
from pgcompile.compiler.reach.structs cimport TILE, Keys

# The numbers of the two final states. The open states follow.
cdef enum:
    JOINED_STATE, CUT_STATE, FIRST_OPEN

cdef enum:
    TILE_WORDS = TILE * WIDE_WORDS

# The electric current that a subtree's links draw from a frontier vertex, with signs and without,
# and what it therefore costs to detach the vertex.
cdef struct Current:
    double net, gross, cost

cdef struct StateMass:
    size_t state
    double mass


@cython.final
cdef class StateMasses:
    cdef Budget budget
    cdef StateSet states
    cdef vector[double] masses
    cdef vector[Current] currents
    cdef long long steps

    cdef int add(self, Keys keys, int count, double* masses, double factor) except -1 nogil
    cdef double open_mass(self) noexcept nogil
    cdef int join(
        self, StateMasses inner, StateMasses outer, Algebra algebra, double share
    ) except -1 nogil
    cdef void release(self) noexcept nogil
    cdef int _add_row(self, StateMasses inner, Algebra algebra, double factor) except -1 nogil
    cdef int _detach_below(self, double threshold) except -1 nogil
    cdef int _cheapest(self, uint8_t* labels) noexcept nogil
    cdef int _rank(self, size_t state) noexcept nogil
    cdef Keys _key(self, size_t state) noexcept nogil


cdef bint _is_likelier(StateMass one, StateMass other) noexcept nogil
