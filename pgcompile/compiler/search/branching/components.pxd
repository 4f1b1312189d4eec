cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.branching.cache cimport Cache
from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.branching.incidence cimport IncidenceGraph
from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.records cimport Bits, Span, Word

# A breadth-first search. It has expanded the items of `queue` before `head`.
cdef struct Flood:
    vector[Bits] reached
    vector[int] indices  # of the words of `reached` that are not 0
    vector[int] queue
    size_t head

# What a clause's residual was before a branch shortened it.
cdef struct Change:
    int clause
    unsigned int residual

# The heights of the stacks of a `ComponentStack`, to which it can return.
cdef struct Checkpoint:
    size_t words, spans, changes


@cython.final
cdef class ComponentStack:
    cdef Cnf cnf
    cdef Propagator propagator
    cdef IncidenceGraph graph
    cdef Bits* open
    cdef Bits* shortened
    cdef Cache residual_names
    cdef vector[Bits] touched, untested, narrowed
    cdef vector[Flood] floods
    cdef vector[Word] words, candidates
    cdef vector[Span] spans
    cdef vector[Change] changes
    cdef vector[unsigned int] residuals, literals
    cdef vector[int] assigned, free
    cdef unsigned int last_name, max_name

    cdef Checkpoint checkpoint(self) noexcept nogil
    cdef int restore(self, Checkpoint checkpoint) except -1 nogil
    cdef void load(self, Span component) noexcept nogil
    cdef void unload(self, Span component) noexcept nogil
    cdef int split(self, Span component, size_t start, bint connected) except -1 nogil
    cdef void remove(self, int item) noexcept nogil
    cdef void satisfy(self, int literal) noexcept nogil
    cdef int shorten(self, int clause) except -1 nogil
    cdef int remove_subsumed(self, int clause) except -1 nogil
    cdef int remove_blocked(self, Span component) except -1 nogil
    cdef int separate(self, Span component) except -1 nogil
    cdef int reach(self, Flood* flood, int index, Bits bits) except -1 nogil
    cdef int expand(self, Flood* flood, Flood* other) except -1 nogil
    cdef int merge(self, Flood* flood, Flood* into) except -1 nogil
    cdef int push_flood(self, Flood* flood) except -1 nogil
    cdef void clear_flood(self, Flood* flood) noexcept nogil
    cdef int close(self, size_t begin) except -1 nogil
    cdef int write_key(self, Span component, vector[unsigned int]* key) except -1 nogil
    cdef int lone_constraint(self, Span component) noexcept nogil
