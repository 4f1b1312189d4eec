"""Sets of events, their orders, and lists of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from pgcompile._base.arrays import Ints, Mask
from pgcompile._base.limits import Budget

# A set of events, as sorted positions.
Events: TypeAlias = tuple[int, ...]

# An event's *order* is the lowest power in the series of its probability, and a set's is the sum of
# its events'. It is positive, but for events that are fixed for a side's sets or against them.
SURE = 0
NEVER = -1


def total_order(orders: Ints) -> int:
    return int(orders[orders > 0].sum())


class Family:
    """A list of sets, with a bit mask for each event of the sets that hold it."""

    def __init__(self, sets: Iterable[Events], budget: Budget) -> None:
        self.sets: list[Events] = []
        self._budget = budget
        self._holding: defaultdict[int, int] = defaultdict(int)
        for events in sets:
            self.append(events)

    def append(self, events: Events) -> None:
        bit = 1 << len(self.sets)
        for event in events:
            mask = self._holding[event]
            self._budget.claim(len(self.sets) // 7 - mask.bit_length() // 7)
            self._holding[event] = mask | bit
        self.sets.append(events)
        self._spend(len(events))

    def first_missed(self, taken: Mask) -> Events | None:
        """The first set with no event that is `taken`."""
        met = 0
        events = np.flatnonzero(taken).tolist()
        for event in events:
            met |= self._holding[event]
        self._spend(len(events))
        position = (~met & (met + 1)).bit_length() - 1
        return self.sets[position] if position < len(self.sets) else None

    def each_meets_a_set_alone(self, events: Events) -> bool:
        met = twice = 0
        for event in events:
            twice |= met & self._holding[event]
            met |= self._holding[event]
        self._spend(4 * len(events))
        return all(self._holding[event] & ~twice for event in events)

    def minimal(self) -> Iterator[Events]:
        """The sets that hold no earlier one."""
        left = (1 << len(self.sets)) - 1
        while left:
            events = self.sets[(left & -left).bit_length() - 1]
            around = left
            for event in events:
                around &= self._holding[event]
            left ^= around
            self._spend(len(events))
            yield events

    def _spend(self, operations: int) -> None:
        self._budget.poll((1 + operations) * (50 + len(self.sets) // 64))


def conditioned(sets: Iterable[Events], orders: Ints, budget: Budget) -> list[tuple[int, Events]]:
    """The minimal sets that remain when events are fixed, with their orders, lowest first."""
    order = orders.tolist()
    set_orders = {}
    for events in sets:
        budget.poll(200 + 100 * len(events))
        if all(order[event] != NEVER for event in events):
            rest = tuple(event for event in events if order[event] != SURE)
            set_orders[rest] = sum(order[event] for event in rest)
    family = Family(sorted(set_orders, key=set_orders.__getitem__), budget)
    return [(set_orders[events], events) for events in family.minimal()]
