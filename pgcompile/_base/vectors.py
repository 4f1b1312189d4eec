# distutils: language = c++
"""Copy a kernel's C++ vector into a numpy array."""

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.buffer import PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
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
    # A typed view would take longer to set up than a short vector takes to copy.
    buffer = cython.declare(Py_buffer)
    PyObject_GetBuffer(array, cython.address(buffer), PyBUF_WRITABLE)
    if buffer.len:
        memcpy(buffer.buf, items.data(), buffer.len)
    PyBuffer_Release(cython.address(buffer))
    return array
