# distutils: language = c++
"""The forward pass for one pair, which evaluates only the layers above its marks."""

from typing import Any

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.pairs.forward import NEEDED, REACHED, UNREACHED
from cython.cimports.pgcompile.circuit.pairs.layers import UNMARKED, LayeredCircuit, Operation

from pgcompile._base.arrays import Floats


def evaluate_pair(
    circuit: LayeredCircuit, inputs: Floats, marks: list[int], budget: Budget
) -> list[float]:
    """Both roots, when these `marks` are picked. `inputs` are the outputs of `circuit.unmarked`."""
    forward: PairForward = PairForward(circuit, inputs, UNMARKED, budget)
    forward.pick(marks)
    with cython.nogil:
        forward.evaluate_unmarked(False)
        forward.evaluate_path()
    return [forward.root(0), forward.root(1)]


class PairForward:
    """The values of the layers between some picked marks and the roots.

    Marks of the kind `free` are neither picked nor zero. Layers that have one get no values here:
    the backward pass goes through them.
    """

    def __init__(self, circuit: LayeredCircuit, inputs: Floats, free: int, budget: Budget) -> None:
        self.circuit, self.inputs, self.free, self.budget = circuit, inputs, free, budget
        self.state = vector[cython.uchar](circuit.layers.size())
        self.offset = vector[cython.uint](circuit.layers.size())
        self.picked, self.reached = vector[cython.uint](), vector[cython.uint]()
        self.pending, self.path = priority_queue[cython.longlong](), vector[cython.uint]()
        self.values, self.unmarked_values = vector[cython.double](), vector[cython.double]()

    def pick(self, marks: Any) -> None:
        """Forget the marks picked before, and find the path from these."""
        for layer in self.reached:
            self.state[layer] = UNREACHED
        self.reached.clear()
        self.picked.clear()
        self.path.clear()
        for mark in marks:
            assert 0 <= mark < self.circuit.sources + self.circuit.targets
            self.picked.push_back(mark)
            self._reach(mark)
        with cython.nogil:
            self._find_ancestors()
            self._keep_needed()

    def _reach(self, layer: cython.uint) -> None:
        if self.state[layer] == UNREACHED:
            self.state[layer] = REACHED
            self.reached.push_back(layer)
            start = self.circuit.reader_start.data()
            for index in range(start[layer], start[layer + 1]):
                self.pending.push(-cython.cast(cython.longlong, self.circuit.readers[index]))

    def _is_nonzero(self, layer: cython.uint) -> cython.bint:
        """A layer is all zeros if it needs a mark that is neither picked nor free."""
        return self.state[layer] != UNREACHED or not self.circuit.layers[layer].kind & ~self.free

    def _find_ancestors(self) -> None:
        """Fill `path` with the nonzero operations above the picked marks, in ascending order."""
        while not self.pending.empty():
            number: cython.uint = -self.pending.top()
            self.pending.pop()
            operation: Operation = self.circuit.operations[number]
            is_new: cython.bint = self.path.empty() or self.path.back() != number
            if is_new and self._is_nonzero(operation.left) and self._is_nonzero(operation.right):
                self.path.push_back(number)
                self._reach(operation.result)
            self.budget.poll(8)

    def _keep_needed(self) -> None:
        """Reverse `path`, and drop the operations that lead to no root."""
        ancestors = vector[cython.uint]()
        ancestors.swap(self.path)
        for which in range(2):
            self._need(self.circuit.roots[which].layer)
        while not ancestors.empty():
            operation: Operation = self.circuit.operations[ancestors.back()]
            if self.state[operation.result] == NEEDED:
                self.path.push_back(ancestors.back())
                self._need(operation.left)
                self._need(operation.right)
            ancestors.pop_back()

    def _need(self, layer: cython.uint) -> cython.void:
        if self.state[layer] == REACHED or self.circuit.layers[layer].kind == UNMARKED:
            self.state[layer] = NEEDED

    def evaluate_unmarked(self, everything: cython.bint) -> None:
        """Evaluate the unmarked layers that the path needs, or all of them."""
        state, numbers = self.state.data(), cython.address(self.circuit.unmarked_operations)
        size: cython.size_t = 0
        position: cython.Py_ssize_t
        for position in range(numbers.size() - 1, -1, -1):
            operation: Operation = self.circuit.operations[numbers[0][position]]
            if everything or state[operation.result] == NEEDED:
                state[operation.result] = state[operation.left] = state[operation.right] = NEEDED
                if self.circuit.layers[operation.result].first == numbers[0][position]:
                    self.offset[operation.result] = size
                    size += self.circuit.layers[operation.result].size
        self.unmarked_values.resize(size)
        for number in numbers[0]:
            if state[self.circuit.operations[number].result] == NEEDED:
                self._evaluate(self.circuit.operations[number])

    def evaluate_path(self) -> None:
        """Evaluate the layers on the path that have no free mark."""
        size: cython.size_t = 0
        for layer in self.reached:
            if self.state[layer] == NEEDED and not self.circuit.layers[layer].kind & self.free:
                self.offset[layer] = size
                size += self.circuit.layers[layer].size
        self.values.assign(size, 0.0)
        for layer in self.picked:
            if self.state[layer] == NEEDED:
                self.values[self.offset[layer]] = 1.0
        position: cython.Py_ssize_t
        for position in range(self.path.size() - 1, -1, -1):
            operation: Operation = self.circuit.operations[self.path[position]]
            if not self.circuit.layers[operation.result].kind & self.free:
                self._evaluate(operation)

    def _evaluate(self, operation: Operation) -> cython.int:
        result = self.values_of(operation.result)
        left, right = self.values_of(operation.left), self.values_of(operation.right)
        first_product = self.circuit.products.data() + operation.first_product
        product = first_product
        sums = self.circuit.sums.data() + operation.first_sum
        stop = self.circuit.sums.data() + operation.stop_sum
        while sums < stop:
            length: cython.size_t = sums[0].length
            one = 0.0
            # Two sums at a time hide the latency of the additions.
            if sums + 1 < stop and sums[1].length == length:
                other, second = 0.0, product + length
                for index in range(length):
                    one += left[product[index].left] * right[product[index].right]
                    other += left[second[index].left] * right[second[index].right]
                result[sums[1].index] += other
                result[sums[0].index] += one
                sums, product = sums + 2, second + length
            else:
                for index in range(length):
                    one += left[product[index].left] * right[product[index].right]
                result[sums[0].index] += one
                sums, product = sums + 1, product + length
        return self.budget.poll(product - first_product)

    def values_of(self, layer: cython.uint) -> cython.p_double:
        if self.circuit.layers[layer].is_input:
            first: cython.size_t = self.circuit.layers[layer].first
            return cython.cast(cython.p_double, cython.address(self.inputs[first]))
        if self.circuit.layers[layer].kind == UNMARKED:
            return self.unmarked_values.data() + self.offset[layer]
        return self.values.data() + self.offset[layer]

    def root(self, which: cython.int) -> cython.double:
        root = self.circuit.roots[which]
        return self.values_of(root.layer)[root.index] if self._is_nonzero(root.layer) else 0.0
