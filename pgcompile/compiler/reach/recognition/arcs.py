# distutils: language = c++
"""The arcs of a reachability formula, and the pruning of those that cannot matter."""

import cython
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.reach.structs import ENDS, NONE, SINK, SOURCE, Arc


class Arcs:
    """Arcs among vertices 0..vertices-1, and the terminals if SOURCE must reach several."""

    def __init__(self) -> None:
        self.vertices = ENDS
        self.arcs = vector[Arc]()
        self.terminals = vector[cython.int]()
        self.first_incident = vector[cython.int]()
        self.incident = vector[cython.int]()
        # For each vertex: whether SOURCE reaches it, and whether it reaches SINK.
        self.reached = vector[uint8_t]()
        self.reaching = vector[uint8_t]()

    def prune(self) -> None:
        """Drop arcs that no simple path from SOURCE to SINK, or to a terminal, can use.

        Only the structure counts, never a weight: a probability of 0 may be updated later.
        """
        self._contract_ends()
        count: cython.size_t = self.terminals.size()
        for terminal in self.terminals:
            self.arcs.push_back(Arc(terminal, SINK, 0, 0))
        self._search_from_ends(True)
        self._keep_between_ends()
        self._keep_biconnected()
        while count and not self.arcs.empty() and self.arcs.back().head == SINK:
            self.arcs.pop_back()
            count -= 1
        if count:
            # Some terminal is out of reach whatever the choices are.
            self.arcs.clear()
            self.terminals.clear()

    def _contract_ends(self) -> cython.int:
        """Merge into SOURCE and SINK whatever unguarded arcs tie to them."""
        self._search_from_ends(False)
        reached, reaching = self.reached.data(), self.reaching.data()
        kept: cython.size_t = 0
        for index in range(self.terminals.size()):
            if not reached[self.terminals[index]]:
                self.terminals[kept] = self.terminals[index]
                kept += 1
        if reached[SINK] or (kept == 0 and not self.terminals.empty()):
            # The graph is connected whatever the choices are, which one unguarded arc can say.
            self.terminals.clear()
            self.arcs.assign(1, Arc(SOURCE, SINK, 0, 0))
            return 0
        self.terminals.resize(kept)

        kept = 0
        for index in range(self.arcs.size()):
            arc: Arc = self.arcs[index]
            if reached[arc.head] or reaching[arc.tail]:
                continue
            arc.tail = SOURCE if reached[arc.tail] else arc.tail
            arc.head = SINK if reaching[arc.head] else arc.head
            self.arcs[kept] = arc
            kept += 1
        self.arcs.resize(kept)
        return 0

    def _keep_biconnected(self) -> cython.int:
        """Keep the biconnected component that an edge from SOURCE to SINK would lie in.

        This is the depth-first search of Hopcroft and Tarjan, entered through that edge.
        """
        self._index()
        size: cython.size_t = self.vertices
        order = vector[cython.int]()
        rank = vector[cython.int](size, NONE)
        low = vector[cython.int](size)
        parent = vector[cython.int](size)
        cursor = vector[cython.int]()
        cursor.assign(self.first_incident.begin(), self.first_incident.end())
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

        self.reached.assign(self.vertices, False)
        inside = self.reached.data()
        inside[SOURCE] = inside[SINK] = True
        for vertex in order:
            inside[vertex] = inside[parent[vertex]] and low[vertex] < rank[parent[vertex]]
        self.reaching.assign(self.reached.begin(), self.reached.end())
        return self._keep_between_ends()

    def _search_from_ends(self, any_arc: cython.bint) -> cython.int:
        """Fill `reached` and `reaching`, by any arcs or by unguarded ones."""
        self._index()
        self.reached.assign(self.vertices, False)
        self.reaching.assign(self.vertices, False)
        self._search(SOURCE, any_arc)
        return self._search(SINK, any_arc)

    def _search(self, end: cython.int, any_arc: cython.bint) -> None:
        seen = self.reached.data() if end == SOURCE else self.reaching.data()
        pending = vector[cython.int]()
        seen[end] = True
        pending.push_back(end)
        while not pending.empty():
            vertex: cython.int = pending.back()
            pending.pop_back()
            for position in range(self.first_incident[vertex], self.first_incident[vertex + 1]):
                arc: Arc = self.arcs[self.incident[position]]
                other: cython.int = arc.head if end == SOURCE else arc.tail
                if (any_arc or arc.first_shown == arc.stop_shown) and not seen[other]:
                    seen[other] = True
                    pending.push_back(other)

    def _index(self) -> None:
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

    def _keep_between_ends(self) -> None:
        kept: cython.size_t = 0
        for index in range(self.arcs.size()):
            if self.reached[self.arcs[index].tail] and self.reaching[self.arcs[index].head]:
                self.arcs[kept] = self.arcs[index]
                kept += 1
        self.arcs.resize(kept)
