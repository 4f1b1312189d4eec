"""The reductions before one answer: they change no value, and leave nothing they could take."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from graphs import GRAPH_CLASSES, bridge

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.network.graph.graph import Graph, guard_rows
from pgcompile.network.graph.reduction import Reduction


def grown(rng, seed_edges, steps):
    """Edges that reduce to `seed_edges`, by random splits, copies, pendants and loops."""
    edges = list(seed_edges)
    for fresh in range(10, 10 + steps):
        position = rng.randrange(len(edges))
        u, v = edges[position]
        if rng.random() < 0.5:
            edges[position] = (u, fresh)
            edges.append((fresh, v))
        else:
            edges.append(rng.choice([(u, v), (u, v), (u, fresh), (fresh, v), (u, u)]))
    rng.shuffle(edges)
    labels = [*range(10), *rng.sample(range(10, 10 + steps), steps)]
    return [(labels[u], labels[v]) for u, v in edges]


def reduced(edges, directed=False, plain=(), target=1):
    tails, heads = np.array(edges, np.int32).T.copy()
    guards = guard_rows([(edge, 2 * len(edges)) for edge, free in enumerate(plain) if not free])
    weights = np.full(2 * len(edges) + 2, 0.5)
    graph = Graph(1 + int(np.max(edges)), directed, tails, heads, weights, guards)
    return Reduction(graph, 0, target, Budget()).in_place()[1]


def left_of(edges, directed, plain=()):
    left = reduced(edges, directed, plain)
    return list(zip(left.tails.tolist(), left.heads.tolist(), strict=True))


BRIDGE = [(0, 2), (0, 3), (2, 3), (2, 1), (3, 1)]


@pytest.mark.parametrize("kind", GRAPH_CLASSES)
@pytest.mark.parametrize("core", [[(0, 1)], [(1, 0)], BRIDGE])
def test_one_answer_agrees_with_the_circuit_of_the_whole_graph(kind, core):
    for seed in range(25):
        rng = random.Random(seed)
        graph = kind()
        for edge in grown(rng, core, 40):
            graph.add_edge(*edge, p=rng.choice([rng.random(), 1 - rng.random() ** 9]))
        expected = pg.compile_graph(graph, [0], [1]).reliability(0, 1)
        assert pg.reliability(graph, 0, 1) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("seed", range(20))
def test_only_the_core_is_left(seed):
    rng = random.Random(seed)
    assert left_of(grown(rng, [(0, 1)], 60), False) in ([(0, 1)], [(1, 0)])
    left = left_of(grown(rng, BRIDGE, 60), False)
    assert sorted(map(sorted, left)) == sorted(map(sorted, BRIDGE))


def test_arcs_are_joined_only_head_to_tail():
    assert left_of([(2, 1), (0, 2)], True) == [(0, 1)]
    for edges in [(0, 2), (1, 2)], [(2, 0), (2, 1)], [(0, 1), (1, 0)]:
        assert left_of(edges, True) == edges


def test_an_edge_that_shares_a_risk_is_dropped_only_as_a_pendant():
    edges = [(0, 2), (2, 1), (0, 1), (0, 1), (1, 3), (3, 1)]
    assert left_of(edges, False, [True, False, True, False, False, True]) == edges[:4]


@pytest.mark.parametrize("core", [[(0, 1)], BRIDGE])
def test_a_path_that_cannot_fail_gives_exactly_one(core):
    for seed in range(100):
        rng = random.Random(seed)
        graph = nx.MultiGraph((u, v, {"p": rng.random()}) for u, v in grown(rng, core, 12))
        nx.add_path(graph, nx.shortest_path(graph, 0, 1), p=1.0)
        assert pg.reliability(graph, 0, 1) == 1


def test_tiny_chances_in_parallel_keep_their_digits():
    graph = nx.MultiGraph([(0, 1)] * 7)
    expected = float(1 - (1 - Fraction(1e-200)) ** 7)
    assert pg.reliability(graph, 0, 1, probability=1e-200) == pytest.approx(expected, 1e-14, 0)


def test_a_failure_too_rare_for_a_double_stays_possible():
    assert reduced([(0, 1)] * 1200).weights.tolist() == [1.0, 5e-324]


def test_a_chain_too_weak_for_a_double_is_one_edge_to_sample():
    chain = [(vertex, vertex + 1) for vertex in range(5000)]
    assert reduced(chain, target=5000).weights.tolist() == [5e-324, 1.0]


@pytest.mark.parametrize("zero", [0, 0.0, -0.0])
def test_a_broken_edge_stays_broken(zero):
    chances = {(0, 1): 0.5, (1, 2): zero, (2, 3): 0.5}
    assert repr(pg.reliability(nx.path_graph(4), 0, 3, probability=chances)) == "0.0"


@pytest.mark.parametrize("graph", [nx.path_graph("st"), bridge(0.5)])
def test_the_time_limit_holds_whether_or_not_a_core_is_left(graph):
    with pytest.raises(TimeoutError):
        pg.reliability(graph, "s", "t", probability=0.5, time_limit=0)
