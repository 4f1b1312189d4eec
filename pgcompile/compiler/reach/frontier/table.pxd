cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from pgcompile._base.limits cimport Budget
from pgcompile.compiler.reach.structs cimport Keys


@cython.final
cdef class StateSet:
    cdef Budget budget
    cdef vector[uint64_t] keys
    cdef vector[uint32_t] buckets
    cdef size_t count, first, capacity, most
    cdef int words, shift

    cdef void clear(self, int words) noexcept nogil
    cdef int begin_case(self, size_t expected) except -1 nogil
    cdef int number(self, Keys keys, int count, uint32_t* numbers) except -1 nogil
    cdef int number_of(self, Keys key) except -1 nogil
    cdef long long claimed(self) noexcept nogil
    cdef int _number_short(self, Keys keys, int count, uint32_t* numbers) noexcept nogil
    cdef int _number_long(self, Keys keys, int count, uint32_t* numbers) noexcept nogil
    cdef size_t _home(self, Keys key) noexcept nogil
    cdef int rehash(self, size_t states) except -1 nogil
