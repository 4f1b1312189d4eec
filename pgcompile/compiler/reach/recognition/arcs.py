# distutils: language = c++
# cython: infer_types=True
"""The arcs of a reachability formula, and the pruning of those that cannot matter."""

import cython
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.reach.structs import ENDS, NONE, SINK, SOURCE, Arc


@cython.final
@cython.cclass
class Arcs:
    """Arcs among vertices 0..vertices-1, and the terminals if SOURCE must reach several."""

    def __init__(self) -> None:
        self.vertices = ENDS
        self.arcs = vector[Arc]()
        self.terminals = vector[cython.int]()
        self.first_incident = vector[cython.int]()
        self.incident = vector[cython.int]()

    def prune(self) -> cython.int:
        """Drop arcs that no simple path from SOURCE to SINK, or to a terminal, can use.

        Only the structure counts, never a weight: a probability of 0 may be updated later.
        """
        self._contract_ends()
        count: cython.size_t = self.terminals.size()
        for terminal in self.terminals:
            self.arcs.push_back(Arc(terminal, SINK, NONE, True))
        self._keep_between_ends()
        self._keep_biconnected()
        while count and not self.arcs.empty() and self.arcs.back().head == SINK:
            self.arcs.pop_back()
            count -= 1
        if count:
            # Some terminal is out of reach whatever the choices are.
            self.arcs.clear()
            self.terminals.clear()
        return 0

    def _contract_ends(self) -> cython.int:
        """Merge into SOURCE and SINK whatever unguarded arcs tie to them."""
        reached = vector[uint8_t]()
        reaching_sink = vector[uint8_t]()
        self._index()
        self._search(SOURCE, False, cython.address(reached))
        self._search(SINK, False, cython.address(reaching_sink))
        kept: cython.size_t = 0
        for index in range(self.terminals.size()):
            if not reached[self.terminals[index]]:
                self.terminals[kept] = self.terminals[index]
                kept += 1
        if reached[SINK] or (kept == 0 and not self.terminals.empty()):
            return self._connect_ends()
        self.terminals.resize(kept)

        kept = 0
        for index in range(self.arcs.size()):
            arc: Arc = self.arcs[index]
            if reached[arc.head] or reaching_sink[arc.tail]:
                continue
            arc.tail = SOURCE if reached[arc.tail] else arc.tail
            arc.head = SINK if reaching_sink[arc.head] else arc.head
            self.arcs[kept] = arc
            kept += 1
        self.arcs.resize(kept)
        return 0

    def _connect_ends(self) -> cython.int:
        """Leave one unguarded arc, for a graph that is connected whatever the choices are."""
        self.terminals.clear()
        self.arcs.clear()
        self.arcs.push_back(Arc(SOURCE, SINK, NONE, False))
        return 0

    def _keep_between_ends(self) -> cython.int:
        reached = vector[uint8_t]()
        reaching = vector[uint8_t]()
        self._index()
        self._search(SOURCE, True, cython.address(reached))
        self._search(SINK, True, cython.address(reaching))
        return self._keep(cython.address(reached), cython.address(reaching))

    def _keep_biconnected(self) -> cython.int:
        """Keep the biconnected component that an edge from SOURCE to SINK would lie in.

        This is the depth-first search of Hopcroft and Tarjan, entered through that edge.
        """
        order = vector[cython.int]()
        rank = vector[cython.int]()
        low = vector[cython.int]()
        parent = vector[cython.int]()
        self._index()
        cursor = vector[cython.int]()
        cursor.assign(self.first_incident.begin(), self.first_incident.end())
        rank.assign(self.vertices, NONE)
        low.resize(self.vertices)
        parent.resize(self.vertices)
        rank[SOURCE], rank[SINK] = 0, 1
        vertex: cython.int = SINK
        while vertex != SOURCE:
            if cursor[vertex] == self.first_incident[vertex + 1]:
                low[parent[vertex]] = min(low[parent[vertex]], low[vertex])
                vertex = parent[vertex]
                continue
            arc: Arc = self.arcs[self.incident[cursor[vertex]]]
            cursor[vertex] += 1
            other: cython.int = arc.tail + arc.head - vertex
            if rank[other] == NONE:
                rank[other] = low[other] = ENDS + order.size()
                order.push_back(other)
                parent[other] = vertex
                vertex = other
            else:
                low[vertex] = min(low[vertex], rank[other])

        inside = vector[uint8_t]()
        inside.resize(self.vertices)
        inside[SOURCE] = inside[SINK] = True
        for vertex in order:
            inside[vertex] = inside[parent[vertex]] and low[vertex] < rank[parent[vertex]]
        return self._keep(cython.address(inside), cython.address(inside))

    def _search(
        self, end: cython.int, any_arc: cython.bint, seen: cython.pointer[vector[uint8_t]]
    ) -> cython.int:
        """Find what SOURCE reaches, or what reaches SINK, by any arcs or by unguarded ones."""
        pending = vector[cython.int]()
        seen.assign(self.vertices, False)
        seen[0][end] = True
        pending.push_back(end)
        while not pending.empty():
            vertex: cython.int = pending.back()
            pending.pop_back()
            for position in range(self.first_incident[vertex], self.first_incident[vertex + 1]):
                arc: Arc = self.arcs[self.incident[position]]
                other: cython.int = arc.head if end == SOURCE else arc.tail
                if (any_arc or not arc.guarded) and not seen[0][other]:
                    seen[0][other] = True
                    pending.push_back(other)
        return 0

    def _index(self) -> cython.int:
        """List the arcs at each vertex, in either direction."""
        self.first_incident.assign(self.vertices + 1, 0)
        for arc in self.arcs:
            self.first_incident[arc.tail] += 1
            self.first_incident[arc.head] += 1
        for vertex in range(self.vertices):
            self.first_incident[vertex + 1] += self.first_incident[vertex]
        self.incident.resize(2 * self.arcs.size())
        for index in range(self.arcs.size()):
            for side in range(2):
                vertex = self.arcs[index].head if side else self.arcs[index].tail
                self.first_incident[vertex] -= 1
                self.incident[self.first_incident[vertex]] = index
        return 0

    def _keep(
        self, tails: cython.pointer[vector[uint8_t]], heads: cython.pointer[vector[uint8_t]]
    ) -> cython.int:
        kept: cython.size_t = 0
        for index in range(self.arcs.size()):
            if tails[0][self.arcs[index].tail] and heads[0][self.arcs[index].head]:
                self.arcs[kept] = self.arcs[index]
                kept += 1
        self.arcs.resize(kept)
        return 0
