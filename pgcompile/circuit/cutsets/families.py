# distutils: language = c++
# cython: infer_types=True
"""The passes over a circuit that find the family of its minimal sets."""

from collections.abc import Iterator
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IndexView, IntView
from cython.cimports.pgcompile.circuit.cutsets.zdd import EMPTY, JOIN, UNION, UNIT, WITHOUT, Diagram

from pgcompile._base.arrays import Floats, Ints
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes


@cython.final
@cython.cclass
class Families:
    """The minimal sets of each node, as far as they can be part of a set of at most `limit`.

    A minimal set of a sum is one of a term, and a minimal set of a product joins one of each
    factor. `elements` has the element that each leaf puts into a set, or -1. `around[node]` is a
    lower bound on what a set has outside the node, and `through[node]` on a set that uses it.
    """

    diagram: Diagram
    first: cython.size_t
    start: IndexView
    left: IndexView
    right: IndexView
    limit: cython.double
    # The least size that a set beyond the limit can have.
    next_limit = cython.declare(cython.double, visibility="readonly")
    # A layer is a size in its upper half, and a family of sets of that size in its lower half.
    # Those of a node ascend from `first_layer[node]`.
    layers: vector[uint64_t]
    first_layer: vector[cython.size_t]
    # For the node in hand: its products, the layers that go with one left factor, and the joins.
    pairs: vector[uint64_t]
    partners: vector[uint64_t]
    joined: vector[uint64_t]

    def __init__(self, nodes: Nodes, diagram: Diagram, limit: float) -> None:
        self.diagram, self.limit, self.next_limit = diagram, limit, INFINITY
        self.first = nodes.first
        self.start, self.left, self.right = nodes.start, nodes.left, nodes.right
        diagram.budget.claim(24 * len(nodes))
        self.first_layer.assign(len(nodes) + 1, 0)

    def run(
        self, elements: IntView, inside: FloatView, around: FloatView, through: FloatView
    ) -> None:
        first_leaf: cython.size_t = FIRST_LEAF
        with cython.nogil:
            for node in range(self.first_layer.size() - 1):
                if not self._fits(through[node]):
                    pass
                elif inside[node] == 0:
                    self.layers.push_back(UNIT)
                elif node < self.first:
                    alone = self.diagram.branch(elements[node - first_leaf], EMPTY, UNIT)
                    self.layers.push_back(cython.cast(uint64_t, 1) << 32 | alone)
                else:
                    self._add_sum(node - self.first, around[node])
                self.first_layer[node + 1] = self.layers.size()

    def of(self, node: int) -> dict[int, int]:
        """The minimal sets of a node, by ascending size."""
        at: cython.size_t = node
        found = {}
        for index in range(self.first_layer[at], self.first_layer[at + 1]):
            found[self.layers[index] >> 32] = cython.cast(uint32_t, self.layers[index])
        return found

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _add_sum(self, inner: cython.size_t, around: cython.double) -> cython.int:
        """Add a node's layers. Products that share their left factor are joined to it as one."""
        self.pairs.clear()
        for product in range(self.start[inner], self.start[inner + 1]):
            left: uint64_t = self.left[product]
            right: uint64_t = self.right[product]
            if self._has_sets(left) and self._has_sets(right):
                self.pairs.push_back(left << 32 | right)
        self.diagram.budget.poll(self.start[inner + 1] - self.start[inner])
        sort(self.pairs.begin(), self.pairs.end())
        for index in range(self.pairs.size()):
            left, right = self.pairs[index] >> 32, cython.cast(uint32_t, self.pairs[index])
            outside = around + (self.layers[self.first_layer[left]] >> 32)
            for layer in range(self.first_layer[right], self.first_layer[right + 1]):
                if self._fits(outside + (self.layers[layer] >> 32)):
                    self.partners.push_back(self.layers[layer])
            if index + 1 == self.pairs.size() or self.pairs[index + 1] >> 32 != left:
                self._join_partners(left, around)
        self._keep_minimal(cython.address(self.joined))
        self.diagram.budget.claim(16 * self.joined.size())
        self.layers.insert(self.layers.end(), self.joined.begin(), self.joined.end())
        self.joined.clear()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _join_partners(self, left: cython.size_t, around: cython.double) -> cython.int:
        self._keep_minimal(cython.address(self.partners))
        for layer in range(self.first_layer[left], self.first_layer[left + 1]):
            for partner in self.partners:
                size: uint64_t = (self.layers[layer] >> 32) + (partner >> 32)
                if self._fits(size + around):
                    family = self.diagram.apply(JOIN, self.layers[layer], partner)
                    self.joined.push_back(size << 32 | family)
        self.partners.clear()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _keep_minimal(self, layers: cython.pointer[vector[uint64_t]]) -> cython.int:
        """Leave one layer a size, without the sets that contain smaller ones."""
        sort(layers.begin(), layers.end())
        layer = layers.data()
        smaller: uint32_t = EMPTY
        begin: cython.size_t = 0
        kept: cython.size_t = 0
        while begin < layers.size():
            size: uint64_t = layer[begin] >> 32
            end: cython.size_t = begin
            while end < layers.size() and layer[end] >> 32 == size:
                end += 1
            family = self.diagram.apply(WITHOUT, self._unite(layer + begin, end - begin), smaller)
            if family != EMPTY:
                layer[kept] = size << 32 | family
                kept += 1
                if end < layers.size():
                    smaller = self.diagram.apply(UNION, smaller, family)
            begin = end
        layers.resize(kept)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _unite(self, layer: cython.pointer[uint64_t], count: cython.size_t) -> cython.longlong:
        """The union of some layers, in pairs, so that no large family is copied often."""
        while count > 1:
            half = count // 2
            count -= half
            for index in range(half):
                layer[index] = self.diagram.apply(UNION, layer[index], layer[count + index])
        return cython.cast(uint32_t, layer[0])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _has_sets(self, node: cython.size_t) -> cython.bint:
        return self.first_layer[node] < self.first_layer[node + 1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _fits(self, size: cython.double) -> cython.bint:
        if size > self.limit:
            self.next_limit = min(self.next_limit, size)
        return size <= self.limit


def least_around(nodes: Nodes, root: int, inside: FloatView, budget: Budget) -> Floats:
    """For each node, the fewest elements outside it in a set of `root` that needs it.

    `inside` is the size of each node's smallest set. Where that is empty, nothing below is needed.
    """
    found = np.full(len(nodes), np.inf)
    found[root] = 0.0
    around: cython.double[::1] = found
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    first: cython.Py_ssize_t = nodes.first
    top: cython.Py_ssize_t = root
    with cython.nogil:
        for node in range(top, first - 1, -1):
            if around[node] == INFINITY or inside[node] == 0:
                continue
            for product in range(start[node - first], start[node - first + 1]):
                a, b = left[product], right[product]
                around[a] = min(around[a], around[node] + inside[b])
                around[b] = min(around[b], around[node] + inside[a])
            budget.poll(start[node - first + 1] - start[node - first])
    return found


def leaf_order(nodes: Nodes, root: int, budget: Budget) -> Ints:
    """The leaves of one model, in an order that keeps each node's together and the fewer first.

    A join copies the family whose elements come first. The model is the one that passes the most
    real decisions, because it says most about which elements belong together.
    """
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    first: cython.Py_ssize_t = nodes.first
    scope: cython.uint[::1] = (np.arange(len(nodes)) >= FIRST_LEAF).astype(np.uint32)
    decisions: cython.uint[::1] = np.zeros(len(nodes), dtype=np.uint32)
    best: cython.uint[::1] = np.array(nodes.start)
    with cython.nogil:
        for inner in range(start.shape[0] - 1):
            begin, end = start[inner], start[inner + 1]
            for product in range(begin, end):
                passed = decisions[left[product]] + decisions[right[product]]
                if passed > decisions[first + inner]:
                    decisions[first + inner], best[inner] = passed, product
            decisions[first + inner] += right[begin] != right[end - 1]
            scope[first + inner] = scope[left[begin]] + scope[right[begin]]
            budget.poll(end - begin)
    leaves, pending = [], [root]
    while pending:
        node: cython.Py_ssize_t = pending.pop()
        if node >= first:
            a, b = left[best[node - first]], right[best[node - first]]
            pending += (b, a) if scope[a] <= scope[b] else (a, b)
        elif node >= FIRST_LEAF:
            leaves.append(node - FIRST_LEAF)
    return np.array(leaves, dtype=np.int32)


def smallest_models(nodes: Nodes, root: int, inside: FloatView) -> Iterator[list[int]]:
    """The leaves that count in each model of least size. No branch is a dead end."""
    start: IndexView = nodes.start
    left: IndexView = nodes.left
    right: IndexView = nodes.right
    first: cython.Py_ssize_t = nodes.first
    node: cython.Py_ssize_t
    product: cython.Py_ssize_t
    taken: list[int] = []
    # Where to resume: the nodes still to expand as a linked list, the products already tried at
    # the first of them, and how many leaves were taken by then.
    branches: list[tuple[Any, int, int]] = [((root, None), 0, 0)]
    while branches:
        pending, tried, depth = branches.pop()
        del taken[depth:]
        while pending is not None:
            node, rest = pending
            if inside[node] and node < first:
                taken.append(node - FIRST_LEAF)
            elif inside[node]:
                for product in range(start[node - first] + tried, start[node - first + 1]):
                    if inside[left[product]] + inside[right[product]] == inside[node]:
                        break
                else:
                    break
                branches.append((pending, product + 1 - start[node - first], len(taken)))
                rest, tried = (left[product], (right[product], rest)), 0
            pending = rest
        else:
            yield taken.copy()
