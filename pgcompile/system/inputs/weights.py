# distutils: language = c++
"""From a probability to the two weights of a component: that it works, and that it fails.

Both are kept from the input to the leaves of a circuit, because `1 - p` loses the digits of a small
chance of failing. An array of weights lists the states of one component after another.
"""

from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from math import nextafter
from numbers import Number, Rational, Real
from typing import Any, TypeAlias

import cython
import numpy as np
from cython.cimports.libc.float import DBL_MAX
from cython.cimports.pgcompile._base.vectors import floats_of
from cython.cimports.pgcompile._base.views import FloatView

from pgcompile._base.arrays import Floats
from pgcompile._base.display import spelled
from pgcompile._base.text import warn
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.system.inputs.amounts import checked_amounts

# Names the owner of a position, for an error.
Describe: TypeAlias = Callable[[int], str]

# The states of a component that has two.
WORKS, FAILS = 0, 1
HOURS_A_YEAR = 8760.0
# From this chance of failing up, `1 - p` has 13 correct digits.
LEAST_PLAIN_FAILURE = 2.0**-10
# The caller's own decimal context may round coarsely or trap. This one can subtract any double.
ARITHMETIC = Context(prec=400, traps=[])


@cython.cclass
class Stated:
    """A probability that follows from other numbers, each given in the form of a probability."""

    arguments = cython.declare(tuple, visibility="readonly")

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.arguments

    def __eq__(self, other: Any) -> bool:
        return type(self) is type(other) and all(
            map(np.array_equal, self.arguments, other.arguments)
        )

    def __hash__(self) -> int:
        return hash(self.arguments)

    def __repr__(self) -> str:
        return f"{type(self).__name__.lower()}({', '.join(map(spelled, self.arguments))})"


@cython.cclass
class Failing(Stated):
    """What `failing` returns."""


@cython.cclass
class Repairable(Stated):
    """What `repairable` returns."""


class _ListedAsFloat(type):
    """networkx's writers look the type of a value up in a dict, which must find `float` there."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is float

    def __hash__(cls) -> int:
        return hash(float)


class NearOne(float, metaclass=_ListedAsFloat):
    """A probability as a float that remembers its chance of failing. Arithmetic forgets it."""

    fails: float

    def __reduce__(self) -> tuple[Any, ...]:
        return as_probability, (float(self), self.fails)

    def __repr__(self) -> str:
        return one_minus(self.fails)


def one_minus(fails: float) -> str:
    """The chance of working as a decimal, with as many digits as `fails` needs."""
    return f"{ARITHMETIC.subtract(1, Decimal(repr(fails))):f}"


def as_probability(works: float, fails: float) -> float:
    """Both weights as one float, for a place that must hold one, such as an edge's `p`."""
    if fails >= LEAST_PLAIN_FAILURE or fails == 1 - works:
        return works
    probability = NearOne(works)
    probability.fails = fails
    return probability


def each_value(given: Any, values_of: Callable[[Any], Sequence[Any]]) -> Any:
    """`values_of(given)`, also where `given` is stated by other numbers. None stays None."""
    if not isinstance(given, Stated):
        return values_of(given)
    kind, columns = type(given), [each_value(each, values_of) for each in given.arguments]
    # A node with no value of its own never fails. One number for all nodes is not its own.
    shared = sum(isinstance(each, Number) for each in given.arguments)
    absent = max(1, len(columns) - shared)
    rows = zip(*columns, strict=True)
    return [None if sum([x is None for x in row]) == absent else kind(*row) for row in rows]


def weights_of(values: Sequence[Any], describe: Describe) -> Floats:
    """The two weights of each of `values`, or an error that names the owner of a wrong one."""
    weights = np.empty(2 * len(values))
    weight = floats_of(weights)
    for index in range(len(values)):
        weight[2 * index], weight[2 * index + 1] = _weights(values[index], describe, index)
    return weights


def two_weights(value: Any, owner: str) -> tuple[float, float]:
    return _weights(value, lambda _: owner, 0)


def put_weights(weights: Floats, values: dict[int, Any], describe: Describe) -> None:
    """Give the components at the positions in `values` new weights, in place."""
    for position, value in values.items():
        weights[2 * position], weights[2 * position + 1] = _weights(value, describe, position)


def weights_of_floats(row: Floats) -> Floats | None:
    """A quick `weights_of` for a query's array. It gives None if some value is out of range."""
    weights = np.empty(2 * len(row))
    given, weight = floats_of(row), floats_of(weights)
    for index in range(len(row)):
        works = given[index]
        if not 0 <= works <= 1:
            return None
        weight[2 * index], weight[2 * index + 1] = works + 0.0, 1 - works
    return weights


