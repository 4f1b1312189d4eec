# distutils: language = c++
# cython: infer_types=True
"""Answer pairs from `Steps`, by walking from their marks up to the roots.

For one pair, only the steps above its two marks are evaluated. For one mark with each mark of the
other kind, which is then called *free*, a backward pass carries the slopes of both roots down to
every free mark at once.
"""

import cython
import numpy as np
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView
from cython.cimports.pgcompile.circuit.pairs.layers import (
    BOTH,
    SOURCE,
    TARGET,
    UNMARKED,
    WIDTH,
    Product,
    Step,
    Steps,
    Sum,
)

from pgcompile._base.arrays import Floats

# The lines that share one backward pass.
LINES_AT_ONCE: int = WIDTH // 2
IDLE = cython.declare(cython.uchar, 0)
REACHED = cython.declare(cython.uchar, 1)
NEEDED = cython.declare(cython.uchar, 2)


def evaluate_pair(steps: Steps, unmarked: Floats, marks: list[int], budget: Budget) -> list[float]:
    """Both roots, when these `marks` are the picked ones."""
    walk: _Walk = _Walk(steps, unmarked, UNMARKED, budget)
    for mark in marks:
        walk.pick(mark)
    with cython.nogil:
        walk.find_path()
        walk.evaluate_unmarked(False)
        walk.climb()
    return [walk.root(0), walk.root(1)]


def evaluate_lines(
    steps: Steps, unmarked: Floats, lines: list[list[int]], free_targets: bool, budget: Budget
) -> Floats:
    """Both roots for each line's picked marks with each free mark, as `[line, free, root]`."""
    walk: _Walk = _Walk(steps, unmarked, TARGET if free_targets else SOURCE, budget)
    slopes: _Slopes = _Slopes(walk, 2 if len(lines) == 1 else WIDTH)
    first: cython.Py_ssize_t = steps.sources if free_targets else 0
    roots = np.zeros((len(lines), steps.targets if free_targets else steps.sources, 2))
    with cython.nogil:
        walk.evaluate_unmarked(True)
    lane: cython.Py_ssize_t
    for done in range(0, len(lines), LINES_AT_ONCE):
        root: cython.double[:, :, ::1] = roots[done : done + LINES_AT_ONCE]
        for lane in range(root.shape[0]):
            for mark in lines[done + lane]:
                walk.pick(mark)
            with cython.nogil:
                walk.find_path()
                walk.climb()
                slopes.descend(2 * lane)
            walk.clear()
        with cython.nogil:
            slopes.spread()
            for free in range(root.shape[1]):
                slopes.add(first + free)
                for lane in range(2 * root.shape[0]):
                    root[lane >> 1, free, lane & 1] = slopes.of_group[first + free][lane]
                slopes.drop(first + free)
    return roots


