# distutils: language = c++
"""The backward pass for a *line* of the matrix: one source with all targets, or the reverse.

The marks of the side that varies are *free*. A root is linear in them, so its value for one of them
is that mark's adjoint, and one backward pass gives them all. Most of the pass is in layers that
have only a free mark. Several lines share that work, each in two *lanes*: one for each root.
"""

import cython
import numpy as np
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.pairs.backward import WIDTH, Adjoints, Buffers
from cython.cimports.pgcompile.circuit.pairs.forward import PairForward
from cython.cimports.pgcompile.circuit.pairs.layers import (
    BOTH,
    SOURCE,
    TARGET,
    LayeredCircuit,
    Operation,
)

from pgcompile._base.arrays import Floats

LINES_AT_ONCE: int = WIDTH // 2


def evaluate_lines(
    circuit: LayeredCircuit, inputs: Floats, lines: list[list[int]], by_target: bool, budget: Budget
) -> Floats:
    """Both roots as `[line, free mark, root]`. The targets are free if `by_target`."""
    forward: PairForward = PairForward(circuit, inputs, TARGET if by_target else SOURCE, budget)
    backward: _PairBackward = _PairBackward(forward, 2 if len(lines) == 1 else WIDTH)
    first_free: cython.Py_ssize_t = circuit.sources if by_target else 0
    roots = np.zeros((len(lines), circuit.targets if by_target else circuit.sources, 2))
    with cython.nogil:
        forward.evaluate_unmarked(True)
    for done in range(0, len(lines), LINES_AT_ONCE):
        root: cython.double[:, :, ::1] = roots[done : done + LINES_AT_ONCE]
        for line in range(root.shape[0]):
            forward.pick(lines[done + line])
            with cython.nogil:
                forward.evaluate_path()
                backward.descend_path(2 * line)
        with cython.nogil:
            backward.descend_free()
            for free in range(root.shape[1]):
                backward.allocate(first_free + free)
                for lane in range(2 * root.shape[0]):
                    root[lane >> 1, free, lane & 1] = backward.buffers[first_free + free][lane]
                backward.release(first_free + free)
    return roots


class _PairBackward:
    """The adjoints of the layers that have a free mark, with `width` lanes a node.

    Those of a layer with both marks are the same for every line. So such a layer has only two
    lanes, and they are computed once.
    """

    def __init__(self, forward: PairForward, width: int) -> None:
        self.forward, self.circuit, self.budget = forward, forward.circuit, forward.budget
        self.width = width
        self.buffers = Buffers(self.circuit.layers.size())
        self.spare = vector[Buffers](32)
        self.done = vector[cython.uchar](self.circuit.operations.size())

    def descend_path(self, lane: cython.size_t) -> None:
        """Go from the roots down one line's path, into its lanes of the layers beside the path."""
        layers = self.circuit.layers.data()
        for which in range(2):
            root = self.circuit.roots[which]
            if layers[root.layer].kind & self.forward.free:
                self.allocate(root.layer)
                adjoints = self.adjoints(root.layer, lane)
                adjoints.data[root.index * adjoints.stride + which] = 1.0
        for number in self.forward.path:
            operation: Operation = self.circuit.operations[number]
            if layers[operation.result].kind == BOTH and not self.done[number]:
                self._backward(operation, lane, 2)
                left, right = layers[operation.left].kind, layers[operation.right].kind
                self.done[number] = left == BOTH or right == BOTH

    def descend_free(self) -> None:
        """Go down the layers that have only a free mark, in all lanes at once."""
        number: cython.Py_ssize_t
        for number in range(self.circuit.operations.size() - 1, -1, -1):
            operation: Operation = self.circuit.operations[number]
            result = self.circuit.layers.data() + operation.result
            if result.kind == self.forward.free and not self.buffers[operation.result].empty():
                self._backward(operation, 0, self.width)
                if result.first == number:
                    self.release(operation.result)

    def _backward(
        self, operation: Operation, lane: cython.size_t, width: cython.size_t
    ) -> cython.int:
        """Pass `width` lanes from the result to whichever factor has the free mark."""
        on_left: cython.bint = self.circuit.layers[operation.left].kind & self.forward.free != 0
        factor = operation.left if on_left else operation.right
        self.allocate(factor)
        above, below = self.adjoints(operation.result, lane), self.adjoints(factor, lane)
        # With a constant width, the compiler turns the loops over lanes into vector instructions.
        if width == 2:
            count = self._add_products(operation, on_left, above.data, below, 2)
        else:
            below.stride = WIDTH
            count = self._add_products(operation, on_left, above.data, below, WIDTH)
        return self.budget.poll(count * width)

    def _add_products(
        self,
        operation: Operation,
        on_left: cython.bint,
        above: cython.p_double,
        below: Adjoints,
        width: cython.size_t,
    ) -> cython.size_t:
        """Add each sum's adjoints, times the other factor, to `below`. Count the products."""
        total = cython.declare(cython.double[WIDTH])
        values = self.forward.values_of(operation.right if on_left else operation.left)
        first_product = self.circuit.products.data() + operation.first_product
        product = first_product
        for number in range(operation.first_sum, operation.stop_sum):
            adjoint = above + self.circuit.sums[number].index * width
            for _ in range(self.circuit.sums[number].length):
                into = below.data + (product.left if on_left else product.right) * below.stride
                other: cython.double = values[product.right if on_left else product.left]
                for lane in range(width):
                    total[lane] = into[lane] + adjoint[lane] * other
                memcpy(into, total, width * cython.sizeof(cython.double))
                product += 1
        return product - first_product

    def adjoints(self, layer: cython.uint, lane: cython.size_t) -> Adjoints:
        if self.circuit.layers[layer].kind == BOTH:
            return Adjoints(self.buffers[layer].data(), 2)
        return Adjoints(self.buffers[layer].data() + lane, self.width)

    def allocate(self, layer: cython.uint) -> None:
        """Give a layer adjoints of zero, unless it has some."""
        if self.buffers[layer].empty():
            size = self.circuit.layers[layer].size * self.adjoints(layer, 0).stride
            bits = _size_class(size)
            if self.spare[bits].empty():
                self.budget.claim(8 << bits)
                self.buffers[layer].reserve(1 << bits)
            else:
                self.buffers[layer].swap(self.spare[bits].back())
                self.spare[bits].pop_back()
            self.buffers[layer].resize(size)

    def release(self, layer: cython.uint) -> None:
        spare = self.spare.data() + _size_class(self.buffers[layer].size())
        self.buffers[layer].clear()
        spare.resize(spare.size() + 1)
        spare.back().swap(self.buffers[layer])


def _size_class(size: cython.size_t) -> cython.int:
    """The binary logarithm, rounded up, and at least 1."""
    bits: cython.int = 1
    while (size - 1) >> bits:
        bits += 1
    return bits
