"""The part of a graph that matters to one source and one target, in arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from pgcompile._base.arrays import Floats, Ints, Mask
from pgcompile._base.indices import check_indexable
from pgcompile._base.limits import Budget
from pgcompile.network.graph.adjacency import Adjacency, arcs_of
from pgcompile.network.graph.graph import Graph
from pgcompile.network.graph.reduction import Reduction
from pgcompile.system.inputs.weights import FAILS, WORKS

# In `reduced`, each component adds at most so many roundings to the probability of any state.
ROUNDINGS_AN_EDGE = 3


@dataclass(eq=False, kw_only=True)
class TwoTerminal(Graph):
    """A graph with two distinct ends. It has no hidden causes, and only its edges have guards."""

    source: int
    target: int

    @classmethod
    def of(cls, graph: Graph, source: int, target: int) -> "TwoTerminal":
        """Leave out loops, and the edges that lie on no walk that can work."""
        check_indexable(graph.vertices, "nodes")
        check_indexable(3 * len(graph.tails) + len(graph.edge_guards), "guards of edges")
        if source == target:
            # One edge stands for the node.
            states = graph.vertex_guards[graph.vertex_guards[:, 0] == source, 1]
            weights = graph.weights[states[0] :][:2] if len(states) else np.array([1.0, 0.0])
            tails, heads = np.array([[0], [1]], np.int32)
            whole = cls(2, False, tails, heads, weights, source=0, target=1)
        else:
            layout = graph.directed, graph.tails, graph.heads, graph.weights, _all_guards(graph)
            whole = cls(graph.vertices, *layout, source=source, target=target)
        possible = whole.by_edge(np.minimum, whole.probabilities) > 0
        possible &= whole.tails != whole.heads
        if whole.directed:
            possible &= (whole.tails != whole.target) & (whole.heads != whole.source)
        whole = whole.subgraph(possible)
        on_walk = np.isfinite(whole.hops(backward=False) + whole.hops(backward=True))
        return whole.subgraph(on_walk[whole.tails] & on_walk[whole.heads])

    def __len__(self) -> int:
        return len(self.tails)

    @cached_property
    def probabilities(self) -> Floats:
        return self.weights[WORKS::2].copy()

    @cached_property
    def failures(self) -> Floats:
        return self.weights[FAILS::2].copy()

    @cached_property
    def first_guard(self) -> Ints:
        """Edge e needs the components `guards[first_guard[e] : first_guard[e + 1]]`."""
        counts = 1 + np.bincount(self.edge_guards[:, 0], minlength=len(self))
        return np.append(0, np.cumsum(counts)).astype(np.int32)

    @cached_property
    def guards(self) -> Ints:
        """For each edge in turn: the edge itself, and then the components that guard it."""
        edges = np.arange(len(self), dtype=np.int32)
        return np.insert(self.edge_guards[:, 1] // 2, self.first_guard[:-1] - edges, edges)

    def certain_reliability(self) -> float | None:
        """0 if no path can work, 1 if some path cannot fail, and otherwise None."""
        if not len(self):
            return 0.0
        perfect = self.subgraph(self.by_edge(np.maximum, self.failures) == 0)
        return 1.0 if np.isfinite(perfect.hops(backward=False)[self.target]) else None

    def subgraph(self, kept: Mask) -> "TwoTerminal":
        """Only the edges that are `kept`, and their guards, numbered afresh."""
        edges, states = self.edge_guards[kept[self.edge_guards[:, 0]]].T
        used = np.zeros(len(self.weights) // 2, bool)
        used[: len(self)], used[states // 2] = kept, True
        number = np.cumsum(used, dtype=np.int32) - 1
        return replace(
            self,
            tails=self.tails[kept],
            heads=self.heads[kept],
            weights=self.weights[used.repeat(2)],
            edge_guards=np.column_stack([number[edges], 2 * number[states // 2]]),
        )

    def reduced(self, budget: Budget) -> "TwoTerminal":
        """Without series, parallel and pendant edges. It is as reliable, but for rounding."""
        edges, left = Reduction(self, self.source, self.target, budget).in_place()
        kept = self.deleted(edges)
        weights = np.append(left.weights, kept.weights[len(left.weights) :])
        return replace(kept, tails=left.tails, heads=left.heads, weights=weights).renumbered()

    def deleted(self, kept: Ints) -> "TwoTerminal":
        """The minor without the edges that are not `kept`. It is no more reliable."""
        return self.subgraph(np.isin(np.arange(len(self)), kept))

    def contracted(self, kept: Ints) -> "TwoTerminal":
        """The minor in which each edge that is not `kept` is one vertex. It is no less reliable."""
        merged = self.subgraph(~np.isin(np.arange(len(self)), kept))
        _, image = connected_components(merged.matrix(), directed=False)
        minor = self._mapped(image)
        return minor.subgraph(minor.tails != minor.heads)

    def _mapped(self, image: Ints) -> "TwoTerminal":
        """With each vertex v replaced by `image[v]`."""
        source, target = image[[self.source, self.target]].tolist()
        tails, heads, vertices = image[self.tails], image[self.heads], int(image.max()) + 1
        return replace(
            self, vertices=vertices, source=source, target=target, tails=tails, heads=heads
        )

    def renumbered(self) -> "TwoTerminal":
        """Without lone vertices, and with the rest in order of distance from the source."""
        used = np.unique(np.concatenate([[self.source, self.target], self.tails, self.heads]))
        image = np.zeros(self.vertices, dtype=np.int32)
        order = np.argsort(self.hops(backward=False)[used], kind="stable")
        image[used[order]] = np.arange(len(used))
        return self._mapped(image)

    def by_edge(self, operation: np.ufunc, values: Floats) -> Floats:
        """Combine the `values` of each edge's guards."""
        return operation.reduceat(values[self.guards], self.first_guard[:-1])

    def matrix(self, weights: Floats | None = None) -> csr_array:
        """The adjacency matrix. An edge weighs 1 by default, and parallel edges add up."""
        entries = np.ones(len(self)) if weights is None else weights
        return csr_array((entries, (self.tails, self.heads)), shape=(self.vertices,) * 2)

    def hops(self, *, backward: bool) -> Floats:
        """Each vertex's distance from the source, or `backward` to the target."""
        matrix, start = (self.matrix().T, self.target) if backward else (self.matrix(), self.source)
        return dijkstra(matrix, self.directed, start, unweighted=True)

    @cached_property
    def forward(self) -> Adjacency:
        """The arcs from each vertex. Those that lead nearest to the target come last."""
        return self._adjacency(*arcs_of(self), self.hops(backward=True))

    @cached_property
    def backward(self) -> Adjacency:
        """The same with every arc reversed, for a search from the target."""
        tails, heads, edges = arcs_of(self)
        return self._adjacency(heads, tails, edges, self.hops(backward=False))

    def _adjacency(self, tails: Ints, heads: Ints, edges: Ints, to_go: Floats) -> Adjacency:
        order = np.argsort(-to_go[heads], kind="stable")[::-1]
        return Adjacency(self.vertices, tails[order], heads[order], edges[order])


def _all_guards(graph: Graph) -> Ints:
    """The guards of each edge, with those of its two vertices first."""
    guard = np.full(graph.vertices, -1, np.int32)
    guard[graph.vertex_guards[:, 0]] = graph.vertex_guards[:, 1]
    edges = np.arange(len(graph.tails), dtype=np.int32)
    of_ends = (np.column_stack([edges, guard[ends]]) for ends in (graph.tails, graph.heads))
    rows = np.concatenate([*of_ends, graph.edge_guards])
    rows = rows[rows[:, 1] >= 0]
    return rows[np.argsort(rows[:, 0], kind="stable")]
