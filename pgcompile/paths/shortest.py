# distutils: language = c++
"""Shortest paths under one length an arc, and the arcs and paths that come close to them."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile._base.views import FloatView, IntView
from cython.cimports.pgcompile.network.graph.adjacency import Adjacency, Neighbour
from cython.cimports.pgcompile.network.graph.dijkstra import NONE, Dijkstra
from cython.cimports.pgcompile.paths.costs import PathCosts

from pgcompile._base.arrays import Floats, Ints
from pgcompile.paths.arcs import CostedArcs


class ShortestPaths(Dijkstra):
    """A workspace for many searches, each on a subset of the arcs.

    `solve` searches back from the target, in `ahead`, and the methods below it describe what it
    found. The object's own distances are from the source, and `arcs_within` finds them.
    """

    def __init__(self, arcs: CostedArcs, budget: Budget) -> None:
        numbers = np.arange(len(arcs), dtype=np.int32)
        super().__init__(Adjacency(arcs.vertices, arcs.tail, arcs.head, numbers))
        self.ahead = Dijkstra(Adjacency(arcs.vertices, arcs.head, arcs.tail, numbers))
        self.costs, self.budget = PathCosts(arcs), budget
        self.source, self.target = arcs.source, arcs.target
        self.tail, self.head = arcs.tail, arcs.head
        self.mixed = np.empty(len(arcs))
        self.marked = vector[cython.int](self.distance.size())
        # The arcs of one path after another.
        self.listed = vector[cython.int]()

    def solve_mixed(self, subset: IntView, slopes: FloatView) -> float:
        """`solve`, where each cost of an arc counts with the slope of its column."""
        self.costs.mix(subset, slopes, self.mixed)
        return self.solve(subset, self.mixed)

    def solve(self, subset: IntView, lengths: FloatView) -> float:
        """The distance from the source to the target. It is quickest on a topological order."""
        self.subset, self.length = subset, lengths
        with cython.nogil:
            self.budget.poll(self.marked.size() + 8 * subset.shape[0])
            self.in_order = self._sweep_backward()
            if not self.in_order:
                self.ahead.adjacency.select(subset)
                self.ahead.reset()
                self.ahead.start_at(self.target)
                self.ahead.run(lengths, NONE)
        return self.ahead.distance[self.source]

    def path(self) -> Ints:
        """The arcs of a shortest path, which must exist."""
        return np.array(self.ahead.edges_to(self.source), np.int32)

    def distances(self) -> Floats:
        """Each vertex's distance to the target."""
        return to_array(self.ahead.distance)

    def longest(self) -> Floats:
        """Each vertex's longest walk to the target: infinite if it can reach a cycle."""
        longest = vector[cython.double](self.marked.size())
        unseen = vector[cython.int](self.marked.size())
        into: Adjacency = self.ahead.adjacency
        into.select(self.subset)
        for index in range(self.subset.shape[0]):
            unseen[self.tail[self.subset[index]]] += 1
        ready = vector[cython.int]()
        ready.push_back(self.target)
        while not ready.empty():
            vertex: cython.int = ready.back()
            ready.pop_back()
            for index in range(into.first[vertex], into.first[vertex + 1]):
                arc: Neighbour = into.neighbours[index]
                length: cython.double = longest[vertex] + self.length[arc.edge]
                longest[arc.vertex] = max(longest[arc.vertex], length)
                unseen[arc.vertex] -= 1
                if unseen[arc.vertex] == 0:
                    ready.push_back(arc.vertex)
        return np.where(to_array(unseen) > 0, np.inf, to_array(longest))

    def arcs_within(self, limit: cython.double) -> Ints:
        """The arcs on walks shorter than `limit`."""
        self.limit = limit
        count: cython.Py_ssize_t = 0
        self.listed.resize(self.subset.shape[0])
        with cython.nogil:
            self._search_forward()
            # Writing every arc and counting the kept ones avoids an unpredictable branch.
            for index in range(self.subset.shape[0]):
                arc: cython.int = self.subset[index]
                self.listed[count] = arc
                count += self.distance[self.tail[arc]] + self._through(arc) < limit
        self.listed.resize(count)
        kept = to_array(self.listed)
        self.adjacency.select(kept)
        return kept

    def cheapest_within(self, steps: cython.longlong) -> Ints | None:
        """The path of least cost among those shorter than the limit of `arcs_within`.

        It is empty if there are none. The result is None if listing them takes too many `steps`.
        """
        least: cython.double = INFINITY
        first = best_first = best_stop = cython.cast(cython.size_t, 0)
        with cython.nogil:
            complete: cython.bint = self._list_paths(steps)
            for index in range(self.listed.size() if complete else 0):
                self.costs.add(self.listed[index])
                if self.head[self.listed[index]] == self.target:
                    cost: cython.double = self.costs.finish()
                    if cost < least:
                        least, best_first, best_stop = cost, first, index + 1
                    first = index + 1
        return to_array(self.listed)[best_first:best_stop].copy() if complete else None

    def adjusted(self, distance: cython.double, arc: Neighbour) -> cython.double:
        """The search from the source keeps to walks that can end within the limit."""
        return distance if distance + self.ahead.distance[arc.vertex] < self.limit else INFINITY

    def _through(self, arc: cython.int) -> cython.double:
        """The distance to the target from the tail of `arc`, by way of it."""
        return self.length[arc] + self.ahead.distance[self.head[arc]]

    def _sweep_backward(self) -> cython.int:
        """Fill `ahead` in one pass. Give up, with False, on a distance that was read too early."""
        self.ahead.reset()
        self.ahead.start_at(self.target)
        self.marked.assign(self.marked.size(), False)
        index: cython.Py_ssize_t = self.subset.shape[0] - 1
        while index >= 0:
            onward: cython.int = self.subset[index]
            tail: cython.int = self.tail[onward]
            if self.marked[tail]:
                return False
            least: cython.double = INFINITY
            while index >= 0 and self.tail[self.subset[index]] == tail:
                arc: cython.int = self.subset[index]
                distance: cython.double = self._through(arc)
                onward = arc if distance < least else onward
                least = min(least, distance)
                self.marked[self.head[arc]] = True
                index -= 1
            self.ahead.distance[tail], self.marked[tail] = least, True
            self.ahead.previous[tail] = Neighbour(self.head[onward], onward)
        return True

    def _search_forward(self) -> cython.int:
        self.reset()
        self.start_at(self.source)
        if not self.in_order:
            self.adjacency.select(self.subset)
            return self.run(self.length, NONE)
        for index in range(self.subset.shape[0]):
            arc: cython.int = self.subset[index]
            distance: cython.double = self.distance[self.tail[arc]] + self.length[arc]
            self.distance[self.head[arc]] = min(self.distance[self.head[arc]], distance)
        return 0

    def _list_paths(self, steps: cython.longlong) -> cython.int:
        """List the simple paths within the limit, depth first. Return whether `steps` sufficed."""
        first, neighbours = self.adjacency.first.data(), self.adjacency.neighbours.data()
        # The places in `neighbours` of the arcs from the source to `vertex`.
        trail = vector[cython.int]()
        self.listed.clear()
        self.marked.assign(self.marked.size(), False)
        vertex: cython.int = self.source
        place: cython.int = first[vertex]
        while steps >= 0:
            steps -= 1
            if place == first[vertex + 1]:
                if trail.empty():
                    return True
                self.marked[vertex] = False
                vertex, place = self.tail[neighbours[trail.back()].edge], trail.back() + 1
                trail.pop_back()
                continue
            arc: Neighbour = neighbours[place]
            so_far: cython.double = self.distance[vertex]
            if self.marked[arc.vertex] or so_far + self._through(arc.edge) >= self.limit:
                place += 1
                continue
            trail.push_back(place)
            vertex, place = arc.vertex, first[arc.vertex]
            self.marked[vertex], self.distance[vertex] = True, so_far + self.length[arc.edge]
            if vertex == self.target:
                for passed in trail:
                    self.listed.push_back(neighbours[passed].edge)
                steps -= trail.size()
        return False
