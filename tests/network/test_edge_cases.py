"""Small inputs with known answers, from kinds of fault that comparable tools have had."""

import io
import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from graphs import BRIDGE_EDGES, bridge

import pgcompile as pg

EXAMPLE = {"AB": 0.4, "AC": 0.8, "BD": 0.5, "CD": 0.6, "CE": 0.7, "DE": 0.3}


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def example(kind):
    return kind([(u, v, {"p": p}) for (u, v), p in EXAMPLE.items()])


@pytest.mark.parametrize(
    ("kind", "expected"),
    [(nx.DiGraph, [0.4, 0.8, 0.584, 0.62096]), (nx.Graph, [0.56416, 0.82736, 0.63776, 0.63272])],
)
def test_the_five_node_example(kind, expected):
    assert [pg.reliability(example(kind), "A", target) for target in "BCDE"] == close(expected)


def test_the_encoding_has_one_clause_an_arc_and_counts_failure():
    formula = pg.encode(example(nx.DiGraph), "A", "E")
    arcs = [[-13, -1, 14], [-13, -3, 15], [-14, -5, 16], [-15, -7, 16], [-15, -9, 17]]
    assert formula.clauses == [*arcs, [-16, -11, 17], [13], [-17]]
    assert formula.distributions == [[p, 1 - p] for p in EXAMPLE.values()]
    assert pg.compile_formula(formula).weighted_count() == close(0.37904)


def test_an_encoding_with_a_wrong_header_still_counts():
    text = io.StringIO()
    pg.write_dimacs(pg.encode(example(nx.DiGraph), "A", "E"), text)
    with pytest.warns(UserWarning, match="19"):
        formula = pg.read_dimacs(io.StringIO(text.getvalue().replace("cnf 17 8", "cnf 26 19")))
    assert pg.compile_formula(formula).weighted_count() == close(0.37904)


def test_the_bridge():
    assert pg.reliability(bridge(0.9), "s", "t") == close(0.97848)
    net = pg.compile_graph(bridge(0.5))
    for u, v in combinations("sabt", 2):
        expected = {"st": 1 / 2, "ab": 23 / 32}.get(u + v, 21 / 32)
        assert net.reliability(u, v) == net.reliability(v, u) == expected
        assert net.reliability(u, u) == 1


def test_arcs_have_a_direction():
    assert pg.reliability(bridge(0.5, nx.DiGraph), "s", "t") == 15 / 32
    assert pg.reliability(bridge(0.5, nx.DiGraph), "t", "s") == 0


def test_a_cycle_does_not_reach_itself():
    assert pg.reliability(nx.DiGraph(["sa", "ab", "ba", "bt"]), "s", "t", probability=0.5) == 1 / 8


@pytest.mark.parametrize(
    "p", [1, 0, np.float32(0.5), np.float64(0.9), np.int64(1), Fraction(9, 10), Decimal("0.9")]
)
def test_any_kind_of_number_counts_as_its_float(p):
    x = float(p)
    expected = pytest.approx(2 * x**2 + 2 * x**3 - 5 * x**4 + 2 * x**5, rel=1e-12)
    assert pg.reliability(bridge(p), "s", "t") == expected
    assert pg.reliability(bridge(0.1), "s", "t", probability=p) == expected
    net = pg.compile_graph(bridge(0.1))
    for update in (p, [p] * 5, dict.fromkeys(BRIDGE_EDGES, p)):
        assert net.reliability("s", "t", update) == expected
        assert type(net.reliability("s", "t", update)) is float


def test_separate_components_do_not_reach_each_other():
    graph = nx.Graph(["ab", "cd"])
    graph.add_node("z")
    net = pg.compile_graph(graph, probability=0.5)
    for target, expected in {"b": 0.5, "c": 0, "z": 0}.items():
        assert net.reliability("a", target) == expected
        assert pg.reliability(graph, "a", target, probability=0.5) == expected
    assert net.between("a", "z").log_reliability() == -math.inf


def test_parallel_edges_and_a_loop():
    graph = nx.MultiGraph([("s", "t", {"p": 0.5}), ("s", "t", {"p": 0.25}), ("s", "s", {"p": 0.3})])
    net = pg.compile_graph(graph, ["s"], ["t"])
    assert net.components == tuple(graph.edges)
    assert net.reliability("s", "t") == close(5 / 8)
    assert net.reliability("s", "t", {("s", "s"): 0, ("t", "s", 1): 0.5}) == 3 / 4
    with pytest.raises(ValueError, match="2 parallel edges"):
        net.reliability("s", "t", {("s", "t"): 1})


def test_the_triangle():
    assert pg.compile_terminals(nx.cycle_graph(3), probability=0.5).reliability() == 1 / 2
    assert pg.reliability(nx.cycle_graph(3), 0, 1, probability=0.5) == 5 / 8


def test_an_edge_compiled_at_zero_can_be_updated():
    graph = bridge(0.9)
    graph.edges["a", "b"]["p"] = 0
    net = pg.compile_graph(graph, ["s"], ["t"])
    answers = [net.with_probabilities({("b", "a"): p}).reliability("s", "t") for p in (0, 0.9, 1)]
    assert answers == close([0.9639, 0.97848, 0.9801])
    assert net.reliability("s", "t") == close(0.9639)


def test_tiny_reliability_and_tiny_unreliability_keep_their_digits():
    system = pg.compile_graph(nx.MultiGraph(["st", "st"]), probability=1e-9).between("s", "t")
    assert system.reliability() == close(1.999999999e-9)
    assert system.unreliability(1 - 2**-30) == close(2**-60)
    assert system.log_reliability(1 - 2**-30) == close(-(2**-60))


def test_the_logarithm_outlasts_the_float():
    system = pg.compile_graph(nx.path_graph(401), [0], [400], probability=0.1).between(0, 400)
    assert system.log_reliability() == close(-921.0340371976)
    with pytest.warns(UserWarning, match="underflowed"):
        assert system.reliability() == 0


def test_a_long_path_needs_no_deep_stack():
    answer = pg.reliability(nx.path_graph(20_001), 0, 20_000, probability=0.9999)
    assert answer == pytest.approx(0.9999**20_000, rel=1e-10)


def test_labels_and_order_do_not_change_the_size_much():
    sizes = []
    for seed in range(5):
        shuffle = random.Random(seed).shuffle
        labels = list(range(61))
        shuffle(labels)
        edges = [
            tuple(labels[3 * copy + "sabt".index(end)] for end in edge)
            for copy in range(20)
            for edge in BRIDGE_EDGES
        ]
        shuffle(edges)
        net = pg.compile_graph(nx.Graph(edges), [labels[0]], [labels[60]], probability=0.5)
        assert net.reliability(labels[0], labels[60]) == close(2**-20)
        sizes.append(net.circuit.size)
    assert max(sizes) <= 1.25 * min(sizes)


def test_labels_of_mixed_types_are_different_nodes():
    net = pg.compile_graph(nx.path_graph([1, "1", (1,)]), probability=0.5)
    assert [net.reliability(1, target) for target in (1, "1", (1,))] == [1, 0.5, 0.25]
