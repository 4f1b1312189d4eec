from pgcompile.circuit.evaluate.program cimport Batch, Factors, Program


cdef int _set_constants(Program program, double* value) noexcept nogil
cdef int _read_rows(Batch batch, Py_ssize_t first) noexcept nogil
cdef int _add_up(
    double* value, const unsigned int* target, Factors factor, size_t nodes, size_t length
) noexcept nogil
cdef int _write_answers(Batch batch, Py_ssize_t first) noexcept nogil
cdef double* _slot(double* value, unsigned int slot) noexcept nogil
