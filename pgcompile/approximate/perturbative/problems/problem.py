"""What the method needs of a monotone function, however it is given."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.arrays import Floats, Ints, Mask
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import Events, total_order

# A function of a flag for each event.
Oracle: TypeAlias = Callable[[Mask], bool]
# Pairs of a lower bound and perhaps a set. That set and all later ones have at least that order.
Stream: TypeAlias = Iterator[tuple[int, Events | None]]
# Finds a minimal set that prefers cheap events, if there is any set.
Draw: TypeAlias = Callable[[Floats], Events | None]


class Side(IntEnum):
    """The problem holds if all events of a *strut* occur, and fails if none of a *cut* do."""

    STRUTS = 0
    CUTS = 1

    @property
    def opposite(self) -> "Side":
        return Side(1 - self)


class Problem(ABC):
    """A monotone function of `size` events."""

    size: int
    # Whether `minimal_sets` gives every minimal set.
    exhaustive = True

    @abstractmethod
    def oracle(self, budget: Budget) -> Oracle:
        """The function itself, of which events occur."""

    @abstractmethod
    def minimal_sets(self, side: Side, orders: Ints, budget: Budget) -> Stream:
        """Each minimal set once, lowest order first, after some events are fixed."""

    def horizon(self, side: Side, orders: Ints, budget: Budget) -> int:
        """The highest order about which the sets of a side can say anything."""
        return total_order(orders)

    def suffices(self, side: Side, budget: Budget) -> Oracle:
        """The test of whether the flagged events are a strut, or a cut."""
        works = self.oracle(budget)
        return works if side is Side.STRUTS else lambda state: not works(~state)

    def sampler(self, side: Side, budget: Budget) -> Draw:
        suffices = self.suffices(side, budget)
        return lambda costs: self.minimal_subset(suffices, np.argsort(costs))

    def minimal_subset(self, suffices: Oracle, ranking: NDArray[np.intp]) -> Events | None:
        """A minimal set among the events of `ranking`, as early in it as can be.

        The shortest prefix that suffices ends in an event that the set needs. So each member costs
        one binary search.
        """
        found: list[int] = []

        def is_enough(length: int) -> bool:
            state = np.zeros(self.size, dtype=np.bool_)
            state[found] = state[ranking[:length]] = True
            return suffices(state)

        length = len(ranking)
        if not is_enough(length):
            return None
        while length := bisect_left(range(length), True, key=is_enough):
            length -= 1
            found.append(int(ranking[length]))
        return tuple(sorted(found))
