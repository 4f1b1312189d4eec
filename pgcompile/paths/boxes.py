"""Branch and bound on boxes of posteriors, for large graphs with few states.

Given that a path works, a cause's state k has the posterior `prior[k] * exp(x[k])`, where the *log
ratio* x[k] is the cause's cost minus the path's sum for k. The posterior adds up to 1, so the mean
of expm1(x) under the prior is 0. Inside a box of log ratios each expm1(x[k]) lies below its secant,
so the mean of the secants is at least 0. That bounds the cost by a linear function of the sums,
whose minimum over all paths is one shortest-path search. Its error falls with the square of the
box's width. Log ratios keep their digits when the costs are tiny, which posteriors would not.
"""

from heapq import heappop, heappush
from itertools import count
from math import inf, log
from typing import NamedTuple
from weakref import finalize

import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.indices import MOST_INDEXED
from pgcompile._base.limits import Budget
from pgcompile.paths.incumbent import Incumbent

# A box apart from its numbers: the tuple, two array headers and a place in the heap.
BOX_BYTES = 400
# The steps that numpy's calls for one box take.
BOX_STEPS = 30_000
# Listing a box's paths may take this long before it is split instead.
LISTING_STEPS = 8000
# A box gets its own array of arcs only if it keeps at most this share of its parent's.
SHRINKAGE = 0.8
# Rounding must not move a side of a box past a path that lies on it.
MARGIN = 1e-12
TINY = 1e-300
# With errors below this share of the cost, a box's shortest path is its best but for rounding.
EXACT = 1e-15
# Slopes that add up to less than this would magnify rounding errors, and bound nothing anyway.
LEAST_SLOPE = 0.05


class Box(NamedTuple):
    """The paths over a `subset` of the arcs whose log ratios lie from `low` to `high`."""

    bound: float
    serial: int
    low: Floats
    high: Floats
    subset: Ints


class Boxes:
    """Splits the box of least bound until none can hold a path that beats the incumbent."""

    def __init__(self, best: Incumbent, subset: Ints, budget: Budget) -> None:
        self._best = best
        self._budget = budget
        self._box_bytes = BOX_BYTES + 2 * best.arcs.prior.nbytes
        self._serials = count()
        self._heap: list[Box] = []
        self._push(*_whole_range(best, subset), subset)

    def bound(self) -> float:
        return self._heap[0].bound if self._heap else inf

    def advance(self, steps: int) -> None:
        while steps > 0 and self.bound() < self._best.cutoff:
            box = heappop(self._heap)
            self._budget.release(self._box_bytes)
            self._budget.poll(BOX_STEPS)
            steps -= BOX_STEPS + len(box.subset) * (4 + len(box.low) // 2)
            self._examine(box)
        self._best.prove(self.bound())

    def _push(self, bound: float, low: Floats, high: Floats, subset: Ints) -> None:
        self._budget.claim(self._box_bytes)
        heappush(self._heap, Box(bound, next(self._serials), low, high, subset))

    def _totals(self, values: Floats) -> Floats:
        """For each column, the total of its cause's columns."""
        arcs = self._best.arcs
        return np.add.reduceat(values, arcs.cause_start[:-1])[arcs.cause]

    def _opposite(self, side: Floats, margin: float) -> Floats:
        """What expm1 of each log ratio must be, if those of the other states are at `side`."""
        prior = self._best.arcs.prior
        excess = prior * np.expm1(side)
        return (excess - self._totals(excess) + margin * np.abs(excess).sum()) / prior

    def _examine(self, box: Box) -> None:
        best, arcs = self._best, self._best.arcs
        # A posterior adds up to 1, so the other states' ranges narrow each state's.
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.fmax(box.low, np.log1p(self._opposite(box.high, -MARGIN)))
        most = np.maximum(self._opposite(box.low, MARGIN), MARGIN - 1)
        high = np.minimum(box.high, np.log1p(most))
        width = np.maximum(high - low, TINY)
        # The slope of each secant, as a share of the curve's slope at the high end.
        shares = -np.expm1(-width) / width
        highest = arcs.prior * np.exp(high)
        slopes = highest * shares
        totals = self._totals(slopes)
        bound, subset = box.bound, box.subset
        if totals.min() >= LEAST_SLOPE:
            constant = float(((slopes * high - arcs.prior * np.expm1(high)) / totals).sum())
            bound, subset = self._relax(subset, slopes / totals, constant)
            if bound >= best.cutoff:
                return
        # A secant is furthest from the curve where the two have the same slope.
        errors = highest * (1 - shares + shares * np.log(np.maximum(shares, TINY)))
        column = np.argmax(errors / np.maximum(totals, LEAST_SLOPE))
        if errors[column] <= EXACT * min(best.cost, 1):
            return
        above, below = low.copy(), high.copy()
        above[column] = below[column] = high[column] + log(max(shares[column], 0.5))
        self._push(max(bound, box.bound), low, below, subset)
        self._push(max(bound, box.bound), above, high, subset)

    def _relax(self, subset: Ints, slopes: Floats, constant: float) -> tuple[float, Ints]:
        """Bound the paths that are left to try, given a linear bound, and give their arcs."""
        best, shortest = self._best, self._best.shortest
        bound = constant + shortest.solve_mixed(subset, slopes)
        if bound >= best.cutoff:
            return bound, subset
        best.offer(shortest.path())
        kept = shortest.arcs_within(best.cutoff - constant)
        steps = min(LISTING_STEPS + 4 * len(best.path), MOST_INDEXED)
        if (path := shortest.cheapest_within(steps)) is not None:
            if len(path):
                best.offer(path)
            return inf, subset
        if len(kept) > SHRINKAGE * len(subset):
            return bound, subset
        self._budget.claim(kept.nbytes)
        finalize(kept, self._budget.release, kept.nbytes)
        return bound, kept


def _whole_range(best: Incumbent, subset: Ints) -> tuple[float, Floats, Floats]:
    """A bound, and a box that holds every path that beats the incumbent."""
    arcs, shortest = best.arcs, best.shortest
    least, most = np.empty((2, len(arcs.prior)))
    for column, slopes in enumerate(np.eye(len(least))):
        least[column] = shortest.solve_mixed(subset, slopes)
        most[column] = shortest.longest()[arcs.source]
        if least[column] < inf:
            best.descend(shortest.path(), subset)
    cheapest, dearest = shortest.costs.by_cause(least), shortest.costs.by_cause(most)
    bound = float(cheapest.sum())
    with np.errstate(invalid="ignore"):
        dearest = np.minimum(dearest, cheapest + (best.cost - bound))
        low, high = cheapest[arcs.cause] - most, dearest[arcs.cause] - least
    # A NaN comes from a state in which no path works. A posterior is at most 1.
    ceiling = MARGIN - np.log(arcs.prior)
    return bound, np.fmax(low, -inf), np.minimum(np.fmax(high, log(TINY) + ceiling), ceiling)
