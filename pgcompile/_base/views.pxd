# Read-only views of the types in arrays.py. mypy cannot parse `cython.const[...][::1]` in place.
ctypedef const double[::1] FloatView
ctypedef const int[::1] IntView
ctypedef const long long[::1] OffsetView
ctypedef const unsigned int[::1] IndexView
ctypedef const unsigned char[::1] ByteView
