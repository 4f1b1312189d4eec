# distutils: language = c++
# cython: infer_types=True
"""Fix the last leaves of a circuit to true or false, and keep what the roots still use."""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IndexView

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
    tops = restriction.same.base[list(roots)]
    return restriction.copy(tops), restriction.number.base[tops].tolist()


@cython.final
@cython.cclass
class _Restriction:
    budget: Budget
    first: cython.Py_ssize_t
    kept_first: cython.Py_ssize_t
    true: cython.uint
    start: IndexView
    left: IndexView
    right: IndexView
    # For each node: false, true, an earlier node that it equals, or itself.
    same: cython.uint[::1]
    used: cython.uchar[::1]
    number: cython.uint[::1]
    kept_nodes: cython.Py_ssize_t
    kept_products: cython.Py_ssize_t

    def __init__(self, nodes: Nodes, fixed: Indices, budget: Budget) -> None:
        self.budget = budget
        self.first, self.kept_first, self.true = nodes.first, nodes.first - len(fixed), TRUE
        self.start, self.left, self.right = nodes.start, nodes.left, nodes.right
        same = np.arange(len(nodes), dtype=np.uint32)
        self.number = same.copy()
        same[self.kept_first : self.first] = fixed
        self.same = same
        self.used = np.zeros(len(nodes), dtype=np.uint8)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.int:
        same: cython.p_uint = cython.address(self.same[0])
        for inner in range(self.start.shape[0] - 1):
            alive: cython.Py_ssize_t = 0
            last: cython.Py_ssize_t = 0
            for product in range(self.start[inner], self.start[inner + 1]):
                if same[self.left[product]] and same[self.right[product]]:
                    alive += 1
                    last = product
            if alive == 0:
                same[self.first + inner] = 0
            elif alive == 1 and same[self.left[last]] == self.true:
                same[self.first + inner] = same[self.right[last]]
            elif alive == 1 and same[self.right[last]] == self.true:
                same[self.first + inner] = same[self.left[last]]
            self.budget.poll(self.start[inner + 1] - self.start[inner])
        return 0

    def copy(self, tops: Indices) -> Nodes:
        self.used.base[tops] = True
        with cython.nogil:
            self._mark()
        self.budget.claim(4 * self.kept_nodes + 8 * self.kept_products)
        start = np.zeros(self.kept_nodes + 1, dtype=np.uint32)
        left = np.empty(self.kept_products, dtype=np.uint32)
        right = np.empty(self.kept_products, dtype=np.uint32)
        self._fill(start, left, right)
        return Nodes(self.kept_first, start, left, right)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _mark(self) -> cython.int:
        for inner in range(self.start.shape[0] - 2, -1, -1):
            if not self.used[self.first + inner]:
                continue
            self.kept_nodes += 1
            for product in range(self.start[inner], self.start[inner + 1]):
                left = self.same[self.left[product]]
                right = self.same[self.right[product]]
                if left and right:
                    self.used[left] = self.used[right] = True
                    self.kept_products += 1
            self.budget.poll(self.start[inner + 1] - self.start[inner])
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _fill(
        self, start: cython.uint[::1], lefts: cython.uint[::1], rights: cython.uint[::1]
    ) -> cython.int:
        made: cython.Py_ssize_t = 0
        products: cython.Py_ssize_t = 0
        with cython.nogil:
            for inner in range(self.start.shape[0] - 1):
                if not self.used[self.first + inner]:
                    continue
                for product in range(self.start[inner], self.start[inner + 1]):
                    left = self.same[self.left[product]]
                    right = self.same[self.right[product]]
                    if left and right:
                        lefts[products] = self.number[left]
                        rights[products] = self.number[right]
                        products += 1
                self.number[self.first + inner] = self.kept_first + made
                made += 1
                start[made] = products
                self.budget.poll(self.start[inner + 1] - self.start[inner])
        return 0
