"""Proved bounds from any struts and cuts, by compiling them."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.approximate.bounds import SMALLEST_DOUBLE, UNIT_ROUNDOFF
from pgcompile.approximate.perturbative.exact_bounds import ExactBounds
from pgcompile.approximate.perturbative.problems.family import Events
from pgcompile.approximate.perturbative.problems.problem import Side
from pgcompile.logic.expression import checked_expression, compile_checked
from pgcompile.system.evaluate.questions import RELIABILITY, UNRELIABILITY
from pgcompile.system.inputs.rows import Rows
from pgcompile.system.system import outcomes_of


class CompiledSets:
    """Some struts imply the problem, and the problem implies that none of some cuts fails."""

    def __init__(
        self, sets: Sequence[Sequence[Events]], literals: Sequence[int], budget: Budget
    ) -> None:
        self._sides = [
            _CompiledSide([[sign * literals[e] for e in events] for events in sets[side]], budget)
            for side, sign in zip(Side, (1, -1), strict=True)
        ]

    def enclose(self, chances: Sequence[Fraction]) -> ExactBounds:
        lower, _ = self._sides[Side.STRUTS].enclose(chances)
        _, upper = self._sides[Side.CUTS].enclose(chances)
        return ExactBounds(lower, upper, (lower + upper) / 2).within_unit()


class _CompiledSide:
    """A DNF, renumbered to the components that it uses."""

    def __init__(self, clauses: list[list[int]], budget: Budget) -> None:
        used = sorted({abs(literal) for clause in clauses for literal in clause})
        number = {sign * e: sign * n for n, e in enumerate(used, 1) for sign in (1, -1)}
        expression = checked_expression([[number[e] for e in clause] for clause in clauses])
        self._components = [event - 1 for event in used]
        self._system = compile_checked(expression, 0.5, budget)

    def enclose(self, chances: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
        """No more than the probability that a clause holds, and no less than that none does."""
        exact = [chances[component] for component in self._components]
        weights = np.array([float(w) for x in exact for w in (x, 1 - x)])
        outcomes, rows = outcomes_of(self._system), Rows(weights[None])
        holds, fails = (Fraction(outcomes.terms(q, rows)[0]) for q in (RELIABILITY, UNRELIABILITY))
        # Nothing is subtracted, and a monomial meets each weight, product and sum at most once.
        # Dividing by the total doubles that error, and the last factor covers its higher orders.
        roundings = 2 * (2 * self._system.circuit.size + 2 * len(exact) + 4) * 2
        # Any weight or product may underflow.
        relative, absolute = (roundings * Fraction(x) for x in (UNIT_ROUNDOFF, SMALLEST_DOUBLE))
        lower = max(holds * (1 - relative), 1 - fails * (1 + relative)) - absolute
        upper = min(fails * (1 + relative), 1 - holds * (1 - relative)) + absolute
        return lower, upper
