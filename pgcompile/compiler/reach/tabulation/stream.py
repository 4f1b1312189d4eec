# distutils: language = c++
# cython: infer_types=True
"""Evaluate transitions as they are found, for one answer without a circuit."""

import cython
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import ABSENT, NONE, TILE, Case
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

# All values are scaled up by this, so that a term only underflows where it cannot matter.
SCALE = cython.declare(cython.double, 2.0**256)


@cython.cclass
class Stream(Recorder):
    """Keeps the value that each state's node would have, until the state's subtree is joined."""

    def __init__(self, links: Links, budget: Budget) -> None:
        Recorder.__init__(self, links, budget)
        self.weights = links.leaves.weights.astype(float, copy=False)
        self.tile.resize(TILE)
        self.targets = self.tile.data()
        self.one, self.scale_squared = 1.0, SCALE * SCALE

    def outcomes(self) -> tuple[float, float]:
        """The probabilities that the ends are cut apart, and that they are joined."""
        cut, joined = self._root_value(self.cut), self._root_value(self.joined)
        return cut / (cut + joined), joined / (cut + joined)

    def _root_value(self, state: uint32_t) -> cython.double:
        if state == ABSENT:
            return 0.0
        return self.stack[0][state]

    def begin_subtree(self, products: cython.longlong) -> cython.int:
        subtree = cython.address(self.subtrees.back())
        self.parent.clear()
        if subtree.link == NONE:
            self.depth -= 2
            inner_is_later: cython.bint = subtree.inner > subtree.outer
            self.inner = self.stack[self.depth + inner_is_later].data()
            self.outer = self.stack[self.depth + 1 - inner_is_later].data()
            return 0
        self.inner, self.outer = cython.address(self.one), cython.address(self.scale_squared)
        own: cython.int = self.links.links[subtree.link].own
        if own != NONE:
            self.inner = cython.address(self.weights[self.links.first_leaf[own]])
        return 0

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        if states > self.parent.capacity():
            old: cython.size_t = self.parent.capacity()
            self.budget.claim(8 * 2 * states)
            self.parent.reserve(2 * states)
            self.budget.release(8 * old)
        self.parent.resize(states)
        sums = self.parent.data()
        values = self.inner + inner
        factor: cython.double = self.outer[outer]
        shrink: cython.double = 1.0 / SCALE
        for index in range(count):
            sums[self.targets[index]] += values[index] * factor * shrink
        return 0

    def end_subtree(self) -> cython.int:
        subtree = cython.address(self.subtrees.back())
        if subtree.link == NONE:
            # The children's cases lie just before the subtree's own, which take their place.
            first: cython.size_t = self.subtrees[min(subtree.inner, subtree.outer)].first_case
            self.budget.release(cython.sizeof(Case) * (subtree.first_case - first))
            self.cases.erase(self.cases.begin() + first, self.cases.begin() + subtree.first_case)
            subtree.first_case, subtree.stop_case = first, self.cases.size()
        if self.depth == self.stack.size():
            self.stack.resize(self.depth + 1)
        self.stack[self.depth].swap(self.parent)
        self.depth += 1
        return 0
