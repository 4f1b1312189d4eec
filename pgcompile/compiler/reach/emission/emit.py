# distutils: language = c++
"""Turn transitions into a circuit from the leaves up."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile.compiler.reach.emission.sums import SharedSums
from cython.cimports.pgcompile.compiler.reach.structs import (
    ABSENT,
    NONE,
    Case,
    PairTable,
    Tabulated,
    entries_of,
    row_of,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Transitions

from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE, Nodes


class NodeWriter:
    """The arrays of a circuit that is being written, sized for so many nodes and products."""

    def __init__(self, transitions: Transitions, nodes: int, products: int) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.false, self.true, self.first_leaf = FALSE, TRUE, FIRST_LEAF
        self.first_inner_node = FIRST_LEAF + len(transitions.links.leaves)
        self.inner_nodes = 0
        self.start: Any = np.empty(nodes + 1, dtype=np.uint32)
        self.left: Any = np.empty(products + 1, dtype=np.uint32)
        self.right: Any = np.empty(products + 1, dtype=np.uint32)
        self.start[0] = 0
        self.blocks = vector[cython.uint]()
        # For each state at hand: first its number of products, then where the next one goes.
        self.cursors = vector[uint32_t]()

    def nodes(self) -> Nodes:
        products: int = self.start[self.inner_nodes]
        return Nodes(
            self.first_inner_node,
            self.start.base[: self.inner_nodes + 1],
            self.left.base[:products],
            self.right.base[:products],
            to_array(self.blocks).reshape(-1, 2),
        )

    def leaf(self, link: cython.int, value: uint32_t) -> uint32_t:
        """The leaf for one value of a link's own choice, or true if it has none."""
        own: cython.int = self.transitions.links.links[link].own
        if own == NONE:
            return self.true
        return self.first_leaf + self.transitions.links.first_leaf[own] + value


