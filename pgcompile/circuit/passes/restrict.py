# distutils: language = c++
# cython: infer_types=True
"""Fix the last leaves of a circuit to true or false, and keep what the roots still use."""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.arrays import Indices
from pgcompile.circuit.nodes import TRUE, Nodes


def restrict(
    nodes: Nodes, fixed: Indices, roots: Sequence[int], budget: Budget
) -> tuple[Nodes, list[int]]:
    """The nodes that remain when the last leaves are `fixed` to FALSE or TRUE, and their roots.

    The result is as smooth and as deterministic as `nodes`, but has no blocks to witness it.
    """
    budget.claim(9 * len(nodes))
    restriction = _Restriction(nodes, fixed, budget)
    with cython.nogil:
        restriction.propagate()
    tops = np.asarray(restriction.same)[list(roots)]
    return restriction.copy(tops), np.asarray(restriction.number)[tops].tolist()


@cython.final
@cython.cclass
class _Restriction(NodeView):
    def __init__(self, nodes: Nodes, fixed: Indices, budget: Budget) -> None:
        self.kept_first, self.true = nodes.first - len(fixed), TRUE
        super().__init__(nodes, budget)
        same = np.arange(len(nodes), dtype=np.uint32)
        self.number = same.copy()
        same[self.kept_first : self.first] = fixed
        self.same = same
        self.used = np.zeros(len(nodes), dtype=np.uint8)

    def propagate(self) -> cython.int:
        same: cython.p_uint = cython.address(self.same[0])
        for node in range(self.first, self.stop):
            alive: cython.Py_ssize_t = 0
            last: cython.Py_ssize_t = 0
            for product in range(self.begin(node), self.end(node)):
                if same[self.left[product]] and same[self.right[product]]:
                    alive += 1
                    last = product
            if alive == 0:
                same[node] = 0
            elif alive == 1 and same[self.left[last]] == self.true:
                same[node] = same[self.right[last]]
            elif alive == 1 and same[self.right[last]] == self.true:
                same[node] = same[self.left[last]]
            self.spend(node, 1)
        return 0

    def copy(self, tops: Indices) -> Nodes:
        np.asarray(self.used)[tops] = True
        with cython.nogil:
            self._find_used()
        self.budget.claim(4 * self.kept_nodes + 8 * self.kept_products)
        start = np.zeros(self.kept_nodes + 1, dtype=np.uint32)
        left = np.empty(self.kept_products, dtype=np.uint32)
        right = np.empty(self.kept_products, dtype=np.uint32)
        self._fill(start, left, right)
        return Nodes(self.kept_first, start, left, right)

    def _find_used(self) -> cython.int:
        for node in range(self.stop - 1, self.first - 1, -1):
            if not self.used[node]:
                continue
            self.kept_nodes += 1
            for product in range(self.begin(node), self.end(node)):
                left, right = self.same[self.left[product]], self.same[self.right[product]]
                if left and right:
                    self.used[left] = self.used[right] = True
                    self.kept_products += 1
            self.spend(node, 1)
        return 0

    def _fill(
        self, start: cython.uint[::1], lefts: cython.uint[::1], rights: cython.uint[::1]
    ) -> cython.int:
        made: cython.Py_ssize_t = 0
        products: cython.Py_ssize_t = 0
        with cython.nogil:
            for node in range(self.first, self.stop):
                if not self.used[node]:
                    continue
                for product in range(self.begin(node), self.end(node)):
                    left, right = self.same[self.left[product]], self.same[self.right[product]]
                    if left and right:
                        lefts[products] = self.number[left]
                        rights[products] = self.number[right]
                        products += 1
                self.number[node] = self.kept_first + made
                made += 1
                start[made] = products
                self.spend(node, 1)
        return 0
