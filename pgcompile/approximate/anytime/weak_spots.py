# distutils: language = c++
"""Find the paths and the cuts that matter, in random samples of the components' states.

Both searches let a path *repair* failed edges, as few as it can. One sample then shows every weak
spot between the source and the target, not only the first.
"""

import cython
import numpy as np
from cython.cimports.libc.math import exp
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile._base.views import FloatView
from cython.cimports.pgcompile.approximate.splitmix import uniform
from cython.cimports.pgcompile.network.graph.adjacency import Neighbour
from cython.cimports.pgcompile.network.graph.dijkstra import NONE, Dijkstra

from pgcompile._base.arrays import Floats, Ints
from pgcompile.approximate.two_terminal import TwoTerminal

# What a repair adds to the length of a path: more than any detour.
REPAIR = cython.declare(cython.double, 2.0**24)


class RepairSearch(Dijkstra):
    """Draws samples from a fixed sequence, in which component c fails with chance `failure[c]`."""

    def __init__(self, graph: TwoTerminal, lengths: Floats, budget: Budget) -> None:
        super().__init__(graph.forward)
        self.budget, self.lengths = budget, lengths
        self.source, self.target = graph.source, graph.target
        self.first_guard, self.guards = graph.first_guard, graph.guards
        # Where the current sample starts in the sequence of random numbers.
        self.sample = 0

    def search(self) -> cython.int:
        """Draw the next sample, and return the number of repairs on its shortest path."""
        self.sample += self.failure.shape[0]
        self.reset()
        self.start_at(self.source)
        self.run(self.lengths, self.target)
        self.budget.poll(self.distance.size() + 4 * self.adjacency.neighbours.size())
        return cython.cast(cython.int, self.distance[self.target] / REPAIR)

    def adjusted(self, distance: cython.double, arc: Neighbour) -> cython.double:
        return distance + REPAIR * (failed_guard(self, arc.edge) != NONE)


def failed_guard(search: RepairSearch, edge: cython.int) -> cython.int:
    """The likeliest to fail of the edge's guards that have failed in the sample, or NONE."""
    found: cython.int = NONE
    for index in range(search.first_guard[edge], search.first_guard[edge + 1]):
        guard: cython.int = search.guards[index]
        if uniform(search.sample + guard) < search.failure[guard] and (
            found == NONE or search.failure[guard] > search.failure[found]
        ):
            found = guard
    return found


class DetourSearch(RepairSearch):
    """Grows a corridor of paths. Its edges are free, so a path leaves it only to pass a cut."""

    def __init__(self, graph: TwoTerminal, lengths: Floats, budget: Budget) -> None:
        super().__init__(graph, lengths, budget)
        self.corridor = vector[cython.int]()

    def explore(self, failure: Floats, samples: cython.longlong) -> None:
        """Add the detours that the paths of so many samples take."""
        self.failure = failure
        with cython.nogil:
            for _ in range(samples):
                self.search()
                arc: Neighbour = self.previous[self.target]
                while arc.edge != NONE:
                    if self.lengths[arc.edge] > 0:
                        self.lengths[arc.edge] = 0
                        self.corridor.push_back(arc.edge)
                    arc = self.previous[arc.vertex]

    def found(self) -> Ints:
        """The edges of the corridor, oldest first."""
        return to_array(self.corridor)


class CutSearch(RepairSearch):
    """Adds up, for each edge, the probabilities of the failed cuts that it crosses.

    A sample whose best path needs d repairs has d disjoint failed cuts. The target's side of cut k
    is the vertices of `rank` above k: they reach the target without passing a vertex that the
    source reaches with k repairs. A component's `rarity` is minus the logarithm of its true chance
    of failing.
    """

    def __init__(self, graph: TwoTerminal, rarity: Floats, budget: Budget) -> None:
        super().__init__(graph, np.zeros(len(graph)), budget)
        self.directed, self.tails, self.heads = graph.directed, graph.tails, graph.heads
        self.backward, self.rarity = graph.backward, rarity
        self.rank = vector[cython.int]()
        self.by_rank = vector[vector[cython.int]]()
        # The edges that cross some cut, and the score of each cut.
        self.crossing = vector[cython.int]()
        self.cut_scores = vector[cython.double]()
        # The last sample in which each component counted towards a cut.
        self.counted_in = vector[uint64_t](len(rarity))

    def mean_cuts(self, failure: Floats, samples: cython.int) -> float:
        self.failure = failure
        cuts: cython.double = 0
        for _ in range(samples):
            cuts += self.search()
        return cuts / samples

    def explore(
        self,
        failure: Floats,
        samples: cython.longlong,
        exponents: FloatView,
        scores: cython.double[::1],
    ) -> None:
        """Add to `scores`. The caller explores equally at each of `exponents`."""
        self.failure = failure
        with cython.nogil:
            for _ in range(samples):
                cuts: cython.int = self.search()
                if cuts == 0:
                    continue
                self._rank(cuts)
                self._score(cuts, exponents)
                for edge in self.crossing:
                    one: cython.int = self.rank[self.tails[edge]]
                    other: cython.int = self.rank[self.heads[edge]]
                    for cut in range(min(one, other), max(one, other)):
                        scores[edge] += self.cut_scores[cut]

    def _rank(self, cuts: cython.int) -> None:
        self.rank.assign(self.distance.size(), 0)
        self.by_rank.resize(cuts + 1)
        self.rank[self.target] = cuts
        self.by_rank[cuts].push_back(self.target)
        for rank in range(cuts, 0, -1):
            while not self.by_rank[rank].empty():
                vertex: cython.int = self.by_rank[rank].back()
                self.by_rank[rank].pop_back()
                for index in range(self.backward.first[vertex], self.backward.first[vertex + 1]):
                    tail: cython.int = self.backward.neighbours[index].vertex
                    if self.rank[tail] == 0 and self.distance[tail] > 0:
                        repairs: cython.double = min(self.distance[tail] / REPAIR, rank)
                        self.rank[tail] = cython.cast(cython.int, repairs)
                        self.by_rank[self.rank[tail]].push_back(tail)

    def _score(self, cuts: cython.int, exponents: FloatView) -> None:
        """Score each cut by its true probability over its probability under the exponents."""
        self.cut_scores.assign(cuts, 0.0)
        self.crossing.clear()
        for edge in range(self.tails.shape[0]):
            one: cython.int = self.rank[self.tails[edge]]
            other: cython.int = self.rank[self.heads[edge]]
            if one == other:
                continue
            # An arc that leads back costs the cut nothing, but merging its ends would undo it.
            self.crossing.push_back(edge)
            guard: cython.int = failed_guard(self, edge)
            if guard == NONE or (self.directed and one > other):
                continue
            if self.counted_in[guard] != self.sample:
                self.counted_in[guard] = self.sample
                self.cut_scores[min(one, other)] += self.rarity[guard]
        for cut in range(cuts):
            odds: cython.double = 0.0
            for index in range(exponents.shape[0]):
                odds += exp(min((1 - exponents[index]) * self.cut_scores[cut], 700.0))
            self.cut_scores[cut] = 1 / odds
