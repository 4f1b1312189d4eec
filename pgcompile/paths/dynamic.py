"""The dynamic program over labels, on costs that are rounded down to a grid."""

from dataclasses import replace
from math import floor, inf, log2

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats, Ints, Offsets
from pgcompile._base.limits import Budget
from pgcompile.paths.arcs import CostedArcs
from pgcompile.paths.incumbent import Incumbent
from pgcompile.paths.labels import LabelSearch, StateLabels, VariableLabels
from pgcompile.paths.shortest import ShortestPaths


def coarsened(arcs: CostedArcs, slack: float) -> CostedArcs:
    """Round the costs down, so that no simple path gains more than `slack`."""
    grid = slack / ((arcs.node_count - 1) * int(np.bincount(arcs.run_arc).max()))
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


class StateProgram(DynamicProgram):
    """The search for one hidden variable."""

    def __init__(self, best: Incumbent, picked: Ints, budget: Budget) -> None:
        self._best = best
        arcs = coarsened(best.arcs, best.slack)
        shortest = ShortestPaths(arcs, budget)
        costs = arcs.cost.reshape(len(arcs), -1)[:, 1:]
        nearest, farthest = np.empty((2, arcs.node_count, costs.shape[1]))
        for state in range(costs.shape[1]):
            if shortest.solve(picked, costs[picked, state]) < inf:
                best.offer(shortest.path())
            nearest[:, state], farthest[:, state] = shortest.distances(), shortest.longest()
        self._labels = StateLabels(arcs, nearest, farthest, budget)


class VariableProgram(DynamicProgram):
    """The search for several hidden variables.

    Nodes are ranked from the source to the target, and a label settles a variable once it has
    passed that variable's *horizon*: at first, the highest rank from which one of its arcs leaves.
    Without cycles that loses nothing. With them, the best walk may turn back to a settled variable
    and be charged too little. Then that horizon moves out and the search starts again.
    """

    def __init__(self, best: Incumbent, picked: Ints, budget: Budget) -> None:
        self._best = best
        self._budget = budget
        self._arcs = arcs = coarsened(best.arcs, best.slack)
        best.shortest.solve(picked, arcs.least_costs()[picked])
        self._nearest = best.shortest.distances()
        self._rank = _ranks(arcs, best.shortest, picked)
        self._run_variable = arcs.variable[arcs.column[arcs.run_start]]
        self._horizon = np.full(arcs.hidden_count + 1, -1)
        self._extend_horizons(picked, self._rank[arcs.tail[picked]])
        self._labels = self._start()

    def _tighten(self, walk: Ints) -> bool:
        ranks = np.maximum.accumulate(self._rank[self._arcs.tail[walk]])
        if not self._extend_horizons(walk, ranks):
            return False
        self.release()
        self._labels = self._start()
        return True

    def _extend_horizons(self, used: Ints, ranks: Offsets) -> bool:
        """Keep the variables of each used arc up to its rank. Say whether that changes any."""
        needed = np.full(len(self._arcs), -1)
        np.maximum.at(needed, used, ranks)
        before = self._horizon.copy()
        np.maximum.at(self._horizon, self._run_variable, needed[self._arcs.run_arc])
        self._horizon[0] = -1
        return bool((self._horizon > before).any())

    def _start(self) -> LabelSearch:
        order = np.argsort(self._horizon, kind="stable")
        level = np.searchsorted(self._horizon[order], self._rank).astype(np.int32)
        return VariableLabels(self._arcs.reordered(order), level, self._nearest, self._budget)


def _ranks(arcs: CostedArcs, shortest: ShortestPaths, picked: Ints) -> Offsets:
    """Number the nodes so that arcs lead upward, and within cycles by nearness to the target."""
    ends = zip(arcs.tail[picked].tolist(), arcs.head[picked].tolist(), strict=True)
    parts = nx.condensation(nx.DiGraph(list(ends)))
    depth = np.zeros(arcs.node_count, np.int64)
    for index, generation in enumerate(nx.topological_generations(parts)):
        depth[[node for part in generation for node in parts.nodes[part]["members"]]] = index
    shortest.solve(picked, arcs.overall_costs()[picked])
    distances: Floats = shortest.distances()
    return np.argsort(np.lexsort((-distances, depth)))


def _without_loops(arcs: CostedArcs, walk: Ints) -> Ints:
    """A simple path over some of the walk's arcs, which is therefore at least as reliable."""
    last_exit = dict(zip(arcs.tail[walk].tolist(), walk.tolist(), strict=True))
    path = [last_exit[arcs.source]]
    while (node := int(arcs.head[path[-1]])) != arcs.target:
        path.append(last_exit[node])
    return np.array(path, np.int32)
