"""`pg.reliability` with a prior: the chance that some path works."""

import random
from itertools import product
from math import prod

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from path_models import PROBABILITIES, joint_states, models, random_model, works

import pgcompile as pg
from pgcompile.network.hidden import mixture


def close(value):
    return pytest.approx(value, rel=1e-11, abs=0)


def edges_of(G):
    return list(G.edges(keys=True) if G.is_multigraph() else G.edges)


def enumerated(G, source, target, prior, nodes, groups):
    """Add up every outcome of the states, the edges, the nodes and the groups."""
    edges = edges_of(G)
    connected = []
    for outcome in product([False, True], repeat=len(edges) + len(nodes) + len(groups)):
        flags = iter(outcome)
        working = {edge for edge in edges if next(flags)}
        down = {node for node in nodes if not next(flags)}
        working -= {edge for _, members in groups.values() if not next(flags) for edge in members}
        arcs = [edge[:2] for edge in working if down.isdisjoint(edge[:2])]
        arcs += [] if G.is_directed() else [arc[::-1] for arc in arcs]
        reached = {source}
        for _ in G:
            reached |= {v for u, v in arcs if u in reached}
        if target in reached - down:
            connected.append(outcome)
    total = 0
    for states, weight in joint_states(prior):
        chances = [works(G.edges[edge]["p"], states) for edge in edges]
        chances = np.array([*chances, *nodes.values(), *(p for p, _ in groups.values())])
        total += weight * np.where(connected, chances, 1 - chances).prod(axis=1).sum()
    return total


def by_joint_state(G, source, target, prior):
    """The mean of the reliabilities without a prior."""
    system = pg.compile_graph(G, [source], [target], probability=1).between(source, target)
    states, weights = zip(*joint_states(prior), strict=True)
    rows = [[works(p, state) for *_, p in G.edges(data="p")] for state in states]
    return system.reliability(np.array(rows)) @ weights


@given(models(most_nodes=4, most_edges=6), st.data())
def test_any_split_into_inner_and_outer_causes_agrees_with_enumeration(model, data):
    G, target, prior = model
    nodes = data.draw(st.dictionaries(st.sampled_from(list(G)), PROBABILITIES, max_size=2))
    group = st.tuples(PROBABILITIES, st.lists(st.sampled_from(edges_of(G)), max_size=3))
    groups = data.draw(st.dictionaries(st.sampled_from("gh"), group))
    options = {"prior": prior, "node_probability": nodes, "groups": groups}
    expected = close(enumerated(G, 0, target, prior, nodes, groups))
    assert pg.reliability(G, 0, target, **options) == expected
    for outer, decision in [(0, False), (0, True), (1, False)]:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(mixture, "outer_causes", lambda _, all, __, k=outer: all[:k])
            assert pg.reliability(G, 0, target, decision=decision, **options) == expected


@given(models())
def test_some_path_works_at_least_as_often_as_the_best_one(model):
    G, target, prior = model
    best = pg.most_reliable_path(G, 0, target, prior=prior)
    assert best.reliability * (1 - 1e-12) <= pg.reliability(G, 0, target, prior=prior) <= 1


@pytest.fixture
def compiles(monkeypatch):
    """The formulas that `pg.reliability` compiles under a prior."""
    formulas, compile_outcomes = [], mixture.compile_outcomes

    def record(formula, *arguments, **options):
        formulas.append(formula)
        return compile_outcomes(formula, *arguments, **options)

    monkeypatch.setattr(mixture, "compile_outcomes", record)
    return formulas


