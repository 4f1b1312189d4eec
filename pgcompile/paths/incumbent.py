"""The best path so far, and what is proved about the optimum."""

from math import inf

from pgcompile._base.arrays import Floats, Ints
from pgcompile.paths.arcs import CostedArcs
from pgcompile.paths.shortest import ShortestPaths

# Costs closer than this, absolutely and relatively, are a tie that doubles cannot decide.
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
        """Only paths that cost less than this are worth finding."""
        return min(self.cost - self.slack, self.cost / self.ratio, self._tie)

    @property
    def _tie(self) -> float:
        return self.cost * (1 - TOLERANCE) - TOLERANCE

    @property
    def is_optimal(self) -> bool:
        return self.bound >= self._tie

    @property
    def is_final(self) -> bool:
        return self.bound >= self.cutoff

    def take(self, path: Ints) -> None:
        self.path = path
        self.cost = float(self.arcs.path_cost(self.shortest.sums(path)))

    def offer(self, path: Ints) -> Floats:
        """Keep `path` if it is better, and return its sums."""
        sums = self.shortest.sums(path)
        if self.arcs.path_cost(sums) < self.cost:
            self.take(path)
        return sums

    def prove(self, bound: float) -> None:
        """Record the bound of a search that discards whatever reaches the cutoff."""
        self.bound = max(self.bound, min(bound, self.cutoff))

    def descend(self, path: Ints, picked: Ints) -> None:
        """Offer `path`, and the better ones that lie downhill from it.

        Weigh the states by their posterior, given that the path works. The shortest path under
        those weights is never worse, for the same reason as in expectation-maximisation.
        """
        last = inf
        while (cost := self.arcs.path_cost(sums := self.offer(path))) < last:
            last = float(cost)
            self.shortest.solve(picked, self.shortest.lengths(picked, self.arcs.posterior(sums)))
            path = self.shortest.path()
