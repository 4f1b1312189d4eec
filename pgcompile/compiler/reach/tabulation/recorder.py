# distutils: language = c++
"""What becomes of the transitions: they are kept as tables, or evaluated and forgotten."""

import cython
import numpy as np
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.frontier.stack import FrontierStack
from cython.cimports.pgcompile.compiler.reach.structs import (
    ABSENT,
    NONE,
    TILE,
    Case,
    PairTable,
    Tabulated,
)

# The entries of a buffer. The first is quick to allocate, and the largest can use huge pages.
FIRST_BUFFER = 1 << 12
LARGEST_BUFFER = 1 << 23
# A stream scales all values up by this, so that a term only underflows where it cannot matter.
SCALE = cython.declare(cython.double, 2.0**256)


class Recorder:
    """The subtrees of a branch decomposition in postfix order, each with its cases.

    `cut` and `joined` are the two states of the whole tree, or ABSENT. A subclass decides what
    becomes of the transitions, and keeps `targets` pointing at space for TILE of them.
    """

    def __init__(self, frontiers: FrontierStack, budget: Budget) -> None:
        self.links = frontiers.links
        self.budget = budget
        self.subtrees = vector[Tabulated]()
        self.cases = vector[Case]()
        self.cut = self.joined = ABSENT
        self.products = self.states = 0

    def begin_subtree(self, products: cython.longlong) -> None:
        """The last of `subtrees` is new, and will have so many transitions."""

    def begin_table(self, table: PairTable) -> None:
        """The transitions of `table` follow, row by row."""

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        """`targets` now holds `count` entries of the row `outer`, from the column `inner` on.

        The subtree has `states` states so far.
        """
        raise NotImplementedError

    def end_subtree(self) -> cython.int:
        return 0


class Transitions(Recorder):
    """Keeps the tables that say which state each pair of states leads to.

    The entries lie in several buffers, so that they are never copied, and can be freed as the
    circuit takes their place.
    """

    def __init__(self, frontiers: FrontierStack, budget: Budget) -> None:
        Recorder.__init__(self, frontiers, budget)
        self.buffers: list[object] = []
        self.tables = vector[PairTable]()
        self.tables.reserve(4 * self.links.links.size())

    def begin_subtree(self, products: cython.longlong) -> None:
        self.budget.claim(4 * products)
        subtree = cython.address(self.subtrees.back())
        subtree.first_table = subtree.stop_table = self.tables.size()
        if products >= self.free_count:
            subtree.opens_buffer = True
            with cython.gil:
                self._add_buffer(products)
        self.free_count -= products

    def begin_table(self, table: PairTable) -> None:
        self.budget.claim(cython.sizeof(PairTable))
        table.targets = self.targets
        self.tables.push_back(table)
        self.subtrees[self.subtrees.size() - 1].stop_table += 1

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> None:
        self.targets += count

    def _add_buffer(self, count: cython.size_t) -> None:
        self.free_count = max(count, min(FIRST_BUFFER + 2 * self.products, LARGEST_BUFFER)) + 1
        self.buffers.append(np.empty(self.free_count, dtype=np.uint32))
        entries: cython.uint[::1] = self.buffers[len(self.buffers) - 1]
        self.targets = cython.address(entries[0])


class Stream(Recorder):
    """Gives one answer without a circuit. Each state has a value, until its subtree is joined."""

    def __init__(self, frontiers: FrontierStack, budget: Budget) -> None:
        Recorder.__init__(self, frontiers, budget)
        self.frontiers = frontiers
        self.weights = self.links.leaves.weights.astype(float, copy=False)
        self.tile = vector[uint32_t](cython.cast(cython.size_t, TILE))
        self.targets = self.tile.data()
        self.one, self.scale_squared = 1.0, SCALE * SCALE

    def outcomes(self) -> tuple[float, float]:
        """The probabilities that the ends are cut apart, and that they are joined."""
        cut, joined = self._root_value(self.cut), self._root_value(self.joined)
        return cut / (cut + joined), joined / (cut + joined)

    def _root_value(self, state: uint32_t) -> cython.double:
        if state == ABSENT:
            return 0.0
        return self.frontiers.top().values[state]

    def begin_subtree(self, products: cython.longlong) -> cython.int:
        subtree = cython.address(self.subtrees.back())
        self.frontiers.parent.values.clear()
        if subtree.link == NONE:
            self.inner = self.frontiers.inner.values.data()
            self.outer = self.frontiers.outer.values.data()
            return 0
        self.inner, self.outer = cython.address(self.one), cython.address(self.scale_squared)
        own: cython.int = self.links.links[subtree.link].own
        if own != NONE:
            self.inner = cython.address(self.weights[self.links.first_leaf[own]])
        return 0

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> None:
        parent = cython.address(self.frontiers.parent.values)
        if states > parent.capacity():
            old: cython.size_t = parent.capacity()
            self.budget.claim(8 * 2 * states)
            parent.reserve(2 * states)
            self.budget.release(8 * old)
        parent.resize(states)
        sums = parent.data()
        values = self.inner + inner
        factor: cython.double = self.outer[outer]
        shrink: cython.double = 1.0 / SCALE
        for index in range(count):
            sums[self.targets[index]] += values[index] * factor * shrink

    def end_subtree(self) -> None:
        subtree = cython.address(self.subtrees.back())
        if subtree.link == NONE:
            # The children's cases lie just before the subtree's own, which take their place.
            first: cython.size_t = self.subtrees[min(subtree.inner, subtree.outer)].first_case
            self.budget.release(cython.sizeof(Case) * (subtree.first_case - first))
            self.cases.erase(self.cases.begin() + first, self.cases.begin() + subtree.first_case)
            subtree.first_case, subtree.stop_case = first, self.cases.size()
