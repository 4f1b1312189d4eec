# distutils: language = c++
# cython: infer_types=True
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
    value: cython.double[::1] = values
    done = view.first
    with cython.nogil:
        while done < view.stop:
            stop = min(done + NODES_BETWEEN_POLLS, view.stop)
            for node in range(done, stop):
                total = 0.0
                for product in range(view.begin(node), view.end(node)):
                    total += value[view.left[product]] * value[view.right[product]]
                value[node] = total
            budget.poll(view.end(stop - 1) - view.begin(done))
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
    mantissa: cython.double[::1] = mantissas
    exponent: cython.longlong[::1] = exponents
    shift: cython.int = 0
    with cython.nogil:
        for node in range(view.first, view.stop):
            total: cython.double = 0.0
            scale: cython.longlong = 0
            for product in range(view.begin(node), view.end(node)):
                left, right = view.left[product], view.right[product]
                term, places = mantissa[left] * mantissa[right], exponent[left] + exponent[right]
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
    value: cython.double[::1] = values
    with cython.nogil:
        for node in range(view.first, view.stop):
            best: cython.double = -INFINITY
            for product in range(view.begin(node), view.end(node)):
                best = max(best, value[view.left[product]] + value[view.right[product]])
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
    stop: cython.Py_ssize_t = root + 1
    for node in range(view.first, stop):
        if not last[node]:
            continue
        total: Any = None
        for product in range(view.begin(node), view.end(node)):
            term = values[view.left[product]] * values[view.right[product]]
            total = term if total is None else total + term
            budget.poll(OBJECT_STEPS)
        values[node] = total
        for product in range(view.begin(node), view.end(node)):
            if last[view.left[product]] == node:
                values[view.left[product]] = None
            if last[view.right[product]] == node:
                values[view.right[product]] = None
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
    top: cython.Py_ssize_t = root
    with cython.nogil:
        for node in range(top, view.first - 1, -1):
            if not last[node]:
                continue
            for product in range(view.begin(node), view.end(node)):
                if not last[view.left[product]]:
                    last[view.left[product]] = node
                if not last[view.right[product]]:
                    last[view.right[product]] = node
            view.spend(node, 1)
    return readers


def _with_leaves(nodes: Nodes, leaf_values: Floats, allocate: Any = np.empty) -> Floats:
    values = allocate(len(nodes))
    values[:FIRST_LEAF] = 0.0, 1.0
    values[FIRST_LEAF : nodes.first] = leaf_values
    return values
