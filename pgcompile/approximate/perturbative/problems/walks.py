# distutils: language = c++
"""The searches of a graph whose arcs are switched by events."""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import ByteView, FloatView, IntView

NONE = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class Walks:
    """A workspace for many searches between one source and one target.

    An arc is open when its event occurs. An event's cost is infinite if it cannot occur.
    """

    budget: Budget
    source: cython.int
    target: cython.int
    tail: IntView
    head: IntView
    event: IntView
    # The arcs out of and into each node, as linked lists.
    first_out: vector[cython.int]
    next_out: vector[cython.int]
    first_in: vector[cython.int]
    next_in: vector[cython.int]
    # The arcs of each event, likewise.
    first_of: vector[cython.int]
    next_of: vector[cython.int]
    # Where a cheapest path may end.
    goals: vector[cython.int]
    occurs: vector[cython.uchar]
    # The nodes that the source reaches, in the order found.
    reached: vector[cython.int]
    is_reached: vector[cython.uchar]
    # Each node's distance to a goal, and its first arc on the way.
    ahead: vector[cython.double]
    onward: vector[cython.int]
    # Negated distances, since the queue gives its largest entry.
    queue: priority_queue[pair[cython.double, cython.int]]

    def __init__(self, arcs: Any, budget: Budget) -> None:
        self.budget = budget
        self.source, self.target = arcs.source, arcs.target
        self.tail, self.head, self.event = arcs.tail, arcs.head, arcs.event
        self.first_out.assign(cython.cast(cython.size_t, arcs.node_count), NONE)
        self.first_in.assign(self.first_out.size(), NONE)
        self.first_of.assign(cython.cast(cython.size_t, arcs.event_count), NONE)
        self.goals.push_back(self.target)
        self.is_reached.resize(self.first_out.size())
        self.onward.resize(self.first_out.size())
        arc: cython.int
        for arc in range(self.tail.shape[0]):
            self.next_out.push_back(self.first_out[self.tail[arc]])
            self.first_out[self.tail[arc]] = arc
            self.next_in.push_back(self.first_in[self.head[arc]])
            self.first_in[self.head[arc]] = arc
            self.next_of.push_back(self.first_of[self.event[arc]])
            self.first_of[self.event[arc]] = arc

    def connects(self, occurs: ByteView) -> bool:
        """Whether the source reaches the target."""
        with cython.nogil:
            self._start(occurs)
        return self.is_reached[self.target] != 0

    def aim(self, occurs: ByteView, cut: tuple[int, ...]) -> bool:
        """Make goals of the nodes that a minimal cut with the events `cut` must shut off.

        Each of its events has an arc into a node that reaches the target, and so is not reached.
        The result is False if the events that surely occur leave one of them no such arc.
        """
        with cython.nogil:
            self._start(occurs)
        self.goals.assign(1, self.target)
        event: cython.int
        for event in cut:
            candidates: cython.int = 0
            goal: cython.int = NONE
            arc: cython.int = self.first_of[event]
            while arc != NONE:
                if not self.is_reached[self.head[arc]]:
                    candidates += 1
                    goal = self.head[arc]
                arc = self.next_of[arc]
            if candidates == 0:
                return False
            if candidates == 1:
                self.goals.push_back(goal)
        return True

    def cheapest_path(self, costs: FloatView) -> list[int] | None:
        """The events on a cheapest path from the source to a goal, in order, if there is one."""
        with cython.nogil:
            self._forget(0)
            self._measure(costs, self.source)
        if self.ahead[self.source] == INFINITY:
            return None
        events = []
        node: cython.int = self.source
        while self.onward[node] != NONE:
            events.append(self.event[self.onward[node]])
            node = self.head[self.onward[node]]
        return events

    def steps(self, occurs: ByteView, last: cython.int, costs: FloatView) -> Any:
        """How a path goes on from the nodes that the event `last` brings within reach.

        The result is the events that it cannot avoid, and a mapping from each event that can come
        after them to the cost of the rest of the way, or None at the target. With a negative
        `last`, the path starts at the source. A group, whose arcs are anywhere, must cost 0.
        """
        fresh: cython.size_t = 0
        forced = cython.declare(vector[cython.int])
        with cython.nogil:
            self._start(occurs)
            if last != NONE:
                fresh = self.reached.size()
                self.occurs[last] = True
                self._spread(0)
            while not self.is_reached[self.target]:
                last = self._only_way_on(fresh, costs)
                if last == NONE:
                    break
                forced.push_back(last)
                self.occurs[last] = True
                before: cython.size_t = self.reached.size()
                self._spread(fresh)
                fresh = before
        if self.is_reached[self.target]:
            return forced, None
        with cython.nogil:
            self._measure(costs, NONE)
        rest: dict[int, float] = {}
        position: cython.size_t
        for position in range(fresh, self.reached.size()):
            arc: cython.int = self.first_out[self.reached[position]]
            while arc != NONE:
                ahead: cython.double = self.ahead[self.head[arc]]
                if ahead + costs[self.event[arc]] < INFINITY:
                    rest[self.event[arc]] = min(ahead, rest.get(self.event[arc], ahead))
                arc = self.next_out[arc]
        return forced, rest

    def minimal_cut(self, occurs: ByteView, order: IntView) -> list[int]:
        """Let each event of `order` occur unless that connects, and return those left out."""
        cut = cython.declare(vector[cython.int])
        position: cython.Py_ssize_t
        # The events on the arcs that leave the reached nodes. No other event reaches anything.
        leaves = cython.declare(vector[cython.uchar])
        leaves.resize(occurs.shape[0])
        with cython.nogil:
            self._start(occurs)
            self._mark_leaving(0, leaves.data())
            for position in range(order.shape[0]):
                self.occurs[order[position]] = True
                if not leaves[order[position]]:
                    continue
                before: cython.size_t = self.reached.size()
                self._spread(0)
                if self.is_reached[self.target]:
                    self._forget(before)
                    self.occurs[order[position]] = False
                    cut.push_back(order[position])
                self._mark_leaving(before, leaves.data())
        return cut

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _only_way_on(self, first: cython.size_t, costs: FloatView) -> cython.int:
        """The event of the one arc that leaves the nodes from `first` on, if it has a cost."""
        only: cython.int = NONE
        position: cython.size_t
        for position in range(first, self.reached.size()):
            arc: cython.int = self.first_out[self.reached[position]]
            while arc != NONE:
                if not self.is_reached[self.head[arc]] and costs[self.event[arc]] < INFINITY:
                    if only != NONE or costs[self.event[arc]] == 0:
                        return NONE
                    only = self.event[arc]
                arc = self.next_out[arc]
        return only

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _mark_leaving(self, first: cython.size_t, leaves: cython.p_uchar) -> cython.int:
        position: cython.size_t
        for position in range(first, self.reached.size()):
            arc: cython.int = self.first_out[self.reached[position]]
            while arc != NONE:
                leaves[self.event[arc]] |= not self.is_reached[self.head[arc]]
                arc = self.next_out[arc]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _start(self, occurs: ByteView) -> cython.int:
        event: cython.Py_ssize_t
        self.occurs.resize(occurs.shape[0])
        for event in range(occurs.shape[0]):
            self.occurs[event] = occurs[event]
        self._forget(0)
        self.reached.push_back(self.source)
        self.is_reached[self.source] = True
        self.budget.poll(1000 + occurs.shape[0])
        return self._spread(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _forget(self, kept: cython.size_t) -> cython.int:
        while self.reached.size() > kept:
            self.is_reached[self.reached.back()] = False
            self.reached.pop_back()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _spread(self, position: cython.size_t) -> cython.int:
        """Follow open arcs from the reached nodes, until the target or the end."""
        first: cython.size_t = position
        while position < self.reached.size() and not self.is_reached[self.target]:
            arc: cython.int = self.first_out[self.reached[position]]
            while arc != NONE:
                if self.occurs[self.event[arc]] and not self.is_reached[self.head[arc]]:
                    self.is_reached[self.head[arc]] = True
                    self.reached.push_back(self.head[arc])
                arc = self.next_out[arc]
            position += 1
        return self.budget.poll(8 * (position - first))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _measure(self, costs: FloatView, stop: cython.int) -> cython.int:
        """Dijkstra's search back from the goals, around the reached nodes, as far as `stop`."""
        self.ahead.assign(self.first_in.size(), INFINITY)
        position: cython.size_t
        for position in range(self.goals.size()):
            self.ahead[self.goals[position]] = 0.0
            self.onward[self.goals[position]] = NONE
            self._enqueue(self.goals[position])
        while not self.queue.empty():
            distance: cython.double = -self.queue.top().first
            node: cython.int = self.queue.top().second
            self.queue.pop()
            if distance > self.ahead[node] or (stop != NONE and distance >= self.ahead[stop]):
                continue
            arc: cython.int = self.first_in[node]
            while arc != NONE:
                tail: cython.int = self.tail[arc]
                through: cython.double = distance + costs[self.event[arc]]
                if through < self.ahead[tail] and not self.is_reached[tail]:
                    self.ahead[tail] = through
                    self.onward[tail] = arc
                    self._enqueue(tail)
                arc = self.next_in[arc]
        return self.budget.poll(1000 + 10 * self.tail.shape[0])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _enqueue(self, node: cython.int) -> cython.int:
        entry = cython.declare(pair[cython.double, cython.int])
        entry.first = -self.ahead[node]
        entry.second = node
        self.queue.push(entry)
        return 0
