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
from pgcompile.errors import InvalidInput, LimitExceeded
from pgcompile.system.inputs.components import Components, by_position
from pgcompile.system.inputs.rows import Rows, elementwise, resolve
from pgcompile.system.inputs.weights import HOURS_A_YEAR, Failing, NearOne, Repairable, Stated

# A probability for each component as the caller stated it, and NaN where there is none.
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


def checked_pair(value: Any, name: str, least: int = 0, *, optional: bool = True) -> Any:
    """A count for the struts and one for the cuts. If they are `optional`, None is no limit."""
    pair = value if isinstance(value, tuple | list) else (value, value)
    if len(pair) != 2:
        raise InvalidInput(f"{name} must be one number, or (for struts, for cuts), not {value!r}")
    struts, cuts = (n if optional and n is None else checked_count(n, name, least) for n in pair)
    return struts, cuts


def exact_rows(
    components: Components, current: Given, probabilities: Any
) -> tuple[list[list[Fraction]], bool]:
    """The exact probabilities that a query asks about, in rows, and whether they are a batch."""
    checked = resolve(components, np.zeros(2 * len(components)), probabilities)
    if isinstance(checked, Rows):
        # A Dask array is checked when it is computed.
        np.asarray(checked.array)
    given = _as_stated(components, probabilities)
    rows = np.where(np.equal(given, np.array(None)), current, given)
    for position in np.nonzero(rows != rows)[-1].tolist():
        raise InvalidInput(f"{components.describe(position)} has no probability: pass one")
    return [list(map(_exact, row)) for row in np.atleast_2d(rows)], rows.ndim == 2


def checked_direction(components: Components, direction: Any) -> dict[int, Fraction]:
    """The rate of change of each component that has one."""
    if components.positions_of(direction) is not None and direction.ndim == 1:
        direction = dict(direction.astype(object).items())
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


def _as_stated(components: Components, given: Any) -> Given:
    """A row or a batch of checked values, none of them rounded. None marks those left out."""
    if isinstance(given, Stated):
        kind, parts = type(given), [_as_stated(components, part) for part in given.arguments]
        return np.frompyfunc(lambda *xs: None if None in xs else kind(*xs), len(parts), 1)(*parts)
    if (positions := components.positions_of(given)) is not None:
        values = np.asarray(given.astype(object))
    elif isinstance(given, Mapping | None):
        found = by_position(given or {}, components.find)
        positions, values = list(found), np.fromiter(found.values(), object)
    else:
        positions, values = list(range(len(components))), elementwise(given, "probabilities")
    rows = np.full((*values.shape[:-1], len(components)), None)
    rows[..., positions] = values
    return rows


def _exact(value: Any) -> Fraction:
    if isinstance(value, Failing):
        return 1 - _exact(*value.arguments)
    if isinstance(value, Repairable):
        rate, hours = map(_exact, value.arguments)
        return 1 / (1 + rate * hours / Fraction(HOURS_A_YEAR))
    if isinstance(value, NearOne):
        # It spells the decimal number that was in the file.
        return Fraction(repr(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    exact = value if isinstance(value, Decimal | np.longdouble) else float(value)
    return Fraction(*exact.as_integer_ratio())
