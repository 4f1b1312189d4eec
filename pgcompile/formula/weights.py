"""What counts as a literal and as a weight."""

import math
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, WrongType

# An int or a Fraction stays exact.
Weight: TypeAlias = float | Fraction
# float64, or dtype object when some weight is exact.
WeightArray: TypeAlias = NDArray[Any]

# Far above real formulas, and low enough that arrays over the variables fit in memory.
MAX_VARIABLES = 1 << 26


def is_integer(value: Any) -> bool:
    """Python takes a bool for an integer, and numpy a time span."""
    return isinstance(value, Integral) and not isinstance(value, bool | np.timedelta64)


def checked_num_vars(num_vars: Any) -> int:
    if not is_integer(num_vars):
        raise WrongType(f"num_vars must be an integer, not {spelled(num_vars)}")
    if not 0 <= (count := int(num_vars)) <= MAX_VARIABLES:
        raise InvalidInput(f"num_vars must be from 0 to {MAX_VARIABLES}, not {spelled(count)}")
    return count


def checked_literal(literal: Any, num_vars: int = MAX_VARIABLES) -> int:
    """`literal` as a plain int, or an error that names it."""
    if not is_integer(literal):
        raise WrongType(f"a literal must be a non-zero integer, not {spelled(literal)}")
    number = int(literal)
    if number == 0:
        raise InvalidInput("0 is not a literal: variables are numbered from 1")
    if abs(number) > num_vars:
        raise InvalidInput(
            f"literal {spelled(number)} is out of range: the last variable is {num_vars}"
        )
    return number


def checked_weight(weight: Any, owner: str) -> Weight:
    """`weight` as a finite float, an int or a Fraction."""
    if type(weight) is float and math.isfinite(weight):
        return weight
    if not isinstance(weight, Real | Decimal) or isinstance(weight, np.timedelta64):
        raise WrongType(f"the weight of {owner} must be a number, not {spelled(weight)}")
    if isinstance(weight, Integral):
        return int(weight)
    if isinstance(weight, Fraction):
        # A Fraction keeps numpy's integers as they are, and those overflow.
        return Fraction(int(weight.numerator), int(weight.denominator))
    if isinstance(weight, Decimal) and weight.is_finite():
        return Fraction(weight)
    if isinstance(weight, np.longdouble) and np.isfinite(weight) and weight:
        beyond_floats = not sys.float_info.min <= abs(weight) <= sys.float_info.max
        return Fraction(*weight.as_integer_ratio()) if beyond_floats else float(weight)
    if isinstance(weight, Decimal) or not math.isfinite(weight):
        raise InvalidInput(f"the weight of {owner} must be finite, not {weight!r}")
    return float(weight)


def checked_weights(weights: Any, num_vars: int, distribution_vars: int) -> dict[int, Weight]:
    """Check a mapping from literals to weights, and complete it.

    A Boolean variable with one weight w in [0, 1] gets 1 - w for its other literal. Variables up
    to `distribution_vars` are values of distributions, whose negation always weighs 1.
    """
    if not isinstance(weights, Mapping):
        raise WrongType(f"weights must map literals to numbers, not {type(weights).__name__}")
    given = {
        checked_literal(literal, num_vars): checked_weight(weight, f"literal {literal}")
        for literal, weight in weights.items()
    }
    complete = {}
    for literal, weight in given.items():
        if -distribution_vars <= literal < 0:
            if weight != 1:
                raise InvalidInput(
                    f"literal {literal} cannot weigh {spelled(weight)}: variable {-literal} is a "
                    "value of a distribution, and weighs 1 when false"
                )
            continue
        complete[literal] = weight
        if abs(literal) > distribution_vars and -literal not in given:
            if not 0 <= weight <= 1:
                raise InvalidInput(
                    f"literal {literal} weighs {spelled(weight)}, which is no probability, so "
                    f"{-literal} needs a weight too"
                )
            # A probability from a graph file may remember the digits of its complement.
            complete[-literal] = getattr(weights[literal], "fails", 1 - weight)
    return complete


def weight_array(weights: Sequence[Weight]) -> WeightArray:
    """Pack weights without rounding any of them."""
    exact = any(not isinstance(weight, float) for weight in weights)
    return np.array(weights, dtype=object if exact else np.float64)
