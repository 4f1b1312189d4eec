# distutils: language = c++
"""Passes from a root down to the leaves: adjoints, the smallest models, and random ones."""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import frexp
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.libcpp.random import mt19937_64
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, OffsetView
from cython.cimports.pgcompile.circuit.passes.scaled import add_scaled, shifted
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.arrays import Floats, Offsets
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes

# The distance between doubles that are drawn uniformly from [0, 1).
UNIT = cython.declare(cython.double, 2.0**-53)


def backward_scaled(
    nodes: Nodes, values: tuple[Floats, Offsets], root: int, budget: Budget
) -> tuple[Floats, Offsets]:
    """Each leaf's adjoint, the derivative of `root` by it, as mantissas and binary exponents.

    `values` is the result of `forward_scaled`. Nothing is divided, so leaves may be zero.
    """
    view: NodeView = NodeView(nodes, budget)
    factor: FloatView = values[0]
    places: OffsetView = values[1]
    budget.claim(16 * len(nodes))
    mantissas: cython.double[::1] = np.zeros(len(nodes))
    exponents: cython.longlong[::1] = np.zeros(len(nodes), dtype=np.int64)
    mantissa, exponent = cython.address(mantissas[0]), cython.address(exponents[0])
    top: cython.Py_ssize_t = root
    mantissa[top] = 1.0
    shift: cython.int = 0
    with cython.nogil:
        for node in range(top, view.first - 1, -1):
            adjoint: cython.double = frexp(mantissa[node], cython.address(shift))
            scale: cython.longlong = exponent[node] + shift
            if adjoint == 0:
                continue
            for product in range(view.begin(node), view.end(node)):
                a, b = view.left[product], view.right[product]
                add_scaled(mantissa + a, exponent + a, adjoint * factor[b], scale + places[b])
                add_scaled(mantissa + b, exponent + b, adjoint * factor[a], scale + places[a])
            view.spend(node, 8)
    budget.release(16 * len(nodes))
    adjoints, shifts = np.frexp(mantissas.base[FIRST_LEAF : nodes.first])
    return adjoints, exponents.base[FIRST_LEAF : nodes.first] + shifts


def smallest_models(
    nodes: Nodes, root: int, size: FloatView, budget: Budget
) -> Iterator[list[int]]:
    """The leaves of nonzero size in each model of least size. No branch is a dead end.

    `size` is that of each node's smallest model, and must be finite for `root`.
    """
    view: NodeView = NodeView(nodes, budget)
    budget.claim(4 * len(nodes.left))
    # How many products from each one on are known to be too large, so that they are read only once.
    skipped: cython.uint[::1] = np.zeros(len(nodes.left), dtype=np.uint32)
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    tried: cython.Py_ssize_t
    taken: list[int] = []
    # Where to resume: the nodes still to expand as a linked list, the products already tried at
    # the first of them, and how many leaves were taken by then.
    branches: list[tuple[Any, int, int]] = [((root, None), 0, 0)]
    while branches:
        pending, tried, depth = branches.pop()
        del taken[depth:]
        while pending is not None:
            node, rest = pending
            if size[node] and node < view.first:
                taken.append(node - FIRST_LEAF)
            elif size[node]:
                begin, end = view.begin(node) + tried, view.end(node)
                for product in range(begin + skipped[begin], end):
                    if size[view.left[product]] + size[view.right[product]] == size[node]:
                        break
                    skipped[begin] += 1
                else:
                    break
                if product + 1 < end:
                    branches.append((pending, product + 1 - view.begin(node), len(taken)))
                rest, tried = (view.left[product], (view.right[product], rest)), 0
            pending = rest
        else:
            yield taken.copy()


class ModelSampler(NodeView):
    """Draws models by descending from a root, taking each product in proportion to its value.

    `values` is the result of `forward_scaled` on weights that are not negative.
    """

    def __init__(
        self, nodes: Nodes, values: tuple[Floats, Offsets], seed: int, budget: Budget
    ) -> None:
        super().__init__(nodes, budget)
        self.mantissa, self.exponent = values
        budget.claim(8 * len(nodes.left))
        self.cumulative = np.zeros(len(nodes.left))
        self.generator = mt19937_64(cython.cast(cython.ulonglong, seed))

    def draw(self, root: int) -> list[int]:
        """The leaves of one model. The value of `root` must not be zero."""
        leaves = []
        first_leaf: cython.uint = FIRST_LEAF
        self.pending.assign(1, cython.cast(cython.uint, root))
        while not self.pending.empty():
            node: cython.uint = self.pending.back()
            self.pending.pop_back()
            if node >= self.first:
                product: cython.Py_ssize_t = self._pick(node)
                self.pending.push_back(self.left[product])
                self.pending.push_back(self.right[product])
            elif node >= first_leaf:
                leaves.append(node - first_leaf)
            self.budget.poll(32)
        return leaves

    def _pick(self, node: cython.uint) -> cython.Py_ssize_t:
        low, high = self.begin(node), self.end(node) - 1
        if low == high:
            return low
        if self.cumulative[high] == 0:
            self._accumulate(node)
        target: cython.double = (self.generator() >> 11) * UNIT * self.cumulative[high]
        sums = cython.address(self.cumulative[0])
        return upper_bound(sums + low, sums + high, target) - sums

    def _accumulate(self, node: cython.uint) -> cython.int:
        total = 0.0
        for product in range(self.begin(node), self.end(node)):
            left, right = self.left[product], self.right[product]
            places = self.exponent[left] + self.exponent[right] - self.exponent[node]
            total += shifted(self.mantissa[left] * self.mantissa[right], places)
            self.cumulative[product] = total
        return self.spend(node, 4)
