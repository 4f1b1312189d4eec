# distutils: language = c++
"""A tree decomposition of the formula, and the branching order that follows from it.

Deciding the bags from the root down splits the formula at every fork, and bounds the number of
different components by the width (Korhonen and Järvisalo, 2021).
"""

import cython
from cython.cimports.libc.math import pow
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import Bits, Scored, Visit, mixed

# The position of a vertex that is not eliminated.
OPEN = cython.declare(cython.int, 0x7FFFFFFF)
# A bag of n variables is predicted to cost this to the power n. It is less than 2, because
# propagation rules many assignments out.
STATES_PER_VARIABLE = cython.declare(cython.double, 1.6)
# A sweep still takes vertices of up to this fill wherever they are.
SMALL_FILL = cython.declare(cython.int, 3)
# A longer clause is a vertex of its own, not a clique.
MAX_CLIQUE = cython.declare(cython.size_t, 100)
# Paths of bags up to this many times 2^width are walked from one end, longer ones are halved.
PATH_PER_STATE = cython.declare(cython.int, 32)
PATH_WIDTH_CAP = cython.declare(cython.int, 7)


class Elimination:
    """Greedy minimum-fill elimination of the primal graph.

    Afterwards an eliminated vertex and its `adjacent` are a bag. *Hubs*, the vertices of very high
    degree, are not eliminated. With what is left when the steps run out, they are the root.

    The seed breaks ties. An odd one makes a *sweep*, which grows one region from a random start and
    eliminates only along its border. On lattices that is far narrower than minimum fill.
    """

    def __init__(self, cnf: Cnf, seed: Bits, steps: cython.longlong) -> None:
        self.num_vars = cnf.num_vars()
        self.sweep = seed & 1
        self.budget = cnf.budget
        self.seed = seed
        self.steps_left = steps
        self.adjacent = vector[vector[cython.int]](cnf.kind.size())
        claimed = self.budget.claimed
        try:
            self._decompose(cnf)
        finally:
            # Most eliminations are thrown away, and one is large only while it runs.
            self.budget.release(self.budget.claimed - claimed)
        self.steps = steps - self.steps_left + 16 * cnf.size()

    def _decompose(self, cnf: Cnf) -> None:
        with cython.nogil:
            self.build(cnf)
        size = self.adjacent.size()
        self.degree = vector[cython.int](size)
        # The pairs of a vertex's neighbours that are not adjacent.
        self.fill = vector[cython.longlong](size)
        self.position = vector[cython.int](size, OPEN)
        self.sequence = vector[cython.int]()
        self.marks, self.stamp = vector[cython.longlong](size), 0
        self.dirty, self.is_dirty = vector[cython.int](), vector[cython.schar](size)
        self.is_hub = vector[cython.schar](size)
        # When each vertex came to border on the swept region.
        self.since = vector[cython.int](size, OPEN)
        self.candidates = priority_queue[Scored]()
        self.cost = 0.0
        with cython.nogil:
            self.set_hubs_aside()
            self.run()

    def ranked(self) -> tuple[list[int], list[int]]:
        """The variables in depth-first order, and the depth of the first bag of each."""
        ranking: BagRanking = BagRanking(self)
        return ranking.order, [ranking.depth[variable] for variable in ranking.order]

    def build(self, cnf: Cnf) -> None:
        cliques = vector[vector[cython.int]]()
        cliques.assign(cnf.distributions.begin(), cnf.distributions.end())
        for index in range(cnf.clauses.size()):
            cliques.resize(cliques.size() + 1)
            for literal in cnf.clauses[index]:
                cliques.back().push_back(literal >> 1)
        memberships = vector[vector[cython.int]](cnf.kind.size())
        for index in range(cliques.size()):
            for variable in cliques[index]:
                memberships[variable].push_back(index)
            if cliques[index].size() > MAX_CLIQUE:
                self.adjacent.push_back(cliques[index])
                cliques[index].assign(1, self.adjacent.size() - 1)
        last_seen = vector[cython.int](self.adjacent.size(), -1)
        for variable in range(cnf.num_vars()):
            last_seen[variable] = variable
            for clique in memberships[variable]:
                self.budget.poll(4 + cliques[clique].size())
                for other in cliques[clique]:
                    if last_seen[other] != variable:
                        last_seen[other] = variable
                        self.adjacent[variable].push_back(other)
            self.budget.claim(8 * self.adjacent[variable].size())

    def set_hubs_aside(self) -> None:
        """Take out the vertices of highest degree, until counting the fill is affordable."""
        by_degree = vector[Scored]()
        for vertex in range(self.adjacent.size()):
            by_degree.push_back(Scored(self.adjacent[vertex].size(), vertex))
        sort(by_degree.begin(), by_degree.end())
        work: cython.longlong = 0
        for entry in by_degree:
            work += entry.score * entry.score
            self.is_hub[entry.item] = 2 * work > self.steps_left

    def mark_neighbours(self, vertex: cython.int) -> cython.int:
        """Stamp the neighbours that are still in the graph, and forget the others."""
        self.stamp += 1
        neighbours = cython.address(self.adjacent[vertex])
        kept = 0
        for other in neighbours[0]:
            if self.position[other] == OPEN and not self.is_hub[other]:
                self.marks[other] = self.stamp
                neighbours[0][kept] = other
                kept += 1
        self.steps_left -= neighbours.size()
        neighbours.resize(kept)
        return self.budget.poll(4 + kept)

    def priority(self, vertex: cython.int) -> cython.longlong:
        """Higher for a smaller fill. A sweep goes by degree or fill, and then by age."""
        fill: cython.longlong = min(self.fill[vertex], OPEN)
        tie: cython.longlong = self.degree[vertex]
        if self.seed:
            tie = mixed(mixed(self.seed << 32 | vertex)) >> 34
        if self.sweep and fill > SMALL_FILL:
            if self.since[vertex] == OPEN:
                # Away from the region, a vertex comes last. Noise picks where the sweep starts.
                fill = (1 << 30) + (min(fill, 1 << 20) * (8 + (tie & 15)))
            else:
                fill, tie = SMALL_FILL + self.degree[vertex], self.since[vertex]
                if self.seed & 2:
                    fill = min(self.fill[vertex], 1 << 29)
        return -(fill << 30 | tie)

    def touch(self, vertex: cython.int) -> None:
        if not self.is_dirty[vertex]:
            self.is_dirty[vertex] = True
            self.dirty.push_back(vertex)

    def run(self) -> None:
        for vertex in range(cython.cast(cython.int, self.adjacent.size())):
            if self.is_hub[vertex]:
                continue
            self.mark_neighbours(vertex)
            degree: cython.longlong = self.adjacent[vertex].size()
            edges: cython.longlong = 0
            for other in self.adjacent[vertex]:
                self.steps_left -= self.adjacent[other].size() >> 1
                self.budget.poll(self.adjacent[other].size())
                for third in self.adjacent[other]:
                    edges += self.marks[third] == self.stamp
            self.degree[vertex] = degree
            self.fill[vertex] = (degree * (degree - 1) - edges) >> 1
            self.touch(vertex)
        while self.steps_left > 0:
            for vertex in self.dirty:
                self.is_dirty[vertex] = False
                self.candidates.push(Scored(self.priority(vertex), vertex))
            self.steps_left -= 16 * self.dirty.size()
            self.budget.poll(32 + 16 * self.dirty.size())
            self.dirty.clear()
            if self.candidates.empty():
                break
            best: Scored = self.candidates.top()
            self.candidates.pop()
            if self.position[best.item] == OPEN and best.score == self.priority(best.item):
                self.eliminate(best.item)
        left: cython.int = self.adjacent.size() - self.sequence.size()
        self.cost += pow(STATES_PER_VARIABLE, min(left, 1000))

    def eliminate(self, vertex: cython.int) -> None:
        self.mark_neighbours(vertex)
        bag = cython.address(self.adjacent[vertex])
        size: cython.int = bag.size()
        if self.fill[vertex] > SMALL_FILL or self.since[vertex] != OPEN:
            now: cython.int = self.sequence.size()
            for other in bag[0]:
                self.since[other] = min(self.since[other], now)
        for place in range(size):
            if not self.fill[vertex]:
                break
            self.mark_neighbours(bag[0][place])
            for later in range(place + 1, size):
                if self.marks[bag[0][later]] != self.stamp:
                    self.join(bag[0][place], bag[0][later])
        self.position[vertex] = self.sequence.size()
        self.sequence.push_back(vertex)
        for other in bag[0]:
            self.fill[other] -= self.degree[other] - size
            self.degree[other] -= 1
            self.touch(other)
        self.cost += pow(STATES_PER_VARIABLE, min(size, 1000))

    def join(self, first: cython.int, second: cython.int) -> cython.int:
        """Add an edge. The neighbours of `first` are marked."""
        common = 0
        for other in self.adjacent[second]:
            if self.marks[other] == self.stamp:
                common += 1
                self.fill[other] -= 1
                self.touch(other)
        self.fill[first] += self.degree[first] - common
        self.fill[second] += self.degree[second] - common
        self.degree[first] += 1
        self.degree[second] += 1
        self.adjacent[first].push_back(second)
        self.adjacent[second].push_back(first)
        self.marks[second] = self.stamp
        self.steps_left -= self.adjacent[second].size()
        self.budget.claim(16)
        return self.budget.poll(self.adjacent[second].size())


