"""The part of a graph that matters to one source and one target, in arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.indices import check_indexable
from pgcompile.network.graph.model import NEVER_FAILS, Model


class Adjacency(NamedTuple):
    """The arcs from vertex v are `first[v]` up to `first[v + 1]`, each with its head and edge."""

    first: Ints
    heads: Ints
    edges: Ints


@dataclass(frozen=True, eq=False)
class Pair:
    """An edge works if all its *guards* do: `guards[first_guard[e] : first_guard[e + 1]]`.

    They are components: the edge itself, which comes first and has the edge's number, its two
    nodes and its groups. Each works with its `probabilities` and fails with its `failures`.
    """

    vertices: int
    source: int
    target: int
    directed: bool
    tails: Ints
    heads: Ints
    first_guard: Ints
    guards: Ints
    probabilities: Floats
    failures: Floats

    @classmethod
    def of(cls, model: Model, source: int, target: int) -> "Pair":
        """Leave out loops, and the edges that lie on no walk that can work."""
        grouped = sum(map(len, model.edge_groups.values()))
        check_indexable(len(model.numbers), "nodes")
        check_indexable(3 * len(model.tails) + grouped, "guards of edges")
        if source == target:
            node = model.node_components[source]
            chance = np.array([1.0 if node == NEVER_FAILS else model.probabilities[node]])
            zero, one, both = (np.array(numbers, np.int32) for numbers in ([0], [1], [0, 1]))
            whole = cls(2, 0, 1, False, zero, one, both, zero, chance, 1 - chance)
        else:
            layout = model.components.directed, model.tails, model.heads, *_guards(model)
            chances = model.probabilities, 1 - model.probabilities
            whole = cls(len(model.numbers), source, target, *layout, *chances)
        possible = whole.fold(np.minimum, whole.probabilities) > 0
        possible &= whole.tails != whole.heads
        if whole.directed:
            possible &= (whole.tails != whole.target) & (whole.heads != whole.source)
        whole = whole.subgraph(possible)
        on_walk = np.isfinite(whole.hops(backward=False) + whole.hops(backward=True))
        return whole.subgraph(on_walk[whole.tails] & on_walk[whole.heads])

    def __len__(self) -> int:
        return len(self.tails)

    def certain_reliability(self) -> float | None:
        """0 if no path can work, 1 if some path cannot fail, and otherwise None."""
        if not len(self):
            return 0.0
        perfect = self.subgraph(self.fold(np.maximum, self.failures) == 0)
        return 1.0 if np.isfinite(perfect.hops(backward=False)[self.target]) else None

    def subgraph(self, kept: NDArray[np.bool_]) -> "Pair":
        """Only the edges that are `kept`, and their guards, numbered afresh."""
        counts = np.diff(self.first_guard)
        components, guards = np.unique(self.guards[np.repeat(kept, counts)], return_inverse=True)
        return replace(
            self,
            tails=self.tails[kept],
            heads=self.heads[kept],
            first_guard=_starts(counts[kept]),
            guards=guards.astype(np.int32),
            probabilities=self.probabilities[components],
            failures=self.failures[components],
        )

    def mapped(self, image: Ints) -> "Pair":
        """With each vertex v replaced by `image[v]`."""
        source, target = image[[self.source, self.target]].tolist()
        tails, heads, vertices = image[self.tails], image[self.heads], int(image.max()) + 1
        return replace(
            self, vertices=vertices, source=source, target=target, tails=tails, heads=heads
        )

    def renumbered(self) -> "Pair":
        """Without lone vertices, and with the rest in order of distance from the source."""
        used = np.unique(np.concatenate([[self.source, self.target], self.tails, self.heads]))
        image = np.zeros(self.vertices, dtype=np.int32)
        order = np.argsort(self.hops(backward=False)[used], kind="stable")
        image[used[order]] = np.arange(len(used))
        return self.mapped(image)

    def fold(self, operation: np.ufunc, values: Floats) -> Floats:
        """Combine the `values` of each edge's guards."""
        return operation.reduceat(values[self.guards], self.first_guard[:-1])

    def matrix(self, weights: Floats) -> csr_array:
        """The adjacency matrix. Parallel edges add up."""
        return csr_array((weights, (self.tails, self.heads)), shape=(self.vertices,) * 2)

    def hops(self, *, backward: bool) -> Floats:
        """Each vertex's distance from the source, or `backward` to the target."""
        matrix = self.matrix(np.ones(len(self)))
        matrix, start = (matrix.T, self.target) if backward else (matrix, self.source)
        return dijkstra(matrix, self.directed, start, unweighted=True)

    @cached_property
    def forward(self) -> Adjacency:
        """The arcs from each vertex. Those that lead nearest to the target come last."""
        return self._arcs(self.tails, self.heads, self.hops(backward=True))

    @cached_property
    def backward(self) -> Adjacency:
        """The same with every arc reversed, for a search from the target."""
        return self._arcs(self.heads, self.tails, self.hops(backward=False))

    def _arcs(self, tails: Ints, heads: Ints, to_go: Floats) -> Adjacency:
        edges = np.arange(len(self), dtype=np.int32)
        if not self.directed:
            tails, heads, edges = (
                np.append(tails, heads),
                np.append(heads, tails),
                np.tile(edges, 2),
            )
        order = np.lexsort((-to_go[heads], tails))
        first = _starts(np.bincount(tails, minlength=self.vertices))
        return Adjacency(first, heads[order], edges[order])


def _guards(model: Model) -> tuple[Ints, Ints]:
    edges = np.arange(len(model.tails), dtype=np.int32)
    grouped = [(edge, group) for edge, groups in model.edge_groups.items() for group in groups]
    members, groups = np.array(grouped, np.int32).reshape(-1, 2).T
    nodes = model.node_components
    guards = np.concatenate([edges, nodes[model.tails], nodes[model.heads], groups])
    owners = np.concatenate([edges, edges, edges, members])[guards != NEVER_FAILS]
    guards = guards[guards != NEVER_FAILS][np.argsort(owners, kind="stable")]
    return _starts(np.bincount(owners, minlength=len(edges))), guards


def _starts(counts: NDArray[np.integer]) -> Ints:
    return np.append(0, np.cumsum(counts)).astype(np.int32)
