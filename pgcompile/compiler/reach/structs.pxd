# The records that the stages of the reach engine share.
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

cdef enum:
    NONE = -1
    # The two ends are the vertices for the constants true and false.
    SOURCE = 0
    SINK = 1
    ENDS = 2
    # A state keeps each frontier vertex in a numbered slot, and the ends in slots 0 and 1. A set of
    # slots fits in a word, with two bits to spare.
    MAX_SLOTS = 62
    # So many states are joined at once, which keeps them in the first-level cache.
    TILE = 256

# The effect of a link under one assignment of its choices: which of its arcs are on.
cdef enum:
    FORWARD = 1
    BACKWARD = 2
    FORBIDDEN = 4

# Where a distribution picks the source or the target among several nodes, a subtree has the mark
# of that end if it holds the node that is picked.
cdef enum:
    SOURCE_MARK = 1
    SINK_MARK = 2
    MARKS = 3
    MARK_BITS = 2

# The first word of the two final states, in which the ends are connected or never can be.
cdef enum:
    JOINED = 1
    CUT = 2

cdef extern from *:
    # Stands for a state or a node that does not exist.
    const uint32_t ABSENT "UINT32_MAX"

# The keys of some states, one after another. A key is a state's canonical form, in a few words.
ctypedef uint64_t* Keys

cdef struct Arc:
    int tail, head  # both NONE for a clause without hidden variables
    int first_shown, stop_shown  # its guard, in ClauseReader.shown

# All the arcs between two vertices that are guarded by one set of choices.
cdef struct Link:
    int tail, head  # both NONE if it has no arcs
    int directions  # FORWARD and BACKWARD, over all assignments
    int own  # the choice whose leaves it brings into the circuit, or NONE
    int mark  # the mark that a true `own` sets, or 0
    int first_shared, stop_shared  # its other choices, in Links.shared
    int assignments  # of all its choices
    int first_effect  # in Links.effects, for each assignment, `own` varying fastest

# How many of some links enter a vertex, and how many leave it. For a shared choice, `ins` counts
# the links that use it.
cdef struct Incidence:
    int variable, ins, outs

# Where a subtree's frontier vertices sit in its states. The masks have one bit a slot.
cdef struct Layout:
    vector[Incidence] slots  # NONE as the variable of a free slot
    uint64_t enterable  # an arc outside leads into it
    uint64_t entrances  # and an arc inside leads on
    uint64_t exits  # an arc inside leads into it, and the outside can use that
    int words  # the length of a state's key

# The states of a subtree that assume the same values of shared choices and have the same marks.
cdef struct Case:
    uint64_t assumptions  # the marks in the low bits, then a ChoiceField for each shared choice
    uint32_t first, stop
    uint32_t block  # cases that differ only in their marks exclude each other, and share a block

# The bits of a case's assumptions that hold the value of one shared choice.
cdef struct ChoiceField:
    int choice
    int uses  # how many of its links are in the subtree
    bint has_leaves  # whether its leaves are in the subtree
    int shift, bits

# The state that each pair of states leads to, for one case of each child of a join. The inner
# child is the one with more states. It has the columns, and the outer child has the rows.
cdef struct PairTable:
    uint32_t first_inner, inner_count, first_outer, outer_count
    uint32_t outer_block
    uint32_t* targets

cdef inline size_t entries_of(PairTable table) noexcept nogil:
    return <size_t>table.inner_count * table.outer_count

cdef inline uint32_t* row_of(PairTable table, size_t row) noexcept nogil:
    return table.targets + row * table.inner_count

# A subtree whose cases and tables are known. A link's inner states are its own choice's values.
cdef struct Tabulated:
    int link  # NONE for a join
    int inner, outer
    bint inner_is_left  # whether the inner child gives the left factor of each product
    uint32_t states
    size_t first_case, stop_case, first_table, stop_table
    bint opens_buffer  # whether its tables are the first in a buffer of Transitions

# A subtree that waits to be joined with its sibling.
cdef struct Operand:
    int subtree
    size_t states
    vector[uint64_t] keys
    vector[double] values  # of its states, in a Stream
    Layout layout
    vector[ChoiceField] fields
    int mark_links[2]  # as in Links, but counting only the subtree's links
    int closed_terminals  # the terminals that have left the frontier
