# distutils: language = c++
# cython: infer_types=True
"""Turn transitions into a circuit from the leaves up: a node a state, a product a pair."""

import cython
import numpy as np
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.emission.sums import SharedSums
from cython.cimports.pgcompile.compiler.reach.structs import (
    DROPPED,
    NONE,
    Case,
    Step,
    Table,
    entries_of,
    row_of,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.transitions import Transitions

from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE, Nodes


def emit(transitions: Transitions, share_sums: bool) -> tuple[Nodes, int, int]:
    """The nodes, the root for cut, and the root for joined. This uses up the transitions."""
    emitter = Emitter(transitions, share_sums)
    with cython.nogil:
        emitter.run()
    return emitter.nodes(), emitter.root(transitions.cut), emitter.root(transitions.joined)


@cython.final
@cython.cclass
class Emitter:
    transitions: Transitions
    budget: Budget
    share_sums: cython.bint
    sums: SharedSums
    start: cython.uint[::1]
    left: cython.uint[::1]
    right: cython.uint[::1]
    blocks: vector[uint32_t]
    first_inner_node: uint32_t
    first_leaf: uint32_t
    true: uint32_t
    inner_nodes: cython.size_t
    # A join's states are the nodes from `first_node` on. A link's are listed in `link_nodes`.
    first_node: vector[uint32_t]
    link_nodes: vector[uint32_t]
    # For each state of the step: first how many products it has, then where the next one goes.
    cursors: vector[uint32_t]

    def __init__(self, transitions: Transitions, share_sums: bool) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.share_sums = share_sums
        self.sums = SharedSums(transitions)
        self.first_leaf, self.true = FIRST_LEAF, TRUE
        self.first_inner_node = FIRST_LEAF + len(transitions.links.leaves)
        # The tables' share of the memory passes to one of the two factors, chunk by chunk.
        self.budget.claim(4 * (transitions.products + transitions.states))
        # A pattern has fewer sums than half its entries. Pages never written cost nothing.
        sums = transitions.products // 2 if share_sums else 0
        self.start = np.empty(transitions.states + sums + 1, dtype=np.uint32)
        self.left = np.empty(transitions.products + 1, dtype=np.uint32)
        self.right = np.empty(transitions.products + 1, dtype=np.uint32)
        self.start[0] = 0

    def nodes(self) -> Nodes:
        products: int = self.start[self.inner_nodes]
        return Nodes(
            self.first_inner_node,
            self.start.base[: self.inner_nodes + 1],
            self.left.base[:products],
            self.right.base[:products],
            np.array(self.blocks, dtype=np.uint32).reshape(-1, 2),
        )

    def root(self, state: uint32_t) -> int:
        return FALSE if state == DROPPED else self._node(self.transitions.steps.size() - 1, state)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self) -> cython.int:
        chunk: cython.int = NONE
        for index in range(self.transitions.steps.size()):
            step: cython.pointer[Step] = cython.address(self.transitions.steps[index])
            if step.opens_chunk:
                if chunk != NONE:
                    with cython.gil:
                        self.transitions.drop_chunk(chunk)
                chunk += 1
            if step.link == NONE:
                self._emit_join(step)
            else:
                self._emit_link(step)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _count_products(self, step: cython.pointer[Step]) -> cython.int:
        # Entries that a shared sum has made needless point at one state past the last.
        self.cursors.assign(step.states + 1, 0)
        counts: cython.pointer[uint32_t] = self.cursors.data()
        for index in range(step.first_table, step.stop_table):
            table: Table = self.transitions.tables[index]
            for entry in range(entries_of(table)):
                counts[table.targets[entry]] += 1
            self.budget.poll(entries_of(table))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _add_block(self, cursors: cython.pointer[uint32_t], size: uint32_t) -> cython.int:
        """Add nodes with these numbers of products, and turn the numbers into positions."""
        if size > 1:
            self.blocks.push_back(self.first_inner_node + self.inner_nodes)
            self.blocks.push_back(self.first_inner_node + self.inner_nodes + size)
        start: cython.pointer[uint32_t] = cython.address(self.start[self.inner_nodes])
        product: uint32_t = start[0]
        for index in range(size):
            count: uint32_t = cursors[index]
            cursors[index] = product
            product += count
            start[index + 1] = product
        self.inner_nodes += size
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_term(self, node: uint32_t, factor: uint32_t) -> cython.int:
        """Add `factor` to the sum whose cursor is `node`."""
        self.left[self.cursors[node]] = factor
        self.right[self.cursors[node]] = self.true
        self.cursors[node] += 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _emit_join(self, step: cython.pointer[Step]) -> cython.int:
        # The witness of determinism wants the side that picks among the sums on the left.
        shared: cython.bint = self.share_sums and step.inner_is_left and self.sums.find(step)
        if shared:
            self._emit_sums(step)
        self._count_products(step)
        self.first_node.push_back(self.first_inner_node + self.inner_nodes)
        cases: cython.pointer[Case] = self.transitions.cases.data()
        first: uint32_t = 0
        for index in range(step.first_case, step.stop_case):
            if index + 1 == step.stop_case or cases[index].block != cases[index + 1].block:
                self._add_block(self.cursors.data() + first, cases[index].stop - first)
                first = cases[index].stop
        for index in range(step.first_table, step.stop_table):
            if shared:
                self._emit_shared_table(step, index)
            else:
                self._emit_table(step, self.transitions.tables[index])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _emit_sums(self, step: cython.pointer[Step]) -> cython.int:
        """Add a block of sums for each pattern, and put nodes in place of its terms' numbers."""
        for pattern in self.sums.patterns:
            states: cython.pointer[uint32_t] = self.sums.term_states.data() + pattern.first_term
            sums: cython.pointer[uint32_t] = self.sums.term_sums.data() + pattern.first_term
            if pattern.sums == pattern.terms:
                for term in range(pattern.terms):
                    sums[term] = self._node(step.outer, states[term])
                continue
            first: uint32_t = self.first_inner_node + self.inner_nodes
            self.cursors.assign(pattern.sums, 0)
            for term in range(pattern.terms):
                self.cursors[sums[term]] += 1
            self._add_block(self.cursors.data(), pattern.sums)
            for term in range(pattern.terms):
                self._add_term(sums[term], self._node(step.outer, states[term]))
                sums[term] += first
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _emit_shared_table(self, step: cython.pointer[Step], index: cython.size_t) -> cython.int:
        table: Table = self.transitions.tables[index]
        first_terms: cython.pointer[uint32_t] = self.sums.first_terms(index)
        nodes: cython.pointer[uint32_t] = self.sums.term_sums.data() + self.sums.term_offset(index)
        for row in range(table.outer_count):
            targets: cython.pointer[uint32_t] = row_of(table, row)
            for column in range(table.inner_count):
                if targets[column] == step.states:
                    continue
                product: uint32_t = self.cursors[targets[column]]
                self.cursors[targets[column]] = product + 1
                self.left[product] = self._node(step.inner, table.first_inner + column)
                self.right[product] = nodes[first_terms[column] + row]
            self.budget.poll(table.inner_count)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _emit_table(self, step: cython.pointer[Step], table: Table) -> cython.int:
        inners: cython.pointer[uint32_t] = cython.address(self.left[0])
        outers: cython.pointer[uint32_t] = cython.address(self.right[0])
        if not step.inner_is_left:
            inners, outers = outers, inners
        cursors: cython.pointer[uint32_t] = self.cursors.data()
        listed: cython.bint = self.transitions.steps[step.inner].link != NONE
        first: uint32_t = self.first_node[step.inner] + table.first_inner
        for row in range(table.outer_count):
            outer: uint32_t = self._node(step.outer, table.first_outer + row)
            targets: cython.pointer[uint32_t] = row_of(table, row)
            for column in range(table.inner_count):
                product: uint32_t = cursors[targets[column]]
                cursors[targets[column]] = product + 1
                inners[product] = self.link_nodes[first + column] if listed else first + column
                outers[product] = outer
            self.budget.poll(table.inner_count)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _emit_link(self, step: cython.pointer[Step]) -> cython.int:
        """A state of a link is the sum of the values that lead to it, or just the one leaf."""
        self._count_products(step)
        first: uint32_t = self.link_nodes.size()
        self.first_node.push_back(first)
        self.link_nodes.resize(first + step.states, DROPPED)
        nodes: cython.pointer[uint32_t] = self.link_nodes.data() + first
        for index in range(step.first_case, step.stop_case):
            case: Case = self.transitions.cases[index]
            has_sum: cython.bint = False
            for state in range(case.first, case.stop):
                has_sum |= self.cursors[state] > 1
            if has_sum:
                for state in range(case.first, case.stop):
                    nodes[state] = self.first_inner_node + self.inner_nodes + state - case.first
                self._add_block(self.cursors.data() + case.first, case.stop - case.first)
        own: cython.int = self.transitions.links.links[step.link].own
        for index in range(step.first_table, step.stop_table):
            table: Table = self.transitions.tables[index]
            leaf: uint32_t = self.true
            if own != NONE:
                leaf = self.first_leaf + self.transitions.links.first_leaf[own] + table.first_inner
            if nodes[table.targets[0]] == DROPPED:
                nodes[table.targets[0]] = leaf
            else:
                self._add_term(table.targets[0], leaf)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _node(self, step: cython.int, state: uint32_t) -> uint32_t:
        if self.transitions.steps[step].link == NONE:
            return self.first_node[step] + state
        return self.link_nodes[self.first_node[step] + state]
