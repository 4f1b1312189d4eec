cimport cython
from libcpp.vector cimport vector


@cython.final
cdef class Plan:
    cdef vector[int] order
    cdef vector[double] guesses
    cdef readonly double products, states
    cdef readonly int width, slots, shared
    cdef readonly bint path, reused
