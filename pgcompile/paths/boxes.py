"""Branch and bound on boxes of posteriors, for large graphs with few states.

Let q be a variable's posterior given that a path works. For every state k, the variable's cost is
`sum[k] + log(q[k] / prior[k])`, so it is also any weighted mean of those terms. Inside a box each
log(q[k]) lies above its secant. Weights that cancel the secants' slopes turn them into a multiple
of the total of q, which is 1. That leaves a linear function of the sums, whose minimum over all
paths is one shortest-path search. Its error falls with the square of the box's width.
"""

from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple
from weakref import finalize

import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.indices import MOST_INDEXED
from pgcompile._base.limits import Budget
from pgcompile.paths.incumbent import Incumbent

# A box apart from its numbers: the tuple, two array headers and a place in the heap.
BOX_BYTES = 400
# What the array calls for one box cost, in steps.
BOX_STEPS = 30_000
# Listing a box's paths may take this long before it is split instead.
LISTING_STEPS = 8000
# A box gets its own array of arcs only if it keeps at most this share of its parent's.
SHRINKAGE = 0.8
# Rounding must not move a side of a box past a posterior that lies on it.
MARGIN = 1e-12
TINY = 1e-300
# With errors below this a box's shortest path is its best, and only rounding says otherwise.
EXACT = 1e-15
# Weights that add up to less than this would magnify rounding errors, and bound nothing anyway.
LEAST_WEIGHT = 0.05


class Box(NamedTuple):
    """The paths over the `picked` arcs whose posteriors lie from `low` to `high`."""

    bound: float
    serial: int
    low: Floats
    high: Floats
    picked: Ints


class Boxes:
    """Splits the box of least bound until none can hold a path that beats the incumbent."""

    def __init__(self, best: Incumbent, picked: Ints, budget: Budget) -> None:
        self._best = best
        self._budget = budget
        self._box_bytes = BOX_BYTES + 2 * best.arcs.log_prior.nbytes
        self._serials = count()
        self._heap: list[Box] = []
        self._push(*_whole_range(best, picked), picked)

    def bound(self) -> float:
        return self._heap[0].bound if self._heap else inf

    def advance(self, steps: int) -> None:
        while steps > 0 and self.bound() < self._best.cutoff:
            box = heappop(self._heap)
            self._budget.release(self._box_bytes)
            self._budget.poll(BOX_STEPS)
            steps -= BOX_STEPS + len(box.picked) * (4 + len(box.low) // 2)
            self._examine(box)
        self._best.prove(self.bound())

    def _push(self, bound: float, low: Floats, high: Floats, picked: Ints) -> None:
        self._budget.claim(self._box_bytes)
        heappush(self._heap, Box(bound, next(self._serials), low, high, picked))

    def _totals(self, values: Floats) -> Floats:
        """For each column, the total of its variable's columns."""
        arcs = self._best.arcs
        return np.add.reduceat(values, arcs.variable_start[:-1])[arcs.variable]

    def _examine(self, box: Box) -> None:
        arcs = self._best.arcs
        # A posterior adds up to 1, so the other states' ranges narrow each state's.
        low = np.maximum(box.low, box.high + (1 - MARGIN) - self._totals(box.high))
        high = np.minimum(box.high, box.low + (1 + MARGIN) - self._totals(box.low))
        with np.errstate(divide="ignore"):
            width = np.maximum(np.log(high) - np.log(low), TINY)
        weights = high * -np.expm1(-width) / width
        totals = self._totals(weights)
        bound, picked = box.bound, box.picked
        if totals.min() >= LEAST_WEIGHT:
            terms = weights * (np.log(high) - arcs.log_prior) - high
            constant = float((terms / totals).sum() + (1 / totals[arcs.variable_start[:-1]]).sum())
            bound, picked = self._relax(picked, weights / totals, constant)
            if bound >= self._best.cutoff:
                return
        # A secant is furthest from the logarithm at its weight.
        errors = high - weights + weights * np.log(np.maximum(weights / high, TINY))
        column = np.argmax(errors / np.maximum(totals, LEAST_WEIGHT))
        if errors[column] < EXACT:
            return
        above, below = low.copy(), high.copy()
        above[column] = below[column] = max(weights[column], high[column] / 2)
        self._push(max(bound, box.bound), low, below, picked)
        self._push(max(bound, box.bound), above, high, picked)

    def _relax(self, picked: Ints, slopes: Floats, constant: float) -> tuple[float, Ints]:
        """Bound the paths that are left to try, given a linear bound, and give their arcs."""
        best, shortest = self._best, self._best.shortest
        bound = constant + shortest.solve(picked, shortest.lengths(picked, slopes))
        if bound >= best.cutoff:
            return bound, picked
        best.offer(shortest.path())
        kept = shortest.arcs_within(best.cutoff - constant)
        steps = min(LISTING_STEPS + 4 * len(best.path), MOST_INDEXED)
        if found := shortest.paths_within(best.cutoff - constant, steps):
            sums, arcs, starts = found
            if len(sums):
                index = np.argmin(best.arcs.path_cost(sums))
                best.offer(arcs[starts[index] : starts[index + 1]])
            return inf, picked
        if len(kept) > SHRINKAGE * len(picked):
            return bound, picked
        self._budget.claim(kept.nbytes)
        finalize(kept, self._budget.release, kept.nbytes)
        return bound, kept


def _whole_range(best: Incumbent, picked: Ints) -> tuple[float, Floats, Floats]:
    """A bound, and a box that holds every path that beats the incumbent."""
    arcs, shortest = best.arcs, best.shortest
    least, most = np.empty((2, len(arcs.log_prior)))
    for column, slopes in enumerate(np.eye(len(least))):
        least[column] = shortest.solve(picked, shortest.lengths(picked, slopes))
        most[column] = shortest.longest()[arcs.source]
        if least[column] < inf:
            best.descend(shortest.path(), picked)
    cheapest = -arcs.log_totals(arcs.log_prior - least)
    bound = float(cheapest.sum())
    with np.errstate(invalid="ignore", over="ignore"):
        dearest = np.minimum(-arcs.log_totals(arcs.log_prior - most), cheapest + best.cost - bound)
        low = np.exp(arcs.log_prior - most + cheapest[arcs.variable])
        high = np.exp(arcs.log_prior - least + dearest[arcs.variable])
    # A NaN comes from a state in which no path works.
    return bound, np.nan_to_num(low), np.clip(np.nan_to_num(high), TINY, 1)
