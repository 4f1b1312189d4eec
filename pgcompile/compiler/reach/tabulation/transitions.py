# distutils: language = c++
# cython: infer_types=True
"""The tables that say which state each pair of states leads to."""

import cython
import numpy as np
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import PairTable
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

# The entries of a buffer. The first is quick to allocate, and the largest can use huge pages.
FIRST_BUFFER = 1 << 12
LARGEST_BUFFER = 1 << 23


@cython.cclass
class Transitions(Recorder):
    """Keeps every table.

    The entries lie in several buffers, so that they are never copied, and can be freed as the
    circuit takes their place.
    """

    def __init__(self, links: Links, budget: Budget) -> None:
        Recorder.__init__(self, links, budget)
        self.buffers: list[object] = []
        self.tables = vector[PairTable]()
        self.tables.reserve(4 * links.links.size())

    def begin_subtree(self, products: cython.longlong) -> cython.int:
        self.budget.claim(4 * products)
        self.subtrees[self.subtrees.size() - 1].first_table = self.tables.size()
        if products >= self.free_count:
            with cython.gil:
                self._add_buffer(products)
        self.free_count -= products
        return 0

    def begin_table(self, table: PairTable) -> cython.int:
        self.budget.claim(cython.sizeof(PairTable))
        table.targets = self.targets
        self.tables.push_back(table)
        return 0

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        self.targets += count
        return 0

    def end_subtree(self) -> cython.int:
        self.subtrees[self.subtrees.size() - 1].stop_table = self.tables.size()
        return 0

    def _add_buffer(self, count: cython.size_t) -> cython.int:
        self.free_count = max(count, min(FIRST_BUFFER + 2 * self.products, LARGEST_BUFFER)) + 1
        self.buffers.append(np.empty(self.free_count, dtype=np.uint32))
        entries: cython.uint[::1] = self.buffers[len(self.buffers) - 1]
        self.targets = cython.address(entries[0])
        self.subtrees[self.subtrees.size() - 1].opens_buffer = True
        return 0

    def drop_buffer(self, buffer: cython.int) -> cython.int:
        self.buffers[buffer] = None
        return 0
