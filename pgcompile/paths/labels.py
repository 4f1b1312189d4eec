# distutils: language = c++
"""Best-first search over labels: the dynamic program on path prefixes, with dominance."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, exp, log
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IntView, OffsetView
from cython.cimports.pgcompile.paths.label import Label

from pgcompile._base.arrays import Floats, Ints
from pgcompile.paths.arcs import CostedArcs

# A label and its place in the queue.
LABEL_BYTES = cython.declare(cython.longlong, 48)
NUMBER_BYTES = cython.declare(cython.longlong, 8)
# Labels that differ by rounding alone must count as equal.
ROUNDING = cython.declare(cython.double, 2.0**-49)


@cython.cclass
class LabelSearch:
    """Expands labels in order of their bounds, unless an expanded one at the node is as good.

    A label's bound is at most the cost of any path that completes it. Subclasses say what its
    numbers mean.
    """

    budget: Budget
    claimed: cython.longlong
    target: cython.int
    head: IntView
    out_start: OffsetView
    labels: vector[Label]
    pool: vector[cython.double]
    # The expanded labels of each node, side by side for the cache: level, size and numbers.
    fronts: vector[vector[cython.double]]
    # Negated bounds, since the queue gives its largest entry. Of equal ones the newest comes first.
    queue: priority_queue[pair[cython.double, cython.Py_ssize_t]]
    # The label being made, and its numbers.
    draft: Label
    numbers: vector[cython.double]
    steps: cython.longlong

    def __init__(self, arcs: CostedArcs, budget: Budget) -> None:
        self.budget = budget
        self.target, self.head, self.out_start = arcs.target, arcs.head, arcs.out_start
        self.fronts.resize(arcs.node_count)
        self.numbers.resize(len(arcs.log_prior))
        self.draft = Label(parent=-1, offset=0, arc=-1, node=arcs.source, level=0, size=0)

    def bound(self) -> float:
        """No path costs less than both this and the cutoffs given so far."""
        return INFINITY if self.queue.empty() else -self.queue.top().first

    def advance(self, steps: cython.longlong, cutoff: cython.double) -> Ints | None:
        """Search for walks that cost less than `cutoff`. Return the best one, once it is known."""
        with cython.nogil:
            found: cython.Py_ssize_t = self._advance(steps, cutoff)
        if found == 0:
            return None
        walk = []
        while found > 0:
            walk.append(self.labels[found].arc)
            found = self.labels[found].parent
        return np.array(walk[::-1], np.int32)

    def release(self) -> None:
        """Give the memory back to the budget, before this search is dropped."""
        self.budget.release(self.claimed)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _advance(self, steps: cython.longlong, cutoff: cython.double) -> cython.Py_ssize_t:
        arc: cython.int
        while steps > 0 and not self.queue.empty() and -self.queue.top().first < cutoff:
            index: cython.Py_ssize_t = self.queue.top().second
            label: Label = self.labels[index]
            if label.node == self.target:
                return index
            self.queue.pop()
            self.steps = 256
            if not self._is_dominated(label):
                self._join_front(label)
                for arc in range(self.out_start[label.node], self.out_start[label.node + 1]):
                    self.draft.parent, self.draft.arc, self.draft.node = index, arc, self.head[arc]
                    bound: cython.double = self._extend(label, arc)
                    if bound < cutoff:
                        self._keep(bound)
            steps -= self.steps
            self.budget.poll(self.steps)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_dominated(self, label: Label) -> cython.bint:
        front: cython.p_double = self.fronts[label.node].data()
        stop: cython.p_double = front + self.fronts[label.node].size()
        while front < stop:
            size: cython.int = cython.cast(cython.int, front[1])
            self.steps += 1
            if front[0] == label.level and self._dominates(front + 2, size, label):
                return True
            front += 2 + size
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _join_front(self, label: Label) -> cython.int:
        self._claim(NUMBER_BYTES * (2 + label.size))
        self.fronts[label.node].push_back(label.level)
        self.fronts[label.node].push_back(label.size)
        index: cython.Py_ssize_t
        for index in range(label.offset, label.offset + label.size):
            self.fronts[label.node].push_back(self.pool[index])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _claim(self, size: cython.longlong) -> cython.int:
        # A vector may hold twice what it uses.
        self.budget.claim(2 * size)
        self.claimed += 2 * size
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _keep(self, bound: cython.double) -> cython.int:
        size: cython.longlong = self.draft.size
        self._claim(LABEL_BYTES + NUMBER_BYTES * size)
        self.steps += 48 + 4 * size
        self.draft.offset = self.pool.size()
        self.pool.insert(self.pool.end(), self.numbers.begin(), self.numbers.begin() + size)
        self.queue.push(pair[cython.double, cython.Py_ssize_t](-bound, self.labels.size()))
        self.labels.push_back(self.draft)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _extend(self, label: Label, arc: cython.int) -> cython.double:
        """Complete the draft as `label` followed by `arc`, and return its bound."""
        return INFINITY

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _dominates(self, one: cython.p_double, size: cython.int, other: Label) -> cython.bint:
        """Whether a label with the numbers `one` is as good as `other`, however they go on."""
        return False


@cython.final
@cython.cclass
class StateLabels(LabelSearch):
    """Labels for one hidden variable.

    A label has one number a state: the chance that the state holds and that the label works, along
    with the best way on for that state. They are shares of the source's total, which is at most
    `states` times the optimum, so nothing that matters can underflow.

    `nearest` and `farthest` hold the least and the greatest cost from each node (row) in each state
    (column). The closer they are, the more one state can make up for another in a comparison.
    """

    states: cython.Py_ssize_t
    source_bound: cython.double
    # By arc and state: the part of a share that remains after the arc.
    remains: FloatView
    # By node and state: the part of a share that remains on the worst way on.
    assured: FloatView

    def __init__(self, arcs: CostedArcs, nearest: Floats, farthest: Floats, budget: Budget) -> None:
        super().__init__(arcs, budget)
        self.states = self.draft.size = nearest.shape[1]
        cost = arcs.cost.reshape(len(arcs), -1)[:, 1:]
        logs = arcs.log_prior[1:] - nearest[arcs.source]
        self.source_bound = -np.logaddexp.reduce(logs)
        with np.errstate(invalid="ignore"):
            self.remains = _part(nearest[arcs.tail] - (cost + nearest[arcs.head]))
            self.assured = _part(nearest - farthest)
            for state, share in enumerate(_part(logs + self.source_bound)):
                self.numbers[state] = share
        self._keep(self.source_bound)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _extend(self, label: Label, arc: cython.int) -> cython.double:
        total: cython.double = 0.0
        state: cython.Py_ssize_t
        for state in range(self.states):
            remains: cython.double = self.remains[arc * self.states + state]
            self.numbers[state] = self.pool[label.offset + state] * remains
            total += self.numbers[state]
        self.steps += 8 + self.states
        return self.source_bound - log(total)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _dominates(self, one: cython.p_double, size: cython.int, other: Label) -> cython.bint:
        theirs: cython.p_double = cython.address(self.pool[other.offset])
        margin: cython.double = 0.0
        state: cython.Py_ssize_t
        for state in range(size):
            lead: cython.double = one[state] * (1 + ROUNDING) - theirs[state]
            margin += min(lead, lead * self.assured[other.node * self.states + state])
        self.steps += 2 + size
        return margin >= 0


def _part(logs: Floats) -> Floats:
    """Flat exponentials, at most 1. A NaN comes from a state with no way on, and gives 0."""
    return np.nan_to_num(np.exp(np.minimum(logs, 0))).ravel()


@cython.final
@cython.cclass
class VariableLabels(LabelSearch):
    """Labels for several hidden variables, which forget those that they have left behind.

    A label's level is the highest `level` of its nodes. The variables below it are *settled*: the
    label's first number is their cost. The other numbers are its sums for the next columns, as far
    as it has touched any. An arc that depends on a settled variable is charged for its best state,
    so the search solves a relaxation, which is exact for a walk that has no such arc.

    `nearest` is at most what the rest of a path from each node can add to the cost.
    """

    row_start: OffsetView
    column: IntView
    cost: FloatView
    variable: IntView
    variable_start: IntView
    log_prior: FloatView
    level: IntView
    nearest: FloatView
    # By column. It is zero between calls.
    sums: vector[cython.double]

    def __init__(self, arcs: CostedArcs, level: Ints, nearest: Floats, budget: Budget) -> None:
        super().__init__(arcs, budget)
        self.row_start, self.column, self.cost = arcs.row_start, arcs.column, arcs.cost
        self.variable, self.variable_start = arcs.variable, arcs.variable_start
        self.log_prior, self.level, self.nearest = arcs.log_prior, level, nearest
        self.sums.resize(len(arcs.log_prior))
        self.draft.level, self.draft.size = level[arcs.source], 1
        self._keep(nearest[arcs.source])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _extend(self, label: Label, arc: cython.int) -> cython.double:
        column: cython.int = self.variable_start[label.level]
        stop: cython.int = column + label.size - 1
        index: cython.Py_ssize_t
        for index in range(1, label.size):
            self.sums[column + index - 1] = self.pool[label.offset + index]
        self.numbers[0] = self.pool[label.offset]
        stop = max(stop, self._add_arc(arc, label.level))

        self.draft.level = max(label.level, self.level[self.draft.node])
        self.draft.size = 1
        unsettled: cython.double = 0.0
        while column < stop:
            variable: cython.int = self.variable[column]
            if variable < self.draft.level:
                self.numbers[0] += self._variable_cost(variable)
            else:
                unsettled += self._variable_cost(variable)
            while column < self.variable_start[variable + 1]:
                if variable >= self.draft.level:
                    self.numbers[self.draft.size] = self.sums[column]
                    self.draft.size += 1
                self.sums[column] = 0.0
                column += 1
        self.steps += 32 + 8 * cython.cast(cython.longlong, self.draft.size)
        return self.numbers[0] + unsettled + self.nearest[self.draft.node]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_arc(self, arc: cython.int, level: cython.int) -> cython.int:
        """Add an arc's row to the draft. Return the end of the columns that it changed."""
        stop: cython.int = 0
        least: cython.double = INFINITY
        entry: cython.Py_ssize_t
        for entry in range(self.row_start[arc], self.row_start[arc + 1]):
            column: cython.int = self.column[entry]
            if self.variable[column] >= level:
                self.sums[column] += self.cost[entry]
                stop = max(stop, column + 1)
                continue
            least = min(least, self.cost[entry])
            if column + 1 == self.variable_start[self.variable[column] + 1]:
                self.numbers[0] += least
                least = INFINITY
        return stop

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _variable_cost(self, variable: cython.int) -> cython.double:
        first: cython.int = self.variable_start[variable]
        stop: cython.int = self.variable_start[variable + 1]
        peak: cython.double = -INFINITY
        touched: cython.bint = False
        column: cython.int
        for column in range(first, stop):
            peak = max(peak, self.log_prior[column] - self.sums[column])
            touched |= self.sums[column] > 0
        if not touched or peak == -INFINITY:
            return INFINITY if touched else 0.0
        total: cython.double = 0.0
        for column in range(first, stop):
            total += exp(self.log_prior[column] - self.sums[column] - peak)
        return -peak - log(total)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _dominates(self, one: cython.p_double, size: cython.int, other: Label) -> cython.bint:
        # A variable sets `one` back by no more than it does in the least favourable state.
        excess: cython.double = one[0] - self.pool[other.offset]
        worst: cython.double = -INFINITY
        column: cython.int = self.variable_start[other.level]
        index: cython.int
        for index in range(1, max(size, other.size)):
            mine: cython.double = one[index] if index < size else 0.0
            theirs: cython.double = self.pool[other.offset + index] if index < other.size else 0.0
            if theirs < INFINITY:
                worst = max(worst, mine - theirs)
            column += 1
            if column == self.variable_start[self.variable[column - 1] + 1]:
                excess += worst
                worst = -INFINITY
        self.steps += 3 * cython.cast(cython.longlong, max(size, other.size))
        return excess <= ROUNDING
