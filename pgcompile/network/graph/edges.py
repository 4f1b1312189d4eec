# distutils: language = c++
"""A graph's edges, and the probabilities that the caller gives for them."""

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import cython
import networkx as nx
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array

from pgcompile._base.arrays import Ints
from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.system.inputs.components import Edge, EdgeIndex, by_position
from pgcompile.system.inputs.weights import each_value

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


def edge_values(graph: nx.Graph, probability: Probability) -> tuple[list[Edge], list[Any]]:
    """The edges in the order of `graph.edges`, and the unchecked value given for each."""
    check_graph(graph)
    edges, attributes = _listed(graph)
    return edges, each_value(probability, lambda given: _values(graph, edges, attributes, given))


def numbered(graph: nx.Graph, edges: list[Edge]) -> tuple[dict[Hashable, int], Ints, Ints]:
    """The number of each node, and those of each edge's tail and head."""
    numbers = {node: number for number, node in enumerate(graph)}
    tails = vector[cython.int]()
    heads = vector[cython.int]()
    tails.reserve(len(edges))
    heads.reserve(len(edges))
    for edge in edges:
        tails.push_back(numbers[edge[0]])
        heads.push_back(numbers[edge[1]])
    return numbers, to_array(tails), to_array(heads)


@cython.cfunc
def _values(
    graph: nx.Graph, edges: list[Edge], attributes: list[Any], probability: Any
) -> list[Any]:
    if isinstance(probability, str):
        values = [data.get(probability, _MISSING) for data in attributes]
    elif isinstance(probability, Mapping):
        values = [_MISSING] * len(edges)
        find = EdgeIndex(edges, graph.is_directed()).find
        for position, value in by_position(probability, find).items():
            values[position] = value
    elif callable(probability):
        rows = zip(edges, attributes, strict=True)
        return [probability(edge[0], edge[1], data) for edge, data in rows]
    else:
        return [probability] * len(edges)
    for position, value in enumerate(values):
        if value is _MISSING:
            lack = "no entry in the probability mapping"
            if isinstance(probability, str):
                lack = f"no attribute {probability!r}: set it, or pass probability="
            raise InvalidInput(f"edge {edges[position]!r} has {lack}")
    return values


@cython.cfunc
def _listed(graph: nx.Graph) -> tuple[list[Edge], list[Any]]:
    """`graph.edges` and their attributes. The edge views take longer than a small compile."""
    edges: list[Edge] = []
    attributes = []
    directed: cython.bint = graph.is_directed()
    keyed: cython.bint = graph.is_multigraph()
    done = set()
    for u, neighbours in graph.adjacency():
        for v, between in neighbours.items():
            if v in done:
                continue
            if keyed:
                for key, data in between.items():
                    edges.append((u, v, key))
                    attributes.append(data)
            else:
                edges.append((u, v))
                attributes.append(between)
        if not directed:
            done.add(u)
    return edges, attributes
