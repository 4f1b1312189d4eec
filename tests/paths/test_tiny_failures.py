"""Paths that hardly ever fail, judged in exact fractions."""

import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from path_models import layered, reliability

import pgcompile as pg
from pgcompile.paths import boxes, dynamic, search
from pgcompile.paths.incumbent import Incumbent
from pgcompile.system.inputs.weights import as_probability

Q = Fraction(1, 10**20)
GRID = nx.relabel_nodes(nx.grid_2d_graph(3, 3), {(0, 0): "s", (2, 2): "t"})
METHODS = [
    {},
    {"method": "jensen"},
    {"method": "rounded", "epsilon": 0.01},
    {"method": "scaled", "epsilon": 0.01},
]


def close(value):
    return pytest.approx(float(value), rel=1e-12, abs=0)


def model(G, seed, causes, scale, storms):
    """Give `G` chances of failing near `scale`. Storms are that rare, and break edges often."""
    rng = random.Random(seed)
    prior = [1 - 5 * scale, 2 * scale, 3 * scale] if storms else [Fraction(n, 6) for n in (1, 2, 3)]

    def row():
        sizes = [scale / 10, 1, 1] if storms else [scale] * 3
        return [1 - size * Fraction(rng.randint(0, 1000), 1500) for size in sizes]

    for *_, data in G.edges(data=True):
        data["p"] = row()[0] if not causes else row() if causes == 1 else {rng.randrange(2): row()}
    return None if not causes else prior if causes == 1 else dict.fromkeys(range(2), prior)


def solve(G, prior, **options):
    """The path's exact chance of failing, and the least of any path."""
    path = pg.most_reliable_path(G, "s", "t", prior=prior, **options)
    fails = 1 - reliability(G, path.edges, prior)
    least = min(1 - reliability(G, edges, prior) for edges in nx.all_simple_edge_paths(G, "s", "t"))
    if fails < 1e-15:
        assert -path.log_reliability == close(fails)
        assert -path.log_upper_bound <= least * (1 + 1e-12)
    assert not path.optimal or float(fails) == close(least)
    return path, fails, least


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize("causes", [0, 1, 2])
def test_every_method_finds_the_best_of_paths_that_all_round_to_one(causes, options):
    for seed, G in enumerate([GRID.copy(), layered(3, 2)] * 2):
        _, fails, least = solve(G, model(G, seed, causes, Q, storms=False), **options)
        assert fails == least


@pytest.mark.parametrize("alone", ["labels", "boxes", "boxes without listing"])
@pytest.mark.parametrize("causes", [1, 2])
@pytest.mark.parametrize("scale", [Q, Fraction(1, 10**13), Fraction(1, 10**200)])
def test_each_search_proves_the_best_path_through_rare_storms(monkeypatch, alone, causes, scale):
    monkeypatch.setattr(Incumbent, "descend", lambda *_: None)
    if alone == "labels":
        monkeypatch.setattr(search, "MOST_COLUMNS", 0)
    else:
        monkeypatch.setattr(dynamic.DynamicProgram, "advance", lambda *_: None)
    if alone == "boxes without listing":
        monkeypatch.setattr(boxes, "LISTING_STEPS", 0)
    misled = 0
    for seed, G in enumerate([GRID.copy(), layered(3, 2)] * 5):
        prior = model(G, seed, causes, scale, storms=True)
        path, fails, least = solve(G, prior)
        assert path.optimal and fails == least
        assert solve(G, prior, method="scaled", epsilon=0.01)[1] <= least * Fraction(101, 100)
        misled += solve(G, prior, method="jensen")[1] > least
    assert misled, "these cases need more than one shortest-path search"


@pytest.mark.parametrize(
    ("probability", "prior", "fails"),
    [
        (pg.failing(1e-20), None, 2 * Q),
        (1 - Q, None, 2 * Q),
        (Decimal("0." + "9" * 20), None, 2 * Q),
        (pg.repairable(8760e-21, 10), None, 2 * Q),
        (pg.failing([1e-20, 3e-20]), (0.5, 0.5), 4 * Q),
        ([pg.failing(1e-20), 1 - 3 * Q], (0.5, 0.5), 4 * Q),
        (pg.repairable([8760e-20, 0], 1), (0.25, 0.75), Q / 2),
        (
            pg.failing({"x": [1e-20, 0], "y": [0, 0.5]}),
            {"x": (0.5, 0.5), "y": (1 - Q, Q)},
            1.75 * Q,
        ),
    ],
)
def test_the_logarithm_keeps_the_digits_of_every_form(probability, prior, fails):
    G, options = nx.path_graph(3), {"probability": probability, "prior": prior}
    assert -pg.path_reliability(G, [0, 1, 2], **options).log_reliability == close(fails)
    assert -pg.most_reliable_path(G, 0, 2, **options).log_reliability == close(fails)


def test_the_floats_that_files_give_choose_the_path_and_show_in_its_views():
    G = nx.Graph()
    G.add_edges_from(["sa", "at"], p=as_probability(1.0, 1e-20))
    G.add_edge("s", "t", p=as_probability(1.0, 3e-20))
    path = pg.most_reliable_path(G, "s", "t")
    assert repr(path) == (
        "BestPath(nodes=['s', 'a', 't'], reliability=1 - 2e-20, upper_bound=1 - 2e-20)"
    )
    assert "1 - 2e-20" in path._repr_html_() and "1.0" not in path._repr_html_()


def test_a_path_that_is_sure_to_fail_has_not_underflowed(recwarn):
    assert pg.path_reliability(nx.path_graph(2), [0, 1], probability=0).reliability == 0
    assert not recwarn
