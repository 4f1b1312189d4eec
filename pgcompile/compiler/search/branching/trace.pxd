cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.sat.analyse cimport Activity
from pgcompile.compiler.search.branching.builder cimport TraceBuilder
from pgcompile.compiler.search.branching.cache cimport Cache
from pgcompile.compiler.search.cnf cimport Cnf
from pgcompile.compiler.search.branching.components cimport Checkpoint, ComponentStack
from pgcompile.compiler.search.branching.incidence cimport IncidenceGraph
from pgcompile.compiler.search.sat.propagate cimport Propagator
from pgcompile.compiler.search.records cimport Span
from pgcompile.compiler.search.sat.solver cimport Solver

# A component that is being compiled, and the branch of it that is open.
cdef struct Frame:
    Span component
    Checkpoint checkpoint
    # Where its entries start on the search's stacks, and the next option and child to take.
    size_t key, options, terms, next_option, next_child
    int literal
    # The conjunctions of what the branch assigned or set free, and of its finished children.
    unsigned int settled, product
    # For progress: the share of the search tree before this branch, and the branch's own.
    double done, share

# A finished branch of a decision.
cdef struct Term:
    unsigned int leaf, child


@cython.final
cdef class Search:
    cdef Cnf cnf
    cdef Solver solver
    cdef Propagator propagator
    cdef Activity conflict_activity
    cdef ComponentStack components
    cdef IncidenceGraph graph
    cdef readonly TraceBuilder builder
    cdef readonly Cache cache
    cdef vector[double] priority, ceiling
    cdef vector[Frame] frames
    cdef vector[unsigned int] keys, free_nodes
    cdef vector[Term] terms
    cdef vector[int] options, degree
    cdef long long claimed, deadline
    cdef double conflict_score

    cdef int open_root(self) except -1 nogil
    cdef int run(self) except -1 nogil
    cdef int enter(self, Frame* parent) except -1 nogil
    cdef int list_options(self, int variable) except -1 nogil
    cdef int choose(self, Span component) noexcept nogil
    cdef int open_branch(self, Frame* frame) except -1 nogil
    cdef int settle(self, Frame* frame) except -1 nogil
    cdef int close_branch(self, Frame* frame) except -1 nogil
    cdef int leave(self) except -1 nogil
    cdef unsigned int leaf(self, int literal) noexcept nogil
    cdef unsigned int free_node(self, int variable) except 0 nogil
    cdef unsigned int compile_distribution(self, int item) except 0 nogil
    cdef unsigned int compile_clause(self, int item) except 0 nogil
    cdef int claim_stacks(self) except -1 nogil