def has_rare_states(weights: FloatView) -> bool:
    """Whether some state is possible, but so unlikely that 1 minus it has under 8 of its digits."""
    found: cython.bint = False
    index: cython.Py_ssize_t
    for index in range(weights.shape[0]):
        found |= (weights[index] > 0) & (weights[index] < 1e-8)
    return found


def paired(works: Any, fails: Any) -> Floats:
    """The weights for these two chances of each component. The last axis counts components."""
    *rows, count = np.shape(works)
    return np.stack([works, fails], axis=-1).reshape(*rows, 2 * count)


def swapped(weights: Floats) -> Floats:
    """The weights with working and failing exchanged."""
    return paired(weights[..., FAILS::2], weights[..., WORKS::2])


def at_extreme(weights: Floats, state: int) -> Floats:
    """The weights under which each component is sure to be in `state`, if it can be at all."""
    possible = weights[..., state::2] > 0
    extreme = paired(possible, ~possible).astype(np.float64)
    return swapped(extreme) if state == FAILS else extreme


def log_of_working(pairs: Floats) -> Floats:
    """The logarithm of the chance of working, from the two weights along the last axis."""
    works, fails = pairs[..., WORKS], pairs[..., FAILS]
    with np.errstate(divide="ignore"):
        return np.where(fails < works, np.log1p(-np.minimum(fails, 1)), np.log(works))


def rounding_errors(weights: Floats) -> Floats:
    """How far each component's smaller weight may lie from the number that the caller meant."""
    works, fails = weights[WORKS::2], weights[FAILS::2]
    smaller = np.minimum(works, fails)
    # Eight roundings cover those of a decimal or a fraction, and the arithmetic of `repairable`.
    errors = 8 * np.spacing(smaller)
    # A file's 0.99 is kept as one float, whose rounding shows in the chance of failing.
    errors += 2.0**-54 * ((fails == 1 - works) & (works > fails) & (fails >= LEAST_PLAIN_FAILURE))
    # Short binary fractions such as 0.875 are meant exactly.
    return np.where(_is_short(smaller), 0.0, errors)


def _is_short(weight: Any) -> Any:
    return (weight * 2**24) % 1 == 0


def steady_state(down: Any) -> tuple[Any, Any]:
    """The weights of a component that is `down` for so many hours after each year in service."""
    return HOURS_A_YEAR / (HOURS_A_YEAR + down), down / (HOURS_A_YEAR + down)


@cython.cfunc
def _weights(value: Any, describe: Any, position: Any) -> tuple[cython.double, cython.double]:
    if type(value) is float or type(value) is np.float64:
        works: cython.double = value
        if 0 <= works <= 1:
            # Adding zero turns -0.0 into 0.0.
            return works + 0.0, 1 - works
    elif type(value) is NearOne:
        return value, value.fails
    elif type(value) is Failing:
        fails, works = _weights(value.arguments[0], describe, position)
        return works, fails
    if type(value) is Repairable:
        rate, hours = value.arguments
        works, fails = steady_state(_hours_down(rate, hours, describe, position))
    else:
        works, fails = _of_number(value, describe(position))
    return works, fails


def _hours_down(rate: Any, hours: Any, describe: Describe, position: Any) -> float:
    if not (_is_plain_amount(rate) and _is_plain_amount(hours)):
        names = [f"the {name} of {describe(position)}" for name in ("failure rate", "repair time")]
        given = np.fromiter([rate, hours], object)
        rate, hours = checked_amounts(given, "repairable", names.__getitem__, finite=True).tolist()
    return min(float(rate) * float(hours), DBL_MAX)


def _is_plain_amount(value: Any) -> bool:
    return (type(value) is float or type(value) is int) and 0 <= value <= DBL_MAX


def _of_number(value: Any, owner: str) -> tuple[float, float]:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        # `item` would make a plain number of both.
        if np.ma.is_masked(value) or value.dtype.kind in "mM":
            raise WrongType(f"the probability of {owner} must be a number, not {value!r}")
        value = value.item()
    if not isinstance(value, Real | Decimal):
        raise WrongType(f"the probability of {owner} must be a number, not {value!r}")
    if (isinstance(value, Decimal) and value.is_nan()) or value < 0 or not value <= 1:
        raise InvalidInput(f"the probability of {owner} must be from 0 to 1, not {spelled(value)}")
    number: Any = value if isinstance(value, Rational | Decimal | np.longdouble) else float(value)
    rest = ARITHMETIC.subtract(1, number) if isinstance(number, Decimal) else 1 - number
    works, fails = abs(float(number)), float(rest)
    if 0 in (works, fails) and 0 < number < 1:
        warn(f"the probability of {owner} is too close to {works:g} for a float, and was rounded")
    elif works != number and _is_short(min(works, fails)):
        # It must not pass for a number that is meant exactly, or bounds could miss.
        return (nextafter(works, 0), fails) if works < fails else (works, nextafter(fails, 0))
    return works, fails
