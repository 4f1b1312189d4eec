"""Bounds with exact ends, which become floats only at the very end."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from pgcompile.approximate.bounds import Bounds


@dataclass(frozen=True)
class ExactBounds:
    lower: Fraction
    upper: Fraction
    estimate: Fraction

    def within_unit(self) -> "ExactBounds":
        """For a value that is known to be from 0 to 1."""
        lower, upper = max(self.lower, Fraction(0)), min(self.upper, Fraction(1))
        return ExactBounds(lower, upper, min(max(self.estimate, lower), upper))

    def rounded(self, strict: bool, unreliability: bool = False) -> Bounds:
        """Each end is the nearest float on its safe side. `unreliability` bounds 1 - the value."""
        own = _outward(self.lower, self.upper, self.estimate)
        other = _outward(1 - self.upper, 1 - self.lower, 1 - self.estimate)
        asked, (least, most, estimate) = (other, own) if unreliability else (own, other)
        return Bounds(*asked, strict).with_complements(most, least, estimate)


def _outward(least: Fraction, most: Fraction, estimate: Fraction) -> tuple[float, float, float]:
    lower, upper = float(least), float(most)
    if lower > least:
        lower = math.nextafter(lower, -math.inf)
    if upper < most:
        upper = math.nextafter(upper, math.inf)
    return lower, upper, min(max(float(estimate), lower), upper)


def intersection(parts: Sequence[ExactBounds]) -> ExactBounds:
    """For one probability. The estimate is that of the narrowest part."""
    # Parts from sampled sets need not meet.
    lower, upper = sorted([max(part.lower for part in parts), min(part.upper for part in parts)])
    narrowest = min(parts, key=lambda part: part.upper - part.lower)
    return ExactBounds(lower, upper, narrowest.estimate).within_unit()


def weighted_sum(parts: Iterable[tuple[Fraction, ExactBounds]]) -> ExactBounds:
    lower = upper = estimate = Fraction(0)
    for weight, part in parts:
        lower += weight * (part.lower if weight > 0 else part.upper)
        upper += weight * (part.upper if weight > 0 else part.lower)
        estimate += weight * part.estimate
    return ExactBounds(lower, upper, estimate)
