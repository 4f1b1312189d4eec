# distutils: language = c++
# cython: infer_types=True
"""A circuit for many pairs, sorted so that a query can skip what cannot matter to it.

Its last leaves are (v, -v) for each source and then for each target, and v is called a *mark*. A
node is zero unless the query's pair has the marks below it. Nodes with the same kind of marks in
the same scope form a *group*, and the products that join two groups into a third form a *step*.
Unmarked nodes are the same for all pairs. Most pairs need those of a small scope, which one program
computes. Those of a large scope serve only pairs outside it, and so form groups as well.

The groups are found from the products alone, so any circuit gives right answers.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IndexView

from pgcompile.circuit.evaluate.program import Program
from pgcompile.circuit.nodes import FALSE, Nodes
from pgcompile.errors import CheckFailed

if TYPE_CHECKING:
    from cython.cimports.pgcompile.circuit.pairs.layers import (
        BOTH,
        SOURCE,
        TARGET,
        UNMARKED,
        Group,
        Place,
        Product,
        Step,
        Sum,
    )

NONE = cython.declare(cython.uint, 0xFFFFFFFF)
# Places in a group and lengths of sums take 16 bits.
MOST = cython.declare(cython.uint, 0xFFFF)
# A scope is large from this share of the marks on.
LARGE_SHARE = 0.1
# A product looks for its step among this many recent ones, and otherwise opens another.
STEPS_SEARCHED = cython.declare(cython.Py_ssize_t, 64)


@cython.final
@cython.cclass
class Steps:
    """`sources` and `targets` count the marks, so each is 0 where there is nothing to pick.

    Groups 0, 1... are the marks themselves. The program `unmarked` computes the pages.
    """

    if TYPE_CHECKING:
        groups: Any
        steps: Any
        unmarked_steps: Any
        sums: Any
        products: Any
        roots: Any
        readers: Any
        reader_start: Any

    def __init__(
        self, nodes: Nodes, roots: Sequence[int], sources: int, targets: int, budget: Budget
    ) -> None:
        self.sources, self.targets = sources, targets
        budget.claim(18 * len(nodes) + 6 * len(nodes.left))
        self.products.reserve(len(nodes.left))
        sorter: _Sorter = _Sorter(self, nodes, budget)
        with cython.nogil:
            sorter.run()
        every_mark = SOURCE * bool(sources) | TARGET * bool(targets)
        for root in roots:
            group: cython.uint = sorter.locate(root)
            if root != FALSE and self.groups[group].kind != every_mark:
                raise CheckFailed(f"the root, node {root}, does not pick a source and a target")
            self.roots.push_back(sorter.place[root])
        sorter.list_readers()
        picks = np.tile([0.0, 1.0], sources + targets)
        self.unmarked = Program(nodes, picks, sorter.unmarked, budget)


@cython.final
@cython.cclass
class _Sorter:
    """Reads a *layer* at a time: nodes in a row with one scope, none of which reads another."""

    out: Steps
    budget: Budget
    first: cython.Py_ssize_t
    start: IndexView
    left: IndexView
    right: IndexView
    kind: cython.uchar[::1]
    # A sum of random numbers over the marks in each node's scope. A collision only costs time.
    scope: cython.ulonglong[::1]
    large_scope: cython.ulonglong
    # Whether a node is in a group that steps compute.
    grouped: cython.uchar[::1]
    place: vector[Place]
    # The nodes on the pages, in order.
    unmarked: vector[cython.uint]
    page: cython.uint
    layer_start: cython.Py_ssize_t
    layer_scope: cython.ulonglong
    # The layer's group of each kind, and its steps, each with its sums and its products.
    filling: vector[cython.uint]
    drafts: vector[Step]
    draft_sums: vector[vector[cython.ulonglong]]
    draft_products: vector[vector[Product]]

    def __init__(self, out: Steps, nodes: Nodes, budget: Budget) -> None:
        self.out, self.budget, self.first = out, budget, nodes.first
        self.start, self.left, self.right = nodes.start, nodes.left, nodes.right
        marks: cython.Py_ssize_t = out.sources + out.targets
        first_mark: cython.Py_ssize_t = self.first - 2 * marks
        scope = np.zeros(len(nodes), dtype=np.uint64)
        scope[first_mark : self.first] = (
            np.random.default_rng(0).integers(2**31, 2**32, size=marks).repeat(2)
        )
        self.scope, self.kind = scope, np.zeros(len(nodes), dtype=np.uint8)
        self.large_scope = int(LARGE_SHARE * scope.sum() / 2)
        self.grouped = np.zeros(len(nodes), dtype=np.uint8)
        self.place.assign(len(nodes), Place(NONE, 0))
        for mark in range(marks):
            node: cython.Py_ssize_t = first_mark + 2 * mark
            self.kind[node] = SOURCE if mark < out.sources else TARGET
            self._append(self._new_group(self.kind[node], False), node)
        self.page = NONE
        self.filling.assign(BOTH + 1, NONE)
        self.layer_start = self.first

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self) -> cython.int:
        for inner in range(self.start.shape[0] - 1):
            node: cython.Py_ssize_t = self.first + inner
            begin: cython.Py_ssize_t = self.start[inner]
            end: cython.Py_ssize_t = self.start[inner + 1]
            self.scope[node] = self.scope[self.left[begin]] + self.scope[self.right[begin]]
            self.kind[node] = self.kind[self.left[begin]] | self.kind[self.right[begin]]
            latest = self._latest_grouped_factor(node, begin, end)
            if self.kind[node] != UNMARKED or self.scope[node] > self.large_scope:
                self.grouped[node] = True
                if latest >= self.layer_start or self.scope[node] != self.layer_scope:
                    self._close_layer()
                    self.layer_start, self.layer_scope = node, self.scope[node]
                self._add_node(node, begin, end)
            self.budget.poll(4 * (end - begin))
        return self._close_layer()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _latest_grouped_factor(
        self, node: cython.Py_ssize_t, begin: cython.Py_ssize_t, end: cython.Py_ssize_t
    ) -> cython.Py_ssize_t:
        latest: cython.uint = 0
        for product in range(begin, end):
            left, right = self.left[product], self.right[product]
            one, other = self.kind[left], self.kind[right]
            if one & other or one | other != self.kind[node]:
                with cython.gil:
                    raise CheckFailed(f"node {node} does not pick one source and one target")
            latest = max(latest, left * self.grouped[left], right * self.grouped[right])
        return latest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _add_node(
        self, node: cython.Py_ssize_t, begin: cython.Py_ssize_t, end: cython.Py_ssize_t
    ) -> cython.int:
        kind = self.kind[node]
        if self._is_full(self.filling[kind]):
            self.filling[kind] = self._new_group(kind, False)
        self._append(self.filling[kind], node)
        result: Place = self.place[node]
        product: cython.Py_ssize_t = begin
        while product < end:
            left, right = self.locate(self.left[product]), self.locate(self.right[product])
            draft = self._draft(result.group, left, right)
            first: cython.ulonglong = self.draft_products[draft].size()
            stop: cython.Py_ssize_t = min(end, product + MOST)
            while product < stop:
                one, other = self.left[product], self.right[product]
                if self.locate(one) != left or self.locate(other) != right:
                    break
                factors: Product = Product(self.place[one].index, self.place[other].index)
                self.draft_products[draft].push_back(factors)
                product += 1
            # This key puts sums of one length together, which makes their loops predictable.
            length: cython.ulonglong = self.draft_products[draft].size() - first
            self.draft_sums[draft].push_back((length << 16 | result.index) << 32 | first)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _draft(
        self, result: cython.uint, left: cython.uint, right: cython.uint
    ) -> cython.Py_ssize_t:
        count: cython.Py_ssize_t = self.drafts.size()
        for draft in range(max(0, count - STEPS_SEARCHED), count):
            step: Step = self.drafts[draft]
            if step.result == result and step.left == left and step.right == right:
                return draft
        self.budget.claim(2 * cython.sizeof(Step))
        self.drafts.push_back(Step(result, left, right, 0, 0, 0))
        if self.draft_sums.size() <= count:
            self.draft_sums.resize(count + 1)
            self.draft_products.resize(count + 1)
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _close_layer(self) -> cython.int:
        for draft in range(self.drafts.size()):
            step: Step = self.drafts[draft]
            step.first_sum, step.first_product = self.out.sums.size(), self.out.products.size()
            sort(self.draft_sums[draft].begin(), self.draft_sums[draft].end())
            for index in range(self.draft_sums[draft].size()):
                key: cython.ulonglong = self.draft_sums[draft][index]
                self.out.sums.push_back(Sum(key >> 32 & MOST, key >> 48))
                first: cython.size_t = key & NONE
                for product in range(first, first + (key >> 48)):
                    self.out.products.push_back(self.draft_products[draft][product])
            step.stop_sum = self.out.sums.size()
            if self.out.groups[step.result].first == NONE:
                self.out.groups[step.result].first = self.out.steps.size()
            if self.out.groups[step.result].kind == UNMARKED:
                self.out.unmarked_steps.push_back(self.out.steps.size())
            self.out.steps.push_back(step)
            self.draft_sums[draft].clear()
            self.draft_products[draft].clear()
        self.drafts.clear()
        self.filling.assign(BOTH + 1, NONE)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_full(self, group: cython.uint) -> cython.bint:
        return group == NONE or self.out.groups[group].nodes > MOST

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _new_group(self, kind: cython.uint, is_page: cython.bint) -> cython.longlong:
        self.budget.claim(2 * cython.sizeof(Group))
        self.out.groups.push_back(
            Group(kind, 0, self.unmarked.size() if is_page else NONE, is_page)
        )
        return self.out.groups.size() - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _append(self, group: cython.uint, node: cython.Py_ssize_t) -> cython.int:
        index: cython.uint = self.out.groups[group].nodes
        self.place[node] = Place(group, index)
        self.out.groups[group].nodes = index + 1
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def locate(self, node: cython.uint) -> cython.longlong:
        """The group of a node. One that no step computes goes on a page when it is first read."""
        if self.place[node].group == NONE:
            if self._is_full(self.page):
                self.page = self._new_group(UNMARKED, True)
            self._append(self.page, node)
            self.unmarked.push_back(node)
        return self.place[node].group

    @cython.cfunc
    @cython.exceptval(-1)
    def list_readers(self) -> cython.int:
        out: Steps = self.out
        out.reader_start.assign(out.groups.size() + 2, 0)
        out.readers.resize(2 * out.steps.size())
        for step in out.steps:
            out.reader_start[step.left + 2] += 1
            out.reader_start[step.right + 2] += 1
        for group in range(out.groups.size()):
            out.reader_start[group + 2] += out.reader_start[group + 1]
        for side in range(2 * out.steps.size()):
            read = out.steps[side // 2].right if side & 1 else out.steps[side // 2].left
            out.readers[out.reader_start[read + 1]] = side // 2
            out.reader_start[read + 1] += 1
        return 0
