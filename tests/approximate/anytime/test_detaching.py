"""Detaching bounds from below, and with every state kept it is exact but for safe rounding."""

import random
from fractions import Fraction
from importlib import import_module
from itertools import pairwise
from math import prod

import networkx as nx
import pytest
from graphs import lattice

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile._base.processor import builds_of
from pgcompile.approximate.anytime import detaching
from pgcompile.approximate.anytime.detaching import Detaching
from pgcompile.compiler.reach.decomposition.decompose import Decomposition, decompose
from pgcompile.compiler.reach.frontier import table
from pgcompile.compiler.reach.recognition.recognise import recognise

JOIN = -1


def prepared(graph, source, target, order=None, **options):
    """Detaching on the engine's decomposition, or on a postfix `order` of the links."""
    links = recognise(pg.encode(graph, source, target, **options), Budget())
    if order is None:
        decomposition = decompose(links, Budget(), decision=False, reused=False)
    else:
        decomposition = Decomposition(path=False, reused=False)
        for entry in order:
            decomposition.append(entry, 0.0)
    return Detaching(links, decomposition, Budget())


def random_order(links, generator):
    order, depth = [], 0
    for link in generator.sample(range(links), links):
        order.append(link)
        depth += 1
        while depth > 1 and generator.random() < 0.5:
            order.append(JOIN)
            depth -= 1
    return order + [JOIN] * (depth - 1)


@pytest.mark.parametrize("seed", range(40))
def test_any_tree_bounds_from_below_and_ends_exact(seed):
    generator = random.Random(seed)
    graph = nx.gnm_random_graph(6 + seed % 4, 12 + seed % 13, seed)
    for _, _, data in graph.edges(data=True):
        data["p"] = generator.choice([1e-9, 0.1, 0.5, 0.7, 0.9, 1 - 1e-9, 1.0])
    exact = pg.reliability(graph, 0, 1)
    method = prepared(graph, 0, 1, random_order(len(graph.edges), generator))
    for share in (0.5, 0.01, 1e-4, 0):
        proved, _ = method.solve(share, Budget())
        assert proved.least_works <= exact * (1 + 1e-14) and proved.most_fails >= 1 - exact - 1e-14
    assert proved.least_works == pytest.approx(exact, rel=1e-9)


def test_less_is_lost_the_more_states_are_kept():
    graph = lattice(9, 9, 0.7)
    exact, method = pg.reliability(graph, "0_0", "8_8"), prepared(graph, "0_0", "8_8")
    losses = [exact - method.solve(share, Budget())[0].least_works for share in (1e-2, 1e-4, 1e-6)]
    assert losses[0] > 4 * losses[1] > 16 * losses[2] > 0


@pytest.mark.parametrize("p", [1 - k / 9973 for k in range(1, 9)])
def test_many_roundings_never_lift_the_bound_past_the_rational_value(p):
    exact = Fraction(p) ** 500
    proved, _ = prepared(nx.path_graph(501), 0, 500, probability=p).solve(0, Budget())
    assert exact * (1 - 1e-10) < proved.least_works <= exact
    assert 1 - exact <= proved.most_fails < (1 - exact) * (1 + 1e-10)


def test_a_tiny_chance_of_failing_keeps_its_digits():
    method = prepared(nx.cycle_graph(4), 0, 2, probability=pg.failing(1e-20))
    assert method.solve(0, Budget())[0].most_fails == pytest.approx(4e-40, rel=1e-12, abs=0)


@pytest.mark.parametrize("build", builds_of("pgcompile.compiler.reach.frontier.partitions"))
def test_states_that_differ_only_in_their_last_slots_stay_apart(build, monkeypatch):
    """Fifteen routes side by side. Their middle edges come first, and fill all 32 slots."""
    monkeypatch.setattr(detaching, "partitions", import_module(build))
    routes = [(0.9, 0.05 * k + 0.15, 0.02 * k + 0.1) for k in range(15)]
    # Links are numbered as the edges are, and networkx lists those by their first node.
    graph = nx.empty_graph([(k, side) for k in range(15) for side in range(2)])
    for k, chances in enumerate(routes):
        for edge, p in zip(pairwise(["s", (k, 0), (k, 1), "t"]), chances, strict=True):
            graph.add_edge(*edge, p=p)
    edges = list(graph.edges)
    links = sorted(range(len(edges)), key=lambda index: edges[index][1] in ("s", "t"))
    order = links[:1] + [entry for link in links[1:] for entry in (link, JOIN)]
    proved, steps = prepared(graph, "s", "t", order).solve(0, Budget())
    fails = prod(1 - prod(chances) for chances in routes)
    assert steps > 2**15
    assert (proved.least_works, proved.most_fails) == pytest.approx((1 - fails, fails), rel=1e-8)


def test_a_graph_fits_only_while_its_joins_have_enough_slots():
    assert prepared(lattice(20, 20), "0_0", "19_19").fits
    assert not prepared(lattice(34, 34), "0_0", "33_33").fits


def test_all_memory_that_is_claimed_is_given_back():
    method, budget = prepared(lattice(8, 8), "0_0", "7_7"), Budget()
    method.solve(1e-6, budget)
    assert budget.claimed == 0
    with pytest.raises(pg.LimitExceeded, match="memory limit"):
        method.solve(0, Budget(memory_limit=1e5))


def test_more_states_than_can_be_numbered_are_refused(monkeypatch):
    method = prepared(lattice(6, 6), "0_0", "5_5")
    monkeypatch.setattr(table, "MAX_STATES", 20)
    with pytest.raises(pg.LimitExceeded, match="more than 20 states"):
        method.solve(0, Budget())


def test_finding_the_currents_of_a_wide_graph_obeys_the_time_limit():
    formula = pg.encode(nx.random_regular_graph(4, 6000, seed=0), 0, 1, probability=0.9)
    with pytest.raises(pg.LimitExceeded):
        Detaching(recognise(formula, Budget()), Decomposition(False, False), Budget(time_limit=0))
