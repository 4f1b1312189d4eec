# distutils: language = c++
"""Passes from a root down to the leaves: derivatives, and random descents."""

import cython
import numpy as np
from cython.cimports.libc.math import frexp
from cython.cimports.libcpp.random import mt19937_64
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IndexView, OffsetView
from cython.cimports.pgcompile.circuit.passes.scaled import add_scaled, shifted

from pgcompile._base.arrays import Floats, Offsets
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes

# The step between doubles that are drawn uniformly from [0, 1).
UNIT = cython.declare(cython.double, 2.0**-53)


@cython.final
@cython.cclass
class _Evaluated:
    """A circuit with the result of `forward_scaled`."""

    budget: Budget
    first: cython.Py_ssize_t
    start: IndexView
    left: IndexView
    right: IndexView
    mantissa: FloatView
    exponent: OffsetView

    def __init__(self, nodes: Nodes, values: tuple[Floats, Offsets], budget: Budget) -> None:
        self.budget = budget
        self.first = nodes.first
        self.start, self.left, self.right = nodes.start, nodes.left, nodes.right
        self.mantissa, self.exponent = values


def backward_scaled(
    nodes: Nodes, values: tuple[Floats, Offsets], root: int, budget: Budget
) -> tuple[Floats, Offsets]:
    """The derivative of `root` with respect to each leaf, as mantissas and binary exponents.

    `values` is the result of `forward_scaled`. Nothing is divided, so leaves may be zero.
    """
    at: _Evaluated = _Evaluated(nodes, values, budget)
    budget.claim(16 * len(nodes))
    mantissas, exponents = np.zeros(len(nodes)), np.zeros(len(nodes), dtype=np.int64)
    mantissas[root] = 1.0
    mantissa: cython.double[::1] = mantissas
    exponent: cython.longlong[::1] = exponents
    top: cython.Py_ssize_t = root
    shift: cython.int = 0
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    with cython.nogil:
        for node in range(top, at.first - 1, -1):
            slope: cython.double = frexp(mantissa[node], cython.address(shift))
            scale: cython.longlong = exponent[node] + shift
            if slope == 0:
                continue
            for product in range(at.start[node - at.first], at.start[node - at.first + 1]):
                left: cython.uint = at.left[product]
                right: cython.uint = at.right[product]
                add_scaled(
                    cython.address(mantissa[left]),
                    cython.address(exponent[left]),
                    slope * at.mantissa[right],
                    scale + at.exponent[right],
                )
                add_scaled(
                    cython.address(mantissa[right]),
                    cython.address(exponent[right]),
                    slope * at.mantissa[left],
                    scale + at.exponent[left],
                )
                budget.poll(8)
    budget.release(16 * len(nodes))
    slopes, shifts = np.frexp(mantissas[FIRST_LEAF : nodes.first])
    return slopes, exponents[FIRST_LEAF : nodes.first] + shifts


@cython.final
@cython.cclass
class Sampler:
    """Draws models by descending from a root, taking each product in proportion to its value.

    `values` is the result of `forward_scaled` on weights that are not negative.
    """

    at: _Evaluated
    # The running sum of each node's terms, on the scale of that node's mantissa.
    cumulative: cython.double[::1]
    generator: mt19937_64
    pending: vector[cython.uint]

    def __init__(
        self, nodes: Nodes, values: tuple[Floats, Offsets], seed: int, budget: Budget
    ) -> None:
        self.at = _Evaluated(nodes, values, budget)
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
            if node >= self.at.first:
                product: cython.Py_ssize_t = self._pick(node)
                self.pending.push_back(self.at.left[product])
                self.pending.push_back(self.at.right[product])
            elif node >= first_leaf:
                leaves.append(node - first_leaf)
            self.at.budget.poll(32)
        return leaves

    @cython.cfunc
    @cython.exceptval(-1)
    def _pick(self, node: cython.uint) -> cython.Py_ssize_t:
        low: cython.Py_ssize_t = self.at.start[node - self.at.first]
        high: cython.Py_ssize_t = self.at.start[node - self.at.first + 1] - 1
        if low == high:
            return low
        if self.cumulative[high] == 0:
            self._accumulate(node, low, high + 1)
        target: cython.double = (self.generator() >> 11) * UNIT * self.cumulative[high]
        while low < high:
            middle: cython.Py_ssize_t = (low + high) >> 1
            if self.cumulative[middle] > target:
                high = middle
            else:
                low = middle + 1
        return low

    @cython.cfunc
    @cython.exceptval(-1)
    def _accumulate(
        self, node: cython.uint, begin: cython.Py_ssize_t, end: cython.Py_ssize_t
    ) -> cython.int:
        total: cython.double = 0.0
        product: cython.Py_ssize_t
        for product in range(begin, end):
            left: cython.uint = self.at.left[product]
            right: cython.uint = self.at.right[product]
            total += shifted(
                self.at.mantissa[left] * self.at.mantissa[right],
                self.at.exponent[left] + self.at.exponent[right] - self.at.exponent[node],
            )
            self.cumulative[product] = total
            self.at.budget.poll(4)
        return 0
