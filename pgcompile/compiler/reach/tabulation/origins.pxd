cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from pgcompile.compiler.reach.frontier.stack cimport Boundaries
from pgcompile.compiler.reach.tabulation.recorder cimport Recorder
from pgcompile.compiler.reach.structs cimport Link, Operand


@cython.final
cdef class Sources:
    cdef Boundaries boundaries
    cdef Recorder recorder
    cdef vector[pair[uint64_t, uint64_t]] found
    cdef vector[pair[uint64_t, uint32_t]] by_common
    cdef vector[uint64_t] outer_tags
    cdef size_t most

    cdef Py_ssize_t of_link(self, Link* link, Operand* joint) except -1 nogil
    cdef Py_ssize_t of_join(self, Operand* inner, Operand* outer, Operand* joint) except -1 nogil
    cdef uint64_t _link_tag(self, Link* link, int assignment, Operand* joint) noexcept nogil
    cdef uint64_t _index_outer(self, Operand* inner, Operand* outer) except? 1 nogil
    cdef int _add(self, Operand* joint, uint64_t tag, uint64_t source) except -1 nogil
