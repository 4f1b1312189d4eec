# The plain data that the search kernels share. Literal 2 * v is variable v, and 2 * v + 1 is its
# negation.

ctypedef unsigned long long Bits

# A C++ pair under other names, so it is ordered by its score and then by its item.
cdef extern from "<utility>":
    ctypedef struct Scored "std::pair<long long, int>":
        long long score "first"
        int item "second"

# The kind of a variable. That of a value of a distribution is the distribution's number.
cdef enum:
    BOOLEAN = -1
    HIDDEN = -2

# What a literal can be replaced by, besides another literal.
cdef enum:
    ALWAYS = -1
    NEVER = -2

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

# The false literals that forced a variable.
cdef struct Antecedents:
    int* literals
    int count

# A vertex on the stack of a depth-first search, with its depth or its next edge.
cdef struct Visit:
    int vertex, place

# 64 neighbouring members of a set. A sparse set is a list of words in ascending order.
cdef struct Word:
    int index
    Bits bits

# A component, as a range of the stack of words.
cdef struct Span:
    size_t begin, end


cdef inline Bits bit_of(int member) noexcept nogil:
    return <Bits>1 << (member & 63)


cdef inline Bits mixed(Bits bits) noexcept nogil:
    bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL
    return bits ^ (bits >> 29)
