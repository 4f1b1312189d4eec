import sys
from collections import Counter
from fractions import Fraction
from itertools import product
from math import inf, prod

import networkx as nx
import numpy as np
import pytest
from graphs import BRIDGE_EDGES, bridge, component_probabilities, graphs, reached_from, risks
from hypothesis import given
from hypothesis import strategies as st

import pgcompile as pg


def failures(graph, source, target, chances, groups=None):
    """Each set of down components that cuts the pair, with its exact probability."""
    found = {}
    for states in product((True, False), repeat=len(chances)):
        down = frozenset(name for name, up in zip(chances, states, strict=True) if not up)
        if target not in reached_from(graph, down, groups)[source]:
            found[down] = prod(
                1 - Fraction(p) if name in down else Fraction(p) for name, p in chances.items()
            )
    return found


def risk(graph, source, target, chances, groups=None):
    return sum(failures(graph, source, target, chances, groups).values())


def ratio(above, below):
    return float(above / below) if below else inf if above else np.nan


@given(graphs(max_nodes=4, max_edges=4), st.booleans(), st.data())
def test_every_measure_agrees_with_its_definition(graph, decision, data):
    options = data.draw(risks(graph, max_nodes=1, max_groups=1))
    pair = 0, len(graph) - 1
    system = pg.compile_graph(graph, decision=decision, **options).between(*pair)
    chances = component_probabilities(graph, **options)
    whole = risk(graph, *pair, chances, options["groups"])
    measures, gradient = system.importance(), system.gradient()
    for position, (name, p) in enumerate(chances.items()):
        down, up = (risk(graph, *pair, chances | {name: v}, options["groups"]) for v in (0, 1))
        expected = {
            "probability": p,
            "birnbaum": float(down - up),
            "criticality": ratio((down - up) * (1 - p), whole),
            "risk_achievement_worth": ratio(down, whole),
            "risk_reduction_worth": ratio(whole, up),
            "reliability_without": float(1 - down),
            "down_given_failure": ratio(down * (1 - p), whole),
        }
        assert measures[name] == pytest.approx(expected, rel=1e-11, abs=0, nan_ok=True)
        assert gradient[position] == pytest.approx(float(down - up), rel=1e-11, abs=0)


def test_the_gradient_holds_at_zero_and_one_and_for_a_loop():
    system = pg.compile_graph(bridge(0.5)).between("s", "t")
    chances = dict(zip(BRIDGE_EDGES, (1, 0, 0, 0, 1), strict=True))
    assert system.gradient(chances).tolist() == [0, 1, 1, 1, 0]
    graph = nx.MultiGraph([(0, 1, {"p": 0.3}), (0, 1, {"p": 0.7}), (0, 0, {"p": 0.1})])
    assert pg.compile_terminals(graph).gradient()[2] == 0


@pytest.mark.parametrize("p", [1 - 2.2e-8, 2.2e-8])
def test_the_gradient_is_accurate_when_an_outcome_has_a_chance_of_1e_minus_15(p):
    graph = bridge(p)
    chances = component_probabilities(graph)
    expected = [
        float(risk(graph, "s", "t", chances | {e: 0}) - risk(graph, "s", "t", chances | {e: 1}))
        for e in graph.edges
    ]
    system = pg.compile_graph(graph).between("s", "t")
    assert min(system.reliability(), system.unreliability()) < 1e-15
    for found in (system.gradient(), system.gradient([[p] * 5])[0], system.importance().birnbaum):
        assert found == pytest.approx(expected, rel=1e-13, abs=0)


def test_a_negated_event_can_have_a_negative_slope():
    system = pg.compile_expression([[1, -2], [-1, 2]], [0.75, 0.25])
    for found in (system.gradient(), system.importance().birnbaum):
        assert found == pytest.approx([0.5, -0.5])
    assert system.gradient([[0.75, 0.25], [0, 1]]) == pytest.approx(
        np.array([[0.5, -0.5], [-1, 1]])
    )


