# distutils: language = c++
"""Best-first search over labels: the dynamic program on path prefixes, with dominance."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, log1p
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.network.graph.dijkstra import Queued
from cython.cimports.pgcompile.paths.costs import PathCosts
from cython.cimports.pgcompile.paths.labels import LabelShape, ParetoSet, PathLabel

from pgcompile._base.arrays import Floats, Ints
from pgcompile.paths.arcs import CostedArcs

# A label and its place in the queue.
LABEL_BYTES = cython.declare(cython.longlong, 48)
NUMBER_BYTES = cython.declare(cython.longlong, 8)
# Labels that differ by rounding alone must count as equal.
ROUNDING = cython.declare(cython.double, 2.0**-49)


class LabelSearch:
    """Expands labels in order of their bounds, unless an expanded one at the vertex is as good.

    A label's bound is at most the cost of any path that completes it. Subclasses say what its
    numbers mean.
    """

    def __init__(self, arcs: CostedArcs, budget: Budget) -> None:
        self.budget, self.claimed = budget, 0
        self.target, self.head, self.out_start = arcs.target, arcs.head, arcs.out_start
        self.labels = vector[PathLabel]()
        self.pool = vector[cython.double]()
        self.expanded = vector[ParetoSet](cython.cast(cython.size_t, arcs.vertices))
        self.queue = priority_queue[Queued]()
        # The label being made, and its numbers.
        self.candidate = PathLabel(parent=-1, offset=0, arc=-1, vertex=arcs.source, level=0, size=0)
        self.numbers = vector[cython.double](len(arcs.prior))

    def bound(self) -> float:
        """No path costs less than both this and the cutoffs given so far."""
        return INFINITY if self.queue.empty() else -self.queue.top().minus_distance

    def advance(self, steps: cython.longlong, cutoff: cython.double) -> Ints | None:
        """Search for walks that cost less than `cutoff`. Return the best one, once it is known."""
        self.cutoff = cutoff
        with cython.nogil:
            found: cython.Py_ssize_t = self._advance(steps)
        walk = []
        while found > 0:
            walk.append(self.labels[found].arc)
            found = self.labels[found].parent
        return np.array(walk[::-1], np.int32) if walk else None

    def release(self) -> None:
        """Give the memory back to the budget, before this search is dropped."""
        self.budget.release(self.claimed)

    def _advance(self, steps: cython.longlong) -> cython.Py_ssize_t:
        while steps > 0 and not self.queue.empty():
            top: Queued = self.queue.top()
            if -top.minus_distance >= self.cutoff:
                break
            label: PathLabel = self.labels[top.item]
            if label.vertex == self.target:
                return top.item
            self.queue.pop()
            self.steps = 256
            # A small cost has small rounding errors.
            self.tolerance = ROUNDING * min(-top.minus_distance, 1.0)
            if not self._is_dominated(label):
                self.candidate.parent = top.item
                self._expand(label)
            steps -= self.steps
            self.budget.poll(self.steps)
        return 0

    def _is_dominated(self, label: PathLabel) -> cython.bint:
        others = cython.address(self.expanded[label.vertex])
        numbers = others.numbers.data()
        for index in range(others.shapes.size()):
            shape: LabelShape = others.shapes[index]
            self.steps += 1
            if shape.level == label.level and self._dominates(numbers, shape.size, label):
                return True
            numbers += shape.size
        return False

    def _expand(self, label: PathLabel) -> None:
        self._claim(NUMBER_BYTES * (2 + label.size))
        others = cython.address(self.expanded[label.vertex])
        others.shapes.push_back(LabelShape(label.level, label.size))
        for index in range(label.offset, label.offset + label.size):
            others.numbers.push_back(self.pool[index])
        for arc in range(self.out_start[label.vertex], self.out_start[label.vertex + 1]):
            self.candidate.arc, self.candidate.vertex = arc, self.head[arc]
            bound: cython.double = self._extend(label, arc)
            if bound < self.cutoff:
                self._keep(bound)

    def _claim(self, size: cython.longlong) -> None:
        # A vector may hold twice what it uses.
        self.budget.claim(2 * size)
        self.claimed += 2 * size

    def _keep(self, bound: cython.double) -> None:
        size: cython.longlong = self.candidate.size
        self._claim(LABEL_BYTES + NUMBER_BYTES * size)
        self.steps += 48 + 4 * size
        self.candidate.offset = self.pool.size()
        self.pool.insert(self.pool.end(), self.numbers.begin(), self.numbers.begin() + size)
        self.queue.push(Queued(-bound, self.labels.size()))
        self.labels.push_back(self.candidate)

    def _extend(self, label: PathLabel, arc: cython.int) -> cython.double:
        """Complete the candidate as `label` followed by `arc`, and return its bound."""
        return INFINITY

    def _dominates(self, one: Any, size: cython.int, other: PathLabel) -> cython.bint:
        """Whether a label with the numbers `one` is as good as `other`, however they go on."""
        return False


class OneCauseLabels(LabelSearch):
    """Labels for one hidden cause.

    If each state could take its own best path, it would have a certain *share* of the reliability.
    A label's numbers say how much of each share it has lost by its detours from those paths. The
    optimum keeps at least 1 / `states` of the total, so nothing that matters can underflow. Small
    losses keep their digits, which the shares that remain would not.

    `nearest` and `farthest` hold the least and the greatest cost from each vertex (row) in each
    state (column). The closer they are, the more one state can make up for another in a comparison.
    """

    def __init__(self, arcs: CostedArcs, nearest: Floats, farthest: Floats, budget: Budget) -> None:
        super().__init__(arcs, budget)
        self.states = self.candidate.size = nearest.shape[1]
        cost, least = arcs.cost.reshape(len(arcs), -1)[:, 1:], nearest[arcs.source]
        self.source_bound = PathCosts(arcs).by_cause(np.append(0, least))[1]
        with np.errstate(invalid="ignore"):
            self.shares = np.exp(_capped(np.log(arcs.prior[1:]) - least + self.source_bound))
            # By arc and state: the fraction of a share that the arc loses.
            self.lost = -np.expm1(_capped(nearest[arcs.tail] - (cost + nearest[arcs.head])))
            # By vertex and state: the fraction of a share that remains on the worst way on.
            self.assured = np.exp(_capped(nearest - farthest))
        self._keep(self.source_bound)

    def _extend(self, label: PathLabel, arc: cython.int) -> cython.double:
        total: cython.double = 0.0
        for state in range(self.states):
            loss: cython.double = self.pool[label.offset + state]
            loss += (self.shares[state] - loss) * self.lost[arc * self.states + state]
            self.numbers[state] = loss
            total += loss
        self.steps += 8 + self.states
        # Most labels are ruled out without the logarithm, which only adds to the total.
        if self.source_bound + total >= self.cutoff or total >= 1:
            return INFINITY
        return self.source_bound - log1p(-total)

    def _dominates(self, one: Any, size: cython.int, other: PathLabel) -> cython.bint:
        margin: cython.double = self.tolerance
        for state in range(size):
            lead: cython.double = self.pool[other.offset + state] - one[state]
            margin += min(lead, lead * self.assured[other.vertex * self.states + state])
        self.steps += 2 + size
        return margin >= 0


def _capped(logs: Floats) -> Floats:
    """Flat logarithms of fractions. A NaN comes from a state with no way on, and stands for 0."""
    return np.fmax(np.minimum(logs, 0), -np.inf).ravel()


class ManyCausesLabels(LabelSearch):
    """Labels for several hidden causes, which forget those that they have left behind.

    A label's level is the highest `level` of its vertices. The causes below it are *settled*: the
    label's first number is their cost. The other numbers are its sums for the next columns, as far
    as it has touched any. An arc that depends on a settled cause is charged for its best state, so
    the search solves a relaxation, which is exact for a walk that has no such arc.

    `nearest` is at most what the rest of a path from each vertex can add to the cost.
    """

    def __init__(self, arcs: CostedArcs, level: Ints, nearest: Floats, budget: Budget) -> None:
        super().__init__(arcs, budget)
        self.costs, self.cause, self.cause_start = PathCosts(arcs), arcs.cause, arcs.cause_start
        self.level, self.nearest = level, nearest
        # By column. It is zero between calls.
        self.sums = vector[cython.double](len(arcs.prior))
        self.candidate.level, self.candidate.size = level[arcs.source], 1
        self._keep(nearest[arcs.source])

    def _extend(self, label: PathLabel, arc: cython.int) -> cython.double:
        column: cython.int = self.cause_start[label.level]
        for index in range(1, label.size):
            self.sums[column + index - 1] = self.pool[label.offset + index]
        self.numbers[0] = self.pool[label.offset]
        stop: cython.int = max(column + label.size - 1, self._add_arc(arc, label.level))

        level: cython.int = max(label.level, self.level[self.candidate.vertex])
        self.candidate.level, self.candidate.size = level, 1
        unsettled: cython.double = 0.0
        while column < stop:
            cause: cython.int = self.cause[column]
            if cause < level:
                self.numbers[0] += self.costs.of_cause(cause, self.sums.data() + column)
            else:
                unsettled += self.costs.of_cause(cause, self.sums.data() + column)
            while column < self.cause_start[cause + 1]:
                if cause >= level:
                    self.numbers[self.candidate.size] = self.sums[column]
                    self.candidate.size += 1
                self.sums[column] = 0.0
                column += 1
        self.steps += 32 + 8 * cython.cast(cython.longlong, self.candidate.size)
        return self.numbers[0] + unsettled + self.nearest[self.candidate.vertex]

    def _add_arc(self, arc: cython.int, level: cython.int) -> cython.int:
        """Add an arc's row to the candidate. Return the end of the columns that it changed."""
        stop: cython.int = 0
        least: cython.double = INFINITY
        for entry in range(self.costs.row_start[arc], self.costs.row_start[arc + 1]):
            column: cython.int = self.costs.column[entry]
            if self.cause[column] >= level:
                self.sums[column] += self.costs.cost[entry]
                stop = max(stop, column + 1)
                continue
            least = min(least, self.costs.cost[entry])
            if column + 1 == self.cause_start[self.cause[column] + 1]:
                self.numbers[0] += least
                least = INFINITY
        return stop

    def _dominates(self, one: Any, size: cython.int, other: PathLabel) -> cython.bint:
        # A cause sets `one` back by no more than it does in the least favourable state.
        excess: cython.double = one[0] - self.pool[other.offset]
        worst: cython.double = -INFINITY
        column: cython.int = self.cause_start[other.level]
        for index in range(1, max(size, other.size)):
            mine: cython.double = one[index] if index < size else 0.0
            theirs: cython.double = self.pool[other.offset + index] if index < other.size else 0.0
            if theirs < INFINITY:
                worst = max(worst, mine - theirs)
            column += 1
            if column == self.cause_start[self.cause[column - 1] + 1]:
                excess += worst
                worst = -INFINITY
        self.steps += 3 * cython.cast(cython.longlong, max(size, other.size))
        return excess <= self.tolerance
