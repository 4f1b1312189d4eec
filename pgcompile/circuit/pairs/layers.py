# distutils: language = c++
"""A circuit for many pairs, sorted into layers so that a query can skip most of them.

Its last leaves are (v, -v) for each source and then for each target, and v is called a *mark*. A
node is zero unless the query picks the marks below it. Nodes with one scope and the same kind of
marks form a *layer*, and the products that join two layers into a third form an *operation*.

Unmarked nodes are the same for all pairs. Most pairs need those of a small scope, so one `Program`
computes them beforehand, as *input layers*. Those of a large scope serve only the pairs outside
it, so operations compute them on demand.

The layers are found from the products alone, so any circuit gives right answers.
"""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.pairs.layers import (
    BOTH,
    SOURCE,
    TARGET,
    UNMARKED,
    Layer,
    LayerPlace,
    LayerProduct,
    LayerSum,
    Operation,
    UnfinishedOperation,
    UnsortedSum,
)
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile.circuit.evaluate.program import Program
from pgcompile.circuit.nodes import FALSE, Nodes
from pgcompile.errors import CheckFailed

NONE = cython.declare(cython.uint, 0xFFFFFFFF)
# Indices in a layer and lengths of sums take 16 bits.
MAX_SHORT = cython.declare(cython.uint, 0xFFFF)
# A scope is large if it has more than this share of the marks.
LARGE_SHARE = 0.1
# A product looks for its operation among this many recent ones, and otherwise opens another.
OPERATIONS_SEARCHED = cython.declare(cython.Py_ssize_t, 64)


class LayeredCircuit:
    """`sources` and `targets` count the marks, so each is 0 where there is nothing to pick.

    Layers 0, 1... are the marks themselves. The program `unmarked` computes the input layers.
    """

    def __init__(
        self, nodes: Nodes, roots: Sequence[int], sources: int, targets: int, budget: Budget
    ) -> None:
        self.sources, self.targets = sources, targets
        self.layers, self.operations = vector[Layer](), vector[Operation]()
        self.sums, self.products = vector[LayerSum](), vector[LayerProduct]()
        self.roots, self.unmarked_operations = vector[LayerPlace](), vector[cython.uint]()
        budget.claim(18 * len(nodes) + 6 * len(nodes.left))
        self.products.reserve(len(nodes.left))
        builder: _LayerBuilder = _LayerBuilder(self, nodes, budget)
        with cython.nogil:
            builder.run()
        every_mark = SOURCE * bool(sources) | TARGET * bool(targets)
        for root in roots:
            layer: cython.uint = builder.layer_of(root)
            if root != FALSE and self.layers[layer].kind != every_mark:
                raise CheckFailed(f"the root, node {root}, does not pick a source and a target")
            self.roots.push_back(builder.place[root])
        self._list_readers()
        no_marks = np.tile([0.0, 1.0], sources + targets)
        self.unmarked = Program(nodes, no_marks, builder.inputs, budget)

    def _list_readers(self) -> None:
        """A counting sort of the operations by the two layers that each reads."""
        self.reader_start = vector[cython.size_t](self.layers.size() + 2)
        self.readers = vector[cython.uint](2 * self.operations.size())
        for operation in self.operations:
            self.reader_start[operation.left + 2] += 1
            self.reader_start[operation.right + 2] += 1
        for layer in range(self.layers.size()):
            self.reader_start[layer + 2] += self.reader_start[layer + 1]
        for number in range(self.operations.size()):
            for read in (self.operations[number].left, self.operations[number].right):
                self.readers[self.reader_start[read + 1]] = number
                self.reader_start[read + 1] += 1


