"""Order the edges by how much each bound needs them. No order can make a bound wrong.

The cuts and detours that decide the last digits are too rare to be sampled as they are. So worlds
are drawn under a ladder of *tilts*: under tilt t, a component that fails with probability q fails
with q^t.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.weak_spots import CutSurvey, PathSurvey
from pgcompile.approximate.two_terminal import TwoTerminal

TILT_RATIO = 0.85
# The corridor starts under this many tilts above 1, where only the likeliest detours are needed.
CALM_TILTS = 6
PILOT_WORLDS = 8
# The ladder ends where this share of the cuts that can fail at once do.
LAST_CUT_SHARE = 0.4
# What any new edge costs a detour, beside minus the logarithm of its probability.
EDGE_TOLL = 0.05


class EdgeRanking:
    """Ranks the edges of a pair that some path joins. More worlds give a better order."""

    def __init__(self, pair: TwoTerminal, budget: Budget) -> None:
        self._pair = pair
        self._budget = budget
        with np.errstate(divide="ignore"):
            self._strength = -np.log(pair.failures)
        self._cuts = CutSurvey(pair, self._strength, budget)
        self._tilts = self._ladder()
        self._scores = np.zeros(len(pair))

    def by_paths(self, worlds: int) -> Ints:
        """For the lower bound: a best path, then detours, the most often needed first."""
        tolls = EDGE_TOLL - self._pair.by_edge(np.add, np.log(self._pair.probabilities))
        survey = PathSurvey(self._pair, tolls, self._budget)
        survey.explore(np.zeros(len(self._strength)), 1)
        tilts = np.append(TILT_RATIO ** np.arange(-CALM_TILTS, 0), self._tilts)
        for tilt in tilts:
            survey.explore(self._failure(tilt), 1 + worlds // len(tilts))
        return self._completed(survey.found())

    def by_cuts(self, worlds: int) -> Ints:
        """For the upper bound: by the probability of lying in a failed cut. Calls add up."""
        each = 1 + worlds // len(self._tilts)
        for tilt in self._tilts:
            self._cuts.explore(self._failure(tilt), each, self._tilts, self._scores)
        order = np.argsort(-self._scores, kind="stable")
        return self._completed(order[: np.count_nonzero(self._scores)].astype(np.int32))

    def _failure(self, tilt: float) -> Floats:
        return np.exp(-tilt * self._strength)

    def _ladder(self) -> Floats:
        most = self._cuts.mean_cuts(np.isfinite(self._strength).astype(float), 1)
        tilts = [1.0]
        while self._cuts.mean_cuts(self._failure(tilts[-1]), PILOT_WORLDS) < LAST_CUT_SHARE * most:
            tilts.append(tilts[-1] * TILT_RATIO)
        return np.array([*tilts, tilts[-1] * TILT_RATIO])

    def _completed(self, found: Ints) -> Ints:
        """`found`, and then the other edges, the nearest to those first."""
        pair = self._pair
        starts = np.unique([pair.source, *pair.tails[found], *pair.heads[found]])
        hops = dijkstra(
            pair.matrix(np.ones(len(pair))), False, starts, unweighted=True, min_only=True
        )
        rest = np.setdiff1d(np.arange(len(pair), dtype=np.int32), found)
        nearness = hops[pair.tails[rest]] + hops[pair.heads[rest]]
        return np.append(found, rest[np.argsort(nearness, kind="stable")])
