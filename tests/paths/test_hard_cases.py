"""Inputs that are too large to enumerate, or built to mislead."""

import random
from itertools import product
from math import log, prod

import networkx as nx
import numpy as np
import pytest
from path_models import layered, optimum, random_model
from pysat.solvers import Solver

import pgcompile as pg


def test_averaging_the_probabilities_first_picks_the_wrong_path():
    G = nx.DiGraph()
    G.add_edges_from(["sa", "at"], p=(1, 0))
    G.add_edge("s", "t", p=(0.4, 0.4))
    path = pg.most_reliable_path(G, "s", "t", prior=(0.5, 0.5))
    assert (path.nodes, path.reliability, path.by_state) == (["s", "a", "t"], 0.5, [1, 0])
    averaged = pg.most_reliable_path(G, "s", "t", probability=lambda u, v, data: np.mean(data["p"]))
    assert averaged.nodes == ["s", "t"]


def reduction(clauses, variables):
    """Paths are bit strings, and states are templates: a path works if its string matches."""
    templates = [
        {abs(literal) - 1: literal > 0, variables + 2 * i: k == 2, variables + 2 * i + 1: k == 1}
        for i, clause in enumerate(clauses)
        for k, literal in enumerate(clause)
    ]
    G = nx.MultiDiGraph()
    for position, bit in product(range(variables + 2 * len(clauses)), (False, True)):
        matches = [template.get(position, bit) == bit for template in templates]
        G.add_edge(position, position + 1, key=bit, p=matches)
    return G, [1 / len(templates)] * len(templates)


def test_three_sat_is_decided_as_a_sat_solver_decides_it():
    rng = random.Random(0)
    verdicts = set()
    for variables, count in [(3, 12), (4, 20), (5, 28), (6, 30)] * 4:
        clauses = [
            [rng.choice([v, -v]) for v in rng.sample(range(1, variables + 1), 3)]
            for _ in range(count)
        ]
        G, prior = reduction(clauses, variables)
        path = pg.most_reliable_path(G, 0, len(G) - 1, prior=prior)
        with Solver(bootstrap_with=clauses) as solver:
            satisfiable = solver.solve()
        assert (round(path.reliability * len(prior)) == count) == satisfiable
        model = {v + 1 if bit else -v - 1 for v, _, bit in path.edges[:variables]}
        assert all(model.intersection(clause) for clause in clauses) == satisfiable
        verdicts.add(satisfiable)
    assert verdicts == {False, True}


@pytest.mark.parametrize("kind", [nx.MultiDiGraph, nx.MultiGraph])
@pytest.mark.parametrize(
    ("options", "share"), [({}, 1 - 1e-11), ({"method": "rounded", "epsilon": 0.01}, 0.99)]
)
def test_thirty_variables_along_a_chain_are_solved_one_by_one(kind, options, share):
    rng = random.Random(2)
    G, prior, best = kind(), {}, []
    for name in range(30):
        link = kind([(3 * name + step, 3 * name + step + 1) for step in range(3)] * 3)
        prior[name] = random_model(rng, link, 1, 2)
        best.append(optimum(link, 3 * name, 3 * name + 3, prior[name]))
        G.add_edges_from((u, v, {"p": {name: p}}) for u, v, p in link.edges(data="p"))
    path = pg.most_reliable_path(G, 0, 90, prior=prior, memory_limit=2e7, **options)
    assert share * prod(best) <= path.reliability <= prod(best) * (1 + 1e-11)


def test_thirty_overlapping_variables_agree_with_a_recurrence_over_pairs_of_arcs():
    rng = np.random.default_rng(3)
    # Arc k of step i has the factors factors[i, k] for the variables i and i + 1.
    factors = rng.uniform(0.3, 1, (29, 4, 2, 2))
    G = nx.MultiGraph()
    for i, k in product(range(29), range(4)):
        G.add_edge(i, i + 1, p={i: factors[i, k, 0], i + 1: factors[i, k, 1]})
    best = factors[0, :, 0].mean(axis=1)
    for i in range(1, 29):
        best = (best[:, None] * (factors[i - 1, :, 1] @ factors[i, :, 0].T) / 2).max(axis=0)
    path = pg.most_reliable_path(G, 0, 29, prior=dict.fromkeys(range(30), (0.5, 0.5)))
    assert path.reliability == pytest.approx(
        (best * factors[-1, :, 1].mean(axis=1)).max(), 1e-11, 0
    )


def test_thirty_variables_along_an_undirected_strip_need_little_memory():
    rng = np.random.default_rng(4)
    G = nx.grid_2d_graph(90, 3)
    probability = {(u, v): {u[0] // 3: rng.uniform(0.5, 1, 2)} for u, v in G.edges}
    options = {"probability": probability, "prior": dict.fromkeys(range(30), (0.6, 0.4))}
    there = pg.most_reliable_path(G, (0, 0), (89, 2), memory_limit=2e7, **options)
    back = pg.most_reliable_path(G, (89, 2), (0, 0), memory_limit=2e7, **options)
    assert there.optimal
    assert there.nodes == back.nodes[::-1]


@pytest.mark.parametrize(("states", "low"), [(3, 0.9), (6, 0.9), (6, 0.2), (20, 0.5)])
def test_a_layered_graph_agrees_with_all_its_quarter_million_paths(states, low):
    G = layered(6, 8)
    prior = random_model(random.Random(states), G, 1, states, low)
    ending = {"s": np.array([prior])}
    for node in list(nx.topological_sort(G))[1:]:
        ending[node] = np.vstack([ending[u] * p for u, _, p in G.in_edges(node, data="p")])
    path = pg.most_reliable_path(G, "s", "t", prior=prior)
    assert path.reliability == pytest.approx(ending["t"].sum(axis=1).max(), 1e-11, 0)


def test_a_huge_number_of_tied_paths_is_no_obstacle():
    G = nx.grid_2d_graph(25, 25)
    across, down = np.array([0.9, 0.99, 0.97]), np.array([0.99, 0.9, 0.93])
    probability = {(u, v): across if u[0] == v[0] else down for u, v in G.edges}
    path = pg.most_reliable_path(G, (0, 0), (24, 24), probability=probability, prior=[1 / 3] * 3)
    assert path.reliability == pytest.approx(((across * down) ** 24).mean(), 1e-11, 0)


@pytest.mark.parametrize("named", [False, True])
def test_paths_are_compared_far_below_the_smallest_double(named):
    G = nx.MultiDiGraph()
    for node, row in product(range(400), [(0.1, 0.01), (0.01, 0.11), (0.09, 0.09)]):
        G.add_edge(node, node + 1, p={"x": row, "y": (1, 0)} if named else row)
    prior = {"x": (0.5, 0.5), "y": (0.5, 0.5)} if named else (0.5, 0.5)
    with pytest.warns(UserWarning, match="underflowed.*log_reliability"):
        path = pg.most_reliable_path(G, 0, 400, prior=prior)
    assert {key for *_, key in path.edges} == {1}
    assert path.log_reliability == pytest.approx(400 * log(0.11) + (1 + named) * log(0.5))


def test_a_very_long_path_needs_no_recursion():
    G = nx.path_graph(20_001)
    path = pg.most_reliable_path(G, 0, 20_000, probability=(0.9999, 1), prior=(0.5, 0.5))
    assert path.reliability == pytest.approx((0.9999**20_000 + 1) / 2)
    assert path.optimal
    assert len(repr(path)) < 120