@cython.final
@cython.cclass
class _Walk:
    """The forward pass over the steps above the picked marks."""

    of: Steps
    budget: Budget
    pages: FloatView
    free: cython.uint
    state: vector[cython.uchar]
    # The negated numbers of the steps to look at, so that the earliest comes first.
    pending: priority_queue[cython.longlong]
    picked: vector[cython.uint]
    # The steps above the picked marks that lead to a root, the last one first.
    path: vector[cython.uint]
    reached: vector[cython.uint]
    # Where each needed group without a free mark is, in `values` or in `unmarked_values`.
    offset: vector[cython.uint]
    values: vector[cython.double]
    unmarked_values: vector[cython.double]

    def __init__(self, steps: Steps, unmarked: Floats, free: int, budget: Budget) -> None:
        self.of, self.pages, self.free, self.budget = steps, unmarked, free, budget
        self.state.resize(steps.groups.size())
        self.offset.resize(steps.groups.size())

    @cython.cfunc
    @cython.exceptval(-1)
    def pick(self, mark: cython.uint) -> cython.int:
        assert mark < self.of.sources + self.of.targets
        self.picked.push_back(mark)
        return self._reach(mark)

    @cython.cfunc
    def root(self, which: cython.int) -> cython.double:
        place = self.of.roots[which]
        return self.values_of(place.group)[place.index] if self._is_alive(place.group) else 0.0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def find_path(self) -> cython.int:
        self._find_steps()
        return self._keep_needed()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def evaluate_unmarked(self, everything: cython.bint) -> cython.int:
        """Evaluate the unmarked groups that the path needs, or all of them."""
        size: cython.size_t = 0
        position: cython.Py_ssize_t
        for position in range(self.of.unmarked_steps.size() - 1, -1, -1):
            step: Step = self.of.steps[self.of.unmarked_steps[position]]
            if everything or self.state[step.result] == NEEDED:
                self.state[step.result] = self.state[step.left] = self.state[step.right] = NEEDED
                if self.of.groups[step.result].first == self.of.unmarked_steps[position]:
                    self.offset[step.result] = size
                    size += self.of.groups[step.result].nodes
        self.unmarked_values.resize(size)
        for position in range(self.of.unmarked_steps.size()):
            step = self.of.steps[self.of.unmarked_steps[position]]
            if self.state[step.result] == NEEDED:
                self._evaluate(step)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def climb(self) -> cython.int:
        """Evaluate the groups on the path that have no free mark."""
        size: cython.size_t = 0
        for group in self.reached:
            if self.state[group] == NEEDED and not self.of.groups[group].kind & self.free:
                self.offset[group] = size
                size += self.of.groups[group].nodes
        self.values.assign(size, 0.0)
        for group in self.picked:
            if self.state[group] == NEEDED:
                self.values[self.offset[group]] = 1.0
        position: cython.Py_ssize_t
        for position in range(self.path.size() - 1, -1, -1):
            step: Step = self.of.steps[self.path[position]]
            if not self.of.groups[step.result].kind & self.free:
                self._evaluate(step)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _reach(self, group: cython.uint) -> cython.int:
        if self.state[group] == IDLE:
            self.state[group] = REACHED
            self.reached.push_back(group)
            for index in range(self.of.reader_start[group], self.of.reader_start[group + 1]):
                self.pending.push(-cython.cast(cython.longlong, self.of.readers[index]))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _find_steps(self) -> cython.int:
        while not self.pending.empty():
            number: cython.uint = -self.pending.top()
            self.pending.pop()
            step: Step = self.of.steps[number]
            is_new: cython.bint = self.path.empty() or self.path.back() != number
            if is_new and self._is_alive(step.left) and self._is_alive(step.right):
                self.path.push_back(number)
                self._reach(step.result)
            self.budget.poll(8)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_alive(self, group: cython.uint) -> cython.bint:
        return self.state[group] != IDLE or not self.of.groups[group].kind & ~self.free

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _keep_needed(self) -> cython.int:
        found = cython.declare(vector[cython.uint])
        found.swap(self.path)
        for which in range(2):
            self._need(self.of.roots[which].group)
        while not found.empty():
            step: Step = self.of.steps[found.back()]
            if self.state[step.result] == NEEDED:
                self.path.push_back(found.back())
                self._need(step.left)
                self._need(step.right)
            found.pop_back()
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _need(self, group: cython.uint) -> cython.int:
        if self.state[group] == REACHED or self.of.groups[group].kind == UNMARKED:
            self.state[group] = NEEDED
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def values_of(self, group: cython.uint) -> cython.p_double:
        if self.of.groups[group].is_page:
            first: cython.size_t = self.of.groups[group].first
            return cython.cast(cython.p_double, cython.address(self.pages[first]))
        if self.of.groups[group].kind == UNMARKED:
            return self.unmarked_values.data() + self.offset[group]
        return self.values.data() + self.offset[group]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _evaluate(self, step: Step) -> cython.int:
        result = self.values_of(step.result)
        left, right = self.values_of(step.left), self.values_of(step.right)
        product: cython.pointer[Product] = self.of.products.data() + step.first_product
        first = product
        at: cython.pointer[Sum] = self.of.sums.data() + step.first_sum
        stop: cython.pointer[Sum] = self.of.sums.data() + step.stop_sum
        index: cython.size_t
        while at < stop:
            length: cython.size_t = at.length
            one: cython.double = 0.0
            # Two sums at a time hide the latency of the additions.
            if at + 1 < stop and at[1].length == length:
                other: cython.double = 0.0
                second = product + length
                for index in range(length):
                    one += left[product[index].left] * right[product[index].right]
                    other += left[second[index].left] * right[second[index].right]
                result[at[1].index] += other
                result[at.index] += one
                at, product = at + 2, second + length
            else:
                for index in range(length):
                    one += left[product[index].left] * right[product[index].right]
                result[at.index] += one
                at, product = at + 1, product + length
        return self.budget.poll(product - first)

    def clear(self) -> None:
        """Forget the picked marks."""
        for group in self.reached:
            self.state[group] = IDLE
        self.reached.clear()
        self.picked.clear()
        self.path.clear()