class _LayerBuilder(NodeView):
    """Reads a *level* at a time: nodes in a row with one scope, none of which reads another."""

    def __init__(self, out: LayeredCircuit, nodes: Nodes, budget: Budget) -> None:
        super().__init__(nodes, budget)
        self.out = out
        marks: cython.Py_ssize_t = out.sources + out.targets
        first_mark: cython.Py_ssize_t = self.first - 2 * marks
        scope = np.zeros(len(nodes), dtype=np.uint64)
        scope[first_mark : self.first] = (
            np.random.default_rng(0).integers(2**31, 2**32, size=marks).repeat(2)
        )
        self.scope, self.large_scope = scope, int(LARGE_SHARE * scope.sum() / 2)
        self.kind, self.computed = np.zeros((2, len(nodes)), dtype=np.uint8)
        self.place.assign(len(nodes), LayerPlace(NONE, 0))
        for mark in range(marks):
            node: cython.Py_ssize_t = first_mark + 2 * mark
            self.kind[node] = SOURCE if mark < out.sources else TARGET
            self._append(self._new_layer(self.kind[node], False), node)
        self.layer_of_kind.assign(BOTH + 1, NONE)
        self.input_layer = NONE
        self.level_start, self.level_scope, self.open_count = self.first, 0, 0

    def run(self) -> cython.int:
        for node in range(self.first, self.stop):
            left, right = self.left[self.begin(node)], self.right[self.begin(node)]
            self.scope[node] = self.scope[left] + self.scope[right]
            self.kind[node] = self.kind[left] | self.kind[right]
            latest = self._latest_computed_factor(node)
            if self.kind[node] != UNMARKED or self.scope[node] > self.large_scope:
                self.computed[node] = True
                if latest >= self.level_start or self.scope[node] != self.level_scope:
                    self._close_level()
                    self.level_start, self.level_scope = node, self.scope[node]
                self._add_node(node)
            self.spend(node, 4)
        return self._close_level()

    def _latest_computed_factor(self, node: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """It also checks that each product has the node's marks, and none of them twice."""
        latest: cython.uint = 0
        for product in range(self.begin(node), self.end(node)):
            left, right = self.left[product], self.right[product]
            one, other = self.kind[left], self.kind[right]
            if one & other or one | other != self.kind[node]:
                raise CheckFailed(f"node {node} does not pick one source and one target")
            latest = max(latest, left * self.computed[left], right * self.computed[right])
        return latest

    def _add_node(self, node: cython.Py_ssize_t) -> None:
        """Each run of its products that reads the same two layers becomes a sum."""
        kind = self.kind[node]
        if self._is_full(self.layer_of_kind[kind]):
            self.layer_of_kind[kind] = self._new_layer(kind, False)
        self._append(self.layer_of_kind[kind], node)
        result: LayerPlace = self.place[node]
        product, end = self.begin(node), self.end(node)
        while product < end:
            left, right = self.layer_of(self.left[product]), self.layer_of(self.right[product])
            into = self._operation(result.layer, left, right)
            first = into.products.size()
            stop: cython.Py_ssize_t = min(end, product + MAX_SHORT)
            while product < stop:
                a, b = self.left[product], self.right[product]
                if self.layer_of(a) != left or self.layer_of(b) != right:
                    break
                into.products.push_back(LayerProduct(self.place[a].index, self.place[b].index))
                product += 1
            into.sums.push_back(UnsortedSum(first, result.index, into.products.size() - first))

    def _operation(
        self, result: cython.uint, left: cython.uint, right: cython.uint
    ) -> cython.pointer[UnfinishedOperation]:
        """The level's operation on these three layers, which is opened if none is found."""
        for index in range(max(0, self.open_count - OPERATIONS_SEARCHED), self.open_count):
            old: Operation = self.unfinished[index].operation
            if old.result == result and old.left == left and old.right == right:
                return self.unfinished.data() + index
        self.budget.claim(2 * cython.sizeof(Operation))
        self.open_count += 1
        if self.unfinished.size() < self.open_count:
            self.unfinished.resize(self.open_count)
        self.unfinished[self.open_count - 1].operation = Operation(result, left, right, 0, 0, 0)
        return self.unfinished.data() + self.open_count - 1

    def _close_level(self) -> None:
        for index in range(self.open_count):
            self._finish(self.unfinished.data() + index)
        self.open_count = 0
        self.layer_of_kind.assign(BOTH + 1, NONE)

    def _finish(self, found: cython.pointer[UnfinishedOperation]) -> None:
        """Append an operation. Sums of one length go together, so their loops are predictable."""
        operation: Operation = found.operation
        operation.first_sum = self.out.sums.size()
        operation.first_product = self.out.products.size()
        sort(found.sums.begin(), found.sums.end())
        for index in range(found.sums.size()):
            each: UnsortedSum = found.sums[index]
            self.out.sums.push_back(LayerSum(each.index, each.length))
            for product in range(each.first_product, each.first_product + each.length):
                self.out.products.push_back(found.products[product])
        operation.stop_sum = self.out.sums.size()
        result = self.out.layers.data() + operation.result
        if result.first == NONE:
            result.first = self.out.operations.size()
        if result.kind == UNMARKED:
            self.out.unmarked_operations.push_back(self.out.operations.size())
        self.out.operations.push_back(operation)
        found.sums.clear()
        found.products.clear()

    def _is_full(self, layer: cython.uint) -> cython.bint:
        return layer == NONE or self.out.layers[layer].size > MAX_SHORT

    def _new_layer(self, kind: cython.uint, is_input: cython.bint) -> int64_t:
        self.budget.claim(2 * cython.sizeof(Layer))
        first: cython.uint = self.inputs.size() if is_input else NONE
        self.out.layers.push_back(Layer(kind, 0, first, is_input))
        return self.out.layers.size() - 1

    def _append(self, layer: cython.uint, node: cython.Py_ssize_t) -> cython.void:
        index: cython.uint = self.out.layers[layer].size
        self.place[node] = LayerPlace(layer, index)
        self.out.layers[layer].size = index + 1

    def layer_of(self, node: cython.uint) -> int64_t:
        """A node that no operation computes joins an input layer when it is first read."""
        if self.place[node].layer == NONE:
            if self._is_full(self.input_layer):
                self.input_layer = self._new_layer(UNMARKED, True)
            self._append(self.input_layer, node)
            self.inputs.push_back(node)
        return self.place[node].layer
