# The plain data that the search kernels share. Literal 2 * v is variable v, and 2 * v + 1 is its
# negation.
from libcpp.queue cimport priority_queue
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

ctypedef unsigned long long Bits
ctypedef vector[int] IntList
ctypedef vector[vector[int]] IntLists
ctypedef vector[unsigned int] IndexList
ctypedef vector[long long] LongList
ctypedef vector[signed char] ByteList
ctypedef vector[double] FloatList
ctypedef vector[Bits] BitSet
ctypedef unordered_set[Bits] Codes

# A C++ pair under other names, so it is ordered by its score and then by its item.
cdef extern from "<utility>":
    ctypedef struct Scored "std::pair<long long, int>":
        long long score "first"
        int item "second"

ctypedef vector[Scored] ScoredList
ctypedef priority_queue[Scored] ScoredQueue

# The kind of a variable. That of a value of a distribution is the distribution's number.
cdef enum:
    BOOLEAN = -1
    HIDDEN = -2

# What a literal can be replaced by, besides another literal.
cdef enum:
    ALWAYS = -1
    NEVER = -2

# The steps that making any order costs, however small the formula.
cdef enum:
    ORDER_STEPS = 5000

# The answers of the solver.
cdef enum:
    UNSATISFIABLE, SATISFIABLE, UNKNOWN

# A clause of three or more literals lies in the arena, behind these fields.
cdef enum:
    SIZE
    GLUE  # its number of levels when learned, or IGNORED
    USED  # whether a conflict needed it since the last reduction
    RESUME  # where the last search for a watch ended
    HEADER
    IGNORED = -1

# A reason is a clause's place in the arena, NONE, or BINARY minus the clause's other literal.
cdef enum:
    NONE = -1
    BINARY = -2

cdef struct Watch:
    int blocker  # a literal of the clause: while it is true, the clause needs no visit
    int clause

ctypedef vector[vector[Watch]] WatchLists

# The false literals that forced a variable.
cdef struct Antecedents:
    int* literals
    int count

# A vertex on the stack of a depth-first search, with its depth or its next edge.
cdef struct Visit:
    int vertex, place

ctypedef vector[Visit] VisitList

# 64 neighbouring members of a set. A sparse set is a list of words in ascending order.
cdef struct Word:
    int index
    Bits bits

ctypedef vector[Word] WordList
ctypedef vector[vector[Word]] WordLists

# A component, as a range of the stack of words.
cdef struct Span:
    size_t begin
    size_t end

ctypedef vector[Span] SpanList

# A breadth-first search. It has expanded the items of `queue` before `head`.
cdef struct Flood:
    BitSet reached
    IntList indices  # of the words of `reached` that are not 0
    IntList queue
    size_t head

ctypedef vector[Flood] FloodList

# What a clause's residual was before a branch shortened it.
cdef struct Change:
    int clause
    unsigned int residual

ctypedef vector[Change] ChangeList

# The heights of the stacks of a `ComponentStack`, to which it can return.
cdef struct Checkpoint:
    size_t words, spans, changes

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

ctypedef vector[Frame] FrameList

# A finished branch of a decision.
cdef struct Term:
    unsigned int leaf, child

ctypedef vector[Term] TermList

# The hash code of a key in the cache, and the place of its entry. Place 0 means an empty slot.
cdef struct CacheSlot:
    unsigned int code, entry

ctypedef vector[CacheSlot] CacheSlots

cdef struct Conjunction:
    unsigned int left, right, node

ctypedef vector[Conjunction] ConjunctionList

# A factor of a conjunction. Its gap is the XOR of its last place and the next factor's first.
cdef struct TrieFactor:
    unsigned int node, gap

ctypedef vector[TrieFactor] FactorList


cdef inline Bits bit_of(int member) noexcept nogil:
    return <Bits>1 << (member & 63)


cdef inline Bits mixed(Bits bits) noexcept nogil:
    bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL
    return bits ^ (bits >> 29)
