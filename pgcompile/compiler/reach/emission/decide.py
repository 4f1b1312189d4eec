# distutils: language = c++
# cython: infer_types=True
"""Turn the transitions of a path into a strict decision-DNNF, from its last link back."""

import cython
import numpy as np
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.structs import DROPPED, NONE, Step, Table
from cython.cimports.pgcompile.compiler.reach.tabulation.transitions import Transitions

from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, MAX_INDEX, TRUE, Nodes
from pgcompile.errors import MemoryLimitExceeded


def emit_decisions(transitions: Transitions) -> tuple[Nodes, int, int]:
    """The nodes, the root for cut, and the root for joined."""
    emitter = DecisionEmitter(transitions)
    cut, joined = emitter.root(transitions.cut), emitter.root(transitions.joined)
    return emitter.nodes(), cut, joined


@cython.final
@cython.cclass
class DecisionEmitter:
    """A state's node decides the next link's choice, and goes on to the node of the next state."""

    transitions: Transitions
    budget: Budget
    start: cython.uint[::1]
    left: cython.uint[::1]
    right: cython.uint[::1]
    first_inner_node: uint32_t
    first_leaf: uint32_t
    false: uint32_t
    inner_nodes: cython.size_t
    # The nodes of the states after a join, and of the path's states before it.
    after: vector[uint32_t]
    before: vector[uint32_t]
    cursors: vector[uint32_t]

    def __init__(self, transitions: Transitions) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.first_leaf, self.false = FIRST_LEAF, FALSE
        self.first_inner_node = FIRST_LEAF + len(transitions.links.leaves)
        outcomes = (transitions.cut != DROPPED) + (transitions.joined != DROPPED)
        products = outcomes * self._most_products()
        if products > MAX_INDEX:
            raise MemoryLimitExceeded(f"the circuit needs more than {MAX_INDEX:,} products")
        self.budget.claim(8 * products + 4 * outcomes * transitions.states)
        self.start = np.empty(outcomes * transitions.states + 1, dtype=np.uint32)
        self.left = np.empty(products, dtype=np.uint32)
        self.right = np.empty(products, dtype=np.uint32)
        self.start[0] = 0

    def nodes(self) -> Nodes:
        products: int = self.start[self.inner_nodes]
        start = self.start.base[: self.inner_nodes + 1]
        return Nodes(
            self.first_inner_node, start, self.left.base[:products], self.right.base[:products]
        )

    def root(self, outcome: uint32_t) -> int:
        """Emit the nodes that lead to one state of the last step."""
        if outcome == DROPPED:
            return FALSE
        self.after.assign(self.transitions.steps.back().states, FALSE)
        self.after[outcome] = TRUE
        with cython.nogil:
            index: cython.int = self.transitions.steps.size() - 1
            while self.transitions.steps[index].link == NONE:
                index = self._emit_level(cython.address(self.transitions.steps[index]))
        # The path starts with an empty link, which has one state.
        return self.after[0]

    @cython.cfunc
    def _most_products(self) -> cython.longlong:
        products: cython.longlong = 0
        for step in self.transitions.steps:
            if step.link == NONE:
                link: Step = self.transitions.steps[
                    step.outer if step.inner_is_left else step.inner
                ]
                path: Step = self.transitions.steps[
                    step.inner if step.inner_is_left else step.outer
                ]
                own: cython.int = self.transitions.links.links[link.link].own
                products += cython.cast(
                    cython.longlong, path.states
                ) * self.transitions.links.values(own)
        return products

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _emit_level(self, step: cython.pointer[Step]) -> cython.int:
        """Emit the decisions of one join, and return the step before it on the path."""
        path: cython.int = step.inner if step.inner_is_left else step.outer
        states: uint32_t = self.transitions.steps[path].states
        self.before.assign(states, self.false)
        self.cursors.assign(states, 0)
        self._visit(step, False)
        for state in range(states):
            count: uint32_t = self.cursors[state]
            if count:
                self.before[state] = self.first_inner_node + self.inner_nodes
                self.cursors[state] = self.start[self.inner_nodes]
                self.start[self.inner_nodes + 1] = self.start[self.inner_nodes] + count
                self.inner_nodes += 1
        self._visit(step, True)
        self.after.swap(self.before)
        return path

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _visit(self, step: cython.pointer[Step], write: cython.bint) -> cython.int:
        """Count or write the branch of each state of the path for each value of the link."""
        link: Step = self.transitions.steps[step.outer if step.inner_is_left else step.inner]
        own: cython.int = self.transitions.links.links[link.link].own
        for position in range(link.first_table, link.stop_table):
            value: Table = self.transitions.tables[position]
            leaf: uint32_t = DROPPED
            if own != NONE:
                leaf = self.first_leaf + self.transitions.links.first_leaf[own] + value.first_inner
            for index in range(step.first_table, step.stop_table):
                self._visit_table(
                    step, self.transitions.tables[index], value.targets[0], leaf, write
                )
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _visit_table(
        self,
        step: cython.pointer[Step],
        table: Table,
        link_state: uint32_t,
        leaf: uint32_t,
        write: cython.bint,
    ) -> cython.int:
        first: uint32_t = table.first_inner
        count: uint32_t = table.inner_count
        offset: uint32_t = link_state - table.first_outer
        link_states: uint32_t = table.outer_count
        link_stride: cython.size_t = table.inner_count
        stride: cython.size_t = 1
        if not step.inner_is_left:
            first, count, link_states = table.first_outer, link_states, count
            offset, stride, link_stride = link_state - table.first_inner, link_stride, stride
        # The offset is unsigned, so this also skips a table that starts after the link's state.
        if offset >= link_states:
            return self.budget.poll(1)
        for index in range(count):
            child: uint32_t = self.after[table.targets[offset * link_stride + index * stride]]
            if child == self.false:
                continue
            if leaf == DROPPED:
                self.before[first + index] = child
                continue
            if write:
                self.left[self.cursors[first + index]] = leaf
                self.right[self.cursors[first + index]] = child
            self.cursors[first + index] += 1
        return self.budget.poll(count)
