# distutils: language = c++
"""Read a networkx graph and its probabilities into arrays, once."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from operator import itemgetter
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.network.graph.edges import NumberedEdges, Probability, check_node
from pgcompile.network.graph.graph import NO_GUARDS, Graph, guard_rows
from pgcompile.system.inputs.components import Components, Edge, EdgeIndex, Group, Node
from pgcompile.system.inputs.weights import each_value, weights_of

# name: (the probability that it holds, its edges)
Groups: TypeAlias = Mapping[Any, tuple[Any, Iterable[Edge]]]


class Snapshot:
    """A `Graph` with the caller's labels. Its vertices are the nodes in their order."""

    def __init__(self, graph: Graph, numbers: dict[Hashable, int], edges: list[Edge]) -> None:
        self.graph, self.numbers, self.edges = graph, numbers, edges
        # The components after the edges.
        self.others: list[Node | Group] = []

    @cached_property
    def components(self) -> Components:
        return Components(self.edges, self.others, self.graph.directed)

    def number(self, node: Any, role: str) -> int:
        try:
            return self.numbers[node]
        except (KeyError, TypeError):
            raise UnknownLabel(f"{role} {spelled(node)} is not a node of the graph") from None

    def ends(self, source: Any, target: Any) -> tuple[int, int]:
        return self.number(source, "source"), self.number(target, "target")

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
        found = [(node, self.number(node, role)) for node in nodes]
        if isinstance(nodes, set | frozenset):
            # A set's own order can change from run to run.
            found.sort(key=itemgetter(1))
        return dict(found)


def take_snapshot(
    G: nx.Graph,
    probability: Probability,
    node_probability: Probability = None,
    groups: Groups | None = None,
) -> Snapshot:
    listed = NumberedEdges(G)
    return snapshot_of(G, listed, listed.values(probability), node_probability, groups)


def snapshot_of(
    G: nx.Graph,
    listed: NumberedEdges,
    values: list[Any],
    node_probability: Probability,
    groups: Groups | None,
) -> Snapshot:
    """`take_snapshot` for a caller that has listed the edges and their probabilities."""
    edges, numbers, tails, heads = listed.edges, listed.numbers, listed.tails, listed.heads
    weights = weights_of(values, lambda position: f"edge {edges[position]!r}")
    graph = Graph(len(numbers), listed.directed, tails, heads, weights, NO_GUARDS, NO_GUARDS)
    snapshot = Snapshot(graph, numbers, edges)
    if node_probability is not None:
        _add_nodes(snapshot, node_values(G, node_probability))
    if groups is not None:
        _add_groups(snapshot, groups)
    return snapshot


def _add_nodes(snapshot: Snapshot, values: dict[Hashable, Any]) -> None:
    graph, nodes, first = snapshot.graph, list(values), len(snapshot.graph.weights)
    weights = weights_of(list(values.values()), lambda index: f"node {nodes[index]!r}")
    guards = [(snapshot.numbers[node], first + 2 * index) for index, node in enumerate(nodes)]
    graph.weights, graph.vertex_guards = np.append(graph.weights, weights), guard_rows(guards)
    snapshot.others += map(Node, nodes)


def _add_groups(snapshot: Snapshot, groups: Groups) -> None:
    graph, first = snapshot.graph, len(snapshot.graph.weights)
    members, names = group_members(groups, snapshot.edges, graph.directed), list(groups)
    values = [value for value, _ in members.values()]
    weights = weights_of(values, lambda index: f"group {names[index]!r}")
    listed = (edges for _, edges in members.values())
    guards = [(edge, first + 2 * index) for index, edges in enumerate(listed) for edge in edges]
    graph.weights, graph.edge_guards = np.append(graph.weights, weights), guard_rows(guards)
    snapshot.others += map(Group, names)


def _is_key(item: Any, mapping: Mapping[Hashable, int]) -> bool:
    try:
        return item in mapping
    except TypeError:
        return False


def node_values(graph: nx.Graph, given: Probability) -> dict[Hashable, Any]:
    """The unchecked probability of each node that has one, in the graph's order."""
    values = each_value(given, lambda each: _of_every_node(graph, each))
    return {node: value for node, value in zip(graph, values, strict=True) if value is not None}


def _of_every_node(graph: nx.Graph, given: Any) -> list[Any]:
    if isinstance(given, str):
        if not any(given in data for _, data in graph.nodes(data=True)):
            raise InvalidInput(f"no node has the attribute {given!r} that node_probability names")
        return [data.get(given) for _, data in graph.nodes(data=True)]
    if isinstance(given, Mapping):
        if getattr(given, "default_factory", None):
            raise InvalidInput(
                "node_probability is a defaultdict, but a node without an entry never fails: pass "
                "a dict, or a function of (node, data)"
            )
        by_label = {key.label if isinstance(key, Node) else key: v for key, v in given.items()}
        for node in by_label:
            check_node(graph, node, "in node_probability,")
        return [by_label.get(node) for node in graph]
    if callable(given):
        return [given(node, data) for node, data in graph.nodes(data=True)]
    return [given] * len(graph)


def group_members(
    groups: Any, edges: list[Edge], directed: bool
) -> dict[Hashable, tuple[Any, list[int]]]:
    """The unchecked probability of each group, and the positions of its edges."""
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
        members[name] = value, positions
    return members
