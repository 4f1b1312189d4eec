# distutils: language = c++
"""Write the clauses of a graph's encoding, which `encoding.py` describes."""

from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array

from pgcompile.network.graph.graph import Graph

# The compiler lists the assignments of an arc's guards, so an edge with more becomes a chain.
GUARDS_AN_ARC = cython.declare(cython.int, 3)


class ClauseWriter:
    """Starts with the clauses of the arcs.

    State s has the variable s + 1, and node v the hidden variable `first_node + v`.
    """

    def __init__(self, graph: Graph, first_node: int) -> None:
        self.first_node = first_node
        self.num_vars: int = first_node + graph.vertices - 1
        self.directed = graph.directed
        self.literals, self.clause_start = vector[cython.int](), vector[cython.longlong](1)
        # For each node: what an arc into it implies, and "it is down" if that guards its edges.
        self.arrival, self.down = vector[cython.int](), vector[cython.int]()
        # The literals that the next arc has between its two ends.
        self.guard = vector[cython.int]()
        self.add_vertices(graph.vertices, graph.vertex_guards)
        self.add_edges(graph.tails, graph.heads, graph.edge_guards)

    def add_sources(self, nodes: Sequence[int], first_pick: int, ends: Sequence[int]) -> None:
        """Each is reached if it is picked. A `first_pick` of 0 picks them all."""
        is_end = set(ends)
        for position, node in enumerate(nodes):
            self.add(-first_pick - position if first_pick else 0)
            # A node's edges are down with it, so it needs a guard only as its own target. Without
            # one the compiler can prune what lies behind it.
            if node in is_end:
                self.add(self.down[node])
            self.end(self.arrival[node])

    def add_targets(self, nodes: Sequence[int], first_pick: int) -> None:
        """Each is not reached if it is picked."""
        for position, node in enumerate(nodes):
            self.add(-first_pick - position if first_pick else 0)
            self.end(-self.first_node - node)

    def add_terminals(self, nodes: Sequence[int]) -> None:
        """One of them is not reached."""
        for node in nodes:
            self.add(-self.first_node - node)
        self.end(0)

    def arrays(self) -> tuple[Any, Any]:
        """The literals, and where each clause starts."""
        return to_array(self.literals), to_array(self.clause_start)

    def add_vertices(self, count: cython.int, guards: Any) -> None:
        self.down.resize(count)
        for vertex in range(count):
            self.arrival.push_back(self.first_node + vertex)
        for row in range(guards.shape[0]):
            vertex, state = guards[row, 0], guards[row, 1]
            if self.directed:
                self.arrival[vertex] = self.add_gate(state, self.first_node + vertex)
            else:
                # Splitting it would give its edges a direction, and directed states cost far more.
                self.down[vertex] = -state - 1

    def add_edges(self, tails: Any, heads: Any, guards: Any) -> None:
        ends = vector[cython.int]()
        edge: cython.int
        for edge in range(heads.shape[0]):
            ends.push_back(self.arrival[heads[edge]])
        row: cython.Py_ssize_t
        for row in range(GUARDS_AN_ARC, guards.shape[0]):
            edge = guards[row, 0]
            if guards[row - GUARDS_AN_ARC, 0] == edge and tails[edge] != heads[edge]:
                ends[edge] = self.add_gate(guards[row, 1], ends[edge])
        row = 0
        for edge in range(heads.shape[0]):
            self.guard.clear()
            self.guard.push_back(-2 * edge - 1)
            self.guard.push_back(self.down[tails[edge]])
            self.guard.push_back(self.down[heads[edge]])
            first = row
            while row < guards.shape[0] and guards[row, 0] == edge:
                if row < first + GUARDS_AN_ARC:
                    self.guard.push_back(-guards[row, 1] - 1)
                row += 1
            if tails[edge] != heads[edge]:
                self.add_arcs(self.first_node + tails[edge], ends[edge])

    def add_gate(self, state: cython.int, head: cython.int) -> cython.int:
        """A new variable that leads to `head` if `state` holds."""
        self.num_vars += 1
        self.guard.clear()
        self.guard.push_back(-state - 1)
        self.add_arcs(self.num_vars, head)
        return self.num_vars

    def add_arcs(self, tail: cython.int, head: cython.int) -> None:
        for _ in range(1 if self.directed else 2):
            self.add(-tail)
            for index in range(self.guard.size()):
                self.add(self.guard[index])
            self.end(head)
            tail, head = head, tail

    def add(self, literal: cython.int) -> None:
        """0 is no literal."""
        if literal:
            self.literals.push_back(literal)

    def end(self, literal: cython.int) -> None:
        self.add(literal)
        self.clause_start.push_back(self.literals.size())
