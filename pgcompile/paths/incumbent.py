"""The best path so far, and what is proved about the optimum."""

from math import inf

import numpy as np

from pgcompile._base.arrays import Ints
from pgcompile.paths.arcs import CostedArcs
from pgcompile.paths.shortest import ShortestPaths

# Costs that differ by less than about this share are a tie that doubles cannot decide.
TOLERANCE = 1e-13


class Incumbent:
    """A path with its cost, and a `bound` below which no path's cost lies."""

    def __init__(self, arcs: CostedArcs, shortest: ShortestPaths, path: Ints) -> None:
        self.arcs = arcs
        self.shortest = shortest
        self.take(path)
        self.bound = 0.0
        # The answer may cost `slack` more than the optimum, or `ratio` times as much.
        self.slack = 0.0
        self.ratio = 1.0

    @property
    def cutoff(self) -> float:
        """Only paths that cost less than this need to be found."""
        return min(self.cost - self.slack, self.cost / self.ratio, self._tie)

    @property
    def _tie(self) -> float:
        return self.cost * (1 - TOLERANCE) - TOLERANCE * min(self.cost, 1)

    @property
    def is_optimal(self) -> bool:
        return self.bound >= self._tie

    @property
    def is_final(self) -> bool:
        return self.bound >= self.cutoff

    def take(self, path: Ints) -> None:
        self.path, self.cost = path, self.shortest.costs.of_path(path)[0]

    def offer(self, path: Ints) -> None:
        """Keep `path` if it is better."""
        if self.shortest.costs.of_path(path)[0] < self.cost:
            self.take(path)

    def prove(self, bound: float) -> None:
        """Record the bound of a search that discards whatever reaches the cutoff."""
        self.bound = max(self.bound, min(bound, self.cutoff))

    def descend(self, path: Ints, subset: Ints) -> None:
        """Offer `path`, and the better ones that lie downhill from it.

        Average each arc's costs under the posterior, given that the path works. The shortest path
        under those is never worse, for the same reason as in expectation-maximisation.
        """
        arcs, costs, last = self.arcs, self.shortest.costs, inf
        while (found := costs.of_path(path))[0] < last:
            self.offer(path)
            last, sums = found
            posterior = np.exp(np.log(arcs.prior) - sums + costs.by_cause(sums)[arcs.cause])
            self.shortest.solve_mixed(subset, posterior)
            path = self.shortest.path()
