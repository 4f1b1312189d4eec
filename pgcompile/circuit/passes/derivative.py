# distutils: language = c++
# cython: infer_types=True
"""The backward pass, written out as more sums of products (Baur and Strassen, 1983).

The slope of a node is the sum, over the products that read it, of the reader's slope times the
other factor. So whatever evaluates a circuit quickly also differentiates it, at three times the
size, and nothing is divided: leaves may be zero.
"""

import cython
import numpy as np
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IndexView

from pgcompile._base.arrays import Indices
from pgcompile.circuit.nodes import FIRST_LEAF, TRUE, Nodes, check_size
from pgcompile.errors import LimitExceeded


def differentiate(
    nodes: Nodes, works: int, fails: int, inputs: int, budget: Budget
) -> tuple[Nodes, list[int]]:
    """A circuit with one more leaf, which must be -1, and its outputs.

    They are W, F, and then F dW/dp - W dF/dp for each input p, whose leaves are p and 1 - p. As
    W + F = 1 that is dW/dp, with a rounding error in proportion to the smaller of W and F.
    """
    products = 3 * len(nodes.left) + 2 * inputs + 3
    try:
        check_size(max(products, 2 * len(nodes) + inputs + 2))
    except LimitExceeded as error:
        raise LimitExceeded(f"with its gradient, {error}: use importance()") from None
    budget.claim(8 * products + 64 * len(nodes))
    writer: _Differentiator = _Differentiator(nodes, products, budget)
    lengths, order = writer.survey()
    lengths[works] += 1
    lengths[fails] += 1
    start = np.cumsum(
        np.concatenate([[0], np.diff(nodes.start), [1], lengths[order], np.full(inputs, 2)]),
        dtype=np.uint32,
    )
    minus_one, minus_works = nodes.first, len(nodes) + 1
    slopes = np.empty(len(nodes), dtype=np.uint32)
    slopes[order] = minus_works + 1 + np.arange(len(nodes))
    writer.slope, writer.cursor = slopes, start[slopes - (nodes.first + 1)]
    writer.write()
    writer.add(works, writer.value(fails), TRUE)
    writer.add(fails, minus_works, TRUE)

    left, right = writer.lefts.base, writer.rights.base
    left[len(nodes.left)], right[len(nodes.left)] = minus_one, writer.value(works)
    differences = slice(products - 2 * inputs, None)
    left[differences] = slopes[FIRST_LEAF : FIRST_LEAF + 2 * inputs]
    right[differences] = np.tile([TRUE, minus_one], inputs)
    derived = Nodes(nodes.first + 1, start, left, right)
    roots = [writer.value(works), writer.value(fails)]
    return derived, [*roots, *range(len(derived) - inputs, len(derived))]


@cython.final
@cython.cclass
class _Differentiator:
    """The values come first, then -W, and then each slope right after those of its readers.

    That way a slope is used while it is still in cache.
    """

    budget: Budget
    first: cython.uint
    start: IndexView
    left: IndexView
    right: IndexView
    lefts: cython.uint[::1]
    rights: cython.uint[::1]
    # The node of each node's slope, and where its next product goes.
    slope: IndexView
    cursor: cython.uint[::1]

    def __init__(self, nodes: Nodes, products: int, budget: Budget) -> None:
        self.budget = budget
        self.first = nodes.first
        self.start, self.left, self.right = nodes.start, nodes.left, nodes.right
        self.lefts = np.empty(products, dtype=np.uint32)
        self.rights = np.empty(products, dtype=np.uint32)

    def survey(self) -> tuple[Indices, Indices]:
        """How often each node is read, and the nodes by their first reader, the latest first."""
        total = self.first + self.start.shape[0] - 1
        counts, firsts = np.zeros(total, dtype=np.uint32), np.full(total, total, dtype=np.uint32)
        count: cython.uint[::1] = counts
        first_reader: cython.uint[::1] = firsts
        with cython.nogil:
            for inner in range(self.start.shape[0] - 2, -1, -1):
                for product in range(self.start[inner], self.start[inner + 1]):
                    left, right = self.left[product], self.right[product]
                    count[left] += 1
                    count[right] += 1
                    first_reader[left] = first_reader[right] = self.first + inner
                self.budget.poll(self.start[inner + 1] - self.start[inner])
        keys = np.sort(firsts.astype(np.uint64) << 32 | np.arange(total, dtype=np.uint64))
        return counts, keys[::-1].astype(np.uint32)

    def write(self) -> None:
        with cython.nogil:
            for inner in range(self.start.shape[0] - 1):
                slope: cython.uint = self.slope[self.first + inner]
                for product in range(self.start[inner], self.start[inner + 1]):
                    left, right = self.left[product], self.right[product]
                    self.lefts[product] = self.value(left)
                    self.rights[product] = self.value(right)
                    self.add(left, slope, self.value(right))
                    self.add(right, slope, self.value(left))
                self.budget.poll(4 * (self.start[inner + 1] - self.start[inner]))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def value(self, node: cython.uint) -> cython.uint:
        return node + (node >= self.first)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, node: cython.uint, left: cython.uint, right: cython.uint) -> cython.int:
        self.lefts[self.cursor[node]] = left
        self.rights[self.cursor[node]] = right
        self.cursor[node] += 1
        return 0
