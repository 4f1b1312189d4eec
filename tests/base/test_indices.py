"""The kernels that number things in 32 bits refuse more, here under a lowered limit."""

import networkx as nx
import pytest
from graphs import bridge

import pgcompile as pg
from pgcompile._base import indices
from pgcompile.approximate.perturbative.sums import unions

BRIDGE = bridge(0.5)
SPARSE = nx.compose(BRIDGE, nx.empty_graph(46))
GROUPS = dict.fromkeys(range(10), (1.0, list(BRIDGE.edges)))


def sampled(graph, **options):
    return pg.estimate_reliability(graph, "s", "t", seed=0, threads=1, **options).estimate


def expanded(problem, **options):
    return pg.perturbative_expansion(problem, depth=None, **options).bounds(0.5).estimate


def best(graph, **options):
    return pg.most_reliable_path(graph, "s", "t", **options).reliability


@pytest.mark.parametrize(
    ("call", "count", "things", "value"),
    [
        (lambda: pg.reliability(SPARSE, "s", "t"), 50, "nodes", 0.5),
        (lambda: pg.reliability(BRIDGE, "s", "t"), 5, "nodes or edges", 0.5),
        (lambda: sampled(SPARSE), 50, "nodes", 0.5),
        (lambda: sampled(BRIDGE, groups=GROUPS), 65, "guards", 0.5),
        (lambda: expanded(SPARSE, source="s", target="t"), 50, "nodes", 0.5),
        (lambda: expanded(BRIDGE, source="s", target="t"), 10, "nodes, arcs", 0.5),
        (lambda: expanded([[1, 20]]), 20, "events", 0.25),
        (lambda: best(SPARSE), 50, "nodes", 0.25),
        (lambda: best(BRIDGE), 10, "nodes or arcs", 0.25),
        (lambda: best(BRIDGE, probability=[1, 0] * 8, prior=[1 / 16] * 16), 17, "hidden", 0.5),
    ],
)
def test_a_call_answers_at_the_limit_and_refuses_one_more(monkeypatch, call, count, things, value):
    monkeypatch.setattr(indices, "MOST_INDEXED", count)
    assert call() == pytest.approx(value, abs=0.005)
    monkeypatch.setattr(indices, "MOST_INDEXED", count - 1)
    with pytest.raises(pg.LimitExceeded, match=f"needs {count} {things}.* at most {count - 1}"):
        call()


def test_bounds_stay_true_when_the_graph_cannot_be_numbered(monkeypatch):
    monkeypatch.setattr(indices, "MOST_INDEXED", 100)
    bounds = pg.reliability_bounds(nx.complete_graph(40), 0, 1, probability=0.5)
    assert (bounds.lower, bounds.upper) == (0, 1)


def test_a_coefficient_of_inclusion_exclusion_never_wraps(monkeypatch):
    # In "two of four", the term of all four events has the coefficient 3.
    pairs = list(nx.complete_graph([1, 2, 3, 4]).edges)
    assert expanded(pairs) == 11 / 16
    monkeypatch.setattr(unions, "LARGEST_COEFFICIENT", 2)
    with pytest.raises(pg.LimitExceeded, match="coefficient"):
        expanded(pairs)


def test_the_limit_leaves_room_for_what_the_kernels_compute_from_an_index():
    # A stored state of splitting.
    assert 2 * indices.MOST_INDEXED + 1 < 2**31
