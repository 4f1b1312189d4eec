"""Checks of the caller's options and numbers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import isfinite
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.arguments import checked_count
from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.approximate.perturbative.sums.truncation import Caps
from pgcompile.errors import InvalidInput, LimitExceeded
from pgcompile.system.inputs.components import Components, by_position
from pgcompile.system.inputs.rows import Rows, resolve

# A probability for each component: a float, a Fraction or a Decimal, and NaN where there is none.
Given: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Allowance:
    """What each call on one expansion may spend."""

    time_limit: float | None
    memory_limit: int | None
    progress: Progress

    @contextmanager
    def budget(self, advice: str) -> Iterator[Budget]:
        try:
            with Budget(self.time_limit, self.memory_limit, self.progress) as budget:
                yield budget
        except LimitExceeded as error:
            raise type(error)(f"{error}: {advice}") from None


def for_each_side(value: Any, name: str) -> tuple[Any, Any]:
    if not isinstance(value, tuple | list):
        return value, value
    if len(value) != 2:
        raise InvalidInput(f"{name} must be one number, or (for struts, for cuts), not {value!r}")
    return value[0], value[1]


def checked_caps(value: Any, name: str) -> Caps:
    struts, cuts = (
        n if n is None else checked_count(n, name, 0) for n in for_each_side(value, name)
    )
    return struts, cuts


def exact_rows(
    components: Components, current: Given, probabilities: Any
) -> tuple[list[list[Fraction]], bool]:
    """The rows that a query asks about, and whether they are a batch. NaN is no probability.

    Fractions and Decimals keep their exact values.
    """
    probabilities = _by_label(components, current, probabilities)
    rows = resolve(components, current.astype(np.float64).repeat(2), probabilities)
    resolved = np.zeros((len(rows), len(current))) if isinstance(rows, Rows) else rows[::2]
    for position in np.flatnonzero(np.isnan(resolved)).tolist():
        raise InvalidInput(f"{components.describe(position)} has no probability: pass one")
    given = np.broadcast_to(current, resolved.shape).astype(object)
    if isinstance(probabilities, Mapping):
        for position, value in by_position(probabilities, components.find).items():
            given[position] = value
    elif probabilities is not None:
        given[...] = np.asarray(probabilities)
    return [list(map(_exact, row)) for row in np.atleast_2d(given)], resolved.ndim == 2


def checked_direction(components: Components, direction: Any) -> dict[int, Fraction]:
    """The rate of change of each component that has one."""
    direction = _by_label(components, np.zeros(len(components)), direction)
    if isinstance(direction, Mapping):
        rates = by_position(direction, components.find)
    elif np.shape(np.asarray(direction, dtype=object)) == (len(components),):
        rates = dict(enumerate(direction))
    else:
        raise InvalidInput(
            f"direction must be a mapping from components, or {len(components)} numbers, "
            f"not {direction!r}"
        )
    for position, rate in rates.items():
        if not isinstance(rate, Real | Decimal) or not isfinite(rate):
            owner = components.describe(position)
            raise InvalidInput(f"the direction of {owner} must be a finite number, not {rate!r}")
    return {position: _exact(rate) for position, rate in rates.items() if rate}


def _by_label(components: Components, current: Given, values: Any) -> Any:
    """A pandas table as changes to `current`, with no number rounded. Anything else as it is."""
    if (positions := components.positions_of(values)) is None:
        return values
    if values.ndim == 1:
        return dict(values.astype(object).items())
    rows = np.tile(current.astype(object), (len(values), 1))
    rows[:, positions] = values.astype(object)
    return rows


def _exact(value: Any) -> Fraction:
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(value if isinstance(value, Decimal) else float(value))
