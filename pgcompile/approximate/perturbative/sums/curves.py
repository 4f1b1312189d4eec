"""Unequal probabilities as curves in one parameter t.

A curve is its Bernstein coefficients, which rise from 0 to 1. Such a curve of degree m is the
probability that m coins of bias t reach a random threshold. So the problem is a mixture of monotone
functions of equal coins, its own Bernstein coefficients rise too, and the bounds stay proved.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from pgcompile._base.arrays import Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import NEVER
from pgcompile.approximate.perturbative.problems.problem import Side
from pgcompile.approximate.perturbative.sums.series import ONE, ZERO, expand, to_taylor
from pgcompile.approximate.perturbative.sums.truncation import Truncation

Curve: TypeAlias = tuple[Fraction, ...]
# The curve of each distinct probability, and the value of t at which the curves are read.
Fit: TypeAlias = tuple[list[Curve], Fraction]

LINE: Curve = (ZERO, ONE)
# Degree 16 reaches a spread of 0.80 around 1/2. Beyond it, powers of t are cheaper and tighter.
HIGHEST_APPROXIMANT = 16
HIGHEST_DEGREE = 32
# The multiples of the unit that the lowest rate gets when the rates have no common divisor.
RESOLUTION = 4
# Within this, a probability is the midpoint, or a rate a multiple, but for rounding.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Curves:
    """Event e has the probability `curves[kind[e]]` at t = `point`."""

    curves: list[Curve]
    kind: list[int]
    point: Fraction

    @property
    def degree(self) -> int:
        return sum(len(self.curves[k]) - 1 for k in self.kind)

    def seen_from(self, side: Side) -> list[Curve]:
        """For the cuts, the probabilities that events do not occur, as curves in 1 - t."""
        return self.curves if side is Side.STRUTS else list(map(dual, self.curves))

    def orders(self, side: Side) -> Ints:
        """The order to which each event's curve vanishes at the side's end."""
        orders = [
            next((order for order, value in enumerate(curve) if value), NEVER)
            for curve in self.seen_from(side)
        ]
        return np.array(orders, dtype=np.int32)[self.kind]

    def series(self, truncation: Truncation, side: Side, budget: Budget) -> list[Fraction]:
        """The Taylor series of a side's terms at that side's end."""
        seen, terms = self.seen_from(side), truncation.terms
        return expand(terms, self.kind, lambda k: to_taylor(seen[k]), truncation.kappa, budget)


def dual(curve: Sequence[Fraction]) -> Curve:
    return tuple(1 - value for value in reversed(curve))


def decompose(probabilities: Sequence[Fraction], name: str, budget: Budget) -> list[Curves]:
    """Curves through the probabilities, or if none fit, curves below and then curves above."""
    budget.poll(2000 * len(probabilities))
    free = sorted(set(probabilities) - {ZERO, ONE})
    position = {value: index for index, value in enumerate([ZERO, ONE, *free])}
    kind = [position[value] for value in probabilities]
    if len(free) <= 1:
        fits = [([LINE] * len(free), free[0] if free else Fraction(1, 2))]
    else:
        fits = DECOMPOSITIONS[name](free, budget)
    return [Curves([(ZERO,), (ONE,), *curves], kind, point) for curves, point in fits]


def _polynomial(values: list[Fraction], budget: Budget) -> list[Fit]:
    """x(t) = t + w * e(t), where e is the lowest approximant of min(t, 1 - t) that fits."""
    middle = (values[0] + values[-1]) / 2
    nearest = min(values, key=lambda value: abs(value - middle))
    if abs(nearest - middle) <= ROUNDING * (values[-1] - values[0]):
        middle = nearest
    half_spread = max(middle - values[0], values[-1] - middle)
    # An odd degree reaches no further than the even one before it.
    for degree in range(2, HIGHEST_APPROXIMANT + 1, 2):
        line = [Fraction(k, degree) for k in range(degree + 1)]
        triangle = [min(t, 1 - t) for t in line]
        reach = sum(
            height * math.comb(degree, k) * middle**k * (1 - middle) ** (degree - k)
            for k, height in enumerate(triangle)
        )
        if reach >= half_spread:
            curves = []
            for value in values:
                budget.poll(3000 * degree)
                scale = (value - middle) / reach
                bent = tuple(t + scale * h for t, h in zip(line, triangle, strict=True))
                curves.append(bent if scale else LINE)
            return [(curves, middle)]
    return _powers(values, _shortened(middle), budget)


def _shortened(point: Fraction) -> Fraction:
    """A number nearby with few digits, which keeps its powers short."""
    if point > 0.5:
        return 1 - _shortened(1 - point)
    unit = Fraction(1, 2 ** (4 + point.denominator.bit_length() - point.numerator.bit_length()))
    return round(point / unit) * unit


def _powers(values: list[Fraction], point: Fraction, budget: Budget) -> list[Fit]:
    """Each event gets the lowest degree that reaches it."""
    below, above = [], []
    for value in values:
        budget.poll(3000 * HIGHEST_DEGREE)
        if value <= point:
            low, high = _between_powers(value, point)
        else:
            high, low = map(dual, _between_powers(1 - value, 1 - point))
        below.append(low)
        above.append(high)
    return [(below, point)] if below == above else [(below, point), (above, point)]


def _between_powers(value: Fraction, point: Fraction) -> tuple[Curve, Curve]:
    """A mixture of two powers of t that passes through `value` twice, or curves around it."""
    for degree in range(1, HIGHEST_DEGREE + 1):
        if point**degree <= value:
            last_but_one = (value - point**degree) / (degree * point ** (degree - 1) * (1 - point))
            curve = (*[ZERO] * (degree - 1), last_but_one, ONE)
            return curve, curve
    return (ZERO,), (*[ZERO] * HIGHEST_DEGREE, ONE)


def _logarithmic(values: list[Fraction], budget: Budget) -> list[Fit]:
    """x(t) = 1 - (1 - t)**m, where an event's rate -ln(1 - x) is m units."""
    budget.poll(3000 * len(values))
    rates = np.array([_rate(value) for value in values])
    for highest in range(1, HIGHEST_DEGREE + 1):
        multiples = rates / rates[-1] * highest
        if np.allclose(multiples, multiples.round(), rtol=ROUNDING, atol=0):
            below = above = multiples.round()
            break
    else:
        unit = max(rates[0] / RESOLUTION, rates[-1] / HIGHEST_DEGREE)
        below = np.floor(rates / unit * (1 + ROUNDING))
        highest = min(math.ceil(rates[-1] / unit), HIGHEST_DEGREE)
        above = np.ceil(rates / rates[-1] * highest * (1 - ROUNDING))
    return [
        _poisson_fit(values, below.astype(int).tolist(), -1),
        _poisson_fit(values, above.astype(int).tolist(), 1),
    ]


