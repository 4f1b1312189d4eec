"""Inclusion-exclusion truncated at a depth, on both sides."""

from dataclasses import dataclass
from typing import TypeAlias

from pgcompile._base.arrays import Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import Events, total_order
from pgcompile.approximate.perturbative.problems.problem import Problem, Side
from pgcompile.approximate.perturbative.sums.unions import Unions
from pgcompile.errors import LimitExceeded

Terms: TypeAlias = list[tuple[Events, int]]
# None is no limit.
Caps: TypeAlias = tuple[int | None, int | None]

DEEPEST = 2**62
# One turn of the search for sets takes about as long as trying so many pairs of a set and a term.
PAIRS_A_TURN = 2000


@dataclass(frozen=True)
class Truncation:
    """The probability that some set of one side occurs, without the terms of order above `kappa`.

    They give its Taylor series up to the order `kappa`.
    """

    terms: Terms
    kappa: int
    # The minimal sets that were met.
    sets: list[Events]
    # Whether the terms are the whole function.
    whole: bool


@dataclass(frozen=True)
class Truncator:
    """A problem, and how far to expand each side of it."""

    problem: Problem
    depth: Caps
    max_order: Caps

    def truncate(self, orders: dict[Side, Ints], budget: Budget) -> dict[Side, Truncation]:
        """The sides in `orders`, or one alone if it is whole: the other might never end."""
        claimed = budget.claimed
        budget.begin("expanding minimal sets")
        runs = [_Run(self, side, orders[side], budget) for side in orders]
        done = {}
        try:
            while runs:
                run = min(runs, key=_Run.work)
                if not run.advance():
                    done[run.side] = run.result()
                    runs.remove(run)
                    if done[run.side].whole:
                        break
        except LimitExceeded as error:
            found = " and ".join(f"{len(run.sets):,} {run.side.name.lower()}" for run in runs)
            raise type(error)(f"{error} after {found}, with more to find") from None
        budget.release(budget.claimed - claimed)
        return done


class _Run:
    """Takes the sets of one side until the rest have too high an order to matter."""

    def __init__(self, truncator: Truncator, side: Side, orders: Ints, budget: Budget) -> None:
        problem = truncator.problem
        depth, highest = truncator.depth[side], truncator.max_order[side]
        horizon = problem.horizon(side, orders, budget)
        self.side = side
        self._budget = budget
        self._whole_at = total_order(orders) if problem.exhaustive else None
        self._stream = problem.minimal_sets(side, orders, budget)
        self._unions = Unions(
            orders,
            DEEPEST if depth is None else min(depth, DEEPEST),
            horizon if highest is None else min(highest, horizon),
            budget,
        )
        self.sets: list[Events] = []
        self._turns = 0

    def work(self) -> int:
        return self._unions.work + PAIRS_A_TURN * self._turns

    def advance(self) -> bool:
        """Go on a little, and say whether there is more to do."""
        self._turns += 1
        self._budget.done += 1
        self._budget.poll(PAIRS_A_TURN)
        floor, events = next(self._stream, (DEEPEST, None))
        if floor > self._unions.kappa:
            return False
        if events is not None:
            self.sets.append(events)
            if not events:
                return False
            self._unions.add(events)
        return True

    def result(self) -> Truncation:
        kappa = self._unions.kappa
        terms: Terms = [((), 1)] if () in self.sets else self._unions.terms()
        return Truncation(terms, kappa, self.sets, kappa == self._whole_at)
