"""`pg.reliability` evaluates as it goes, and keeps no circuit."""

import random
from fractions import Fraction

import networkx as nx
import pytest
from graphs import lattice

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.compiler.reach.decomposition.decompose import decompose
from pgcompile.compiler.reach.frontier.partitions import PARTITION_SLOTS
from pgcompile.compiler.reach.recognition.recognise import recognise


def corners(size):
    return lattice(size, size), "0_0", f"{size - 1}_{size - 1}"


def test_one_answer_needs_far_less_memory_than_its_circuit():
    graph, source, target = corners(10)
    with pytest.raises(pg.LimitExceeded):
        pg.compile_graph(graph, [source], [target], memory_limit=8e6)
    # Graphillion's value.
    expected = pytest.approx(0.9756616231416, rel=1e-12)
    assert pg.reliability(graph, source, target, memory_limit=8e6) == expected


def test_a_stream_still_keeps_to_a_memory_limit():
    with pytest.raises(pg.LimitExceeded, match=r"width 1[01] .*memory limit of 500 kB"):
        pg.reliability(*corners(10), memory_limit=5e5)


def test_a_graph_that_would_fit_but_take_hours_is_refused(monkeypatch):
    monkeypatch.setattr("pgcompile._base.limits.free_memory", lambda: 1e12)
    with pytest.raises(pg.LimitExceeded, match=r"width 1[78] .*products.*reliability_bounds"):
        pg.reliability(*corners(17), time_limit=120)


def test_with_failing_nodes_memory_does_not_grow_with_length():
    graph = lattice(5, 600)
    system = pg.compile_terminals(graph, ["0_0", "4_599"], node_probability=0.99)
    answer = pg.reliability(graph, "0_0", "4_599", node_probability=0.99, memory_limit=3e5)
    assert answer == pytest.approx(system.reliability(), rel=1e-11)


@pytest.mark.parametrize("seed", range(12))
def test_joins_of_many_tiles_agree_with_a_decision_circuit(seed):
    rng = random.Random(seed)
    directed = seed % 3 == 0
    graph = nx.random_regular_graph(4, 14 if directed else 30, seed)
    graph = graph.to_directed() if directed else graph
    options = {
        "probability": {edge: rng.random() for edge in graph.edges},
        "node_probability": {node: rng.random() for node in rng.sample(list(graph), 3)},
        "groups": {"duct": (0.7, rng.sample(list(graph.edges), 3))},
    }
    expected = pg.reliability(graph, 0, 1, decision=True, **options)
    assert pg.reliability(graph, 0, 1, **options) == pytest.approx(expected, rel=1e-12)


@pytest.mark.filterwarnings("ignore:the reliability underflowed")
@pytest.mark.parametrize("unreduced", [{}, {"groups": {}}])
@pytest.mark.parametrize("length", [900, 1000, 1060, 1080, 1090, 1100, 1110])
def test_an_answer_near_underflow_is_rounded_once(length, unreduced):
    graph = nx.MultiGraph([*nx.path_graph(length + 1).edges] * 2)
    exact = (1 - (1 - Fraction(0.3)) ** 2) ** length
    answer = pg.reliability(graph, 0, length, probability=0.3, **unreduced)
    assert answer == pytest.approx(float(exact), rel=1e-11, abs=0)


@pytest.mark.filterwarnings("ignore:the reliability underflowed")
def test_paths_that_each_underflow_still_add_up():
    graph = nx.complete_bipartite_graph(2, 1000)
    expected = float(1000 * Fraction(1e-162) ** 2)
    assert pg.reliability(graph, 0, 1, probability=1e-162) == expected > 0


@pytest.mark.parametrize("source", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_a_decomposition_keeps_to_one_word_keys_where_it_can(source):
    edges = list(nx.grid_2d_graph(13, 13).edges)
    for seed in range(3):
        random.Random(seed).shuffle(edges)
        formula = pg.encode(nx.Graph(edges), source, (12, 12), probability=0.9)
        decomposition = decompose(
            recognise(formula, Budget()), Budget(), decision=False, reused=False
        )
        assert decomposition.slots <= PARTITION_SLOTS
