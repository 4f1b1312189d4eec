# distutils: language = c++
"""What Python cannot ask the processor: its vectors, its rounding and its underflow flag."""

from collections.abc import Callable
from typing import TypeVar

from cython.cimports.pgcompile._base.processor import (
    FE_DOWNWARD,
    FE_UNDERFLOW,
    FE_UPWARD,
    HAS_AVX2,
    HAS_AVX512,
    feclearexcept,
    fegetround,
    feraiseexcept,
    fesetround,
    fetestexcept,
)

_Result = TypeVar("_Result")


def builds_of(module: str) -> list[str]:
    """The builds that `setup.py` makes of `module` and this processor can run, fastest first."""
    suffixes = {"_avx512": HAS_AVX512, "_avx2": HAS_AVX2, "": True}
    return [module + suffix for suffix, runs in suffixes.items() if runs]


def rounded(compute: Callable[[], _Result], *, up: bool) -> _Result:
    """Call `compute` while this thread rounds every floating-point operation up, or down."""
    before = fegetround()
    try:
        if fesetround(FE_UPWARD if up else FE_DOWNWARD):
            raise FloatingPointError("this processor cannot round in a chosen direction")
        return compute()
    finally:
        fesetround(before)


def has_underflowed() -> bool:
    """Whether a result on this thread was too small for a double. numpy's arithmetic resets it."""
    return fetestexcept(FE_UNDERFLOW) != 0


def set_underflowed(flag: bool) -> None:
    if flag:
        feraiseexcept(FE_UNDERFLOW)
    elif fetestexcept(FE_UNDERFLOW):
        feclearexcept(FE_UNDERFLOW)
