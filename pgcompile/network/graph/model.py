"""A snapshot of a graph in arrays, with everything that can fail in it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats, Ints, frozen
from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.network.graph.edges import (
    Edge,
    EdgeIndex,
    Probability,
    check_node,
    checked_probabilities,
    checked_probability,
    edge_values,
)
from pgcompile.system.inputs.components import Components, Group, Node

# name: (the probability that it holds, its edges)
Groups: TypeAlias = Mapping[Any, tuple[Any, Iterable[Edge]]]

NEVER_FAILS = -1


@dataclass(frozen=True, eq=False)
class Model:
    """Nodes are numbered in the graph's order. Edge i is component i."""

    numbers: dict[Hashable, int]
    tails: Ints
    heads: Ints
    # The component of each node, or NEVER_FAILS.
    node_components: Ints
    # The components of the groups of each edge that has any.
    edge_groups: dict[int, list[int]]
    components: Components
    probabilities: Floats

    def number(self, node: Any, role: str) -> int:
        try:
            return self.numbers[node]
        except (KeyError, TypeError):
            raise UnknownLabel(f"{role} {spelled(node)} is not a node of the graph") from None

    def number_all(self, nodes: Any, role: str) -> dict[Hashable, int]:
        """Number a collection of nodes, one node, or with None all of them. Repeats count once."""
        if nodes is None:
            return self.numbers
        if (
            _is_key(nodes, self.numbers)
            or isinstance(nodes, str)
            or not isinstance(nodes, Iterable)
        ):
            nodes = [nodes]
        numbered = [(node, self.number(node, role)) for node in nodes]
        if isinstance(nodes, set | frozenset):
            # A set's own order can change from run to run.
            numbered.sort(key=itemgetter(1))
        return dict(numbered)


def build_model(
    graph: nx.Graph,
    probability: Probability,
    node_probability: Probability = None,
    groups: Groups | None = None,
) -> Model:
    edges, values = edge_values(graph, probability)
    probabilities = checked_probabilities(values, lambda position: f"edge {edges[position]!r}")
    numbers = {node: number for number, node in enumerate(graph)}
    tails = np.array([numbers[edge[0]] for edge in edges], dtype=np.int32)
    heads = np.array([numbers[edge[1]] for edge in edges], dtype=np.int32)

    others: dict[Hashable, float] = {}
    node_components = np.full(len(numbers), NEVER_FAILS, dtype=np.int32)
    for node, value in node_values(graph, node_probability).items():
        node_components[numbers[node]] = len(edges) + len(others)
        others[Node(node)] = checked_probability(value, f"node {node!r}")
    edge_groups: dict[int, list[int]] = {}
    if groups is not None:
        for name, (value, members) in _group_members(groups, edges, graph.is_directed()).items():
            for position in members:
                edge_groups.setdefault(position, []).append(len(edges) + len(others))
            others[Group(name)] = value
    if others:
        probabilities = np.append(probabilities, list(others.values()))
    components = Components(edges, others, graph.is_directed())
    return Model(
        numbers, tails, heads, node_components, edge_groups, components, frozen(probabilities)
    )


def _is_key(item: Any, mapping: Mapping[Hashable, int]) -> bool:
    try:
        return item in mapping
    except TypeError:
        return False


def node_values(graph: nx.Graph, given: Probability) -> dict[Hashable, Any]:
    """The unchecked probability of each node that has one, in the graph's order."""
    if given is None:
        return {}
    if isinstance(given, str):
        values = {node: data[given] for node, data in graph.nodes(data=True) if given in data}
        if not values:
            raise InvalidInput(f"no node has the attribute {given!r} that node_probability names")
    elif isinstance(given, Mapping):
        if getattr(given, "default_factory", None):
            raise InvalidInput(
                "node_probability is a defaultdict, but a node without an entry never fails: pass "
                "a dict, or a function of (node, data)"
            )
        by_label = {key.label if isinstance(key, Node) else key: v for key, v in given.items()}
        for node in by_label:
            check_node(graph, node, "in node_probability,")
        values = {node: by_label[node] for node in graph if node in by_label}
    elif callable(given):
        values = {node: given(node, data) for node, data in graph.nodes(data=True)}
    else:
        values = dict.fromkeys(graph, given)
    return {node: value for node, value in values.items() if value is not None}


def _group_members(
    groups: Any, edges: list[Edge], directed: bool
) -> dict[Hashable, tuple[float, list[int]]]:
    if not isinstance(groups, Mapping):
        raise WrongType(
            f"groups must map names to (probability, edges), not be a {type(groups).__name__}"
        )
    find = EdgeIndex(edges, directed).find
    members = {}
    for name, group in groups.items():
        try:
            value, listed = group
            listed = list(listed)
        except (TypeError, ValueError):
            raise WrongType(f"group {name!r} must be (probability, edges), not {group!r}") from None
        try:
            positions = sorted({find(edge) for edge in listed})
        except InvalidInput as error:
            raise type(error)(f"in group {name!r}, {error}") from None
        members[name] = checked_probability(value, f"group {name!r}"), positions
    return members
