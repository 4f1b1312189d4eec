"""The dynamic program over labels, on costs that are rounded down to a grid."""

from dataclasses import replace
from math import floor, inf, log2

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Ints, Offsets
from pgcompile._base.limits import Budget
from pgcompile.paths.arcs import CostedArcs
from pgcompile.paths.incumbent import Incumbent
from pgcompile.paths.labels import LabelSearch, ManyCausesLabels, OneCauseLabels
from pgcompile.paths.shortest import ShortestPaths


def coarsened(arcs: CostedArcs, slack: float) -> CostedArcs:
    """Round the costs down, so that no simple path gains more than `slack`."""
    grid = slack / ((arcs.vertices - 1) * int(np.bincount(arcs.run_arc).max()))
    if grid < np.finfo(float).eps:
        return arcs
    # Sums of multiples of a power of two are exact.
    grid = 2.0 ** floor(log2(grid))
    return replace(arcs, cost=np.floor(arcs.cost / grid) * grid)


class DynamicProgram:
    """A search over labels that reports to the incumbent."""

    _best: Incumbent
    _labels: LabelSearch

    def bound(self) -> float:
        return self._labels.bound()

    def release(self) -> None:
        self._labels.release()

    def advance(self, steps: int) -> None:
        best = self._best
        walk = self._labels.advance(steps, best.cutoff)
        if walk is not None:
            best.offer(_without_loops(best.arcs, walk))
        best.prove(self.bound())
        if walk is not None and not best.is_final and not self._tighten(walk):
            best.prove(inf)

    def _tighten(self, walk: Ints) -> bool:
        """Start again if the best walk was charged too little, and say whether it was."""
        return False


class OneCauseProgram(DynamicProgram):
    """The search for one hidden cause."""

    def __init__(self, best: Incumbent, subset: Ints, budget: Budget) -> None:
        self._best = best
        arcs = coarsened(best.arcs, best.slack)
        shortest = ShortestPaths(arcs, budget)
        by_state = arcs.cost.reshape(len(arcs), -1).T[1:]
        nearest, farthest = np.empty((2, arcs.vertices, len(by_state)))
        for state, costs in enumerate(by_state):
            if shortest.solve(subset, costs.copy()) < inf:
                best.offer(shortest.path())
            nearest[:, state], farthest[:, state] = shortest.distances(), shortest.longest()
        self._labels = OneCauseLabels(arcs, nearest, farthest, budget)


class ManyCausesProgram(DynamicProgram):
    """The search for several hidden causes.

    Vertices are ranked from the source to the target, and a label settles a cause once it has
    passed that cause's *horizon*: at first, the highest rank from which one of its arcs leaves.
    Without cycles that loses nothing. With them, the best walk may turn back to a settled cause
    and be charged too little. Then that horizon moves out and the search starts again.
    """

    def __init__(self, best: Incumbent, subset: Ints, budget: Budget) -> None:
        self._best = best
        self._budget = budget
        self._arcs = arcs = coarsened(best.arcs, best.slack)
        best.shortest.solve(subset, arcs.least_costs())
        self._nearest = best.shortest.distances()
        self._rank = _ranks(arcs, best.shortest, subset)
        self._run_cause = arcs.cause[arcs.column[arcs.run_start]]
        self._horizon = np.full(arcs.cause_count + 1, -1)
        self._extend_horizons(subset, self._rank[arcs.tail[subset]])
        self._labels = self._start()

    def _tighten(self, walk: Ints) -> bool:
        ranks = np.maximum.accumulate(self._rank[self._arcs.tail[walk]])
        if not self._extend_horizons(walk, ranks):
            return False
        self.release()
        self._labels = self._start()
        return True

    def _extend_horizons(self, used: Ints, ranks: Offsets) -> bool:
        """Keep the causes of each used arc up to its rank. Say whether that changes any."""
        needed = np.full(len(self._arcs), -1)
        np.maximum.at(needed, used, ranks)
        before = self._horizon.copy()
        np.maximum.at(self._horizon, self._run_cause, needed[self._arcs.run_arc])
        self._horizon[0] = -1
        return bool((self._horizon > before).any())

    def _start(self) -> LabelSearch:
        order = np.argsort(self._horizon, kind="stable")
        level = np.searchsorted(self._horizon[order], self._rank).astype(np.int32)
        return ManyCausesLabels(self._arcs.reordered(order), level, self._nearest, self._budget)


def _ranks(arcs: CostedArcs, shortest: ShortestPaths, subset: Ints) -> Offsets:
    """Number the vertices so that arcs lead upward, and within cycles by nearness to the target."""
    ends = zip(arcs.tail[subset].tolist(), arcs.head[subset].tolist(), strict=True)
    condensed = nx.condensation(nx.DiGraph(list(ends)))
    depth = np.zeros(arcs.vertices, np.int64)
    for index, generation in enumerate(nx.topological_generations(condensed)):
        depth[[v for node in generation for v in condensed.nodes[node]["members"]]] = index
    shortest.solve(subset, shortest.costs.of_arcs())
    return np.argsort(np.lexsort((-shortest.distances(), depth)))


def _without_loops(arcs: CostedArcs, walk: Ints) -> Ints:
    """A simple path over some of the walk's arcs, which is therefore at least as reliable."""
    last_exit = dict(zip(arcs.tail[walk].tolist(), walk.tolist(), strict=True))
    path = [last_exit[arcs.source]]
    while (vertex := int(arcs.head[path[-1]])) != arcs.target:
        path.append(last_exit[vertex])
    return np.array(path, np.int32)
