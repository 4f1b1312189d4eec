"""Minimal sets, lowest order first, by best-first search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from pgcompile._base.arrays import Ints, Mask
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import NEVER, SURE, Events
from pgcompile.approximate.perturbative.problems.problem import Oracle, Stream

BYTES_A_NODE = 400
BYTES_AN_EVENT = 40
STEPS_A_NODE = 10_000

_Node = TypeVar("_Node")


def node_bytes(events: int) -> int:
    return BYTES_A_NODE + BYTES_AN_EVENT * events


class OpenList(Generic[_Node]):
    """Open nodes, each with a *floor*: a lower bound on its sets' order. The newest wins a tie."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._heap: list[tuple[int, int, _Node]] = []
        self._clock = count()
        self._floor = 0

    def push(self, floor: int, node: _Node, events: int = 0) -> None:
        """Add a node that keeps `events` more events in memory."""
        self._budget.claim(node_bytes(events))
        heappush(self._heap, (max(floor, self._floor), -next(self._clock), node))

    def __iter__(self) -> Iterator[tuple[int, _Node]]:
        while self._heap:
            self._budget.poll(STEPS_A_NODE)
            self._floor, _, node = heappop(self._heap)
            yield self._floor, node


class _Branch(NamedTuple):
    """Take the event at `position` of a blocker, and rule out (*bar*) those before it."""

    parent: "_Branch | None"
    blocker: list[int]
    position: int
    # The floor, without the event taken.
    rest: int


@dataclass
class HittingSearch:
    """Finds the sets of one side as those that meet every set of the other, the *blockers*.

    A node branches on one blocker that its events miss. Disjoint blockers each need an event of
    their own, which gives the floor.
    """

    orders: Ints
    budget: Budget
    suffices: Oracle
    # From the events that are taken and those that are barred: a blocker with none taken, if any.
    missed: Callable[[Mask, Mask], Events | None]
    # Starts on a node, given its events and those barred. False if no minimal set holds them all.
    enter: Callable[[Events, Mask], bool] = lambda events, barred: True

    def __post_init__(self) -> None:
        self._orders: list[int] = self.orders.tolist()
        self._sure, self._never = self.orders == SURE, self.orders == NEVER
        self._open_list: OpenList[_Branch | None] = OpenList(self.budget)

    def __iter__(self) -> Stream:
        self._open_list.push(0, None)
        for floor, branch in self._open_list:
            yield floor, None
            if branch is not None:
                self._open(branch._replace(position=branch.position + 1))
            events, barred = self._decisions(branch)
            if not self.enter(events, barred):
                continue
            taken = self._sure.copy()
            taken[list(events)] = True
            blocker = self._blocker(taken, barred)
            if blocker is None:
                if is_minimal(self.suffices, self._sure, events):
                    yield floor, events
            elif (others := self._order_beyond(blocker, taken, barred)) is not None:
                rest = others + sum(self._orders[event] for event in events)
                self._open(_Branch(branch, sorted(blocker, key=self._orders.__getitem__), 0, rest))

    def _blocker(self, taken: Mask, barred: Mask) -> list[int] | None:
        """The events that are not barred, of a blocker that `taken` misses, if there is one."""
        if (blocker := self.missed(taken, barred)) is None:
            return None
        members = np.array(blocker, dtype=np.intp)
        return members[~barred[members]].tolist()

    def _open(self, branch: _Branch) -> None:
        if branch.position < len(branch.blocker):
            floor = branch.rest + self._orders[branch.blocker[branch.position]]
            self._open_list.push(floor, branch, 0 if branch.position else len(branch.blocker))

    def _decisions(self, branch: _Branch | None) -> tuple[Events, Mask]:
        events, barred = [], self._never.copy()
        while branch is not None:
            events.append(branch.blocker[branch.position])
            barred[branch.blocker[: branch.position]] = True
            branch = branch.parent
        return tuple(sorted(events)), barred

    def _order_beyond(self, blocker: list[int], taken: Mask, barred: Mask) -> int | None:
        """The least order that blockers disjoint from this one add, or None at a dead end."""
        order = 0
        while blocker:
            taken[blocker] = True
            if (following := self._blocker(taken, barred)) is None:
                return order
            blocker = following
            order += min(map(self._orders.__getitem__, blocker), default=0)
        return None


def is_minimal(suffices: Oracle, sure: Mask, events: Events) -> bool:
    """Whether a set that suffices beside the `sure` events needs all its members."""
    state = sure.copy()
    state[list(events)] = True
    for event in events:
        state[event] = False
        if suffices(state):
            return False
        state[event] = True
    return True