class Emitter(NodeWriter):
    """Writes a node for each state, with a product for each pair of states that leads to it."""

    def __init__(self, transitions: Transitions, share_sums: bool) -> None:
        # Only one of the two factors is claimed, since the tables are freed as the other grows.
        transitions.budget.claim(4 * (transitions.products + transitions.states))
        # A pattern has fewer sums than half its entries. Unwritten memory costs nothing.
        sums = transitions.products // 2 if share_sums else 0
        NodeWriter.__init__(self, transitions, transitions.states + sums, transitions.products)
        self.share_sums = share_sums
        self.sums = SharedSums(transitions)
        # A join's states are the nodes from `first_node` on. A link's are listed in `link_nodes`.
        self.first_node = vector[uint32_t]()
        self.link_nodes = vector[uint32_t]()

    def run(self) -> tuple[Nodes, int, int]:
        """The nodes, the root for cut, and the root for joined. This uses up the transitions."""
        with cython.nogil:
            for index in range(self.transitions.subtrees.size()):
                subtree = cython.address(self.transitions.subtrees[index])
                if subtree.opens_buffer and index:
                    with cython.gil:
                        del self.transitions.buffers[0]
                if subtree.link == NONE:
                    self._emit_join(subtree)
                else:
                    self._emit_link(subtree)
        return self.nodes(), self._root(self.transitions.cut), self._root(self.transitions.joined)

    def _root(self, state: uint32_t) -> int:
        return FALSE if state == ABSENT else self._node(self.transitions.subtrees.size() - 1, state)

    def _count_products(self, subtree: cython.pointer[Tabulated]) -> None:
        # Entries that a shared sum has made needless point at one state past the last.
        self.cursors.assign(subtree.states + 1, 0)
        counts = self.cursors.data()
        for index in range(subtree.first_table, subtree.stop_table):
            table: PairTable = self.transitions.tables[index]
            for entry in range(entries_of(table)):
                counts[table.targets[entry]] += 1
            self.budget.poll(entries_of(table))

    def _add_block(self, cursors: cython.pointer[uint32_t], size: uint32_t) -> None:
        """Add nodes with these numbers of products, and turn the numbers into positions."""
        if size > 1:
            self.blocks.push_back(self.first_inner_node + self.inner_nodes)
            self.blocks.push_back(self.first_inner_node + self.inner_nodes + size)
        start = cython.address(self.start[self.inner_nodes])
        product: uint32_t = start[0]
        for index in range(size):
            count: uint32_t = cursors[index]
            cursors[index] = product
            product += count
            start[index + 1] = product
        self.inner_nodes += size

    def _add_product(self, state: uint32_t, left: uint32_t, right: uint32_t) -> None:
        product: uint32_t = self.cursors[state]
        self.cursors[state] = product + 1
        self.left[product], self.right[product] = left, right

    def _emit_join(self, subtree: cython.pointer[Tabulated]) -> None:
        # The blocks only prove determinism if the shared sums are the right factors.
        shared: cython.bint = self.share_sums and subtree.inner_is_left and self.sums.find(subtree)
        if shared:
            self._emit_sums(subtree)
        self._count_products(subtree)
        self.first_node.push_back(self.first_inner_node + self.inner_nodes)
        cases = self.transitions.cases.data()
        first: uint32_t = 0
        for index in range(subtree.first_case, subtree.stop_case):
            if index + 1 == subtree.stop_case or cases[index].block != cases[index + 1].block:
                self._add_block(self.cursors.data() + first, cases[index].stop - first)
                first = cases[index].stop
        for index in range(subtree.first_table, subtree.stop_table):
            if shared:
                self._emit_shared_table(subtree, index)
            else:
                self._emit_table(subtree, self.transitions.tables[index])

    def _emit_sums(self, subtree: cython.pointer[Tabulated]) -> None:
        """Add a block of sums for each pattern, and put nodes in place of its terms' numbers."""
        for pattern in self.sums.patterns:
            states = self.sums.term_states.data() + pattern.first_term
            sums = self.sums.term_sums.data() + pattern.first_term
            if pattern.sums == pattern.terms:
                for term in range(pattern.terms):
                    sums[term] = self._node(subtree.outer, states[term])
                continue
            first: uint32_t = self.first_inner_node + self.inner_nodes
            self.cursors.assign(pattern.sums, 0)
            for term in range(pattern.terms):
                self.cursors[sums[term]] += 1
            self._add_block(self.cursors.data(), pattern.sums)
            for term in range(pattern.terms):
                self._add_product(sums[term], self._node(subtree.outer, states[term]), self.true)
                sums[term] += first

    def _emit_shared_table(self, subtree: cython.pointer[Tabulated], index: cython.size_t) -> None:
        table: PairTable = self.transitions.tables[index]
        place = self.sums.places[index - subtree.first_table]
        first_terms = self.sums.inner_terms.data() + place.first_inner
        nodes = self.sums.term_sums.data() + place.first_term
        for row in range(table.outer_count):
            targets = row_of(table, row)
            for column in range(table.inner_count):
                if targets[column] != subtree.states:
                    inner: uint32_t = self._node(subtree.inner, table.first_inner + column)
                    self._add_product(targets[column], inner, nodes[first_terms[column] + row])
            self.budget.poll(table.inner_count)

    def _emit_table(self, subtree: cython.pointer[Tabulated], table: PairTable) -> None:
        inners = cython.address(self.left[0])
        outers = cython.address(self.right[0])
        if not subtree.inner_is_left:
            inners, outers = outers, inners
        cursors = self.cursors.data()
        listed: cython.bint = self.transitions.subtrees[subtree.inner].link != NONE
        first: uint32_t = self.first_node[subtree.inner] + table.first_inner
        for row in range(table.outer_count):
            outer: uint32_t = self._node(subtree.outer, table.first_outer + row)
            targets = row_of(table, row)
            for column in range(table.inner_count):
                product: uint32_t = cursors[targets[column]]
                cursors[targets[column]] = product + 1
                inners[product] = self.link_nodes[first + column] if listed else first + column
                outers[product] = outer
            self.budget.poll(table.inner_count)

    def _emit_link(self, subtree: cython.pointer[Tabulated]) -> None:
        """A state of a link is the sum of the values that lead to it, or just the one leaf."""
        self._count_products(subtree)
        first: uint32_t = self.link_nodes.size()
        self.first_node.push_back(first)
        self.link_nodes.resize(first + subtree.states, ABSENT)
        nodes = self.link_nodes.data() + first
        for index in range(subtree.first_case, subtree.stop_case):
            case: Case = self.transitions.cases[index]
            has_sum: cython.bint = False
            for state in range(case.first, case.stop):
                has_sum |= self.cursors[state] > 1
            if has_sum:
                for state in range(case.first, case.stop):
                    nodes[state] = self.first_inner_node + self.inner_nodes + state - case.first
                self._add_block(self.cursors.data() + case.first, case.stop - case.first)
        for index in range(subtree.first_table, subtree.stop_table):
            table: PairTable = self.transitions.tables[index]
            leaf: uint32_t = self.leaf(subtree.link, table.first_inner)
            if nodes[table.targets[0]] == ABSENT:
                nodes[table.targets[0]] = leaf
            else:
                self._add_product(table.targets[0], leaf, self.true)

    def _node(self, subtree: cython.int, state: uint32_t) -> uint32_t:
        if self.transitions.subtrees[subtree].link == NONE:
            return self.first_node[subtree] + state
        return self.link_nodes[self.first_node[subtree] + state]
