# distutils: language = c++
"""Forward passes: the value of every node, given the values of the leaves."""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, frexp
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IndexView
from cython.cimports.pgcompile.circuit.passes.scaled import add_scaled
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.arrays import Floats, Indices, Offsets
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes

NODES_BETWEEN_POLLS = cython.declare(cython.Py_ssize_t, 4096)
# The steps that one product of Python objects counts as. Their size is unknown, so this errs high.
OBJECT_STEPS = cython.declare(cython.longlong, 4096)


def forward(nodes: Nodes, leaf_values: Floats, budget: Budget) -> Floats:
    """Evaluate in doubles, which may underflow or overflow."""
    values = _with_leaves(nodes, leaf_values)
    view: NodeView = NodeView(nodes, budget)
    left, right = view.left, view.right
    value: cython.double[::1] = values
    # A node costs so little here that `view.begin` and a poll for each would slow the pass.
    product: cython.Py_ssize_t
    done: cython.Py_ssize_t = 0
    start, first, count = view.start, view.first, view.stop - view.first
    with cython.nogil:
        while done < count:
            stop = min(done + NODES_BETWEEN_POLLS, count)
            for inner in range(done, stop):
                total = 0.0
                for product in range(start[inner], start[inner + 1]):
                    total += value[left[product]] * value[right[product]]
                value[first + inner] = total
            budget.poll(start[stop] - start[done])
            done = stop
    return values


def forward_scaled(
    nodes: Nodes, leaf_values: Floats, budget: Budget, *, leaf_exponents: Offsets | int = 0
) -> tuple[Floats, Offsets]:
    """Evaluate with a separate exponent, so that node i is `mantissas[i] * 2**exponents[i]`."""
    mantissas, narrow = np.frexp(_with_leaves(nodes, leaf_values, np.zeros))
    exponents = narrow.astype(np.int64)
    exponents[FIRST_LEAF : nodes.first] += leaf_exponents
    view: NodeView = NodeView(nodes, budget)
    left, right = view.left, view.right
    mantissa: cython.double[::1] = mantissas
    exponent: cython.longlong[::1] = exponents
    shift: cython.int = 0
    with cython.nogil:
        for node in range(view.first, view.stop):
            total: cython.double = 0.0
            scale: cython.longlong = 0
            for product in range(view.begin(node), view.end(node)):
                a, b = left[product], right[product]
                term, places = mantissa[a] * mantissa[b], exponent[a] + exponent[b]
                add_scaled(cython.address(total), cython.address(scale), term, places)
            mantissa[node] = frexp(total, cython.address(shift))
            exponent[node] = scale + shift
            view.spend(node, 4)
    return mantissas, exponents


def forward_max(nodes: Nodes, leaf_logs: Floats, budget: Budget) -> Floats:
    """The logarithm of the weight of each node's heaviest model."""
    values = _with_leaves(nodes, leaf_logs)
    values[:FIRST_LEAF] = -np.inf, 0.0
    view: NodeView = NodeView(nodes, budget)
    left, right = view.left, view.right
    value: cython.double[::1] = values
    with cython.nogil:
        for node in range(view.first, view.stop):
            best: cython.double = -INFINITY
            for product in range(view.begin(node), view.end(node)):
                best = max(best, value[left[product]] + value[right[product]])
            value[node] = best
            view.spend(node, 1)
    return values


def forward_exact(nodes: Nodes, leaf_values: Sequence[Any], root: int, budget: Budget) -> Any:
    """The value of `root` over Python objects that add and multiply, with each other and with 1.

    Only the nodes under `root` are evaluated, and each value is freed after its last use. False
    is the int 0, and true the int 1.
    """
    budget.claim(12 * len(nodes))
    last: IndexView = last_readers(nodes, root, budget)
    values: list[Any] = [None] * len(nodes)
    values[: nodes.first] = [0, 1, *leaf_values]
    view: NodeView = NodeView(nodes, budget)
    left, right = view.left, view.right
    stop: cython.Py_ssize_t = root + 1
    for node in range(view.first, stop):
        if not last[node]:
            continue
        begin, end = view.begin(node), view.end(node)
        total: Any = None
        for product in range(begin, end):
            term = values[left[product]] * values[right[product]]
            total = term if total is None else total + term
            budget.poll(OBJECT_STEPS)
        values[node] = total
        for product in range(begin, end):
            if last[left[product]] == node:
                values[left[product]] = None
            if last[right[product]] == node:
                values[right[product]] = None
    budget.release(12 * len(nodes))
    return values[root]


def last_readers(nodes: Nodes, root: int, budget: Budget) -> Indices:
    """For each node, the last node under `root` that has it as a factor, or 0 if there is none.

    The root has its own number, so the entries other than 0 mark the nodes that it uses.
    """
    readers = np.zeros(len(nodes), dtype=np.uint32)
    readers[root] = root
    last: cython.uint[::1] = readers
    view: NodeView = NodeView(nodes, budget)
    left, right = view.left, view.right
    top: cython.Py_ssize_t = root
    with cython.nogil:
        for node in range(top, view.first - 1, -1):
            if not last[node]:
                continue
            for product in range(view.begin(node), view.end(node)):
                if not last[left[product]]:
                    last[left[product]] = node
                if not last[right[product]]:
                    last[right[product]] = node
            view.spend(node, 1)
    return readers


def _with_leaves(nodes: Nodes, leaf_values: Floats, allocate: Any = np.empty) -> Floats:
    values = allocate(len(nodes))
    values[:FIRST_LEAF] = 0.0, 1.0
    values[FIRST_LEAF : nodes.first] = leaf_values
    return values
