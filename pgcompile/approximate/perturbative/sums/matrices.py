"""The expansion in two variables: a location and a spread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from pgcompile._base.display import chance
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.problem import Side
from pgcompile.approximate.perturbative.sums.series import ONE, ZERO, expand, to_bernstein
from pgcompile.approximate.perturbative.sums.truncation import Truncation

Row: TypeAlias = tuple[Fraction | None, ...]

BYTES_AN_ENTRY = 100


@dataclass(frozen=True, repr=False)
class Matrices:
    """The probability as a polynomial in lambda and epsilon, where x = lambda + weight * epsilon.

    Row k of each matrix multiplies epsilon**k, and has N - k + 1 entries. Its columns multiply the
    powers of lambda in `taylor`, those of 1 - lambda in `dual_taylor`, and the Bernstein basis of
    degree N - k in `bernstein`. An entry is None where it is not known.
    """

    midpoint: Fraction
    half_spread: Fraction
    weights: tuple[Fraction, ...]
    taylor: tuple[Row, ...]
    dual_taylor: tuple[Row, ...]
    bernstein: tuple[Row, ...]

    def __repr__(self) -> str:
        midpoint = chance(float(self.midpoint), float(1 - self.midpoint), "g")
        return (
            f"<Matrices: {len(self.weights):,} events, midpoint {midpoint}, "
            f"half-spread {float(self.half_spread):g}>"
        )


def matrices(
    sides: Mapping[Side, Truncation], chances: Sequence[Fraction], budget: Budget
) -> Matrices:
    size = len(chances)
    budget.claim(BYTES_AN_ENTRY * size * size)
    low, high = min(chances, default=ZERO), max(chances, default=ZERO)
    midpoint, half_spread = (low + high) / 2, (high - low) / 2
    weights = tuple((x - midpoint) / half_spread if half_spread else ZERO for x in chances)
    taylor = _rows(sides[Side.STRUTS], weights, budget)
    # An event fails with probability (1 - lambda) - weight * epsilon.
    failure = _rows(sides[Side.CUTS], [-weight for weight in weights], budget)
    dual_taylor = [[-value for value in row] for row in failure]
    dual_taylor[0][0] += 1
    first, last = (
        _triangle([to_bernstein(row, size - k, budget) for k, row in enumerate(rows)])
        for rows in (taylor, dual_taylor)
    )
    both = tuple(tuple(map(_agreed, a, reversed(b))) for a, b in zip(first, last, strict=True))
    return Matrices(midpoint, half_spread, weights, _triangle(taylor), _triangle(dual_taylor), both)


def _triangle(rows: list[list[Fraction]]) -> tuple[Row, ...]:
    return tuple(padded(row, len(rows) - k) for k, row in enumerate(rows))


def padded(known: Sequence[Fraction], length: int) -> Row:
    return (*known, *[None] * (length - len(known)))


def _rows(side: Truncation, weights: Sequence[Fraction], budget: Budget) -> list[list[Fraction]]:
    """A term of s events has the total degree s, so the entries up to degree kappa are known."""
    rows = [[ZERO] * (side.kappa + 1 - k) for k in range(len(weights) + 1)]
    for size in {len(events) for events, _ in side.terms}:
        terms = [term for term in side.terms if len(term[0]) == size]
        series = expand(terms, range(len(weights)), lambda e: [ONE, weights[e]], size, budget)
        for k, value in enumerate(series):
            rows[k][size - k] = value
    return rows


def _agreed(first: Fraction | None, second: Fraction | None) -> Fraction | None:
    """Sampled sides can disagree."""
    known = {first, second} - {None}
    return known.pop() if len(known) == 1 else None
