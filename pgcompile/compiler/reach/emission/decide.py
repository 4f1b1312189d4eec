# distutils: language = c++
"""Turn the transitions of a path into a strict decision-DNNF, from its last link back."""

import cython
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.pgcompile.compiler.reach.emission.emit import NodeWriter
from cython.cimports.pgcompile.compiler.reach.structs import ABSENT, NONE, PairTable, Tabulated
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Transitions

from pgcompile.circuit.nodes import FALSE, MAX_INDEX, TRUE, Nodes
from pgcompile.errors import MemoryLimitExceeded


class DecisionEmitter(NodeWriter):
    """A state's node decides the next link's choice, and goes on to the node of the next state.

    The left child of each join is the path so far, and the right child is the next link.
    """

    def __init__(self, transitions: Transitions) -> None:
        self.transitions = transitions
        outcomes = (transitions.cut != ABSENT) + (transitions.joined != ABSENT)
        products = outcomes * self._most_products()
        if products > MAX_INDEX:
            raise MemoryLimitExceeded(f"the circuit needs more than {MAX_INDEX:,} products")
        transitions.budget.claim(8 * products + 4 * outcomes * transitions.states)
        NodeWriter.__init__(self, transitions, outcomes * transitions.states, products)

    def run(self) -> tuple[Nodes, int, int]:
        """The nodes, the root for cut, and the root for joined."""
        cut, joined = self._root(self.transitions.cut), self._root(self.transitions.joined)
        return self.nodes(), cut, joined

    def _root(self, outcome: uint32_t) -> int:
        """Emit the nodes that lead to one state of the whole path."""
        if outcome == ABSENT:
            return FALSE
        self.after.assign(self.transitions.subtrees.back().states, FALSE)
        self.after[outcome] = TRUE
        with cython.nogil:
            join = cython.address(self.transitions.subtrees.back())
            while join.link == NONE:
                self._emit_level(join)
                join = self._child(join, True)
        # The path starts with an empty link, which has one state.
        return self.after[0]

    def _child(
        self, join: cython.pointer[Tabulated], left: cython.bint
    ) -> cython.pointer[Tabulated]:
        index: cython.int = join.inner if left == join.inner_is_left else join.outer
        return cython.address(self.transitions.subtrees[index])

    def _most_products(self) -> cython.longlong:
        links = self.transitions.links
        products: cython.longlong = 0
        for join in self.transitions.subtrees:
            if join.link == NONE:
                states: cython.longlong = self._child(cython.address(join), True).states
                link: cython.int = self._child(cython.address(join), False).link
                products += states * links.values(links.links[link].own)
        return products

    def _emit_level(self, join: cython.pointer[Tabulated]) -> None:
        """Emit the decisions on one link."""
        states: uint32_t = self._child(join, True).states
        self.before.assign(states, self.false)
        self.cursors.assign(states, 0)
        self._visit(join, False)
        for state in range(states):
            count: uint32_t = self.cursors[state]
            if count:
                self.before[state] = self.first_inner_node + self.inner_nodes
                self.cursors[state] = self.start[self.inner_nodes]
                self.start[self.inner_nodes + 1] = self.start[self.inner_nodes] + count
                self.inner_nodes += 1
        self._visit(join, True)
        self.after.swap(self.before)

    def _visit(self, join: cython.pointer[Tabulated], write: cython.bint) -> None:
        """Count or write the branch of each state of the path for each value of the link."""
        link = self._child(join, False)
        for position in range(link.first_table, link.stop_table):
            value: PairTable = self.transitions.tables[position]
            leaf: uint32_t = self.leaf(link.link, value.first_inner)
            for index in range(join.first_table, join.stop_table):
                table: PairTable = self.transitions.tables[index]
                self._visit_table(join, table, value.targets[0], leaf, write)

    def _visit_table(
        self,
        join: cython.pointer[Tabulated],
        table: PairTable,
        link_state: uint32_t,
        leaf: uint32_t,
        write: cython.bint,
    ) -> cython.int:
        """The link's state picks a row of the table, or a column if it is the inner child."""
        first: uint32_t = table.first_inner
        count: uint32_t = table.inner_count
        offset: uint32_t = link_state - table.first_outer
        link_states: uint32_t = table.outer_count
        link_stride: cython.size_t = table.inner_count
        stride: cython.size_t = 1
        if not join.inner_is_left:
            first, count, link_states = table.first_outer, link_states, count
            offset, stride, link_stride = link_state - table.first_inner, link_stride, stride
        # The offset is unsigned, so this also skips a table that starts after the link's state.
        if offset >= link_states:
            return self.budget.poll(1)
        for index in range(count):
            child: uint32_t = self.after[table.targets[offset * link_stride + index * stride]]
            if child == self.false:
                continue
            if leaf == self.true:
                self.before[first + index] = child
                continue
            if write:
                self.left[self.cursors[first + index]] = leaf
                self.right[self.cursors[first + index]] = child
            self.cursors[first + index] += 1
        return self.budget.poll(count)
