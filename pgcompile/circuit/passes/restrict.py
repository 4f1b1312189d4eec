# distutils: language = c++
"""Fix the last leaves of a circuit to true or false, and keep what the roots still use."""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import ByteView, IndexView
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
    view: NodeView = NodeView(nodes, budget)
    first: cython.Py_ssize_t = nodes.first - len(fixed)
    # For each node: false, true, an earlier node that it equals, or itself.
    equals = np.arange(len(nodes), dtype=np.uint32)
    equals[first : nodes.first] = fixed
    _propagate(view, equals)
    tops = equals[list(roots)]
    marks = np.zeros(len(nodes), dtype=np.uint8)
    marks[tops] = True
    size, kept = _mark_used(view, equals, marks), np.count_nonzero(marks[nodes.first :])
    budget.claim(4 * kept + 8 * size)

    same: IndexView = equals
    used: ByteView = marks
    number: cython.uint[::1] = np.arange(len(nodes), dtype=np.uint32)
    start: cython.uint[::1] = np.zeros(kept + 1, dtype=np.uint32)
    lefts: cython.uint[::1] = np.empty(size, dtype=np.uint32)
    rights: cython.uint[::1] = np.empty(size, dtype=np.uint32)
    made: cython.Py_ssize_t = 0
    products: cython.Py_ssize_t = 0
    with cython.nogil:
        for node in range(view.first, view.stop):
            if not used[node]:
                continue
            for product in range(view.begin(node), view.end(node)):
                left, right = same[view.left[product]], same[view.right[product]]
                if left and right:
                    lefts[products], rights[products] = number[left], number[right]
                    products += 1
            number[node] = first + made
            made += 1
            start[made] = products
            view.spend(node, 1)
    return Nodes(first, start.base, lefts.base, rights.base), number.base[tops].tolist()


def _propagate(view: NodeView, same: cython.uint[::1]) -> None:
    true: cython.uint = TRUE
    with cython.nogil:
        for node in range(view.first, view.stop):
            alive: cython.Py_ssize_t = 0
            last: cython.Py_ssize_t = 0
            for product in range(view.begin(node), view.end(node)):
                if same[view.left[product]] and same[view.right[product]]:
                    alive += 1
                    last = product
            if alive == 0:
                same[node] = 0
            elif alive == 1 and same[view.left[last]] == true:
                same[node] = same[view.right[last]]
            elif alive == 1 and same[view.right[last]] == true:
                same[node] = same[view.left[last]]
            view.spend(node, 1)


def _mark_used(view: NodeView, same: IndexView, used: cython.uchar[::1]) -> int:
    """Mark the nodes below those that are marked, and count the products that they keep."""
    products: cython.Py_ssize_t = 0
    with cython.nogil:
        for node in range(view.stop - 1, view.first - 1, -1):
            if not used[node]:
                continue
            for product in range(view.begin(node), view.end(node)):
                left, right = same[view.left[product]], same[view.right[product]]
                if left and right:
                    used[left] = used[right] = True
                    products += 1
            view.spend(node, 1)
    return products
