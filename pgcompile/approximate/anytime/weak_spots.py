# distutils: language = c++
# cython: infer_types=True
"""Find the paths and the cuts that matter, in random states of the components.

A *world* is one such state. Both searches let a path cross failed edges, as few as it can. One
world then shows every weak spot between the source and the target, not only the first.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IntView
from cython.cimports.pgcompile.approximate.splitmix import uniform

from pgcompile._base.arrays import Floats, Ints
from pgcompile.approximate.two_terminal import TwoTerminal

NONE = cython.declare(cython.int, -1)
# What it costs a path to cross a failed edge: more than any detour.
REPAIR = cython.declare(cython.double, 2.0**24)


@cython.cclass
class Survey:
    """Draws worlds from a fixed sequence, and finds cheapest paths in them."""

    budget: Budget
    source: cython.int
    target: cython.int
    first: IntView
    neighbours: IntView
    edges: IntView
    tails: IntView
    heads: IntView
    first_guard: IntView
    guards: IntView
    # The probability that each component fails.
    failure: FloatView
    world: uint64_t
    # What a path pays for each edge, besides its repair.
    tolls: cython.double[::1]
    distance: vector[cython.double]
    arrival: vector[cython.int]
    # The vertices to visit: those as near as the last one, and the rest by minus their distance.
    level: vector[cython.int]
    queue: priority_queue[pair[cython.double, cython.int]]

    def __init__(self, graph: TwoTerminal, tolls: Floats, budget: Budget) -> None:
        self.budget = budget
        self.source, self.target = graph.source, graph.target
        self.first, self.neighbours, self.edges = graph.forward
        self.tails, self.heads = graph.tails, graph.heads
        self.first_guard, self.guards = graph.first_guard, graph.guards
        self.tolls = tolls
        self.arrival.resize(graph.vertices)

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def failed_guard(self, edge: cython.int) -> cython.int:
        """The likeliest to fail of the edge's guards that have failed, or NONE."""
        found: cython.int = NONE
        for index in range(self.first_guard[edge], self.first_guard[edge + 1]):
            guard: cython.int = self.guards[index]
            if uniform(self.world + guard) < self.failure[guard] and (
                found == NONE or self.failure[guard] > self.failure[found]
            ):
                found = guard
        return found

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(-1)
    def search(self) -> cython.int:
        """Draw the next world, and run Dijkstra's algorithm. Return the repairs on the path."""
        self.world += self.failure.shape[0]
        self.distance.assign(self.arrival.size(), INFINITY)
        self.distance[self.source] = 0
        self.level.assign(1, self.source)
        self.queue = priority_queue[pair[cython.double, cython.int]]()
        while True:
            if self.level.empty():
                entry: pair[cython.double, cython.int] = self.queue.top()
                self.queue.pop()
                if -entry.first == self.distance[entry.second]:
                    self.level.push_back(entry.second)
                continue
            vertex: cython.int = self.level.back()
            self.level.pop_back()
            if vertex == self.target:
                self.budget.poll(self.arrival.size() + 4 * self.edges.shape[0])
                return cython.cast(cython.int, self.distance[vertex] / REPAIR)
            self._relax(vertex)

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(-1)
    def _relax(self, vertex: cython.int) -> cython.int:
        here: cython.double = self.distance[vertex]
        for arc in range(self.first[vertex], self.first[vertex + 1]):
            head: cython.int = self.neighbours[arc]
            edge: cython.int = self.edges[arc]
            there: cython.double = here + self.tolls[edge]
            if there >= self.distance[head]:
                continue
            there += REPAIR * (self.failed_guard(edge) != NONE)
            if there >= self.distance[head]:
                continue
            self.distance[head] = there
            self.arrival[head] = edge
            if there == here:
                self.level.push_back(head)
            else:
                self.queue.push(pair[cython.double, cython.int](-there, head))
        return 0


