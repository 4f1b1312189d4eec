"""A caller's function as a problem."""

from collections.abc import Callable, Hashable, Sequence
from itertools import compress
from numbers import Integral
from typing import Any

import numpy as np

from pgcompile._base.arrays import Ints, Mask
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import Events, Family
from pgcompile.approximate.perturbative.problems.problem import Oracle, Problem, Side, Stream
from pgcompile.approximate.perturbative.problems.search import HittingSearch
from pgcompile.errors import InvalidInput, WrongType

# The spot check of monotonicity: how many chains of growing sets, and how many sets on each.
CHAINS = 8
SETS_A_CHAIN = 32


class OracleProblem(Problem):
    """A function of the frozenset of the events that occur."""

    def __init__(self, function: Callable[[Any], Any], events: Sequence[Hashable]) -> None:
        self.size = len(events)
        self._function = function
        self._events = events

    def oracle(self, budget: Budget) -> Oracle:
        def works(occurs: Mask) -> bool:
            # The function may take any time.
            budget.check()
            answer = self._function(self._named(occurs))
            if not isinstance(answer, Integral | np.bool_) or answer not in (0, 1):
                raise WrongType(f"an oracle must return True or False, not {answer!r}")
            return bool(answer)

        return works

    def minimal_sets(self, side: Side, orders: Ints, budget: Budget) -> Stream:
        blocks, learnt = self.suffices(side.opposite, budget), Family([], budget)

        def missed(taken: Mask, barred: Mask) -> Events | None:
            """Ask the function only when no blocker found so far will do."""
            if (blocker := learnt.first_missed(taken)) is None:
                # Barred events first: they add no branches.
                ranking = np.concatenate([np.flatnonzero(barred), np.flatnonzero(~taken & ~barred)])
                if (blocker := self.minimal_subset(blocks, ranking)) is not None:
                    learnt.append(blocker)
            return blocker

        return iter(HittingSearch(orders, budget, self.suffices(side, budget), missed))

    def spot_check(self, budget: Budget) -> None:
        """Refuse a function that stops holding along one of a few chains of growing sets."""
        works, generator = self.oracle(budget), np.random.default_rng(0)
        sizes = np.unique(np.linspace(0, self.size, SETS_A_CHAIN + 1).astype(int))
        for _ in range(CHAINS):
            ranks, held = generator.permutation(self.size), None
            for occurs in ranks < sizes[:, None]:
                if works(occurs):
                    held = occurs
                elif held is not None:
                    raise InvalidInput(
                        f"an oracle must be monotone, but it holds for {set(self._named(held))} "
                        f"and not for {set(self._named(occurs))}"
                    )

    def _named(self, occurs: Mask) -> frozenset[Hashable]:
        return frozenset(compress(self._events, occurs.tolist()))
