# distutils: language = c++
"""Write a circuit over binary variables, with its distributions spelled out."""

import cython
import numpy as np
from cython.cimports.libc.stdint import int64_t
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IndexView
from cython.cimports.pgcompile.circuit.io.nnf.dialects import (
    NOTHING,
    C2dWriter,
    D4Writer,
    NnfWriter,
)
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.text import File, open_output
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE, Nodes
from pgcompile.circuit.passes.forward import last_readers
from pgcompile.errors import InvalidInput

# The item of a node that is not written yet.
UNMADE = cython.declare(cython.longlong, -(1 << 32))


def write_nnf(circuit: Contents, path: File, dialect: str, budget: Budget) -> None:
    if dialect not in ("c2d", "d4"):
        raise InvalidInput(f"dialect must be 'c2d' or 'd4', not {dialect!r}")
    leaves, nodes, root, *_ = circuit
    budget.claim(12 * len(nodes))
    used = last_readers(nodes, root, budget)
    num_vars = len(leaves.variables)
    with open_output(path) as file:
        if dialect == "c2d":
            # The header counts the lines, so a first run writes them nowhere.
            counter = C2dWriter(None, num_vars, budget)
            _Translator(leaves, nodes, counter).write(used, root)
            file.write(f"nnf {counter.gates} {counter.edges} {num_vars}\n")
        kind = C2dWriter if dialect == "c2d" else D4Writer
        _Translator(leaves, nodes, kind(file, num_vars, budget)).write(used, root)


class _Translator(NodeView):
    """Turns each node into an item over the shown variables, renumbered from 1."""

    def __init__(self, leaves: Leaves, nodes: Nodes, writer: NnfWriter) -> None:
        self.writer = writer
        super().__init__(nodes, writer.budget)
        starts = np.append([FALSE, TRUE], FIRST_LEAF + leaves.choice_start)
        choice = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        lowest, highest = starts[choice], starts[choice + 1] - 1
        signs = np.append([0, 0], np.sign(leaves.literals))
        variable = np.cumsum(signs > 0, dtype=np.int32)
        item = np.full(len(nodes), UNMADE, dtype=np.int64)
        item[: nodes.first] = np.where(
            variable[lowest] == variable[highest], signs * variable, UNMADE
        )
        self.item, self.variable, self.lowest, self.highest = item, variable, lowest, highest
        siblings_false = np.full((2, nodes.first), UNMADE, dtype=np.int64)
        siblings_false[0, lowest] = siblings_false[1, highest] = NOTHING
        self.siblings_false = siblings_false
        self.decided_at = np.zeros(nodes.first, dtype=np.uint32)
        self.child = np.zeros(nodes.first, dtype=np.uint32)

    def write(self, used: IndexView, root: cython.Py_ssize_t) -> None:
        with cython.nogil:
            for node in range(self.first, root + 1):
                if used[node]:
                    self.item[node] = self._sum(node)
        self.writer.finish(None if root == FALSE else self._item(root))

    def _sum(self, node: cython.Py_ssize_t) -> int64_t:
        begin, end = self.begin(node), self.end(node)
        variable: cython.longlong = 0
        if end - begin > 1 and self._decides(node, begin, end):
            leaf: cython.uint = self.left[begin]
            variable = self.variable[self.lowest[leaf]]
            if variable != self.variable[self.highest[leaf]]:
                return self._chain(node, self.lowest[leaf], self.highest[leaf])
        # A value of a distribution is written on first use, which must not be amid the terms.
        for product in range(begin, end):
            self._item(self.left[product])
            self._item(self.right[product])
        for product in range(begin, end):
            self.writer.add_term(self.item[self.left[product]], self.item[self.right[product]], 0)
        return self.writer.join(variable)

    def _decides(
        self, node: cython.uint, begin: cython.Py_ssize_t, end: cython.Py_ssize_t
    ) -> cython.bint:
        for product in range(begin, end):
            leaf: cython.uint = self.left[product]
            if leaf >= self.first or self.decided_at[leaf] == node:
                return False
            if self.lowest[leaf] != self.lowest[self.left[begin]]:
                return False
            self.decided_at[leaf], self.child[leaf] = node, self.right[product]
        return True

    def _chain(self, node: cython.uint, low: cython.Py_ssize_t, high: cython.Py_ssize_t) -> int64_t:
        """A decision on a distribution, as one binary decision for each value."""
        rest: cython.longlong = UNMADE
        for leaf in range(high, low - 1, -1):
            if self.decided_at[leaf] == node:
                later: cython.longlong = self._siblings_false(leaf, True)
                child: cython.longlong = self._item(self.child[leaf])
                self.writer.add_term(self.variable[leaf], later, child)
            elif rest == UNMADE:
                continue
            if rest != UNMADE:
                self.writer.add_term(-self.variable[leaf], rest, NOTHING)
            rest = self.writer.join(self.variable[leaf])
        return rest

    def _item(self, node: cython.Py_ssize_t) -> int64_t:
        if self.item[node] == UNMADE:
            earlier: cython.longlong = self._siblings_false(node, False)
            later: cython.longlong = self._siblings_false(node, True)
            self.writer.add_term(self.variable[node], earlier, later)
            self.item[node] = self.writer.join(0)
        return self.item[node]

    def _siblings_false(self, leaf: cython.Py_ssize_t, later: cython.int) -> int64_t:
        """The item that makes the earlier, or later, siblings false. It extends its neighbour's."""
        direction: cython.Py_ssize_t = 1 if later else -1
        made: cython.Py_ssize_t = leaf
        while self.siblings_false[later, made] == UNMADE:
            made += direction
        while made != leaf:
            self.writer.add_term(-self.variable[made], self.siblings_false[later, made], NOTHING)
            made -= direction
            self.siblings_false[later, made] = self.writer.join(0)
        return self.siblings_false[later, leaf]
