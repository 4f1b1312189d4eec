# distutils: language = c++
# cython: infer_types=True
"""First drafts of a plan, for `anneal` to improve."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import Tree
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import ENDS, MAX_SLOTS, NONE


def reduce(
    tree: Tree, core: cython.pointer[vector[cython.int]], loose: cython.pointer[vector[cython.int]]
) -> cython.int:
    """Make the joins that widen nothing, and list the parts left, with and without a boundary."""
    reduction = Reduction(tree)
    with cython.nogil:
        reduction.run()
        for part in range(tree.parts.size()):
            if tree.parts[part].parent == NONE:
                (core if tree.width(part) else loose).push_back(part)
    return 0


def eliminate(tree: Tree, core: cython.pointer[vector[cython.int]]) -> cython.int:
    """Join `core` by randomised minimum degree. Return whether it stayed narrow enough."""
    elimination = Elimination(tree)
    with cython.nogil:
        return elimination.run(core)


def sweep(
    tree: Tree,
    core: cython.pointer[vector[cython.int]],
    start: cython.pointer[cython.int],
    greedy: cython.bint,
) -> cython.int:
    """Join `core` into a path from `start`, and move `start` to the vertex where that ended.

    Return whether it stayed narrow enough.
    """
    front = Sweep(tree)
    with cython.nogil:
        return front.run(core, start, greedy)


@cython.final
@cython.cclass
class Reduction:
    """The series, parallel and pendant reductions, as joins."""

    tree: Tree
    # The links at variable v are incident[first[v]:stop[v]]. They lie in degree[v] parts.
    first: vector[cython.int]
    stop: vector[cython.int]
    incident: vector[cython.int]
    degree: vector[cython.int]
    ancestor: vector[cython.int]
    # The latest part between each pair of vertices.
    pairs: StateSet
    between: vector[cython.int]

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        # What is linear in the input does not count against the caller's memory limit.
        self.pairs = StateSet(Budget())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self) -> cython.int:
        self._index()
        part: cython.size_t = 0
        while part < self.tree.parts.size():
            if self.tree.parts[part].parent == NONE:
                self._reduce(part)
            part += 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _index(self) -> cython.int:
        self.degree.resize(self.tree.totals.size())
        for part in range(self.tree.parts.size()):
            self.ancestor.push_back(part)
            for port in self.tree.boundary(part)[0]:
                self.degree[port.variable] += 1
        size: cython.int = 0
        for count in self.degree:
            self.first.push_back(size)
            size += count
        self.stop.assign(self.first.begin(), self.first.end())
        self.incident.resize(size)
        for part in range(self.tree.parts.size()):
            for port in self.tree.boundary(part)[0]:
                self.incident[self.stop[port.variable]] = part
                self.stop[port.variable] += 1
        return self.pairs.begin_case(self.tree.parts.size() // 2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _reduce(self, part: cython.int) -> cython.int:
        vertices: cython.int = 0
        ends: uint64_t = 0
        for port in self.tree.boundary(part)[0]:
            if port.variable < self.tree.links.vertices:
                vertices += 1
                ends = (ends << 32) + port.variable
        if vertices == 2:
            number: uint32_t = 0
            self.pairs.number(cython.address(ends), 1, cython.address(number))
            self.between.resize(self.pairs.count, part)
            if self._try_join(part, self.between[number]):
                return 0
            self.between[number] = part
        for index in range(self.tree.width(part)):
            variable: cython.int = self.tree.parts[part].boundary[index].variable
            in_series: cython.bint = self.degree[variable] == 2 and variable >= ENDS
            pendant: cython.bint = vertices == 1 and index == 0
            if (in_series or pendant) and self._try_join(part, self._neighbour(part, variable)):
                return 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _try_join(self, part: cython.int, other: cython.int) -> cython.int:
        if other == part or self.tree.parts[other].parent != NONE:
            return False
        joint: cython.int = self.tree.join(other, part)
        if self.tree.width(joint) > max(self.tree.width(part), self.tree.width(other)):
            self.tree.parts.pop_back()
            self.tree.parts[part].parent = self.tree.parts[other].parent = NONE
            return False
        self._count(part, -1)
        self._count(other, -1)
        self._count(joint, 1)
        self.ancestor.push_back(joint)
        self.ancestor[part] = self.ancestor[other] = joint
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _count(self, part: cython.int, change: cython.int) -> cython.int:
        for port in self.tree.boundary(part)[0]:
            self.degree[port.variable] += change
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _neighbour(self, part: cython.int, variable: cython.int) -> cython.int:
        """Another part at `variable`, or `part` if there is none."""
        found: cython.int = self._top(self.incident[self.first[variable]])
        while found == part and self.stop[variable] > self.first[variable] + 1:
            found = self._top(self.incident[self.stop[variable] - 1])
            # The first entry stands for `part`, so this one is not needed again.
            self.stop[variable] -= found == part
        return found

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _top(self, part: cython.int) -> cython.int:
        while self.ancestor[part] != part:
            self.ancestor[part] = self.ancestor[self.ancestor[part]]
            part = self.ancestor[part]
        return part


@cython.cclass
class Draft:
    """What both kinds of draft need: the parts at each vertex that are not joined yet."""

    tree: Tree
    parts_at: vector[vector[cython.int]]

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.parts_at.resize(tree.links.vertices)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def register(self, part: cython.int) -> cython.int:
        self.tree.parts[part].parent = NONE
        for port in self.tree.boundary(part)[0]:
            if port.variable < self.tree.links.vertices:
                self.parts_at[port.variable].push_back(part)
        self.tree.effort += 16
        return 0


@cython.final
@cython.cclass
class Elimination(Draft):
    """Joins all the parts at the vertex with the fewest neighbours, again and again."""

    # Minus the degree, above random bits that break ties, and the vertex.
    queue: priority_queue[pair[cython.longlong, cython.int]]
    priority: vector[cython.longlong]
    visited: vector[cython.longlong]
    visit: cython.longlong

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self, core: cython.pointer[vector[cython.int]]) -> cython.int:
        first: cython.size_t = self.tree.parts.size()
        self.priority.resize(self.parts_at.size())
        self.visited.resize(self.tree.totals.size())
        for part in core[0]:
            self.register(part)
        for vertex in range(ENDS, self.parts_at.size()):
            if not self.parts_at[vertex].empty():
                self._enqueue(vertex)
        while not self.queue.empty():
            entry: pair[cython.longlong, cython.int] = self.queue.top()
            self.queue.pop()
            if entry.first != self.priority[entry.second]:
                continue
            joint: cython.int = self._join_all(cython.address(self.parts_at[entry.second]))
            if joint == NONE:
                continue
            if self.tree.width(joint) > MAX_SLOTS:
                return False
            self.register(joint)
            for port in self.tree.boundary(joint)[0]:
                if self.tree.is_ordinary(port.variable):
                    self._enqueue(port.variable)
        rest = vector[cython.int]()
        rest.assign(core.begin(), core.end())
        for part in range(first, self.tree.parts.size()):
            rest.push_back(part)
        self._join_all(cython.address(rest))
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _enqueue(self, vertex: cython.int) -> cython.int:
        parts: cython.pointer[vector[cython.int]] = cython.address(self.parts_at[vertex])
        degree: cython.longlong = 0
        index: cython.size_t = 0
        self.visit += 1
        # The cap keeps a hub from costing its whole degree at each change.
        while index < parts.size() and degree <= MAX_SLOTS:
            if self.tree.parts[parts[0][index]].parent != NONE:
                parts[0][index] = parts.back()
                parts.pop_back()
                continue
            for port in self.tree.boundary(parts[0][index])[0]:
                degree += self.visited[port.variable] != self.visit
                self.visited[port.variable] = self.visit
            index += 1
        self.tree.effort += 8 + degree
        self.priority[vertex] = -(degree << 32) - cython.cast(cython.longlong, self.tree.random())
        self.queue.push(pair[cython.longlong, cython.int](self.priority[vertex], vertex))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-2)
    def _join_all(self, parts: cython.pointer[vector[cython.int]]) -> cython.int:
        """Join those that have no parent, smallest first. Return NONE if there are none."""
        by_size = vector[pair[cython.double, cython.int]]()
        for part in parts[0]:
            if self.tree.parts[part].parent == NONE:
                by_size.push_back(
                    pair[cython.double, cython.int](self.tree.parts[part].states, part)
                )
        parts.clear()
        if by_size.size() < 2:
            return NONE
        sort(by_size.begin(), by_size.end())
        joint: cython.int = by_size[0].second
        for index in range(1, by_size.size()):
            joint = self.tree.join(joint, by_size[index].second)
            if self.tree.width(joint) > MAX_SLOTS:
                break
        return joint


@cython.final
@cython.cclass
class Sweep(Draft):
    """Grows one region outward, as frontier-based search does. It suits lattices."""

    region: cython.int
    # The region's vertices that still have parts outside it, oldest first.
    frontier: vector[cython.int]
    entered: vector[uint8_t]
    remaining: vector[cython.int]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(
        self,
        core: cython.pointer[vector[cython.int]],
        start: cython.pointer[cython.int],
        greedy: cython.bint,
    ) -> cython.int:
        self.region = NONE
        for part in core[0]:
            self.register(part)
        self.entered.resize(self.parts_at.size())
        for index in range(self.parts_at.size()):
            self.remaining.push_back(self.parts_at[index].size())
        self._enter(start[0])
        unswept: cython.size_t = 0
        while unswept < core.size():
            vertex: cython.int = self._next_vertex(greedy)
            if vertex == NONE:
                self._take(core[0][unswept])
                unswept += 1
                continue
            start[0] = vertex
            for part in self.parts_at[vertex]:
                self._take(part)
                if self.tree.width(self.region) > MAX_SLOTS:
                    return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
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
        while self.frontier.size() > kept:
            self.frontier.pop_back()
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _take(self, part: cython.int) -> cython.int:
        """Add `part`, and then whatever lies between its new vertices and the region."""
        if self._is_taken(part):
            return 0
        self._add(part)
        for index in range(self.tree.width(part)):
            vertex: cython.int = self.tree.parts[part].boundary[index].variable
            if self.tree.is_ordinary(vertex) and not self.entered[vertex]:
                self._enter(vertex)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _enter(self, vertex: cython.int) -> cython.int:
        self.entered[vertex] = True
        self.frontier.push_back(vertex)
        for part in self.parts_at[vertex]:
            inside: cython.bint = not self._is_taken(part)
            for port in self.tree.boundary(part)[0]:
                if self.tree.is_ordinary(port.variable) and not self.entered[port.variable]:
                    inside = False
            if inside:
                self._add(part)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _add(self, part: cython.int) -> cython.int:
        for port in self.tree.boundary(part)[0]:
            if port.variable < self.tree.links.vertices:
                self.remaining[port.variable] -= 1
        self.region = part if self.region == NONE else self.tree.join(self.region, part)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_taken(self, part: cython.int) -> cython.bint:
        return part == self.region or self.tree.parts[part].parent != NONE
