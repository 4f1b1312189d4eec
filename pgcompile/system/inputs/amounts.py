"""Numbers that the caller gives singly or as an array, such as times and rates."""

from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile.errors import InvalidInput, WrongType


def checked_amounts(
    given: Any, argument: str, describe: Callable[[int], str], *, finite: bool = False
) -> Floats:
    """`given` as floats that are zero or more. `describe` names an entry by its flat index."""
    array = as_array(given, argument)
    if array.dtype.kind in "mM":
        raise WrongType(f"{argument} must be plain numbers in one unit of time, not {array.dtype}")
    if array.dtype.kind not in "fiu":
        for index, value in enumerate(np.array(given, dtype=object).flat):
            if isinstance(value, bool) or not isinstance(value, Real | Decimal):
                raise WrongType(f"{describe(index)} must be a number, not {value!r}")
    try:
        amounts = array.astype(np.float64, copy=False)
    except OverflowError:
        raise InvalidInput(f"{argument} has a number that is too large for a float") from None
    for wrong in np.flatnonzero(~(amounts >= 0) | (finite & np.isinf(amounts))).tolist():
        bounds = "finite and zero or more" if finite else "zero or more"
        raise InvalidInput(f"{describe(wrong)} must be {bounds}, not {amounts.flat[wrong]}")
    return amounts


def as_array(given: Any, argument: str) -> Any:
    # `asarray` drops the masks of the rows in a list too.
    rows = given if isinstance(given, list | tuple) else [given]
    masked = any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, rows)))
    if masked and any(map(np.ma.is_masked, rows)):
        raise InvalidInput(f"{argument} has masked entries: give a number for each")
    try:
        return np.asarray(given)
    except ValueError:
        raise WrongType(f"{argument} must be numbers, but its rows differ in length") from None
