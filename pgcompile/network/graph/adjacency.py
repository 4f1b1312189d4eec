# distutils: language = c++
"""The arcs of a graph, listed by their tails."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.views import IntView
from cython.cimports.pgcompile.network.graph.adjacency import Neighbour

from pgcompile._base.arrays import Ints
from pgcompile.network.graph.graph import Graph


def arcs_of(graph: Graph) -> tuple[Ints, Ints, Ints]:
    """The tail, the head and the edge of each arc. An undirected edge has an arc each way."""
    tails, heads, edges = graph.tails, graph.heads, np.arange(len(graph.tails), dtype=np.int32)
    if graph.directed:
        return tails, heads, edges
    return np.append(tails, heads), np.append(heads, tails), np.tile(edges, 2)


class Adjacency:
    """Vertex v has the `neighbours` from `first[v]` up to `first[v + 1]`, the last arc first."""

    def __init__(self, vertices: cython.size_t, tails: Ints, heads: Ints, edges: Ints) -> None:
        self.tails, self.heads, self.edges = tails, heads, edges
        self.first = vector[cython.int](vertices + 1)
        self.neighbours = vector[Neighbour](len(tails))
        self.select(np.arange(len(tails), dtype=np.int32))

    def __reduce__(self) -> tuple[Any, ...]:
        columns = map(np.asarray, (self.tails, self.heads, self.edges))
        return Adjacency, (self.first.size() - 1, *columns)

    def select(self, arcs: IntView) -> None:
        """List only these arcs, which are distinct. This is a counting sort."""
        self.first.assign(self.first.size(), 0)
        for index in range(arcs.shape[0]):
            self.first[self.tails[arcs[index]]] += 1
        for vertex in range(1, self.first.size()):
            self.first[vertex] += self.first[vertex - 1]
        for index in range(arcs.shape[0]):
            arc: cython.int = arcs[index]
            tail: cython.int = self.tails[arc]
            self.first[tail] -= 1
            self.neighbours[self.first[tail]] = Neighbour(self.heads[arc], self.edges[arc])
