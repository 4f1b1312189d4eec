# distutils: language = c++
"""Pick among the builds of a kernel that `setup.py` compiles again for wider vectors."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cython.cimports.pgcompile._base.processor import HAS_AVX2, HAS_AVX512


def builds_of(module: str) -> list[str]:
    """The names of the builds of `module` that this processor can run, fastest first."""
    suffixes = {"_avx512": HAS_AVX512, "_avx2": HAS_AVX2, "": True}
    return [module + suffix for suffix, runs in suffixes.items() if runs]
