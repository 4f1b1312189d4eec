"""Small graphs, a generator of them, and their reliabilities by enumeration."""

from itertools import product

import networkx as nx
from hypothesis import strategies as st

import pgcompile as pg

GRAPH_CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
BRIDGE_EDGES = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]

# Sixteenths keep every sum exact, and 0 and 1 are among them.
probabilities = st.integers(0, 16).map(lambda sixteenths: sixteenths / 16)


def bridge(p, kind=nx.Graph):
    graph = kind()
    graph.add_edges_from(BRIDGE_EDGES, p=p)
    return graph


def lattice(rows, columns, p=0.9):
    graph = nx.relabel_nodes(nx.grid_2d_graph(rows, columns), lambda node: "{}_{}".format(*node))
    nx.set_edge_attributes(graph, p, "p")
    return graph


@st.composite
def graphs(draw, max_nodes=6, max_edges=9, classes=GRAPH_CLASSES):
    graph = draw(st.sampled_from(classes))()
    graph.add_nodes_from(range(draw(st.integers(1, max_nodes))))
    node = st.sampled_from(list(graph))
    for _ in range(draw(st.integers(0, max_edges))):
        graph.add_edge(draw(node), draw(node), p=draw(probabilities))
    return graph


@st.composite
def risks(draw, graph, max_nodes=3, max_groups=2):
    """The keyword arguments `node_probability` and `groups` for a graph."""
    nodes = st.dictionaries(st.sampled_from(list(graph)), probabilities, max_size=max_nodes)
    members = (
        st.lists(st.sampled_from(list(graph.edges)), max_size=4) if graph.edges else st.just([])
    )
    groups = st.lists(st.tuples(probabilities, members), max_size=max_groups)
    return {
        "node_probability": draw(nodes),
        "groups": {f"g{number}": group for number, group in enumerate(draw(groups))},
    }


def component_probabilities(graph, node_probability=None, groups=None):
    chances = {edge: graph.edges[edge]["p"] for edge in graph.edges}
    chances |= {pg.Node(v): node_probability[v] for v in graph if v in (node_probability or {})}
    return chances | {pg.Group(name): group[0] for name, group in (groups or {}).items()}


def reached_from(graph, down, groups=None):
    """What each node reaches when the components in `down` have failed."""
    lost = set(down)
    for name, (_, members) in (groups or {}).items():
        lost.update(members if pg.Group(name) in down else ())
    reached = {v: {v} if pg.Node(v) not in down else set() for v in graph}
    arcs = [edge[:2] for edge in graph.edges if edge not in lost]
    arcs += [] if graph.is_directed() else [(v, u) for u, v in arcs]
    arcs = [(u, v) for u, v in arcs if reached[u] and reached[v]]
    for _ in graph:
        for u, v in arcs:
            reached[u] |= reached[v]
    return reached


def worlds(graph, node_probability=None, groups=None, chances=None):
    """Each state of the components, as its probability and what each node then reaches."""
    chances = chances or component_probabilities(graph, node_probability, groups)
    for states in product((True, False), repeat=len(chances)):
        weight = 1.0
        for works, chance in zip(states, chances.values(), strict=True):
            weight *= chance if works else 1 - chance
        if weight:
            down = {name for name, works in zip(chances, states, strict=True) if not works}
            yield weight, reached_from(graph, down, groups)


def pair_reliabilities(graph, **options):
    totals = dict.fromkeys(product(graph, graph), 0.0)
    for weight, reached in worlds(graph, **options):
        for source, targets in reached.items():
            for target in targets:
                totals[source, target] += weight
    return totals


def supply_reliability(graph, sources, terminals, **options):
    """The probability that each terminal is reached by some source."""
    return sum(
        weight
        for weight, reached in worlds(graph, **options)
        if set(terminals) <= set().union(*(reached[source] for source in sources))
    )
