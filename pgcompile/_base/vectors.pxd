from libcpp.vector cimport vector

ctypedef fused Vector:
    vector[int]
    vector[unsigned int]
    vector[long long]
    vector[double]

cdef object to_array(Vector& items)
