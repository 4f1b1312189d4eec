# distutils: language = c++
"""The searches of a graph whose arcs are switched by events."""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import ByteView, FloatView, IntView
from cython.cimports.pgcompile.network.graph.adjacency import Adjacency, Neighbour
from cython.cimports.pgcompile.network.graph.dijkstra import NONE, Dijkstra


class Walks(Dijkstra):
    """A workspace for many searches between one source and one target.

    An arc is open when its event occurs. An event's cost is infinite if it cannot occur. The
    events take the place of edges, and distances are measured back from the goals.
    """

    def __init__(self, arcs: Any, budget: Budget) -> None:
        super().__init__(Adjacency(arcs.node_count, arcs.head, arcs.tail, arcs.event))
        self.forward = Adjacency(arcs.node_count, arcs.tail, arcs.head, arcs.event)
        self.by_event = Adjacency(arcs.event_count, arcs.event, arcs.head, arcs.event)
        self.budget, self.source, self.target = budget, arcs.source, arcs.target
        # Where a cheapest path may end.
        self.goals = vector[cython.int](1, self.target)
        self.occurs = vector[cython.uchar](self.by_event.first.size() - 1)
        # The nodes that the source reaches, in the order found.
        self.reached = vector[cython.int]()
        self.is_reached = vector[cython.uchar](self.distance.size())

    def connects(self, occurs: ByteView) -> bool:
        """Whether the source reaches the target."""
        with cython.nogil:
            self._start(occurs)
        return self.is_reached[self.target] != 0

    def aim(self, cut: tuple[int, ...], occurs: ByteView) -> bool:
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
            for index in range(self.by_event.first[event], self.by_event.first[event + 1]):
                if not self.is_reached[self.by_event.neighbours[index].vertex]:
                    candidates += 1
                    goal = self.by_event.neighbours[index].vertex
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
        return self.edges_to(self.source)

    def continuations(self, occurs: ByteView, last: cython.int, costs: FloatView) -> Any:
        """How a path goes on from the nodes that the event `last` brings within reach.

        The result is the events that it cannot avoid, and a mapping from each event that can come
        after them to the cost of the rest of the way, or None at the target. With a negative
        `last`, the path starts at the source. A group, whose arcs are anywhere, must cost 0.
        """
        fresh: cython.size_t = 0
        forced = vector[cython.int]()
        with cython.nogil:
            self._start(occurs)
            if last != NONE:
                fresh = self.reached.size()
                self.occurs[last] = True
                self._reach(0)
            while not self.is_reached[self.target]:
                last = self._only_way_on(fresh, costs)
                if last == NONE:
                    break
                forced.push_back(last)
                self.occurs[last] = True
                before: cython.size_t = self.reached.size()
                self._reach(fresh)
                fresh = before
        if self.is_reached[self.target]:
            return forced, None
        with cython.nogil:
            self._measure(costs, NONE)
        rest: dict[int, float] = {}
        for position in range(fresh, self.reached.size()):
            node: cython.int = self.reached[position]
            for index in range(self.forward.first[node], self.forward.first[node + 1]):
                arc: Neighbour = self.forward.neighbours[index]
                ahead: cython.double = self.distance[arc.vertex]
                if ahead + costs[arc.edge] < INFINITY:
                    rest[arc.edge] = min(ahead, rest.get(arc.edge, ahead))
        return forced, rest

    def minimal_cut(self, occurs: ByteView, order: IntView) -> list[int]:
        """Let each event of `order` occur unless that connects, and return those left out."""
        cut = vector[cython.int]()
        # The events on the arcs that leave the reached nodes. No other event reaches anything.
        leaves = vector[cython.uchar](self.occurs.size())
        with cython.nogil:
            self._start(occurs)
            self._mark_leaving(0, leaves.data())
            for position in range(order.shape[0]):
                self.occurs[order[position]] = True
                if not leaves[order[position]]:
                    continue
                before: cython.size_t = self.reached.size()
                self._reach(0)
                if self.is_reached[self.target]:
                    self._forget(before)
                    self.occurs[order[position]] = False
                    cut.push_back(order[position])
                self._mark_leaving(before, leaves.data())
        return cut

    def _only_way_on(self, first: cython.size_t, costs: FloatView) -> cython.int:
        """The event of the one arc that leaves the nodes from `first` on, if it has a cost."""
        only: cython.int = NONE
        for position in range(first, self.reached.size()):
            node: cython.int = self.reached[position]
            for index in range(self.forward.first[node], self.forward.first[node + 1]):
                arc: Neighbour = self.forward.neighbours[index]
                if not self.is_reached[arc.vertex] and costs[arc.edge] < INFINITY:
                    if only != NONE or costs[arc.edge] == 0:
                        return NONE
                    only = arc.edge
        return only

    def _mark_leaving(self, first: cython.size_t, leaves: Any) -> None:
        for position in range(first, self.reached.size()):
            node: cython.int = self.reached[position]
            for index in range(self.forward.first[node], self.forward.first[node + 1]):
                arc: Neighbour = self.forward.neighbours[index]
                leaves[arc.edge] |= not self.is_reached[arc.vertex]

    def _start(self, occurs: ByteView) -> cython.int:
        for event in range(occurs.shape[0]):
            self.occurs[event] = occurs[event]
        self._forget(0)
        self.reached.push_back(self.source)
        self.is_reached[self.source] = True
        self.budget.poll(1000 + occurs.shape[0])
        return self._reach(0)

    def _forget(self, kept: cython.size_t) -> None:
        while self.reached.size() > kept:
            self.is_reached[self.reached.back()] = False
            self.reached.pop_back()

    def _reach(self, position: cython.size_t) -> cython.int:
        """Follow open arcs from the reached nodes, until the target or the end."""
        first: cython.size_t = position
        while position < self.reached.size() and not self.is_reached[self.target]:
            node: cython.int = self.reached[position]
            for index in range(self.forward.first[node], self.forward.first[node + 1]):
                arc: Neighbour = self.forward.neighbours[index]
                if self.occurs[arc.edge] and not self.is_reached[arc.vertex]:
                    self.is_reached[arc.vertex] = True
                    self.reached.push_back(arc.vertex)
            position += 1
        return self.budget.poll(8 * (position - first))

    def _measure(self, costs: FloatView, stop: cython.int) -> cython.int:
        """Search back from the goals, as far as `stop`."""
        self.reset()
        for goal in self.goals:
            self.start_at(goal)
        self.run(costs, stop)
        return self.budget.poll(1000 + 10 * self.forward.neighbours.size())

    def adjusted(self, distance: cython.double, arc: Neighbour) -> cython.double:
        """The rest of a path avoids the nodes that are reached."""
        return INFINITY if self.is_reached[arc.vertex] else distance
