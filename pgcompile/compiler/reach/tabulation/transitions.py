# distutils: language = c++
# cython: infer_types=True
"""The tables that say which state each pair of states leads to."""

import cython
import numpy as np
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import Table
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

# Entries. Small enough for tiny formulas, and then large enough for huge pages.
FIRST_CHUNK = 1 << 12
LARGEST_CHUNK = 1 << 23


@cython.cclass
class Transitions(Recorder):
    """Keeps every table.

    The entries live in chunks, so that they are never copied and can be freed as the circuit takes
    their place.
    """

    def __init__(self, links: Links, budget: Budget) -> None:
        Recorder.__init__(self, links, budget)
        self.chunks: list[object] = []
        self.tables = vector[Table]()
        self.tables.reserve(4 * links.links.size())

    def begin_step(self, products: cython.longlong) -> cython.int:
        self.budget.claim(4 * products)
        self.steps[self.steps.size() - 1].first_table = self.tables.size()
        if products >= self.free_count:
            with cython.gil:
                self._add_chunk(products)
        self.free_count -= products
        return 0

    def begin_table(self, table: Table) -> cython.int:
        self.budget.claim(cython.sizeof(Table))
        table.targets = self.targets
        self.tables.push_back(table)
        return 0

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        self.targets += count
        return 0

    def end_step(self) -> cython.int:
        self.steps[self.steps.size() - 1].stop_table = self.tables.size()
        return 0

    def _add_chunk(self, count: cython.size_t) -> cython.int:
        self.free_count = max(count, min(FIRST_CHUNK + 2 * self.products, LARGEST_CHUNK)) + 1
        self.chunks.append(np.empty(self.free_count, dtype=np.uint32))
        entries: cython.uint[::1] = self.chunks[len(self.chunks) - 1]
        self.targets = cython.address(entries[0])
        self.steps[self.steps.size() - 1].opens_chunk = True
        return 0

    def drop_chunk(self, chunk: cython.int) -> cython.int:
        self.chunks[chunk] = None
        return 0