def test_ratios_hold_when_the_unreliability_underflows():
    system = pg.compile_terminals(nx.MultiGraph([(0, 1)] * 60), probability=1 - 2**-20)
    measures = system.importance()[0, 1, 7]
    with pytest.warns(UserWarning, match="underflowed"):
        assert system.unreliability() == 0
    assert measures["risk_achievement_worth"] == 2**20
    assert measures["criticality"] == measures["down_given_failure"] == 1
    assert system.sample_failures(1) == [set(system.components)]


def test_sampled_failures_have_the_conditional_distribution():
    graph = bridge(0.7)
    graph["s"]["a"]["p"] = 0.4
    weights = failures(graph, "s", "t", component_probabilities(graph))
    system = pg.compile_graph(graph).between("s", "t")
    samples = system.sample_failures(20_000, seed=1)
    counts = Counter(samples)
    assert set(counts) == set(weights)
    for down, weight in weights.items():
        mean = len(samples) * float(weight / sum(weights.values()))
        assert abs(counts[down] - mean) < 4.5 * mean**0.5
    assert system.sample_failures(50, seed=1) == samples[:50]
    with pytest.raises(pg.InvalidInput, match="cannot fail"):
        system.sample_failures(1, 1.0)
    with pytest.raises(pg.InvalidInput, match="importance takes one value"):
        system.importance(np.ones((2, 5)))


@pytest.fixture
def chain():
    graph = nx.Graph([("a", "<b>", {"p": 0.9}), ("<b>", "c", {"p": 0.5})])
    return pg.compile_terminals(graph).importance()


def test_importance_prints_as_a_ranked_table(chain):
    header, first, second = str(chain).splitlines()
    assert header.split()[:3] == ["component", "p", "Birnbaum"]
    assert first.split()[:4] == ["('<b>',", "'c')", "0.5", "0.9"]
    assert second.startswith("('a', '<b>')")
    assert chain.table(top=1).splitlines()[-1] == "and 1 more"
    assert repr(chain) == "<Importance: 2 components, led by ('<b>', 'c')>"
    assert "&lt;b&gt;" in chain._repr_html_() and "<b>" not in chain._repr_html_()
    with pytest.raises(pg.InvalidInput, match="criticality"):
        chain.ranked("size")


def test_importance_converts_to_a_ranked_frame(chain, monkeypatch):
    pytest.importorskip("pandas")
    frame = chain.to_frame()
    assert list(frame.index) == [("<b>", "c"), ("a", "<b>")]
    assert frame["birnbaum"].tolist() == pytest.approx([0.9, 0.5])
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        chain.to_frame()


def test_a_system_without_components_has_an_empty_table():
    system = pg.compile_terminals(nx.empty_graph(2))
    assert system.gradient().shape == (0,)
    assert system.gradient(np.empty((3, 0))).shape == (3, 0)
    assert len(str(system.importance()).splitlines()) == 1
    assert system.sample_failures(1) == [frozenset()]


def test_a_negated_event_has_negative_importance_when_failure_is_rare():
    # It fails when 1 is down, 2 is up and 3 is down, so F = 1/4 * 1/2 * 1/8.
    measures = pg.compile_expression([[1], [-2], [3]], [0.75, 0.5, 0.875]).importance()
    assert measures.birnbaum.tolist() == [1 / 16, -1 / 32, 1 / 8]
    assert measures.criticality.tolist() == [1, -1, 1]
    assert measures.down_given_failure.tolist() == [1, 0, 1]


def test_criticality_is_a_ratio_to_zero_when_nothing_fails():
    criticality = pg.compile_expression([[-2]], [0.5, 0.0]).importance().criticality
    np.testing.assert_array_equal(criticality, [np.nan, -np.inf])


def test_an_importance_contains_an_edge_in_either_orientation():
    measures = pg.compile_terminals(nx.path_graph(3), probability=0.5).importance()
    assert [edge in measures for edge in [(0, 1), (1, 0), (0, 2), 0]] == [True, True, False, False]
