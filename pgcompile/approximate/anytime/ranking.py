"""Order the edges by how much each bound needs them. No order can make a bound wrong.

The cuts and detours that decide the last digits are too rare to be sampled as they are. So samples
are drawn under a ladder of exponents: under exponent t, a chance of failing q becomes q^t.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.weak_spots import CutSearch, DetourSearch
from pgcompile.approximate.two_terminal import TwoTerminal

EXPONENT_RATIO = 0.85
# The corridor starts under this many exponents above 1, where only the likeliest detours show.
HIGH_EXPONENTS = 6
PILOT_SAMPLES = 8
# The ladder ends where a sample has this share of the most failed cuts that it could have.
LAST_CUT_SHARE = 0.4
# The length of an edge on a detour is this, minus the logarithm of its probability.
EDGE_LENGTH = 0.05


class EdgeRanking:
    """Ranks edges, the better the more samples it takes. The source must reach the target."""

    def __init__(self, graph: TwoTerminal, budget: Budget) -> None:
        self._graph = graph
        self._budget = budget
        with np.errstate(divide="ignore"):
            self._rarity = -np.log(graph.failures)
        self._cuts = CutSearch(graph, self._rarity, budget)
        self._exponents = self._ladder()
        self._scores = np.zeros(len(graph))

    def by_paths(self, samples: int) -> Ints:
        """For the lower bound: a best path, then detours, the most often needed first."""
        lengths = EDGE_LENGTH - self._graph.by_edge(np.add, np.log(self._graph.probabilities))
        search = DetourSearch(self._graph, lengths, self._budget)
        search.explore(np.zeros(len(self._rarity)), 1)
        exponents = np.append(EXPONENT_RATIO ** np.arange(-HIGH_EXPONENTS, 0), self._exponents)
        for exponent in exponents:
            search.explore(self._failure(exponent), 1 + samples // len(exponents))
        return self._completed(search.found())

    def by_cuts(self, samples: int) -> Ints:
        """For the upper bound: by the probability of lying in a failed cut. Calls add up."""
        each = 1 + samples // len(self._exponents)
        for exponent in self._exponents:
            self._cuts.explore(self._failure(exponent), each, self._exponents, self._scores)
        order = np.argsort(-self._scores, kind="stable")
        return self._completed(order[: np.count_nonzero(self._scores)].astype(np.int32))

    def _failure(self, exponent: float) -> Floats:
        return np.exp(-exponent * self._rarity)

    def _ladder(self) -> Floats:
        mean_cuts, exponents = self._cuts.mean_cuts, [1.0]
        enough = LAST_CUT_SHARE * mean_cuts(np.isfinite(self._rarity).astype(float), 1)
        while mean_cuts(self._failure(exponents[-1]), PILOT_SAMPLES) < enough:
            exponents.append(exponents[-1] * EXPONENT_RATIO)
        return np.array([*exponents, exponents[-1] * EXPONENT_RATIO])

    def _completed(self, found: Ints) -> Ints:
        """`found`, and then the other edges, the nearest to those first."""
        graph = self._graph
        starts = np.unique([graph.source, *graph.tails[found], *graph.heads[found]])
        hops = dijkstra(graph.matrix(), False, starts, unweighted=True, min_only=True)
        rest = np.setdiff1d(np.arange(len(graph), dtype=np.int32), found)
        nearness = hops[graph.tails[rest]] + hops[graph.heads[rest]]
        return np.append(found, rest[np.argsort(nearness, kind="stable")])
