"""With nothing folded, folding's bound is the exact value rounded to the safe side."""

from fractions import Fraction
from itertools import pairwise
from math import prod

import networkx as nx
import pytest

from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.folding import Folding
from pgcompile.approximate.pair import Pair
from pgcompile.network.graph.snapshot import take_snapshot


def unfolded(graph, source, target, edges):
    """The bounds from taking the edges one at a time, in this order."""
    snapshot = take_snapshot(graph, "p")
    pair = Pair.of(snapshot.graph, snapshot.numbers[source], snapshot.numbers[target])
    number = {frozenset(ends): n for n, ends in enumerate(zip(pair.tails, pair.heads, strict=True))}
    order = [number[frozenset(snapshot.numbers[node] for node in edge)] for edge in edges]
    plan = Folding(pair, order[:1] + [step for edge in order[1:] for step in (edge, None)])
    return plan.solve(0, Budget())[0]


@pytest.mark.parametrize("p", [1 - k / 9973 for k in range(1, 9)])
def test_many_roundings_never_lift_the_bound_past_the_rational_value(p):
    chain = nx.path_graph(501)
    nx.set_edge_attributes(chain, p, "p")
    exact = Fraction(p) ** 500
    proved = unfolded(chain, 0, 500, chain.edges)
    assert exact * (1 - 1e-10) < proved.least_works <= exact
    assert 1 - exact <= proved.most_fails < (1 - exact) * (1 + 1e-10)


def test_states_that_differ_only_in_their_last_blocks_stay_apart():
    """Six routes side by side. Their middle edges come first, and make a block each."""
    routes = [(0.9, 0.1 * k + 0.15, 0.05 * k + 0.1) for k in range(6)]
    graph = nx.empty_graph(["s", "t"])
    for k, chances in enumerate(routes):
        for edge, p in zip(pairwise(["s", (k, 0), (k, 1), "t"]), chances, strict=True):
            graph.add_edge(*edge, p=p)
    middles = [((k, 0), (k, 1)) for k in range(6)]
    proved = unfolded(graph, "s", "t", middles + [e for e in graph.edges if e not in middles])
    fails = prod(1 - prod(chances) for chances in routes)
    assert (proved.least_works, proved.most_fails) == pytest.approx((1 - fails, fails), rel=1e-9)
