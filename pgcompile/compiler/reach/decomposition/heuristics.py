# distutils: language = c++
"""Build a first branch decomposition greedily, for annealing to improve."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.decomposition.heuristics import QueuedVertex, Sized
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import Tree
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import ENDS, MAX_SLOTS, NONE


class SeriesParallel:
    """Makes the series, parallel and pendant joins, which widen no frontier."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        # The links at variable v are incident[first[v]:stop[v]]. They lie in degree[v] subtrees.
        self.first = vector[cython.int]()
        self.stop = vector[cython.int]()
        self.incident = vector[cython.int]()
        self.degree = vector[cython.int](tree.totals.size())
        # A union-find forest that leads from a link to the largest subtree that holds it.
        self.ancestor = vector[cython.int]()
        # The latest subtree between each pair of vertices. Memory that is linear in the input does
        # not count against the caller's limit.
        self.pairs = StateSet(Budget())
        self.between = vector[cython.int]()

    def run(self) -> None:
        self._index()
        subtree: cython.size_t = 0
        while subtree < self.tree.subtrees.size():
            if self.tree.subtrees[subtree].parent == NONE:
                self._reduce(subtree)
            subtree += 1

    def _index(self) -> cython.int:
        for subtree in range(self.tree.subtrees.size()):
            self.ancestor.push_back(subtree)
            self._count(subtree, 1)
        size: cython.int = 0
        for count in self.degree:
            self.first.push_back(size)
            size += count
        self.stop.assign(self.first.begin(), self.first.end())
        self.incident.resize(size)
        for subtree in range(self.tree.subtrees.size()):
            for incidence in self.tree.frontier(subtree)[0]:
                self.incident[self.stop[incidence.variable]] = subtree
                self.stop[incidence.variable] += 1
        return self.pairs.begin_case(self.tree.subtrees.size() // 2)

    def _reduce(self, subtree: cython.int) -> cython.int:
        vertices: cython.int = 0
        ends: uint64_t = 0
        for incidence in self.tree.frontier(subtree)[0]:
            if incidence.variable < self.tree.links.vertices:
                vertices += 1
                ends = (ends << 32) + incidence.variable
        if vertices == 2:
            number = self.pairs.number_of(cython.address(ends))
            self.between.resize(self.pairs.count, subtree)
            if self._try_join(subtree, self.between[number]):
                return 0
            self.between[number] = subtree
        for index in range(self.tree.width(subtree)):
            variable: cython.int = self.tree.subtrees[subtree].frontier[index].variable
            in_series: cython.bint = self.degree[variable] == 2 and variable >= ENDS
            pendant: cython.bint = vertices == 1 and index == 0
            if not (in_series or pendant):
                continue
            if self._try_join(subtree, self._neighbour(subtree, variable)):
                return 0
        return 0

    def _try_join(self, subtree: cython.int, other: cython.int) -> cython.int:
        if other == subtree or self.tree.subtrees[other].parent != NONE:
            return False
        parent: cython.int = self.tree.join(other, subtree)
        if self.tree.width(parent) > max(self.tree.width(subtree), self.tree.width(other)):
            self.tree.subtrees.pop_back()
            self.tree.subtrees[subtree].parent = self.tree.subtrees[other].parent = NONE
            return False
        self._count(subtree, -1)
        self._count(other, -1)
        self._count(parent, 1)
        self.ancestor.push_back(parent)
        self.ancestor[subtree] = self.ancestor[other] = parent
        return True

    def _count(self, subtree: cython.int, change: cython.int) -> None:
        for incidence in self.tree.frontier(subtree)[0]:
            self.degree[incidence.variable] += change

    def _neighbour(self, subtree: cython.int, variable: cython.int) -> cython.int:
        """Another subtree at `variable`, or `subtree` if there is none."""
        found: cython.int = self._top(self.incident[self.first[variable]])
        while found == subtree and self.stop[variable] > self.first[variable] + 1:
            found = self._top(self.incident[self.stop[variable] - 1])
            # The first entry stands for `subtree`, so this one is not needed again.
            self.stop[variable] -= found == subtree
        return found

    def _top(self, subtree: cython.int) -> cython.int:
        while self.ancestor[subtree] != subtree:
            self.ancestor[subtree] = self.ancestor[self.ancestor[subtree]]
            subtree = self.ancestor[subtree]
        return subtree


class Heuristic:
    """Joins the tree's core. `run` returns whether every frontier stayed narrow enough."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        # The subtrees at each vertex. Some may have been joined since.
        self.subtrees_at = vector[vector[cython.int]](tree.links.degrees.size())
        with cython.nogil:
            for subtree in tree.core:
                self.register(subtree)

    def register(self, subtree: cython.int) -> None:
        self.tree.subtrees[subtree].parent = NONE
        for incidence in self.tree.frontier(subtree)[0]:
            if incidence.variable < self.tree.links.vertices:
                self.subtrees_at[incidence.variable].push_back(subtree)
        self.tree.effort += 16


class MinimumDegree(Heuristic):
    """Joins all the subtrees at the vertex with the fewest neighbours, again and again."""

    def __init__(self, tree: Tree) -> None:
        Heuristic.__init__(self, tree)
        self.queue = priority_queue[QueuedVertex]()
        # Minus the degree of each vertex, with random low bits that break ties.
        self.priority = vector[cython.longlong](self.subtrees_at.size())
        self.visited = vector[cython.longlong](tree.totals.size())
        self.visit = 0

    def run(self) -> cython.bint:
        # Those of these subtrees that no vertex brings together are joined last.
        rest = vector[cython.int]()
        rest.assign(self.tree.core.begin(), self.tree.core.end())
        with cython.nogil:
            for vertex in range(ENDS, self.subtrees_at.size()):
                if not self.subtrees_at[vertex].empty():
                    self._enqueue(vertex)
            while not self.queue.empty():
                priority: cython.longlong = self.queue.top().first
                vertex = self.queue.top().second
                self.queue.pop()
                if priority != self.priority[vertex]:
                    continue
                parent: cython.int = self._join_all(cython.address(self.subtrees_at[vertex]))
                if parent == NONE:
                    continue
                if self.tree.width(parent) > MAX_SLOTS:
                    return False
                self.register(parent)
                rest.push_back(parent)
                for incidence in self.tree.frontier(parent)[0]:
                    if self.tree.is_ordinary(incidence.variable):
                        self._enqueue(incidence.variable)
            self._join_all(cython.address(rest))
        return True

    def _enqueue(self, vertex: cython.int) -> None:
        degree: cython.longlong = 0
        index: cython.size_t = 0
        self.visit += 1
        # The cap keeps a hub from costing its whole degree at each change.
        while index < self.subtrees_at[vertex].size() and degree <= MAX_SLOTS:
            subtree: cython.int = self.subtrees_at[vertex][index]
            if self.tree.subtrees[subtree].parent != NONE:
                self.subtrees_at[vertex][index] = self.subtrees_at[vertex].back()
                self.subtrees_at[vertex].pop_back()
                continue
            for incidence in self.tree.frontier(subtree)[0]:
                degree += self.visited[incidence.variable] != self.visit
                self.visited[incidence.variable] = self.visit
            index += 1
        self.tree.effort += 8 + degree
        self.priority[vertex] = -(degree << 32) - cython.cast(cython.longlong, self.tree.random())
        self.queue.push(QueuedVertex(self.priority[vertex], vertex))

    def _join_all(self, subtrees: cython.pointer[vector[cython.int]]) -> cython.int:
        """Join those that have no parent, smallest first. Return NONE if there are none."""
        by_size = vector[Sized]()
        for subtree in subtrees[0]:
            if self.tree.subtrees[subtree].parent == NONE:
                by_size.push_back(Sized(self.tree.subtrees[subtree].states, subtree))
        subtrees.clear()
        if by_size.size() < 2:
            return NONE
        sort(by_size.begin(), by_size.end(), _is_smaller)
        parent: cython.int = by_size[0].subtree
        for index in range(1, by_size.size()):
            parent = self.tree.join(parent, by_size[index].subtree)
            if self.tree.width(parent) > MAX_SLOTS:
                break
        return parent


class Sweep(Heuristic):
    """Grows one region from a vertex to the `last`, as frontier-based search does on a lattice."""

    def __init__(self, tree: Tree) -> None:
        Heuristic.__init__(self, tree)
        self.region = NONE
        # The region's vertices that still have subtrees outside it, oldest first.
        self.frontier = vector[cython.int]()
        # For each vertex: whether it is in the region, and how many of its subtrees are not.
        self.entered = vector[uint8_t](self.subtrees_at.size())
        self.remaining = vector[cython.int](self.subtrees_at.size())
        for vertex in range(self.subtrees_at.size()):
            self.remaining[vertex] = self.subtrees_at[vertex].size()

    def run(self, start: cython.int, greedy: cython.bint) -> cython.bint:
        self.last = start
        self._enter(start)
        unswept: cython.size_t = 0
        with cython.nogil:
            while unswept < self.tree.core.size():
                vertex: cython.int = self._next_vertex(greedy)
                if vertex == NONE:
                    self._take(self.tree.core[unswept])
                    unswept += 1
                    continue
                self.last = vertex
                for subtree in self.subtrees_at[vertex]:
                    self._take(subtree)
                    if self.tree.width(self.region) > MAX_SLOTS:
                        return False
        return True

    def _next_vertex(self, greedy: cython.bint) -> cython.int:
        """The oldest vertex of the frontier, or the one that is quickest to finish."""
        best: cython.int = NONE
        kept: cython.size_t = 0
        for vertex in self.frontier:
            if self.remaining[vertex]:
                self.frontier[kept] = vertex
                kept += 1
                if best == NONE or (greedy and self.remaining[vertex] < self.remaining[best]):
                    best = vertex
        self.frontier.resize(kept)
        return best

    def _take(self, subtree: cython.int) -> cython.int:
        """Add `subtree`, and then whatever lies between its new vertices and the region."""
        if self._is_taken(subtree):
            return 0
        self._add(subtree)
        for index in range(self.tree.width(subtree)):
            vertex: cython.int = self.tree.subtrees[subtree].frontier[index].variable
            if self._is_new(vertex):
                self._enter(vertex)
        return 0

    def _enter(self, vertex: cython.int) -> None:
        self.entered[vertex] = True
        self.frontier.push_back(vertex)
        for subtree in self.subtrees_at[vertex]:
            inside: cython.bint = not self._is_taken(subtree)
            for incidence in self.tree.frontier(subtree)[0]:
                inside &= not self._is_new(incidence.variable)
            if inside:
                self._add(subtree)

    def _add(self, subtree: cython.int) -> None:
        for incidence in self.tree.frontier(subtree)[0]:
            if incidence.variable < self.tree.links.vertices:
                self.remaining[incidence.variable] -= 1
        self.region = subtree if self.region == NONE else self.tree.join(self.region, subtree)

    def _is_new(self, variable: cython.int) -> cython.bint:
        return self.tree.is_ordinary(variable) and not self.entered[variable]

    def _is_taken(self, subtree: cython.int) -> cython.bint:
        return subtree == self.region or self.tree.subtrees[subtree].parent != NONE


def _is_smaller(one: Sized, other: Sized) -> cython.bint:
    return one.states < other.states or (one.states == other.states and one.subtree < other.subtree)
