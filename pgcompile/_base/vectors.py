# distutils: language = c++
"""Between numpy arrays and a kernel's C++ vectors and pointers."""

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.buffer import PyBUF_ND, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import Py_buffer, Vector

_empty = np.empty
_INT, _UINT, _LONG, _DOUBLE = map(np.dtype, (np.int32, np.uint32, np.int64, np.float64))


def to_array(items: Any) -> Any:
    """A new array of the vector's own type."""
    if Vector is vector[cython.int]:
        array = _empty(items.size(), _INT)
    elif Vector is vector[cython.uint]:
        array = _empty(items.size(), _UINT)
    elif Vector is vector[cython.longlong]:
        array = _empty(items.size(), _LONG)
    else:
        array = _empty(items.size(), _DOUBLE)
    if not items.empty():
        size: cython.size_t = cython.sizeof(items[0])
        memcpy(_data_of(array, size), items.data(), size * items.size())
    return array


def ints_of(array: Any) -> cython.p_int:
    return cython.cast(cython.p_int, _data_of(array, cython.sizeof(cython.int)))


def floats_of(array: Any) -> cython.p_double:
    return cython.cast(cython.p_double, _data_of(array, cython.sizeof(cython.double)))


def _data_of(array: Any, item_size: cython.size_t) -> cython.p_void:
    """It lasts as long as the array. A typed view would cost more than a small query does."""
    buffer = cython.declare(Py_buffer)
    PyObject_GetBuffer(array, cython.address(buffer), PyBUF_ND)
    PyBuffer_Release(cython.address(buffer))
    assert buffer.itemsize == item_size
    return buffer.buf
