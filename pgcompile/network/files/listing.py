"""A graph as a file lists it: the form that every reader makes and every writer takes."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from pgcompile.errors import InvalidInput

Attributes: TypeAlias = dict[Any, Any]


@dataclass
class Listing:
    """Labels are text. A multigraph's own key for an edge is that edge's attribute `key`."""

    # None where the file does not say.
    directed: bool | None = None
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)
    # The ends of edges need not be among these.
    nodes: dict[str, Attributes] = field(default_factory=dict)
    attributes: Attributes = field(default_factory=dict)

    def graph(self) -> nx.Graph:
        """The networkx graph, which is a multigraph only if some edges are parallel."""
        graph = self._filled(nx.DiGraph() if self.directed else nx.Graph(), self.edges)
        if graph.number_of_edges() == len(self.edges):
            return graph
        kind = nx.MultiDiGraph if self.directed else nx.MultiGraph
        if all(isinstance(data.get("key"), str | int) for _, _, data in self.edges):
            keyed = [(u, v, data["key"], without(data, "key")) for u, v, data in self.edges]
            graph = self._filled(kind(), keyed)
            if graph.number_of_edges() == len(self.edges):
                return graph
        return self._filled(kind(), [(u, v, None, data) for u, v, data in self.edges])

    def isolated_nodes(self) -> list[str]:
        ends = {end for u, v, _ in self.edges for end in (u, v)}
        return [node for node in self.nodes if node not in ends]

    def _filled(self, graph: nx.Graph, edges: Iterable[tuple[Any, ...]]) -> nx.Graph:
        graph.graph.update(self.attributes)
        graph.add_nodes_from(self.nodes.items())
        graph.add_edges_from(edges)
        return graph


def listing_of(graph: nx.Graph) -> Listing:
    """A copy of `graph`, with its edges in the order of `graph.edges`."""
    labels = _text_labels(graph)
    listing = Listing(
        graph.is_directed(),
        [(labels[u], labels[v], dict(data)) for u, v, data in graph.edges(data=True)],
        {labels[node]: dict(data) for node, data in graph.nodes(data=True)},
        dict(graph.graph),
    )
    if graph.is_multigraph():
        bundles = (keys for _, neighbours in graph.adjacency() for keys in neighbours.values())
        if any(list(keys) != list(range(len(keys))) for keys in bundles):
            for (_, _, key), (_, _, data) in zip(graph.edges, listing.edges, strict=True):
                data["key"] = key if isinstance(key, int) else str(key)
    return listing


def text_label(node: Hashable) -> str:
    """Inside a tuple, numpy 2 would print the number 1 as `np.int64(1)`."""
    if type(node) is tuple:
        node = tuple(
            item.item() if isinstance(item, np.number | np.str_) else item for item in node
        )
    return str(node)


def _text_labels(nodes: Iterable[Hashable]) -> dict[Hashable, str]:
    """Each node's label as text, refusing two nodes that would become one."""
    owners: dict[str, Hashable] = {}
    for node in nodes:
        label = text_label(node)
        if label in owners:
            raise InvalidInput(f"nodes {owners[label]!r} and {node!r} have the same label as text")
        owners[label] = node
    return {node: label for label, node in owners.items()}


def without(attributes: Attributes, *names: str) -> Attributes:
    return {name: value for name, value in attributes.items() if name not in names}
