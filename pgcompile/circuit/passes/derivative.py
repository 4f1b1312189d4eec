# distutils: language = c++
"""The backward pass, written out as more sums of products (Baur and Strassen, 1983).

The adjoint of a node is the sum, over the products that read it, of the reader's adjoint times the
other factor. So whatever evaluates a circuit quickly also differentiates it, at three times the
size, and nothing is divided: leaves may be zero.
"""

import cython
import numpy as np
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.view import NodeView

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
    lengths, order = writer.count_readers()
    lengths[works] += 1
    lengths[fails] += 1
    start = np.cumsum(
        np.concatenate([[0], np.diff(nodes.start), [1], lengths[order], np.full(inputs, 2)]),
        dtype=np.uint32,
    )
    minus_one, minus_works = nodes.first, len(nodes) + 1
    adjoints = np.empty(len(nodes), dtype=np.uint32)
    adjoints[order] = minus_works + 1 + np.arange(len(nodes))
    writer.adjoint, writer.cursor = adjoints, start[adjoints - (nodes.first + 1)]
    writer.write()
    writer.add(works, writer.value(fails), TRUE)
    writer.add(fails, minus_works, TRUE)

    left, right = np.asarray(writer.lefts), np.asarray(writer.rights)
    left[len(nodes.left)], right[len(nodes.left)] = minus_one, writer.value(works)
    differences = slice(products - 2 * inputs, None)
    left[differences] = adjoints[FIRST_LEAF : FIRST_LEAF + 2 * inputs]
    right[differences] = np.tile([TRUE, minus_one], inputs)
    derived = Nodes(nodes.first + 1, start, left, right)
    roots = [writer.value(works), writer.value(fails)]
    return derived, [*roots, *range(len(derived) - inputs, len(derived))]


class _Differentiator(NodeView):
    """The values come first, then -W, and then each adjoint right after those of its readers.

    That way an adjoint is used while it is still in cache.
    """

    def __init__(self, nodes: Nodes, products: int, budget: Budget) -> None:
        super().__init__(nodes, budget)
        self.lefts = np.empty(products, dtype=np.uint32)
        self.rights = np.empty(products, dtype=np.uint32)

    def count_readers(self) -> tuple[Indices, Indices]:
        """How often each node is read, and the nodes by their first reader, the latest first."""
        total = self.stop
        counts, firsts = np.zeros(total, dtype=np.uint32), np.full(total, total, dtype=np.uint32)
        count: cython.uint[::1] = counts
        first_reader: cython.uint[::1] = firsts
        with cython.nogil:
            for node in range(self.stop - 1, self.first - 1, -1):
                for product in range(self.begin(node), self.end(node)):
                    left, right = self.left[product], self.right[product]
                    count[left] += 1
                    count[right] += 1
                    first_reader[left] = first_reader[right] = node
                self.spend(node, 1)
        keys = np.sort(firsts.astype(np.uint64) << 32 | np.arange(total, dtype=np.uint64))
        return counts, keys[::-1].astype(np.uint32)

    def write(self) -> None:
        with cython.nogil:
            for node in range(self.first, self.stop):
                adjoint: cython.uint = self.adjoint[node]
                for product in range(self.begin(node), self.end(node)):
                    left, right = self.left[product], self.right[product]
                    self.lefts[product] = self.value(left)
                    self.rights[product] = self.value(right)
                    self.add(left, adjoint, self.value(right))
                    self.add(right, adjoint, self.value(left))
                self.spend(node, 4)

    def value(self, node: cython.uint) -> cython.uint:
        """The new number of an old node. The leaf -1 moves the inner ones up."""
        return node + (node >= self.first)

    def add(self, node: cython.uint, a: cython.uint, b: cython.uint) -> cython.int:
        """Add the product of a and b to the adjoint of an old node."""
        self.lefts[self.cursor[node]], self.rights[self.cursor[node]] = a, b
        self.cursor[node] += 1
        return 0
