# distutils: language = c++
"""A graph's edges, and the probabilities that the caller gives for them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import cython
import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType

# (u, v), or (u, v, key) in a multigraph.
Edge: TypeAlias = tuple[Any, ...]
# An attribute's name, one value for all, a mapping, or a function.
Probability: TypeAlias = Any

_MISSING: Any = object()


class EdgeIndex:
    """Finds an edge's position from any name that the caller may use for it."""

    def __init__(self, edges: Sequence[Edge], directed: bool) -> None:
        self._positions: dict[Hashable, list[int]] = {}
        for position, edge in enumerate(edges):
            u, v, *key = edge
            names = {edge, (u, v)} if directed else {edge, (u, v), (v, u), (v, u, *key)}
            for name in names:
                self._positions.setdefault(name, []).append(position)

    def find(self, edge: Any) -> int:
        try:
            positions = self._positions[
                tuple(edge) if isinstance(edge, list | np.ndarray) else edge
            ]
        except (KeyError, TypeError):
            raise UnknownLabel(f"edge {spelled(edge)} is not in the graph") from None
        if len(positions) > 1:
            raise InvalidInput(
                f"{edge!r} matches {len(positions)} parallel edges: name one as (u, v, key)"
            )
        return positions[0]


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
    if isinstance(probability, str):
        values = [data.get(probability, _MISSING) for data in attributes]
        lack = f"no attribute {probability!r}: set it, or pass probability="
    elif isinstance(probability, Mapping):
        values = [_MISSING] * len(edges)
        find = EdgeIndex(edges, graph.is_directed()).find
        for position, value in by_position(probability, find).items():
            values[position] = value
        lack = "no entry in the probability mapping"
    elif callable(probability):
        rows = zip(edges, attributes, strict=True)
        return edges, [probability(edge[0], edge[1], data) for edge, data in rows]
    else:
        return edges, [probability] * len(edges)
    for edge, value in zip(edges, values, strict=True):
        if value is _MISSING:
            raise InvalidInput(f"edge {edge!r} has {lack}")
    return edges, values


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


def by_position(values: Mapping[Any, Any], find: Callable[[Any], int]) -> dict[int, Any]:
    """Rekey `values` by position, refusing two names of one edge that disagree."""
    found: dict[int, Any] = {}
    for name, value in values.items():
        earlier = found.setdefault(find(name), value)
        if earlier is not value and not np.array_equal(earlier, value):
            raise InvalidInput(f"{name!r} is given two probabilities, {earlier!r} and {value!r}")
    return found


def checked_probability(value: Any, owner: str) -> float:
    """`value` as a float from 0 to 1, or an error that names its owner."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        # `item` would make a plain number of both.
        if np.ma.is_masked(value) or value.dtype.kind in "mM":
            raise WrongType(f"the probability of {owner} must be a number, not {value!r}")
        value = value.item()
    if not isinstance(value, Real | Decimal):
        raise WrongType(f"the probability of {owner} must be a number, not {value!r}")
    if (isinstance(value, Decimal) and value.is_nan()) or value < 0 or not value <= 1:
        raise InvalidInput(f"the probability of {owner} must be from 0 to 1, not {spelled(value)}")
    return float(value)


def checked_probabilities(values: Sequence[Any], describe: Callable[[int], str]) -> Floats:
    """`values` as an array. `describe` names the owner of a position, for an error."""
    checked = list(values)
    for position, value in enumerate(checked):
        if not (type(value) in (float, np.float64) and 0.0 <= value <= 1.0):
            checked[position] = checked_probability(value, describe(position))
    return np.array(checked, np.float64)
