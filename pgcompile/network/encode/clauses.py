# distutils: language = c++
# cython: infer_types=True
"""Write the clauses of a graph's encoding, which `encoding.py` describes."""

from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile._base.views import IntView

from pgcompile.network.graph.model import NEVER_FAILS, Model

# The compiler lists the assignments of a guard, so an edge in more groups becomes a chain of arcs.
GROUPS_IN_A_GUARD = 3


@cython.final
@cython.cclass
class ClauseWriter:
    """Starts with the clauses of the arcs. Node v has the hidden variable `first_node + v`."""

    num_vars = cython.declare(cython.int, visibility="readonly")
    first_node: cython.int
    directed: cython.bint
    literals: vector[cython.int]
    clause_start: vector[cython.longlong]
    # For each node: what an arc into it implies, and "it is down" if that guards its edges, or 0.
    arrival: vector[cython.int]
    down: vector[cython.int]
    # The literals that the next arc has between its two ends.
    guard: vector[cython.int]

    def __init__(self, model: Model, first_node: int) -> None:
        self.first_node = first_node
        self.num_vars = first_node + len(model.numbers) - 1
        self.directed = model.components.directed
        self.clause_start.push_back(0)
        self._add_nodes(model.node_components)
        self._add_edges(model.tails, model.heads, model.edge_groups)

    def add_sources(self, nodes: Sequence[int], first_pick: int, ends: Sequence[int]) -> None:
        """Each is reached if it is picked. A `first_pick` of 0 picks them all."""
        is_end = set(ends)
        for position, node in enumerate(nodes):
            self._add(-first_pick - position if first_pick else 0)
            # A node's edges are down with it, so it needs a guard only as its own target. Without
            # one the compiler can prune what lies behind it.
            if node in is_end:
                self._add(self.down[node])
            self._end(self.arrival[node])

    def add_targets(self, nodes: Sequence[int], first_pick: int) -> None:
        """Each is not reached if it is picked."""
        for position, node in enumerate(nodes):
            self._add(-first_pick - position if first_pick else 0)
            self._end(-self.first_node - node)

    def add_terminals(self, nodes: Sequence[int]) -> None:
        """One of them is not reached."""
        for node in nodes:
            self._add(-self.first_node - node)
        self._end(0)

    def arrays(self) -> tuple[Any, Any]:
        """The literals, and where each clause starts."""
        return to_array(self.literals), to_array(self.clause_start)

    @cython.cfunc
    def _add_nodes(self, components: IntView) -> None:
        never_fails: cython.int = NEVER_FAILS
        for node in range(components.shape[0]):
            self.arrival.push_back(self.first_node + node)
            self.down.push_back(0)
            if components[node] == never_fails:
                continue
            if self.directed:
                self.arrival[node] = self._add_joint(components[node], self.first_node + node)
            else:
                # Splitting it would give its edges a direction, and directed states cost far more.
                self.down[node] = _not_working(components[node])

    @cython.cfunc
    def _add_edges(self, tails: IntView, heads: IntView, groups: dict[int, list[int]]) -> None:
        ends = vector[cython.int]()
        edge: cython.int
        for edge in range(heads.shape[0]):
            ends.push_back(self.arrival[heads[edge]])
            if groups and tails[edge] != heads[edge]:
                for group in groups.get(edge, ())[GROUPS_IN_A_GUARD:]:
                    ends[edge] = self._add_joint(group, ends[edge])
        for edge in range(heads.shape[0]):
            if tails[edge] == heads[edge]:
                continue
            self.guard.clear()
            self.guard.push_back(_not_working(edge))
            self.guard.push_back(self.down[tails[edge]])
            self.guard.push_back(self.down[heads[edge]])
            if groups:
                for group in groups.get(edge, ())[:GROUPS_IN_A_GUARD]:
                    self.guard.push_back(_not_working(group))
            self._add_arcs(self.first_node + tails[edge], ends[edge])

    @cython.cfunc
    def _add_joint(self, component: cython.int, head: cython.int) -> cython.int:
        """A new variable that leads to `head` if the component works."""
        self.num_vars += 1
        self.guard.clear()
        self.guard.push_back(_not_working(component))
        self._add_arcs(self.num_vars, head)
        return self.num_vars

    @cython.cfunc
    def _add_arcs(self, tail: cython.int, head: cython.int) -> None:
        for _ in range(1 if self.directed else 2):
            self._add(-tail)
            for literal in self.guard:
                self._add(literal)
            self._end(head)
            tail, head = head, tail

    @cython.cfunc
    def _add(self, literal: cython.int) -> None:
        """0 is no literal."""
        if literal:
            self.literals.push_back(literal)

    @cython.cfunc
    def _end(self, literal: cython.int) -> None:
        self._add(literal)
        self.clause_start.push_back(self.literals.size())


@cython.cfunc
@cython.exceptval(check=False)
def _not_working(component: cython.int) -> cython.int:
    return -2 * component - 1
