cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile._base.views cimport IntView

# A term of inclusion-exclusion. Its events are the `members` from `start` up to `stop`.
cdef struct UnionTerm:
    int64_t start, stop, order, degeneracy, coefficient

# A term that a new set extends, and the order of their union.
cdef struct Partner:
    int64_t place, order


@cython.final
cdef class Unions:
    cdef readonly int64_t kappa, work
    cdef Budget budget
    cdef IntView orders
    cdef int64_t depth, largest
    cdef vector[UnionTerm] unions
    cdef vector[uint64_t] signatures
    cdef unordered_map[string, int64_t] index
    cdef vector[int] members, added, merged
    cdef vector[char] is_added
    cdef vector[Partner] partners
    cdef string key

    cdef int _find_partners(self) except -1 nogil
    cdef int64_t _order_with(self, UnionTerm* term, int64_t own) noexcept nogil
    cdef int _extend(self, UnionTerm term, int64_t order) except -1 nogil
    cdef int _append(self, int64_t order) except -1 nogil
