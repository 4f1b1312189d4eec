cimport cython
from libcpp.vector cimport vector

from pgcompile.compiler.search.records cimport Bits
from pgcompile._base.limits cimport Budget

# The hash code of a key in the cache, and the place of its entry. Place 0 means an empty slot.
cdef struct CacheSlot:
    unsigned int code, entry


@cython.final
cdef class Generation:
    cdef vector[CacheSlot] slots
    cdef vector[unsigned int] entries
    cdef size_t count

    cdef unsigned int find(self, unsigned int* key, size_t length, Bits code) noexcept nogil
    cdef int add(
        self, unsigned int* key, size_t length, Bits code, unsigned int value
    ) except -1 nogil
    cdef void place(self, CacheSlot slot) noexcept nogil
    cdef size_t size(self) noexcept nogil
    cdef size_t slots_for_next(self) noexcept nogil
    cdef size_t entries_for(self, size_t length) noexcept nogil
    cdef int grow(self, size_t length, Budget budget) except -1 nogil


@cython.final
cdef class Cache:
    cdef Budget budget
    cdef Generation young, old
    cdef readonly long long evictions

    cdef Py_ssize_t get(self, unsigned int* key, size_t length) except -1 nogil
    cdef int put(self, unsigned int* key, size_t length, unsigned int value) except -1 nogil
    cdef size_t needed(self, size_t length) noexcept nogil
    cdef int grow_or_evict(self, size_t length) except -1
    cdef int give_way(self, size_t size) except -1


cdef int reserve(vector[unsigned int]* items, size_t capacity, Budget budget) except -1 nogil
cdef Bits hashed(unsigned int* key, size_t length) noexcept nogil