@cython.final
@cython.cclass
class _Slopes:
    """The backward pass, beside the paths of a walk."""

    walk: _Walk
    of: Steps
    budget: Budget
    free: cython.uint
    # For a group with a free mark: two slopes a node, or `width` if it has no other mark.
    of_group: vector[vector[cython.double]]
    width: cython.Py_ssize_t
    # Storage that slopes no longer use, by the logarithm of its size.
    spare: vector[vector[vector[cython.double]]]
    # The slopes of a group with both marks are the same for every line, and so are found once.
    carried: vector[cython.uchar]

    def __init__(self, walk: _Walk, width: int) -> None:
        self.walk, self.width = walk, width
        self.of, self.budget, self.free = walk.of, walk.budget, walk.free
        self.of_group.resize(self.of.groups.size())
        self.carried.resize(self.of.steps.size())
        self.spare.resize(32)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def descend(self, lane: cython.Py_ssize_t) -> cython.int:
        """Carry the roots' slopes down the path, into a lane of the groups beside it."""
        for which in range(2):
            place = self.of.roots[which]
            if self.of.groups[place.group].kind & self.free:
                self.add(place.group)
                slopes = self._lane(place.group, lane)
                slopes[place.index * self._stride(place.group) + which] = 1.0
        for number in self.walk.path:
            step: Step = self.of.steps[number]
            if self.of.groups[step.result].kind == BOTH and not self.carried[number]:
                self._step_back(step, lane, 2)
                left, right = self.of.groups[step.left].kind, self.of.groups[step.right].kind
                self.carried[number] = left == BOTH or right == BOTH
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def spread(self) -> cython.int:
        """Carry all lanes down the groups that have only a free mark."""
        number: cython.Py_ssize_t
        for number in range(self.of.steps.size() - 1, -1, -1):
            step: Step = self.of.steps[number]
            if self.of.groups[step.result].kind != self.free or self.of_group[step.result].empty():
                continue
            self._step_back(step, 0, self.width)
            if self.of.groups[step.result].first == number:
                self.drop(step.result)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _stride(self, group: cython.uint) -> cython.size_t:
        return 2 if self.of.groups[group].kind == BOTH else self.width

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def add(self, group: cython.uint) -> cython.int:
        if self.of_group[group].empty():
            size: cython.size_t = self.of.groups[group].nodes * self._stride(group)
            scale = _logarithm(size)
            if self.spare[scale].empty():
                self.budget.claim(8 << scale)
                self.of_group[group].reserve(1 << scale)
            else:
                self.of_group[group].swap(self.spare[scale].back())
                self.spare[scale].pop_back()
            self.of_group[group].resize(size)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _lane(self, group: cython.uint, lane: cython.Py_ssize_t) -> cython.p_double:
        return self.of_group[group].data() + (0 if self.of.groups[group].kind == BOTH else lane)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def drop(self, group: cython.uint) -> cython.int:
        scale = _logarithm(self.of_group[group].size())
        self.of_group[group].clear()
        self.spare[scale].resize(self.spare[scale].size() + 1)
        self.spare[scale].back().swap(self.of_group[group])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _step_back(self, step: Step, lane: cython.Py_ssize_t, width: cython.size_t) -> cython.int:
        on_left: cython.bint = self.of.groups[step.left].kind & self.free != 0
        below = step.left if on_left else step.right
        self.add(below)
        above, into = self._lane(step.result, lane), self._lane(below, lane)
        factors = self.walk.values_of(step.right if on_left else step.left)
        if width == 2:
            done = self._carry(step, on_left, above, into, self._stride(below), factors, 2)
        else:
            done = self._carry(step, on_left, above, into, WIDTH, factors, WIDTH)
        return self.budget.poll(done * width)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _carry(
        self,
        step: Step,
        on_left: cython.bint,
        above: cython.p_double,
        below: cython.p_double,
        stride: cython.size_t,
        factors: cython.p_double,
        width: cython.size_t,
    ) -> cython.size_t:
        """Inlined for each `width`, so that its loops become vector instructions."""
        total = cython.declare(cython.double[WIDTH])
        product: cython.pointer[Product] = self.of.products.data() + step.first_product
        first = product
        for number in range(step.first_sum, step.stop_sum):
            at: Sum = self.of.sums[number]
            slope: cython.p_double = above + at.index * width
            for index in range(at.length):
                into = below + (product.left if on_left else product.right) * stride
                factor: cython.double = factors[product.right if on_left else product.left]
                for lane in range(width):
                    total[lane] = into[lane] + slope[lane] * factor
                memcpy(into, total, width * cython.sizeof(cython.double))
                product += 1
        return product - first


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _logarithm(size: cython.size_t) -> cython.int:
    """Rounded up to a whole number."""
    scale: cython.int = 1
    while (size - 1) >> scale:
        scale += 1
    return scale
