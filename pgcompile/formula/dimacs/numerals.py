"""Weights as they are spelled in a file."""

import re
import sys
from decimal import Context, Decimal
from fractions import Fraction
from math import inf

from pgcompile._base.text import quoted
from pgcompile.errors import FormatError
from pgcompile.formula.weights import Weight

# Exact arithmetic on longer numbers would let a few bytes of input stall the reader.
MAX_EXPONENT = 9999
MAX_DIGITS = 100_000

_DECIMAL = re.compile(rb"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?")
_SMALLEST_NORMAL = sys.float_info.min
_WHOLE_FLOATS = 2.0**53
# The caller's own decimal context may round coarsely or trap.
_ARITHMETIC = Context(prec=40, traps=[])


def is_numeral(word: bytes) -> bool:
    return all(map(_DECIMAL.fullmatch, word.split(b"/", 1)))


def read_weight(word: bytes) -> Weight:
    """An int, a Fraction for `a/b`, and a float for any other decimal that a float can hold."""
    try:
        rounded = float(word)
    except ValueError:
        rounded = inf
    if _SMALLEST_NORMAL <= abs(rounded) < _WHOLE_FLOATS and b"_" not in word:
        return int(rounded) if rounded.is_integer() and _is_whole(word) else rounded
    if not is_numeral(word):
        raise FormatError(f"{quoted(word)} is not a weight: write a decimal such as 0.25, or 1/4")
    value, *divisors = map(_exact, word.split(b"/"))
    if divisors == [0]:
        raise FormatError(f"the weight {quoted(word)} divides by zero")
    if divisors:
        return value / divisors[0]
    if _is_whole(word):
        return int(value)
    return rounded if value == 0 or _SMALLEST_NORMAL <= abs(rounded) < inf else value


def complement(word: bytes) -> Weight:
    """1 - w, taken before rounding: 0.999999999999 leaves few correct digits in a float."""
    weight = read_weight(word)
    if not isinstance(weight, float) or weight == 0:
        return 1 - weight
    return read_weight(f"{_ARITHMETIC.subtract(1, Decimal(word.decode())):e}".encode())


def spell_weight(weight: Weight) -> str:
    """The word that `read_weight` reads as `weight`, with no exponent."""
    # Decimal converts integers of any length, whatever Python's limit on digits is.
    if not isinstance(weight, float):
        numerator = f"{Decimal(weight.numerator):f}"
        if weight.denominator == 1:
            return numerator
        return f"{numerator}/{Decimal(weight.denominator):f}"
    word = repr(weight)
    if "e" in word:
        word = f"{Decimal(word if abs(weight) >= _SMALLEST_NORMAL else weight):f}"
    return word if "." in word else word + ".0"


def _is_whole(word: bytes) -> bool:
    return word.lstrip(b"+-").isdigit()


def _exact(word: bytes) -> Fraction:
    exponent = word.partition(b"e")[2].lstrip(b"+-0") or b"0"
    if len(word) > MAX_DIGITS or float(exponent) > MAX_EXPONENT:
        raise FormatError(
            f"the weight {quoted(word)} is out of range: the limits are {MAX_DIGITS:,} digits "
            f"and an exponent of {MAX_EXPONENT}"
        )
    return Fraction(Decimal(word.decode()))
