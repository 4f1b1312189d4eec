"""A polynomial with rising Bernstein coefficients, of which only both ends are known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.sums.curves import dual
from pgcompile.approximate.perturbative.sums.interpolation import INTERPOLANTS
from pgcompile.approximate.perturbative.sums.series import over_one_denominator

# An error of 2**-this is far below the smallest float.
PRECISION = 1200
# Powers up to this size are exact.
EXACT_BITS = 1 << 14


@dataclass(frozen=True)
class Bezier:
    """`ends` has the first coefficients from the struts, and those of the dual from the cuts.

    With sampled sets the two can overlap and disagree. The struts then give the lower value.
    """

    degree: int
    ends: tuple[Sequence[Fraction], Sequence[Fraction]]

    @property
    def dual(self) -> "Bezier":
        """1 - f(1 - t)."""
        return Bezier(self.degree, self.ends[::-1])

    @property
    def gap(self) -> range:
        """The levels that neither side knows."""
        return range(len(self.ends[0]), self.degree + 1 - len(self.ends[1]))

    def lowest(self) -> list[Fraction]:
        """The lowest that each coefficient can be."""
        own, other = self._without_overlap()
        return [*own, *[own[-1]] * len(self.gap), *dual(other)]

    def highest(self) -> list[Fraction]:
        return list(dual(self.dual.lowest()))

    def lower_bound(self, point: Fraction, budget: Budget) -> Fraction:
        """The polynomial of `lowest`, or a hair less. Its cost does not grow with the gap."""
        own, other = self._without_overlap()
        level = own[-1]
        return (
            level
            + _sum_or_less([value - level for value in own], self.degree, point, budget)
            + _sum_or_less([1 - value - level for value in other], self.degree, 1 - point, budget)
        )

    def upper_bound(self, point: Fraction, budget: Budget) -> Fraction:
        return 1 - self.dual.lower_bound(1 - point, budget)

    def guesses(self, interpolant: str, estimates: Mapping[int, float], number: type) -> list[Any]:
        """The coefficients of the gap, through the `estimates` as far as they can be true."""
        low, high = number(self.ends[0][-1]), number(1 - self.ends[1][-1])
        anchors = [(self.gap.start - 1, low)]
        for level in sorted(level for level in estimates if level in self.gap):
            anchors.append((level, min(max(number(estimates[level]), anchors[-1][1]), high)))
        anchors.append((self.gap.stop, high))
        guesses = []
        for start, end in pairwise(anchors):
            guesses += [*INTERPOLANTS[interpolant](self.degree, start, end), end[1]]
        return guesses[:-1]

    def excess(self, guesses: Sequence[float], point: Fraction) -> float:
        """What guesses for the gap add to the lower bound."""
        from scipy.special import gammaln, xlogy

        up = np.arange(self.gap.start, self.gap.stop)
        down = self.degree - up
        logs = gammaln(self.degree + 1) - gammaln(up + 1) - gammaln(down + 1)
        logs += xlogy(up, float(point)) + xlogy(down, float(1 - point))
        return float((np.array(guesses) - float(self.ends[0][-1])) @ np.exp(logs))

    def _without_overlap(self) -> tuple[Sequence[Fraction], Sequence[Fraction]]:
        own, other = self.ends
        return own, other[: self.degree + 1 - len(own)]


def _sum_or_less(first: list[Fraction], degree: int, point: Fraction, budget: Budget) -> Fraction:
    """The polynomial that has these first Bernstein coefficients, and zeros after them."""
    if not any(first):
        return Fraction(0)
    values, denominator = over_one_denominator(first)
    up, down = point.numerator, point.denominator - point.numerator
    total, ways, power = 0, 1, 1
    for level, value in enumerate(values):
        budget.poll(1000 + (total.bit_length() // 30) * (1 + power.bit_length() // 30))
        total = total * down + value * ways * power
        ways, power = ways * (degree - level) // (level + 1), power * up
    last = len(values) - 1
    head = Fraction(total, denominator * point.denominator**last)
    bits = PRECISION + math.ceil(abs(head)).bit_length() + degree.bit_length()
    return head * _power(1 - point, degree - last, bits, upward=head < 0)


def _power(base: Fraction, exponent: int, bits: int, *, upward: bool) -> Fraction:
    """A power of a probability: exact if that is short, and else rounded one way throughout."""
    if exponent * base.denominator.bit_length() <= EXACT_BITS:
        return base**exponent
    # Floor division rounds a negated number's magnitude up.
    sign = -1 if upward else 1
    square, result = sign * (sign * (base.numerator << bits) // base.denominator), 1 << bits
    while exponent:
        if exponent & 1:
            result = sign * (sign * result * square >> bits)
        square = sign * (sign * square * square >> bits)
        exponent >>= 1
    return Fraction(result, 1 << bits)
