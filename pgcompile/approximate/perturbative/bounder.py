"""From the truncated sums to bounds at given probabilities."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.exact_bounds import ExactBounds, intersection, weighted_sum
from pgcompile.approximate.perturbative.problems.problem import Side
from pgcompile.approximate.perturbative.sums.bezier import Bezier
from pgcompile.approximate.perturbative.sums.curves import DECOMPOSITIONS, LINE, Curves, decompose
from pgcompile.approximate.perturbative.sums.series import ONE, ZERO, expand, to_bernstein
from pgcompile.approximate.perturbative.sums.truncation import Truncation, Truncator

# In place of one decomposition: all of them.
TIGHTEST = "tightest"


class QueryOptions(NamedTuple):
    """The caller's choices for one query."""

    decomposition: str
    interpolation: str
    estimates: Mapping[int, float]


class Bounder:
    """Event i of the problem stands for `literals[i]`: component |literal| - 1, or its negation.

    A component that has both senses among the literals is split on, which leaves monotone cases.
    """

    def __init__(self, truncator: Truncator, literals: Sequence[int], budget: Budget) -> None:
        self.truncator = truncator
        self.literals = literals
        self.monotone = all(literal > 0 for literal in literals)
        positive = set(literals)
        self._split = [-literal - 1 for literal in literals if literal < 0 and -literal in positive]
        self._unit = np.ones(len(literals), dtype=np.int32)
        # The truncations for equal probabilities. A side is missing only if the other is whole.
        self.sides = truncator.truncate(dict.fromkeys(Side, self._unit), budget)

    def side(self, side: Side, budget: Budget) -> Truncation:
        if side not in self.sides:
            self.sides |= self.truncator.truncate({side: self._unit}, budget)
        return self.sides[side]

    def taylor(self, side: Side, budget: Budget) -> list[Fraction]:
        """The series of a side under equal probabilities, in x for struts and 1 - x for cuts."""
        return self._equal_curves().series(self.side(side, budget), side, budget)

    def bezier(self, budget: Budget) -> Bezier:
        """What is known of the Bernstein coefficients under equal probabilities."""
        return _bezier(self.sides, self._equal_curves(), budget)

    def enclose(
        self, chances: Sequence[Fraction], options: QueryOptions, budget: Budget
    ) -> ExactBounds:
        cases = self._cases(chances)
        return weighted_sum((w, self._monotone(case, options, budget)) for w, case in cases)

    def derivative(
        self, chances: Sequence[Fraction], component: int, options: QueryOptions, budget: Budget
    ) -> ExactBounds:
        """The function is linear in each probability, so its slope is a difference."""
        before, after = chances[:component], chances[component + 1 :]
        slope = weighted_sum(
            (sign, self.enclose([*before, value, *after], options, budget))
            for sign, value in ((ONE, ONE), (-ONE, ZERO))
        )
        return slope.within_unit() if self.monotone else slope

    def _equal_curves(self) -> Curves:
        return Curves([LINE], [0] * len(self.literals), Fraction(1, 2))

    def _cases(self, chances: Sequence[Fraction]) -> Iterator[tuple[Fraction, list[Fraction]]]:
        """The probability of each case, and those of the problem's events in it."""
        outcomes = [
            [(x, w) for x, w in ((ONE, chances[c]), (ZERO, 1 - chances[c])) if w]
            for c in self._split
        ]
        for case in product(*outcomes):
            fixed = list(chances)
            for component, (value, _) in zip(self._split, case, strict=True):
                fixed[component] = value
            yield (
                prod((weight for _, weight in case), start=ONE),
                [fixed[e - 1] if e > 0 else 1 - fixed[-e - 1] for e in self.literals],
            )

    def _monotone(
        self, chances: list[Fraction], options: QueryOptions, budget: Budget
    ) -> ExactBounds:
        if (side := whole_side(self.sides)) is not None:
            return _exact(self.sides[side], side, chances, budget)
        if (constant := self._constant(chances, budget)) is not None:
            return ExactBounds(constant, constant, constant)
        names = DECOMPOSITIONS if options.decomposition == TIGHTEST else [options.decomposition]
        return intersection([self._decomposed(chances, name, options, budget) for name in names])

    def _decomposed(
        self, chances: list[Fraction], name: str, options: QueryOptions, budget: Budget
    ) -> ExactBounds:
        pieces = []
        orders, sides = (self._unit, self._unit), self.sides
        for curves in decompose(chances, name, budget):
            wanted = curves.orders(Side.STRUTS), curves.orders(Side.CUTS)
            if not np.array_equal(wanted, orders):
                orders = wanted
                sides = self.truncator.truncate(dict(zip(Side, wanted, strict=True)), budget)
            if (side := whole_side(sides)) is None:
                pieces.append(_along(_bezier(sides, curves, budget), curves, options, budget))
            else:
                pieces.append(_exact(sides[side], side, chances, budget))
        estimate = (pieces[0].estimate + pieces[-1].estimate) / 2
        return ExactBounds(pieces[0].lower, pieces[-1].upper, estimate)

    def _constant(self, chances: list[Fraction], budget: Budget) -> Fraction | None:
        """The value, if the events at 0 and 1 decide it. Only sampled sets can miss that."""
        if self.truncator.problem.exhaustive:
            return None
        works = self.truncator.problem.oracle(budget)
        if works(np.array([chance == 1 for chance in chances], dtype=np.bool_)):
            return ONE
        return None if works(np.array(chances, dtype=np.bool_)) else ZERO


def whole_side(sides: Mapping[Side, Truncation]) -> Side | None:
    return next((side for side, truncation in sides.items() if truncation.whole), None)


def _exact(whole: Truncation, side: Side, chances: list[Fraction], budget: Budget) -> ExactBounds:
    own = chances if side is Side.STRUTS else [1 - chance for chance in chances]
    (value,) = expand(whole.terms, range(len(own)), lambda event: [own[event]], 0, budget)
    value = value if side is Side.STRUTS else 1 - value
    return ExactBounds(value, value, value)


def _bezier(sides: Mapping[Side, Truncation], curves: Curves, budget: Budget) -> Bezier:
    degree = curves.degree
    low, high = (
        to_bernstein(curves.series(sides[side], side, budget), degree, budget)
        if side in sides
        else []
        for side in Side
    )
    return Bezier(degree, (low or [1 - high[-1]], high or [1 - low[-1]]))


def _along(bezier: Bezier, curves: Curves, options: QueryOptions, budget: Budget) -> ExactBounds:
    point = curves.point
    lower, upper = bezier.lower_bound(point, budget), bezier.upper_bound(point, budget)
    if not bezier.gap:
        return ExactBounds(lower, upper, (lower + upper) / 2)
    guesses = bezier.guesses(options.interpolation, options.estimates, float)
    return ExactBounds(lower, upper, lower + Fraction(bezier.excess(guesses, point)))
