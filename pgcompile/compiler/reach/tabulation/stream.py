# distutils: language = c++
# cython: infer_types=True
"""Evaluate transitions as they are found, for one answer without a circuit."""

import cython
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import DROPPED, NONE, TILE, Case, Step
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

# Values are kept this much too large, so whatever underflows is far below the least double.
SCALE = cython.declare(cython.double, 2.0**256)


@cython.final
@cython.cclass
class Stream(Recorder):
    """Keeps the value that each state's node would have, until the state's part is joined."""

    weights: FloatView
    tile: vector[uint32_t]
    # The values of the parts that wait for a sibling. Those above `depth` are spare buffers.
    stack: vector[vector[cython.double]]
    depth: cython.size_t
    joint: vector[cython.double]
    inner: cython.pointer[cython.const[cython.double]]
    outer: cython.pointer[cython.const[cython.double]]
    # The factors of a link, for its missing leaf and its missing outer state.
    one: cython.double
    scale_squared: cython.double

    def __init__(self, links: Links, budget: Budget) -> None:
        Recorder.__init__(self, links, budget)
        self.weights = links.leaves.weights.astype(float, copy=False)
        self.tile.resize(TILE)
        self.targets = self.tile.data()
        self.one, self.scale_squared = 1.0, SCALE * SCALE

    def outcomes(self) -> tuple[float, float]:
        """The shares of cut and of joined in the whole weight."""
        cut, joined = self._root_value(self.cut), self._root_value(self.joined)
        return cut / (cut + joined), joined / (cut + joined)

    @cython.cfunc
    def _root_value(self, state: uint32_t) -> cython.double:
        if state == DROPPED:
            return 0.0
        return self.stack[0][state]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def begin_step(self, products: cython.longlong) -> cython.int:
        step: cython.pointer[Step] = cython.address(self.steps.back())
        self.joint.clear()
        if step.link == NONE:
            self.depth -= 2
            inner_is_later: cython.bint = step.inner > step.outer
            self.inner = self.stack[self.depth + inner_is_later].data()
            self.outer = self.stack[self.depth + 1 - inner_is_later].data()
            return 0
        self.inner, self.outer = cython.address(self.one), cython.address(self.scale_squared)
        own: cython.int = self.links.links[step.link].own
        if own != NONE:
            self.inner = cython.address(self.weights[self.links.first_leaf[own]])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        if states > self.joint.capacity():
            old: cython.size_t = self.joint.capacity()
            self.budget.claim(8 * 2 * states)
            self.joint.reserve(2 * states)
            self.budget.release(8 * old)
        self.joint.resize(states)
        sums: cython.pointer[cython.double] = self.joint.data()
        values: cython.pointer[cython.const[cython.double]] = self.inner + inner
        factor: cython.double = self.outer[outer]
        shrink: cython.double = 1.0 / SCALE
        for index in range(count):
            sums[self.targets[index]] += values[index] * factor * shrink
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def end_step(self) -> cython.int:
        step: cython.pointer[Step] = cython.address(self.steps.back())
        if step.link == NONE:
            # The children's cases lie just before the step's own, which take their place.
            first: cython.size_t = self.steps[min(step.inner, step.outer)].first_case
            self.budget.release(cython.sizeof(Case) * (step.first_case - first))
            self.cases.erase(self.cases.begin() + first, self.cases.begin() + step.first_case)
            step.first_case, step.stop_case = first, self.cases.size()
        if self.depth == self.stack.size():
            self.stack.resize(self.depth + 1)
        self.stack[self.depth].swap(self.joint)
        self.depth += 1
        return 0
