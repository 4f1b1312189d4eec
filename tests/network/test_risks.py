import pickle
import random
from itertools import islice

import networkx as nx
import pytest
from graphs import bridge, graphs, probabilities, supply_reliability
from hypothesis import given, settings
from hypothesis import strategies as st
from structures import probability_of, systems

import pgcompile as pg


def close(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-14)


@settings(max_examples=120)
@given(systems(negations=True), st.data())
def test_updates_and_batches_work_for_every_kind_of_system(case, data):
    system, working = case
    system.circuit.check()
    rows = [{name: data.draw(probabilities) for name in system.components} for _ in range(2)]
    expected = [probability_of(working, row) for row in rows]
    assert system.with_probabilities(rows[0]).reliability() == close(expected[0])
    assert pickle.loads(pickle.dumps(system)).unreliability(rows[1]) == close(1 - expected[1])
    assert list(system.reliability([list(row.values()) for row in rows])) == close(expected)


def test_a_node_reaches_itself_with_its_own_probability():
    for kind in (nx.Graph, nx.DiGraph):
        net = pg.compile_graph(bridge(1, kind), node_probability={"s": 0.5, "t": 0.25})
        assert [net.reliability(*ends) for ends in ("ss", "tt", "aa", "st")] == [
            0.5,
            0.25,
            1,
            0.125,
        ]


@settings(max_examples=60)
@given(graphs(max_nodes=4, max_edges=5), st.booleans(), st.data())
def test_edges_may_be_in_twelve_overlapping_groups(graph, decision, data):
    graph.add_edges_from(nx.utils.pairwise(graph), p=0.75)
    edges = list(graph.edges)
    rng = data.draw(st.randoms(use_true_random=True))
    members = [[edge for edge in edges if rng.random() < 0.8] for _ in range(12)]
    groups = {name: (rng.uniform(0.8, 1), listed) for name, listed in enumerate(members)}
    terminals = data.draw(st.permutations(list(graph)))[: data.draw(st.integers(2, 4))]
    options = {"node_probability": {terminals[-1]: 0.5}}
    system = pg.compile_terminals(graph, terminals, groups=groups, decision=decision, **options)
    system.circuit.check()

    # The groups matter only through the set of edges that they take down together.
    losses = {frozenset(): 1.0}
    for chance, listed in groups.values():
        before, losses = losses, {lost: weight * chance for lost, weight in losses.items()}
        for lost, weight in before.items():
            losses[lost.union(listed)] = losses.get(lost.union(listed), 0) + weight * (1 - chance)
    expected = 0
    for lost, weight in losses.items():
        rest = graph.copy()
        rest.remove_edges_from(lost)
        expected += weight * supply_reliability(rest, terminals[:1], terminals, **options)
    assert system.reliability() == close(expected)


def test_directed_terminals_are_reached_from_the_first_alone():
    path = nx.path_graph(3, nx.DiGraph)
    orders = ([0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2])
    found = [pg.compile_terminals(path, order, probability=0.5).reliability() for order in orders]
    assert found == [0.25, 0.25, 0, 0.5]


@pytest.fixture
def graph_sets():
    return pytest.importorskip("graphillion", reason="Graphillion is not installed").GraphSet


def random_graph(seed):
    rng = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(20, 4, 0.2, seed=seed)
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.3, 1) for edge in graph.edges}, "p")
    return graph


@pytest.mark.parametrize("terminals", [2, 3, 7, 20])
@pytest.mark.parametrize("seed", range(3))
def test_terminals_agree_with_graphillion(graph_sets, seed, terminals):
    graph = random_graph(seed)
    chosen = random.Random(seed).sample(list(graph), terminals)
    graph_sets.set_universe(list(graph.edges))
    expected = graph_sets.reliability(nx.get_edge_attributes(graph, "p"), chosen)
    assert pg.compile_terminals(graph, chosen).reliability() == close(expected)


def test_steiner_trees_and_counts_agree_with_graphillion(graph_sets):
    graph, terminals = random_graph(0), [0, 7, 13]
    graph_sets.set_universe(list(graph.edges))
    connected = graph_sets({}).supergraphs(graph_sets.steiner_trees(terminals))
    system = pg.compile_terminals(graph, terminals)
    assert system.polynomial().counts == tuple(connected.graph_size(k).len() for k in range(41))
    expected = connected.minimal().smaller(11)
    found = list(islice(system.minimal_paths(), expected.len() + 1))
    assert len(found.pop()) == 11
    assert graph_sets([list(path) for path in found]) == expected
