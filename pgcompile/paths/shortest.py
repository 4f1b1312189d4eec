# distutils: language = c++
"""Shortest paths under one length an arc, and the arcs and paths that come close to them."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, NAN, isnan
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IntView, OffsetView

from pgcompile._base.arrays import Floats, Ints
from pgcompile.paths.arcs import CostedArcs

NONE = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class ShortestPaths:
    """A workspace for many searches, each on some of the arcs.

    `solve` picks the arcs and their lengths. The methods below it describe that search. A *pick*
    is a position among the picked arcs. Arcs of infinite length are impassable.
    """

    budget: Budget
    source: cython.int
    target: cython.int
    columns: cython.Py_ssize_t
    tail: IntView
    head: IntView
    row_start: OffsetView
    column: IntView
    cost: FloatView
    picked: IntView
    length: FloatView
    # The picks out of and into each node, as linked lists.
    first_out: vector[cython.int]
    next_out: vector[cython.int]
    first_in: vector[cython.int]
    next_in: vector[cython.int]
    # Each node's distance to the target, and its first pick on the way.
    ahead: vector[cython.double]
    onward: vector[cython.int]
    # Each node's distance from the source.
    behind: vector[cython.double]
    marked: vector[cython.int]
    # Whether the picks are in topological order, so that a sweep finds the distances.
    in_order: cython.bint
    # Negated distances, since the queue gives its largest entry.
    queue: priority_queue[pair[cython.double, cython.int]]

    def __init__(self, arcs: CostedArcs, budget: Budget) -> None:
        self.budget = budget
        self.source, self.target = arcs.source, arcs.target
        self.columns = len(arcs.log_prior)
        self.tail, self.head = arcs.tail, arcs.head
        self.row_start, self.column, self.cost = arcs.row_start, arcs.column, arcs.cost
        self.first_out.resize(arcs.node_count)
        self.first_in.resize(arcs.node_count)
        self.ahead.resize(arcs.node_count)
        self.onward.resize(arcs.node_count)
        self.behind.resize(arcs.node_count)
        self.marked.resize(arcs.node_count)
        self.next_out.resize(len(arcs))
        self.next_in.resize(len(arcs))

    def lengths(self, picked: IntView, slopes: FloatView) -> Floats:
        """Each picked arc's costs, weighted by column. A slope of 0 cancels an infinite cost."""
        lengths = np.empty(picked.shape[0])
        length: cython.double[::1] = lengths
        pick: cython.Py_ssize_t
        column: cython.Py_ssize_t
        entry: cython.Py_ssize_t
        with cython.nogil:
            for pick in range(picked.shape[0]):
                first: cython.Py_ssize_t = self.row_start[picked[pick]]
                stop: cython.Py_ssize_t = self.row_start[picked[pick] + 1]
                total: cython.double = NAN
                if stop - first == self.columns:
                    total = 0.0
                    for column in range(self.columns):
                        total += slopes[column] * self.cost[first + column]
                if isnan(total):
                    total = 0.0
                    for entry in range(first, stop):
                        if slopes[self.column[entry]] > 0:
                            total += slopes[self.column[entry]] * self.cost[entry]
                length[pick] = total
        return lengths

    def sums(self, path: IntView) -> Floats:
        """The rows of a path's arcs, added up."""
        sums = np.zeros(self.columns)
        total: cython.double[::1] = sums
        step: cython.Py_ssize_t
        for step in range(path.shape[0]):
            self._add_row(path[step], cython.address(total[0]))
        return sums

    def solve(self, picked: IntView, lengths: FloatView) -> float:
        """The distance from the source to the target. It is quickest on a topological order."""
        self.picked, self.length = picked, lengths
        with cython.nogil:
            self.budget.poll(self.ahead.size() + 8 * picked.shape[0])
            self.in_order = self._sweep_backward()
            if not self.in_order:
                self._list_by_node()
                self._search_backward()
        return self.ahead[self.source]

    def path(self) -> Ints:
        """The arcs of a shortest path, which must exist."""
        path = cython.declare(vector[cython.int])
        node: cython.int = self.source
        while node != self.target:
            path.push_back(self.picked[self.onward[node]])
            node = self.head[path.back()]
        return _array(cython.address(path))

    def distances(self) -> Floats:
        """Each node's distance to the target."""
        return np.array(self.ahead)

    def longest(self) -> Floats:
        """Each node's longest walk to the target: infinite if it can reach a cycle."""
        nodes: cython.Py_ssize_t = self.ahead.size()
        lengths, waiting = np.zeros(nodes), np.zeros(nodes, np.int32)
        longest: cython.double[::1] = lengths
        unseen: cython.int[::1] = waiting
        ready = cython.declare(vector[cython.int])
        pick: cython.int
        self._list_by_node()
        for pick in range(self.picked.shape[0]):
            unseen[self.tail[self.picked[pick]]] += 1
        ready.push_back(self.target)
        while not ready.empty():
            node: cython.int = ready.back()
            ready.pop_back()
            pick = self.first_in[node]
            while pick != NONE:
                tail: cython.int = self.tail[self.picked[pick]]
                longest[tail] = max(longest[tail], longest[node] + self.length[pick])
                unseen[tail] -= 1
                if unseen[tail] == 0:
                    ready.push_back(tail)
                pick = self.next_in[pick]
        return np.where(waiting > 0, np.inf, lengths)

    def arcs_within(self, limit: cython.double) -> Ints:
        """The arcs on walks shorter than `limit`. Call it before `paths_within`."""
        arcs = np.empty(self.picked.shape[0], np.int32)
        kept: cython.int[::1] = arcs
        count: cython.Py_ssize_t = 0
        index: cython.Py_ssize_t
        pick: cython.int
        with cython.nogil:
            self.behind.assign(self.behind.size(), INFINITY)
            self.behind[self.source] = 0.0
            if self.in_order:
                self._sweep_forward()
            else:
                self._search_forward(limit)
            # Writing every pick and counting the kept ones avoids an unpredictable branch.
            for pick in range(self.picked.shape[0]):
                kept[count] = pick
                count += self.behind[self.tail[self.picked[pick]]] + self._through(pick) < limit
            self.first_out.assign(self.first_out.size(), NONE)
            for index in range(count):
                pick = kept[index]
                kept[index] = self.picked[pick]
                self.next_out[pick] = self.first_out[self.tail[kept[index]]]
                self.first_out[self.tail[kept[index]]] = pick
        return arcs[:count].copy()

    def paths_within(
        self, limit: cython.double, steps: cython.longlong
    ) -> tuple[Floats, Ints, Ints] | None:
        """The simple paths shorter than `limit`, or None if it takes more `steps` to list them.

        Path i has the sums in row i of the first array. Its arcs are a stretch of the second, from
        entry i of the third up to entry i + 1.
        """
        arcs = cython.declare(vector[cython.int])
        starts = cython.declare(vector[cython.int])
        with cython.nogil:
            steps = self._list_paths(limit, steps, cython.address(arcs), cython.address(starts))
        if steps < 0:
            return None
        sums = np.zeros((starts.size() - 1, self.columns))
        total: cython.double[:, ::1] = sums
        path: cython.Py_ssize_t
        step: cython.Py_ssize_t
        with cython.nogil:
            for path in range(total.shape[0]):
                for step in range(starts[path], starts[path + 1]):
                    self._add_row(arcs[step], cython.address(total[path, 0]))
        return sums, _array(cython.address(arcs)), _array(cython.address(starts))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_row(self, arc: cython.int, total: cython.p_double) -> cython.int:
        entry: cython.Py_ssize_t
        for entry in range(self.row_start[arc], self.row_start[arc + 1]):
            total[self.column[entry]] += self.cost[entry]
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _through(self, pick: cython.int) -> cython.double:
        """The distance to the target from the tail of `pick`, by way of it."""
        return self.length[pick] + self.ahead[self.head[self.picked[pick]]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _sweep_backward(self) -> cython.int:
        """Fill `ahead` in one pass. Give up, with False, on a distance that was read too early."""
        self.ahead.assign(self.ahead.size(), INFINITY)
        self.marked.assign(self.marked.size(), False)
        self.ahead[self.target] = 0.0
        pick: cython.Py_ssize_t = self.picked.shape[0] - 1
        while pick >= 0:
            tail: cython.int = self.tail[self.picked[pick]]
            if self.marked[tail]:
                return False
            least: cython.double = INFINITY
            onward: cython.int = NONE
            while pick >= 0 and self.tail[self.picked[pick]] == tail:
                distance: cython.double = self._through(pick)
                onward = pick if distance < least else onward
                least = min(least, distance)
                self.marked[self.head[self.picked[pick]]] = True
                pick -= 1
            self.ahead[tail], self.onward[tail], self.marked[tail] = least, onward, True
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _sweep_forward(self) -> cython.int:
        pick: cython.int
        for pick in range(self.picked.shape[0]):
            head: cython.int = self.head[self.picked[pick]]
            distance: cython.double = self.behind[self.tail[self.picked[pick]]] + self.length[pick]
            self.behind[head] = min(self.behind[head], distance)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _list_by_node(self) -> cython.int:
        nodes: cython.size_t = self.ahead.size()
        self.first_out.assign(nodes, NONE)
        self.first_in.assign(nodes, NONE)
        pick: cython.int
        for pick in range(self.picked.shape[0]):
            arc: cython.int = self.picked[pick]
            self.next_out[pick] = self.first_out[self.tail[arc]]
            self.first_out[self.tail[arc]] = pick
            self.next_in[pick] = self.first_in[self.head[arc]]
            self.first_in[self.head[arc]] = pick
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _search_backward(self) -> cython.int:
        """Fill `ahead` by Dijkstra's algorithm."""
        self.ahead.assign(self.ahead.size(), INFINITY)
        self.ahead[self.target] = 0.0
        self.queue.push(pair[cython.double, cython.int](0.0, self.target))
        while not self.queue.empty():
            distance: cython.double = -self.queue.top().first
            node: cython.int = self.queue.top().second
            self.queue.pop()
            pick: cython.int = self.first_in[node] if distance == self.ahead[node] else NONE
            while pick != NONE:
                tail: cython.int = self.tail[self.picked[pick]]
                if distance + self.length[pick] < self.ahead[tail]:
                    self.ahead[tail] = distance + self.length[pick]
                    self.onward[tail] = pick
                    self.queue.push(pair[cython.double, cython.int](-self.ahead[tail], tail))
                pick = self.next_in[pick]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _search_forward(self, limit: cython.double) -> cython.int:
        """Fill `behind` by Dijkstra's algorithm, for the nodes on walks shorter than `limit`."""
        self.queue.push(pair[cython.double, cython.int](0.0, self.source))
        while not self.queue.empty():
            distance: cython.double = -self.queue.top().first
            node: cython.int = self.queue.top().second
            self.queue.pop()
            pick: cython.int = self.first_out[node] if distance == self.behind[node] else NONE
            while pick != NONE:
                head: cython.int = self.head[self.picked[pick]]
                farther: cython.double = distance + self.length[pick]
                if farther + self.ahead[head] < limit and farther < self.behind[head]:
                    self.behind[head] = farther
                    self.queue.push(pair[cython.double, cython.int](-farther, head))
                pick = self.next_out[pick]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-2)
    def _list_paths(
        self,
        limit: cython.double,
        steps: cython.longlong,
        arcs: cython.pointer[vector[cython.int]],
        starts: cython.pointer[vector[cython.int]],
    ) -> cython.longlong:
        """Search depth first. Return the steps that are left, or -1."""
        trail = cython.declare(vector[cython.int])
        step: cython.size_t
        starts.push_back(0)
        self.marked.assign(self.marked.size(), False)
        self.behind[self.source] = 0.0
        pick: cython.int = self.first_out[self.source]
        while steps >= 0:
            steps -= 1
            if pick == NONE:
                if trail.empty():
                    return 0
                pick = trail.back()
                trail.pop_back()
                self.marked[self.head[self.picked[pick]]] = False
                pick = self.next_out[pick]
                continue
            head: cython.int = self.head[self.picked[pick]]
            so_far: cython.double = self.behind[self.tail[self.picked[pick]]]
            if self.marked[head] or so_far + self._through(pick) >= limit:
                pick = self.next_out[pick]
                continue
            trail.push_back(pick)
            self.marked[head] = True
            self.behind[head] = so_far + self.length[pick]
            pick = self.first_out[head]
            if head == self.target:
                for step in range(trail.size()):
                    arcs.push_back(self.picked[trail[step]])
                starts.push_back(arcs.size())
                steps -= trail.size()
        return -1


@cython.cfunc
def _array(values: cython.pointer[vector[cython.int]]) -> Ints:
    array = np.empty(values.size(), np.int32)
    view: cython.int[::1] = array
    index: cython.size_t
    for index in range(values.size()):
        view[index] = values[0][index]
    return array