def _rate(value: Fraction) -> float:
    """A first guess only, so it need not follow probabilities beyond the range of floats."""
    if value < 0.5:
        return max(-math.log1p(-float(value)), 1e-300)
    return -math.log(max(float(1 - value), 1e-300))


def _poisson_fit(values: list[Fraction], multiples: list[int], sign: int) -> Fit:
    """Move the unit until exact arithmetic shows every curve above (sign 1) or below (-1)."""
    # Of the events with one multiple, the highest or the lowest decides.
    deciding = dict(list(zip(multiples, values, strict=True))[::sign])
    deciding.pop(0, None)
    unit = sign * max(sign * _rate(value) / multiple for multiple, value in deciding.items())
    nudge = 2.0**-52
    while True:
        point = Fraction(-math.expm1(-unit)) if unit < 1 else 1 - Fraction(math.exp(-unit))
        if all(sign * (1 - (1 - point) ** m - value) >= 0 for m, value in deciding.items()):
            return [(ZERO, *[ONE] * multiple) for multiple in multiples], point
        unit *= (1 + nudge) ** sign
        nudge *= 2


def _envelope(values: list[Fraction], budget: Budget) -> list[Fit]:
    """All events at the lowest probability, and all at the highest."""
    return [([LINE] * len(values), point) for point in (values[0], values[-1])]


DECOMPOSITIONS: dict[str, Callable[[list[Fraction], Budget], list[Fit]]] = {
    "polynomial": _polynomial,
    "logarithmic": _logarithmic,
    "envelope": _envelope,
}