def test_one_variable_compiles_the_plain_graph_once(compiles):
    G = nx.grid_2d_graph(4, 4)
    prior = random_model(random.Random(0), G, 1, 100)
    answer = pg.reliability(G, (0, 0), (3, 3), prior=prior)
    assert answer == close(by_joint_state(G, (0, 0), (3, 3), prior))
    assert [len(formula.distributions) for formula in compiles] == [len(G.edges)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("shape", ["series", "parallel"])
def test_thirty_local_variables_and_a_global_one_take_one_small_circuit(kind, shape, compiles):
    rng = random.Random(1)
    G, prior, parts = kind(), {"all": [0.7, 0.3]}, []
    for name in range(30):
        s, t = (name, name + 1) if shape == "series" else (0, 30)
        a, b = (name, "a"), (name, "b")
        bridge = kind([(s, a), (s, b), (a, b), (a, t), (b, t)])
        prior[name] = random_model(rng, bridge, 1, 2, low=0.05)
        G.add_edges_from((u, v, {"p": {name: p}}) for u, v, p in bridge.edges(data="p"))
        parts.append([])
        for factor in (0.5, 0.2):
            scaled = bridge.copy()
            for *_, data in scaled.edges(data=True):
                data["p"] = [factor * p for p in data["p"]]
            parts[-1].append(enumerated(scaled, s, t, prior[name], {}, {}))
    for *_, p in G.edges(data="p"):
        p["all"] = [0.5, 0.2]
    parts = np.array(parts)
    by_state = parts.prod(axis=0) if shape == "series" else 1 - (1 - parts).prod(axis=0)
    answer = pg.reliability(G, 0, 30, prior=prior, time_limit=20, memory_limit=5e7)
    assert answer == close(by_state @ prior["all"])
    assert len(compiles) == 1


def test_thirty_overlapping_variables_agree_with_a_product_of_matrices():
    factors = np.random.default_rng(2).uniform(0.3, 1, (29, 3, 2, 2))
    G = nx.MultiGraph()
    for i, k in product(range(29), range(3)):
        G.add_edge(i, i + 1, p={i: factors[i, k, 0], i + 1: factors[i, k, 1]})
    steps = [1 - prod(1 - np.outer(*edge) for edge in step) for step in factors]
    answer = pg.reliability(G, 0, 29, prior=dict.fromkeys(range(30), (0.5, 0.5)), time_limit=20)
    assert answer == close(np.linalg.multi_dot(steps).sum() / 2**30)


def test_variables_that_are_scattered_everywhere_stay_out_of_the_circuit():
    G = nx.grid_2d_graph(6, 6)
    prior = random_model(random.Random(3), G, 9, 2)
    answer = pg.reliability(G, (0, 0), (5, 5), prior=prior, memory_limit=2e7)
    assert answer == close(by_joint_state(G, (0, 0), (5, 5), prior))


@pytest.mark.parametrize(("variables", "message"), [(28, "time limit"), (60, "joint states")])
def test_too_many_global_variables_hit_a_limit(variables, message):
    G, prior = nx.grid_2d_graph(4, 4), dict.fromkeys(range(variables), (0.5, 0.5))
    nx.set_edge_attributes(G, dict.fromkeys(G.edges, dict.fromkeys(prior, (1, 0.99))), "p")
    with pytest.raises(pg.LimitExceeded, match=message):
        pg.reliability(G, (0, 0), (3, 3), prior=prior, time_limit=0.5)


def test_a_function_is_called_once_an_edge_and_a_bad_prior_is_named():
    G, calls = nx.path_graph(3), []

    def probability(u, v, data):
        calls.append((u, v))
        return 1, 0.5

    answer = pg.reliability(G, 0, 2, probability=probability, prior=(0.5, 0.5))
    assert (answer, type(answer), calls) == (0.625, float, [(0, 1), (1, 2)])
    with pytest.raises(pg.InvalidInput, match="the prior of 'rain' must add up to 1"):
        pg.reliability(G, 0, 2, probability=0.5, prior={"rain": (0.5, 0.4)})


def test_a_node_reaches_itself_and_not_another_component():
    G = nx.Graph([(0, 1), (2, 3)])
    options = {"probability": (0.5, 0.1), "prior": (0.3, 0.7)}
    assert [pg.reliability(G, 0, target, **options) for target in (0, 3)] == [1, 0]
