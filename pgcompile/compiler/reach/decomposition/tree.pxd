cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from pgcompile.compiler.reach.links cimport Links
from pgcompile.compiler.reach.structs cimport Incidence
from pgcompile._base.limits cimport Budget

# What the guessed products of a join stand for.
cdef enum:
    PAIRS  # its pairs of states
    SHARED_SUMS  # what is left of them once sums are shared
    NEARLY_A_PATH  # the cost of taking the smaller child one link at a time

cdef struct Subtree:
    int left, right, parent
    int marks  # those that its links can set
    vector[Incidence] frontier
    double states  # guessed, for one case of the marks
    double mark_growth  # how many times more states a mark makes
    double products  # guessed, for the join at its top
    double work  # and for all its joins, as they were first made


@cython.final
cdef class Tree:
    cdef Links links
    cdef Budget budget
    cdef vector[Subtree] subtrees
    cdef vector[int] core
    cdef vector[Incidence] totals
    cdef vector[double] growth
    cdef long long effort
    cdef uint64_t seed
    cdef int first, objective

    cdef int _add_variables(self) except -1 nogil
    cdef int _add_leaf(self, int index) except -1 nogil
    cdef int join(self, int left, int right) except -1 nogil
    cdef int unite(self, Subtree* left, Subtree* right, Subtree* parent) except -1 nogil
    cdef double _most_states(self, Subtree* subtree) noexcept nogil
    cdef double products(self) noexcept nogil
    cdef vector[Incidence]* frontier(self, int subtree) noexcept nogil
    cdef int width(self, int subtree) noexcept nogil
    cdef bint is_ordinary(self, int variable) noexcept nogil
    cdef uint64_t random(self) noexcept nogil


cdef double _mark_cases(Subtree* left, Subtree* right, int mark) noexcept nogil
