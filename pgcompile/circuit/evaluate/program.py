# distutils: language = c++
"""A circuit laid out for evaluating it many times.

Nodes with the same number of products follow each other, so that the processor predicts every
branch, and a value's slot is used again after its last reader, so that the values stay in cache.
Each sum keeps its order: a program gives the very bits that `forward` does.
"""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.processor import prefetch
from cython.cimports.pgcompile._base.vectors import floats_of
from cython.cimports.pgcompile._base.views import FloatView
from cython.cimports.pgcompile.circuit.evaluate.program import (
    FETCH_AHEAD,
    LANES,
    Factors,
    NodeRun,
    SortKey,
    sweep,
)
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.arrays import Floats
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes

# Nodes are reordered only within a window of this many, which keeps a value's readers near it.
WINDOW = cython.declare(cython.Py_ssize_t, 4096)
NO_SLOT = cython.declare(cython.uint, 0xFFFFFFFF)
CACHE_LINE = 64
ROWS_AT_ONCE: int = LANES


def _readable(numbers: Any) -> Floats:
    """Doubles in a row, and aligned: an array that came through Dask may start at any byte."""
    array = np.ascontiguousarray(numbers, np.float64)
    return array if array.flags.aligned else array.copy()


class Program:
    """Computes the nodes `outputs`, and only what they need.

    The first `inputs` leaves take the weights of each run, and the others the `constants`.
    """

    def __init__(
        self, nodes: Nodes, constants: Floats, outputs: Sequence[int], budget: Budget
    ) -> None:
        budget.claim(36 * len(nodes) + 8 * len(nodes.left))
        self.inputs: int = nodes.first - FIRST_LEAF - len(constants)
        self.constants, self.outputs = vector[cython.double](), vector[cython.uint]()
        self.runs = vector[NodeRun]()
        for constant in constants.tolist():
            self.constants.push_back(constant)
        assembler: _Assembler = _Assembler(nodes, budget)
        for output in outputs:
            self.outputs.push_back(assembler.slot_of(output))
        assembler.write()
        self.runs.swap(assembler.runs)
        self.slots: int = assembler.slots
        self.size: int = len(nodes.left) - assembler.product
        self.arrays = assembler.targets, assembler.factors
        self.targets = cython.address(assembler.targets[assembler.position])
        self.factors = cython.address(assembler.factors[assembler.product])

    def run(self, weights: Floats, budget: Budget) -> Floats:
        """The outputs for one row of weights."""
        assert len(weights) == self.inputs
        budget.claim(8 * self.slots)
        answers, slots = np.empty(self.outputs.size()), np.empty(self.slots)
        weight, answer, value = floats_of(weights), floats_of(answers), floats_of(slots)
        with cython.nogil:
            value[0], value[1] = 0.0, 1.0
            memcpy(value + 2, weight, self.inputs * cython.sizeof(cython.double))
            for constant in range(self.constants.size()):
                value[2 + self.inputs + constant] = self.constants[constant]
            sweep(self, value, _add_up, 1, budget)
            for output in range(self.outputs.size()):
                answer[output] = value[self.outputs[output]]
        budget.release(8 * self.slots)
        return answers


