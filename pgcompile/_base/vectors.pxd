from libcpp.vector cimport vector

ctypedef fused Vector:
    vector[int]
    vector[unsigned int]
    vector[long long]
    vector[double]

cdef object to_array(Vector& items)
cdef int* ints_of(object array) except? NULL
cdef double* floats_of(object array) except? NULL
cdef void* _data_of(object array, size_t item_size) except? NULL