@cython.final
@cython.cclass
class PathSurvey(Survey):
    """Grows a corridor. Its edges are free, so a path leaves it only to pass a cut in it."""

    corridor: vector[cython.int]

    def explore(self, failure: Floats, worlds: cython.longlong) -> None:
        """Add the detours that the paths of so many worlds take."""
        self.failure = failure
        with cython.nogil:
            for _ in range(worlds):
                self.search()
                vertex: cython.int = self.target
                while vertex != self.source:
                    edge: cython.int = self.arrival[vertex]
                    if self.tolls[edge] > 0:
                        self.tolls[edge] = 0
                        self.corridor.push_back(edge)
                    vertex ^= self.tails[edge] ^ self.heads[edge]

    def found(self) -> Ints:
        """The edges of the corridor, oldest first."""
        return np.array(self.corridor, dtype=np.int32)


@cython.final
@cython.cclass
class CutSurvey(Survey):
    """Adds up, for each edge, the probabilities of the failed cuts that it crosses.

    A world whose best path needs d repairs has d disjoint failed cuts. The target's side of cut k
    is the vertices of `rank` above k: they reach the target without passing a vertex that the
    source reaches with k repairs.
    """

    directed: cython.bint
    first_back: IntView
    neighbours_back: IntView
    # Minus the logarithm of each component's true probability of failing.
    strength: FloatView
    rank: vector[cython.int]
    by_rank: vector[vector[cython.int]]
    crossing: vector[cython.int]
    weights: vector[cython.double]
    blamed_in: vector[uint64_t]

    def __init__(self, graph: TwoTerminal, strength: Floats, budget: Budget) -> None:
        super().__init__(graph, np.zeros(len(graph)), budget)
        self.directed = graph.directed
        self.first_back, self.neighbours_back, _ = graph.backward
        self.strength = strength
        self.blamed_in.resize(len(strength))

    def mean_cuts(self, failure: Floats, worlds: cython.int) -> float:
        self.failure = failure
        cuts: cython.double = 0
        for _ in range(worlds):
            cuts += self.search()
        return cuts / worlds

    def explore(
        self, failure: Floats, worlds: cython.longlong, tilts: FloatView, scores: cython.double[::1]
    ) -> None:
        """Add to `scores`. The caller explores equally at each of `tilts`."""
        self.failure = failure
        with cython.nogil:
            for _ in range(worlds):
                cuts: cython.int = self.search()
                if cuts == 0:
                    continue
                self._rank(cuts)
                self._weigh(cuts, tilts)
                for edge in self.crossing:
                    one: cython.int = self.rank[self.tails[edge]]
                    other: cython.int = self.rank[self.heads[edge]]
                    for cut in range(min(one, other), max(one, other)):
                        scores[edge] += self.weights[cut]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _rank(self, cuts: cython.int) -> cython.int:
        self.rank.assign(self.arrival.size(), 0)
        self.by_rank.resize(cuts + 1)
        self.rank[self.target] = cuts
        self.by_rank[cuts].push_back(self.target)
        for rank in range(cuts, 0, -1):
            while not self.by_rank[rank].empty():
                vertex: cython.int = self.by_rank[rank].back()
                self.by_rank[rank].pop_back()
                for arc in range(self.first_back[vertex], self.first_back[vertex + 1]):
                    tail: cython.int = self.neighbours_back[arc]
                    if self.rank[tail] == 0 and self.distance[tail] > 0:
                        repairs: cython.double = min(self.distance[tail] / REPAIR, rank)
                        self.rank[tail] = cython.cast(cython.int, repairs)
                        self.by_rank[self.rank[tail]].push_back(tail)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _weigh(self, cuts: cython.int, tilts: FloatView) -> cython.int:
        """Weigh each cut by its true probability over its probability under all the tilts."""
        self.weights.assign(cuts, 0.0)
        self.crossing.clear()
        for edge in range(self.tails.shape[0]):
            one: cython.int = self.rank[self.tails[edge]]
            other: cython.int = self.rank[self.heads[edge]]
            if one == other:
                continue
            # An arc that leads back costs the cut nothing, but merging its ends would undo it.
            self.crossing.push_back(edge)
            guard: cython.int = self.failed_guard(edge)
            if guard == NONE or (self.directed and one > other):
                continue
            if self.blamed_in[guard] != self.world:
                self.blamed_in[guard] = self.world
                self.weights[min(one, other)] += self.strength[guard]
        for cut in range(cuts):
            odds: cython.double = 0.0
            for index in range(tilts.shape[0]):
                odds += exp(min((1 - tilts[index]) * self.weights[cut], 700.0))
            self.weights[cut] = 1 / odds
        return 0