def _add_up(
    value: cython.p_double,
    target: cython.p_const_uint,
    factor: Factors,
    nodes: cython.size_t,
    length: cython.size_t,
) -> cython.int:
    node: cython.size_t
    product: cython.size_t
    # Two sums at a time hide the latency of the additions.
    for node in range(nodes // 2):
        one: cython.double = 0.0
        other: cython.double = 0.0
        for product in range(length):
            # Once a cache line. By itself the processor does not fetch far enough ahead.
            if product % 4 == 0:
                prefetch(factor + 2 * product + FETCH_AHEAD)
            one += _term(value, factor[product])
            other += _term(value, factor[length + product])
        value[target[2 * node]] = one
        value[target[2 * node + 1]] = other
        factor += 2 * length
    if nodes & 1:
        one = 0.0
        for product in range(length):
            one += _term(value, factor[product])
        value[target[nodes - 1]] = one
    return 0


def _term(value: cython.p_double, factors: cython.ulonglong) -> cython.double:
    return value[cython.cast(cython.uint, factors)] * value[factors >> 32]


class Batch:
    """Rows of weights and space for their `results`, as `lanes.run` wants them.

    With a `state` of 0 or 1 the leaves come in pairs that add up to 1, and a row has only that
    leaf of each pair.
    """

    def __init__(self, program: Program, rows: Any, state: int | None, budget: Budget) -> None:
        self.program, self.count, self.columns = program, len(rows), rows.shape[1]
        self.state = state or 0
        assert self.columns * (1 if state is None else 2) == program.inputs
        width: cython.Py_ssize_t = program.outputs.size()
        budget.claim(8 * (LANES * program.slots + self.count * (self.columns + width)))
        given: FloatView = _readable(rows).reshape(-1)
        self.results = np.empty((self.count, width))
        answers: cython.double[::1] = self.results.reshape(-1)
        memory = np.empty(LANES * program.slots + CACHE_LINE)
        values: cython.double[::1] = memory[-memory.ctypes.data % CACHE_LINE // memory.itemsize :]
        self.arrays = given, values
        self.rows = cython.address(given[0]) if given.shape[0] else cython.NULL
        self.answers = cython.address(answers[0]) if answers.shape[0] else cython.NULL
        self.values = cython.address(values[0])


class _Assembler(NodeView):
    """Writes a program from its end: a node gets its slot from its last reader."""

    def __init__(self, nodes: Nodes, budget: Budget) -> None:
        super().__init__(nodes, budget)
        self.slots = nodes.first
        slot = np.full(len(nodes), NO_SLOT, dtype=np.uint32)
        slot[: nodes.first] = np.arange(nodes.first)
        self.slot = slot
        self.position, self.product = len(nodes.start) - 1, len(nodes.left)
        self.targets = np.empty(self.position + 1, dtype=np.uint32)
        self.factors = np.empty(self.product + 1, dtype=np.uint64)

    def slot_of(self, node: cython.uint) -> int64_t:
        if self.slot[node] == NO_SLOT:
            if self.spare.empty():
                self.slot[node] = self.slots
                self.slots += 1
            else:
                self.slot[node] = self.spare.back()
                self.spare.pop_back()
        return self.slot[node]

    def write(self) -> None:
        count: cython.Py_ssize_t = self.position
        keys = np.empty(min(count, WINDOW), dtype=np.uint64)
        key: cython.ulonglong[::1] = keys
        begin: cython.Py_ssize_t
        for begin in reversed(range(0, count, WINDOW)):
            size: cython.Py_ssize_t = min(WINDOW, count - begin)
            self._rank(self.first + begin, size, cython.address(key[0]))
            keys[:size].sort()
            with cython.nogil:
                self._write_window(self.first + begin, size, cython.address(key[0]))
        reverse(self.runs.begin(), self.runs.end())

    def _rank(
        self, lowest: cython.size_t, size: cython.Py_ssize_t, key: cython.pointer[SortKey]
    ) -> None:
        """Make the keys of the window of nodes from `lowest` on."""
        for place in range(size):
            begin, end = self.begin(lowest + place), self.end(lowest + place)
            depth: SortKey = 0
            for product in range(begin, end):
                if self.left[product] >= lowest:
                    depth = max(depth, 1 + (key[self.left[product] - lowest] >> 48))
                if self.right[product] >= lowest:
                    depth = max(depth, 1 + (key[self.right[product] - lowest] >> 48))
            key[place] = depth << 48 | (end - begin) << 16 | place
            self.budget.poll(end - begin)

    def _write_window(
        self, lowest: cython.size_t, size: cython.Py_ssize_t, key: cython.pointer[SortKey]
    ) -> None:
        """Write the nodes that have a reader. Those of one depth and length make a run."""
        shape: cython.longlong = -1
        for place in range(size - 1, -1, -1):
            node: cython.Py_ssize_t = lowest + (key[place] & 0xFFFF)
            if self.slot[node] == NO_SLOT:
                continue
            if key[place] >> 16 != shape:
                shape = key[place] >> 16
                self.runs.push_back(NodeRun(0, cython.cast(cython.uint, shape)))
            self.runs[self.runs.size() - 1].nodes += 1
            self._write_node(node)

    def _write_node(self, node: cython.Py_ssize_t) -> cython.int:
        self.position -= 1
        self.targets[self.position] = self.slot[node]
        self.spare.push_back(self.slot[node])
        begin, length = self.begin(node), self.end(node) - self.begin(node)
        self.product -= length
        for index in range(length):
            left: cython.ulonglong = self.slot_of(self.left[begin + index])
            right: cython.ulonglong = self.slot_of(self.right[begin + index])
            self.factors[self.product + index] = left | right << 32
        return self.budget.poll(4 * length)
