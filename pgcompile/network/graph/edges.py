# distutils: language = c++
"""A graph's edges, and the probabilities that the caller gives for them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import cython
import networkx as nx
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array

from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.system.inputs.components import EdgeIndex, by_position
from pgcompile.system.inputs.weights import Stated, each_value

# An attribute's name, one value for all, a mapping or a function, or `failing` or `repairable`
# of those.
Probability: TypeAlias = Any

_MISSING: Any = object()


def check_graph(graph: Any) -> None:
    if not isinstance(graph, nx.Graph):
        raise WrongType(f"expected a networkx graph, not {type(graph).__name__}")


def check_node(graph: nx.Graph, node: Any, role: str) -> None:
    if node not in graph:
        raise UnknownLabel(f"{role} {spelled(node)} is not a node of the graph")


@cython.cclass
class NumberedEdges:
    """`graph.edges` in their order, the number of each node, and those of each tail and head."""

    edges = cython.declare(list, visibility="readonly")
    numbers = cython.declare(dict, visibility="readonly")
    tails = cython.declare(object, visibility="readonly")
    heads = cython.declare(object, visibility="readonly")
    directed = cython.declare(cython.bint, visibility="readonly")
    attributes: list[Any]

    def __init__(self, graph: nx.Graph) -> None:
        check_graph(graph)
        self.edges, self.attributes, self.directed = [], [], graph.is_directed()
        self.numbers = {node: number for number, node in enumerate(graph)}
        keyed: cython.bint = graph.is_multigraph()
        tails = vector[cython.int]()
        heads = vector[cython.int]()
        done = vector[cython.char](len(self.numbers))
        tails.reserve(2 * done.size())
        heads.reserve(2 * done.size())
        # The edge views of networkx take longer than a small compile.
        for u, neighbours in graph.adjacency():
            tail: cython.int = self.numbers[u]
            for v, between in neighbours.items():
                head: cython.int = self.numbers[v]
                if done[head]:
                    continue
                if keyed:
                    for key, data in between.items():
                        self.edges.append((u, v, key))
                        self.attributes.append(data)
                else:
                    self.edges.append((u, v))
                    self.attributes.append(between)
                tails.resize(len(self.edges), tail)
                heads.resize(len(self.edges), head)
            done[tail] = not self.directed
        self.tails, self.heads = to_array(tails), to_array(heads)

    def values(self, probability: Probability) -> Any:
        """The unchecked value given for each edge."""
        if isinstance(probability, Stated):
            return each_value(probability, self.values)
        if isinstance(probability, str):
            values = [data.get(probability, _MISSING) for data in self.attributes]
        elif isinstance(probability, Mapping):
            values = [_MISSING] * len(self.edges)
            find = EdgeIndex(self.edges, self.directed).find
            for position, value in by_position(probability, find).items():
                values[position] = value
        elif callable(probability):
            rows = zip(self.edges, self.attributes, strict=True)
            return [probability(edge[0], edge[1], data) for edge, data in rows]
        else:
            return [probability] * len(self.edges)
        for position, value in enumerate(values):
            if value is _MISSING:
                lack = "no entry in the probability mapping"
                if isinstance(probability, str):
                    lack = f"no attribute {probability!r}: set it, or pass probability="
                raise InvalidInput(f"edge {self.edges[position]!r} has {lack}")
        return values
