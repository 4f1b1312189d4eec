cimport cython
from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

from pgcompile.circuit.cutsets.zdd cimport Zdd
from pgcompile.circuit.view cimport NodeView

# These are C++ pairs under other names, so they sort by their first field and then their second.
cdef extern from "<utility>":
    # A family whose sets all have one size.
    ctypedef struct Stratum "std::pair<uint32_t, uint32_t>":
        uint32_t size "first", family "second"

    ctypedef struct FactorPair "std::pair<unsigned int, unsigned int>":
        uint32_t left "first", right "second"


@cython.final
cdef class MinimalSets(NodeView):
    cdef Zdd zdd
    cdef double limit
    # The least size that a set beyond the limit can have.
    cdef readonly double next_limit
    # Those of a node start at `first_stratum[node]`, and ascend by size.
    cdef vector[Stratum] strata
    cdef vector[size_t] first_stratum
    # For the node in hand: its products, the strata that go with one left factor, and the joins.
    cdef vector[FactorPair] products
    cdef vector[Stratum] partners, joined

    cdef int _add_sum(self, size_t node, double outside) except -1 nogil
    cdef int _join_partners(self, size_t left, double outside) except -1 nogil
    cdef int _keep_minimal(self, vector[Stratum]* strata) except -1 nogil
    cdef int64_t _unite(self, Stratum* stratum, size_t count) except -1 nogil
    cdef bint _has_sets(self, size_t node) noexcept nogil
    cdef bint _fits(self, double size) noexcept nogil