class BagRanking:
    """The variables in depth-first order of the decomposition, rooted at its centre."""

    def __init__(self, elimination: Elimination) -> None:
        self.elimination = elimination
        size = elimination.adjacent.size()
        self.tree = vector[vector[cython.int]](size)
        self.done = vector[cython.schar](size)
        # Of the part of the tree that `measure` saw last.
        self.piece, self.parent = vector[cython.int](), vector[cython.int](size)
        self.size, self.height = vector[cython.int](size), vector[cython.int](size)
        self.widest = vector[cython.int](size)

        self.order = vector[cython.int]()
        self.depth = vector[cython.int](size, -1)
        with cython.nogil:
            self.run()

    def run(self) -> None:
        position = self.elimination.position.data()
        for vertex in range(cython.cast(cython.int, self.tree.size())):
            if position[vertex] == OPEN:
                self.rank(vertex, 0)
        roots = vector[cython.int]()
        for vertex in self.elimination.sequence:
            above = -1
            for other in self.elimination.adjacent[vertex]:
                if above < 0 or position[other] < position[above]:
                    above = other
            if above < 0 or position[above] == OPEN:
                roots.push_back(vertex)
            else:
                self.tree[vertex].push_back(above)
                self.tree[above].push_back(vertex)
        for root in roots:
            self.measure(root)
            # A tree that hangs from the root bag is entered from there.
            self.descend(self.centre(root) if self.elimination.adjacent[root].empty() else root)

    def measure(self, root: cython.int) -> cython.int:
        """Root the bags that are not done at `root`, and measure each subtree."""
        self.piece.assign(1, root)
        self.parent[root] = -1
        place: cython.size_t = 0
        while place < self.piece.size():
            vertex: cython.int = self.piece[place]
            place += 1
            self.size[vertex] = self.height[vertex] = 1
            self.widest[vertex] = self.elimination.adjacent[vertex].size()
            for other in self.tree[vertex]:
                if other != self.parent[vertex] and not self.done[other]:
                    self.parent[other] = vertex
                    self.piece.push_back(other)
        while place > 1:
            place -= 1
            vertex = self.piece[place]
            above: cython.int = self.parent[vertex]
            self.size[above] += self.size[vertex]
            self.height[above] = max(self.height[above], self.height[vertex] + 1)
            self.widest[above] = max(self.widest[above], self.widest[vertex])
        return self.elimination.budget.poll(8 * self.piece.size())

    def centre(self, root: cython.int) -> cython.int:
        """Root a measured subtree at the bag that splits it most evenly, and return that bag."""
        centre = -1
        heavy = root
        while heavy != centre:
            centre = heavy
            for other in self.tree[centre]:
                below: cython.bint = other != self.parent[centre] and not self.done[other]
                if below and 2 * self.size[other] > self.size[root]:
                    heavy = other
        self.measure(centre)
        return centre

    def descend(self, root: cython.int) -> None:
        """Rank the bags from `root` down, small subtrees first."""
        stack, children = vector[Visit](1, Visit(root, 1)), vector[Scored]()
        while not stack.empty():
            vertex: cython.int = stack.back().vertex
            depth: cython.int = stack.back().place
            stack.pop_back()
            if self.height[vertex] > PATH_PER_STATE << min(self.widest[vertex], PATH_WIDTH_CAP):
                vertex = self.centre(vertex)
            self.done[vertex] = True
            self.rank(vertex, depth)
            for other in self.elimination.adjacent[vertex]:
                self.rank(other, depth)
            children.clear()
            for other in self.tree[vertex]:
                if not self.done[other]:
                    children.push_back(Scored(self.size[other], other))
            sort(children.begin(), children.end())
            # A lone child whose bag holds this one only continues it.
            continued: cython.bint = children.size() == 1 and (
                self.elimination.adjacent[children[0].item].size()
                > self.elimination.adjacent[vertex].size()
            )
            depth += not continued
            while not children.empty():
                stack.push_back(Visit(children.back().item, depth))
                children.pop_back()

    def rank(self, vertex: cython.int, depth: cython.int) -> None:
        if self.depth[vertex] < 0:
            self.depth[vertex] = depth
            if vertex < self.elimination.num_vars:
                self.order.push_back(vertex)
