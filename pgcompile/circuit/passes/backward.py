# distutils: language = c++
# cython: infer_types=True
"""Passes from a root down to the leaves: adjoints, and random descents."""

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


@cython.final
@cython.cclass
class Sampler(NodeView):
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
