# distutils: language = c++
"""The passes over a circuit that find the family of its minimal sets."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdint import int64_t, uint32_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IntView
from cython.cimports.pgcompile.circuit.cutsets.families import FactorPair, Stratum
from cython.cimports.pgcompile.circuit.cutsets.zdd import EMPTY, JOIN, UNION, UNIT, WITHOUT, Zdd
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.arrays import Floats, Ints
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes


class MinimalSets(NodeView):
    """The minimal sets of each node, as far as they can be part of a set of at most `limit`.

    A minimal set of a sum is one of a term, and a minimal set of a product joins one of each
    factor. `elements` has the element that each leaf puts into a set. Three arrays bound the sizes
    from below: `inside[node]` that of the node's own sets, `outside[node]` what a set of the root
    has beyond them, and `through[node]` that of a set of the root that uses the node.
    """

    def __init__(self, nodes: Nodes, zdd: Zdd, limit: float) -> None:
        self.zdd, self.limit, self.next_limit = zdd, limit, INFINITY
        super().__init__(nodes, zdd.budget)
        self.budget.claim(24 * len(nodes))
        self.first_stratum.assign(len(nodes) + 1, 0)

    def run(
        self, elements: IntView, inside: FloatView, outside: FloatView, through: FloatView
    ) -> None:
        first_leaf: cython.size_t = FIRST_LEAF
        with cython.nogil:
            for node in range(self.stop):
                if not self._fits(through[node]):
                    pass
                elif inside[node] == 0:
                    self.strata.push_back(Stratum(0, UNIT))
                elif node < self.first:
                    alone = self.zdd.node(elements[node - first_leaf], EMPTY, UNIT)
                    self.strata.push_back(Stratum(1, alone))
                else:
                    self._add_sum(node, outside[node])
                self.first_stratum[node + 1] = self.strata.size()

    def of(self, node: cython.size_t) -> dict[int, int]:
        """The minimal sets of a node, by ascending size."""
        found = {}
        for index in range(self.first_stratum[node], self.first_stratum[node + 1]):
            found[self.strata[index].size] = self.strata[index].family
        return found

    def _add_sum(self, node: cython.size_t, outside: cython.double) -> None:
        """Add a node's strata. Products that share their left factor are joined to it as one."""
        self.products.clear()
        for product in range(self.begin(node), self.end(node)):
            if self._has_sets(self.left[product]) and self._has_sets(self.right[product]):
                self.products.push_back(FactorPair(self.left[product], self.right[product]))
        self.spend(node, 1)
        sort(self.products.begin(), self.products.end())
        for index in range(self.products.size()):
            left, right = self.products[index].left, self.products[index].right
            rest = outside + self.strata[self.first_stratum[left]].size
            for at in range(self.first_stratum[right], self.first_stratum[right + 1]):
                if self._fits(rest + self.strata[at].size):
                    self.partners.push_back(self.strata[at])
            if index + 1 == self.products.size() or self.products[index + 1].left != left:
                self._join_partners(left, outside)
        self._keep_minimal(cython.address(self.joined))
        self.budget.claim(16 * self.joined.size())
        self.strata.insert(self.strata.end(), self.joined.begin(), self.joined.end())
        self.joined.clear()

    def _join_partners(self, left: cython.size_t, outside: cython.double) -> None:
        self._keep_minimal(cython.address(self.partners))
        for at in range(self.first_stratum[left], self.first_stratum[left + 1]):
            for partner in self.partners:
                size: uint32_t = self.strata[at].size + partner.size
                if self._fits(size + outside):
                    family = self.zdd.apply(JOIN, self.strata[at].family, partner.family)
                    self.joined.push_back(Stratum(size, family))
        self.partners.clear()

    def _keep_minimal(self, strata: cython.pointer[vector[Stratum]]) -> None:
        """Leave one stratum a size, without the sets that contain smaller ones."""
        sort(strata.begin(), strata.end())
        stratum = strata.data()
        smaller: uint32_t = EMPTY
        begin: cython.size_t = 0
        kept: cython.size_t = 0
        while begin < strata.size():
            size = stratum[begin].size
            end: cython.size_t = begin
            while end < strata.size() and stratum[end].size == size:
                end += 1
            family = self.zdd.apply(WITHOUT, self._unite(stratum + begin, end - begin), smaller)
            if family != EMPTY:
                stratum[kept] = Stratum(size, family)
                kept += 1
                if end < strata.size():
                    smaller = self.zdd.apply(UNION, smaller, family)
            begin = end
        strata.resize(kept)

    def _unite(self, stratum: cython.pointer[Stratum], count: cython.size_t) -> int64_t:
        """The union of some strata, in pairs, so that no large family is copied often."""
        while count > 1:
            half = count // 2
            count -= half
            for index in range(half):
                other = stratum[count + index].family
                stratum[index].family = self.zdd.apply(UNION, stratum[index].family, other)
        return stratum[0].family

    def _has_sets(self, node: cython.size_t) -> cython.bint:
        return self.first_stratum[node] < self.first_stratum[node + 1]

    def _fits(self, size: cython.double) -> cython.bint:
        if size > self.limit:
            self.next_limit = min(self.next_limit, size)
        return size <= self.limit


def least_outside(nodes: Nodes, root: int, inside: FloatView, budget: Budget) -> Floats:
    """For each node, the fewest elements outside it in a set of `root` that needs it.

    `inside` is the size of each node's smallest set. Where that is empty, nothing below is needed.
    """
    found = np.full(len(nodes), np.inf)
    found[root] = 0.0
    outside: cython.double[::1] = found
    view: NodeView = NodeView(nodes, budget)
    top: cython.Py_ssize_t = root
    with cython.nogil:
        for node in range(top, view.first - 1, -1):
            if outside[node] == INFINITY or inside[node] == 0:
                continue
            for product in range(view.begin(node), view.end(node)):
                a, b = view.left[product], view.right[product]
                outside[a] = min(outside[a], outside[node] + inside[b])
                outside[b] = min(outside[b], outside[node] + inside[a])
            view.spend(node, 1)
    return found


def leaf_order(nodes: Nodes, root: int, budget: Budget) -> Ints:
    """The leaves of one model, with those of each node together and its smaller factor first.

    A join copies the family whose elements come first. The model is the one that passes the most
    real decisions, because it says most about which elements belong together.
    """
    view: NodeView = NodeView(nodes, budget)
    scope: cython.uint[::1] = (np.arange(len(nodes)) >= FIRST_LEAF).astype(np.uint32)
    decisions: cython.uint[::1] = np.zeros(len(nodes), dtype=np.uint32)
    best: cython.uint[::1] = np.zeros(len(nodes), dtype=np.uint32)
    node: cython.Py_ssize_t
    with cython.nogil:
        for node in range(view.first, view.stop):
            begin, end = view.begin(node), view.end(node)
            best[node] = begin
            for product in range(begin, end):
                passed = decisions[view.left[product]] + decisions[view.right[product]]
                if passed > decisions[node]:
                    decisions[node], best[node] = passed, product
            decisions[node] += view.right[begin] != view.right[end - 1]
            scope[node] = scope[view.left[begin]] + scope[view.right[begin]]
            view.spend(node, 1)
    leaves, pending = [], [root]
    while pending:
        node = pending.pop()
        if node >= view.first:
            a, b = view.left[best[node]], view.right[best[node]]
            pending += (b, a) if scope[a] <= scope[b] else (a, b)
        elif node >= FIRST_LEAF:
            leaves.append(node - FIRST_LEAF)
    return np.array(leaves, dtype=np.int32)
