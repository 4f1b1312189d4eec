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

from pgcompile._base.arrays import Floats, Indices, Offsets
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes

NODES_BETWEEN_POLLS = cython.declare(cython.Py_ssize_t, 4096)
# What a product of Python objects counts as, in steps. Their size is unknown, so this errs high.
OBJECT_STEPS = cython.declare(cython.longlong, 4096)


def forward(nodes: Nodes, leaf_values: Floats, budget: Budget) -> Floats:
    """Evaluate in doubles, which may underflow or overflow."""
    values = _seeded(nodes, leaf_values)
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    value: cython.double[::1] = values
    first: cython.Py_ssize_t = nodes.first
    done: cython.Py_ssize_t = 0
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    with cython.nogil:
        while done < start.shape[0] - 1:
            stop: cython.Py_ssize_t = min(done + NODES_BETWEEN_POLLS, start.shape[0] - 1)
            for node in range(done, stop):
                total: cython.double = 0.0
                for product in range(start[node], start[node + 1]):
                    total += value[left[product]] * value[right[product]]
                value[first + node] = total
            budget.poll(start[stop] - start[done])
            done = stop
    return values


def forward_scaled(
    nodes: Nodes, leaf_values: Floats, budget: Budget, *, leaf_exponents: Offsets | int = 0
) -> tuple[Floats, Offsets]:
    """Evaluate with a separate exponent, so that node i is `mantissas[i] * 2**exponents[i]`."""
    mantissas, narrow = np.frexp(_seeded(nodes, leaf_values, np.zeros))
    exponents = narrow.astype(np.int64)
    exponents[FIRST_LEAF : nodes.first] += leaf_exponents
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    mantissa: cython.double[::1] = mantissas
    exponent: cython.longlong[::1] = exponents
    first: cython.Py_ssize_t = nodes.first
    shift: cython.int = 0
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    with cython.nogil:
        for node in range(start.shape[0] - 1):
            total: cython.double = 0.0
            scale: cython.longlong = 0
            for product in range(start[node], start[node + 1]):
                term: cython.double = mantissa[left[product]] * mantissa[right[product]]
                places: cython.longlong = exponent[left[product]] + exponent[right[product]]
                add_scaled(cython.address(total), cython.address(scale), term, places)
            mantissa[first + node] = frexp(total, cython.address(shift))
            exponent[first + node] = scale + shift
            budget.poll(4 * (start[node + 1] - start[node]))
    return mantissas, exponents


def forward_max(nodes: Nodes, leaf_logs: Floats, budget: Budget) -> Floats:
    """The logarithm of the weight of each node's heaviest model."""
    values = _seeded(nodes, leaf_logs)
    values[:FIRST_LEAF] = -np.inf, 0.0
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    value: cython.double[::1] = values
    first: cython.Py_ssize_t = nodes.first
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    with cython.nogil:
        for node in range(start.shape[0] - 1):
            best: cython.double = -INFINITY
            for product in range(start[node], start[node + 1]):
                best = max(best, value[left[product]] + value[right[product]])
            value[first + node] = best
            budget.poll(start[node + 1] - start[node])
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
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    first: cython.Py_ssize_t = nodes.first
    stop: cython.Py_ssize_t = root + 1
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    for node in range(first, stop):
        if not last[node]:
            continue
        total = None
        for product in range(start[node - first], start[node - first + 1]):
            term = values[left[product]] * values[right[product]]
            total = term if total is None else total + term
            budget.poll(OBJECT_STEPS)
        values[node] = total
        for product in range(start[node - first], start[node - first + 1]):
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
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    first: cython.Py_ssize_t = nodes.first
    top: cython.Py_ssize_t = root
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    with cython.nogil:
        for node in range(top, first - 1, -1):
            if not last[node]:
                continue
            for product in range(start[node - first], start[node - first + 1]):
                if not last[left[product]]:
                    last[left[product]] = node
                if not last[right[product]]:
                    last[right[product]] = node
            budget.poll(start[node - first + 1] - start[node - first])
    return readers


def _seeded(nodes: Nodes, leaf_values: Floats, allocate: Any = np.empty) -> Floats:
    values = allocate(len(nodes))
    values[:FIRST_LEAF] = 0.0, 1.0
    values[FIRST_LEAF : nodes.first] = leaf_values
    return values
