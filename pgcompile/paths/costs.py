# distutils: language = c++
"""The cost of a path, with all its digits however near to 0 it is."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, NAN, exp, expm1, isnan, log, log1p
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile._base.views import FloatView, IntView

from pgcompile._base.arrays import Floats
from pgcompile.paths.arcs import CostedArcs

# A cost below about this comes from the chance of failing, which has more correct digits.
SMALL_COST = cython.declare(cython.double, 0.05)


class PathCosts:
    """The costs that follow from the rows of a `CostedArcs`."""

    def __init__(self, arcs: CostedArcs) -> None:
        self.row_start, self.column, self.cost = arcs.row_start, arcs.column, arcs.cost
        self.cause, self.cause_start = arcs.cause, arcs.cause_start
        self.prior, self.log_prior = arcs.prior, np.log(arcs.prior)
        # The sums of the arcs that were added since the last `finish`.
        self.sums = vector[cython.double](len(arcs.prior))

    def of_path(self, path: IntView) -> tuple[float, Floats]:
        """The cost and the sums of a path."""
        for index in range(path.shape[0]):
            self.add(path[index])
        sums = to_array(self.sums)
        return self.finish(), sums

    def of_arcs(self) -> Floats:
        """Each arc's cost as a path by itself."""
        costs = vector[cython.double](self.row_start.shape[0] - 1)
        for arc in range(costs.size()):
            for entry in range(self.row_start[arc], self.row_start[arc + 1]):
                cause: cython.int = self.cause[self.column[entry]]
                if self.column[entry] == self.cause_start[cause]:
                    costs[arc] += self.of_cause(cause, cython.address(self.cost[entry]))
        return to_array(costs)

    def by_cause(self, sums: FloatView) -> Floats:
        """What each cause adds to the cost of a path with these sums."""
        costs = vector[cython.double]()
        for cause in range(self.cause_start.shape[0] - 1):
            costs.push_back(self.of_cause(cause, cython.address(sums[self.cause_start[cause]])))
        return to_array(costs)

    def add(self, arc: cython.int) -> None:
        for entry in range(self.row_start[arc], self.row_start[arc + 1]):
            self.sums[self.column[entry]] += self.cost[entry]

    def finish(self) -> cython.double:
        """Return the cost of the arcs that were added, and forget them."""
        total: cython.double = 0.0
        for cause in range(self.cause_start.shape[0] - 1):
            total += self.of_cause(cause, self.sums.data() + self.cause_start[cause])
        for column in range(self.sums.size()):
            self.sums[column] = 0.0
        return total

    def of_cause(self, cause: cython.int, sums: Any) -> cython.double:
        """Minus the logarithm of the mean of exp(-sum), given the sum for each of its states."""
        first: cython.int = self.cause_start[cause]
        states: cython.int = self.cause_start[cause + 1] - first
        rough: cython.double = 0.0
        peak: cython.double = -INFINITY
        for state in range(states):
            rough += self.prior[first + state] * min(sums[state], 1.0)
            peak = max(peak, self.log_prior[first + state] - sums[state])
        if states == 1 or peak == -INFINITY:
            return sums[0]
        total: cython.double = 0.0
        if rough >= SMALL_COST:
            for state in range(states):
                total += exp(self.log_prior[first + state] - sums[state] - peak)
            return -peak - log(total)
        for state in range(states if rough else 0):
            total += self.prior[first + state] * expm1(-sums[state])
        return 0.0 - log1p(total)

    def mix(self, subset: IntView, slopes: FloatView, lengths: Any) -> None:
        """Set the `lengths` of some arcs to their rows times `slopes`, with 0 * infinity = 0."""
        for index in range(subset.shape[0]):
            arc: cython.int = subset[index]
            first: cython.Py_ssize_t = self.row_start[arc]
            total: cython.double = NAN
            # A full row needs no look at its columns.
            if self.row_start[arc + 1] - first == slopes.shape[0]:
                total = 0.0
                for column in range(slopes.shape[0]):
                    total += slopes[column] * self.cost[first + column]
            if isnan(total):
                total = 0.0
                for entry in range(first, self.row_start[arc + 1]):
                    if slopes[self.column[entry]] > 0:
                        total += slopes[self.column[entry]] * self.cost[entry]
            lengths[arc] = total
