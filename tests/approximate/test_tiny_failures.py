"""Bounds, estimates and expansions keep the digits of a tiny chance of failing."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx
import numpy as np
import pytest
from graphs import BRIDGE_EDGES, bridge, lattice, reached_from

import pgcompile as pg
from pgcompile.system.inputs.weights import as_probability

Q = Fraction(1, 10**20)
NINES = "0." + "9" * 20
# Each way to state a probability, and the chance of failing that it means.
FORMS = [
    (pg.failing(1e-20), Fraction(1e-20)),
    (pg.failing(Q), Q),
    (1 - Q, Q),
    (Decimal(NINES), Q),
    (as_probability(1.0, 1e-20), Q),
    (pg.repairable(3e-17, 2), 2 * Fraction(3e-17) / (8760 + 2 * Fraction(3e-17))),
    (Fraction(2, 3), Fraction(1, 3)),
    (Decimal("0.9"), Fraction(1, 10)),
]
each_form = pytest.mark.parametrize(("value", "q"), FORMS)


def exact_unreliability(failures, groups=None):
    """Of the bridge, given each component's chance of failing."""
    total = 0
    for states in product((False, True), repeat=len(failures)):
        down = {name for name, fails in zip(failures, states, strict=True) if fails}
        if "t" not in reached_from(nx.Graph(BRIDGE_EDGES), down, groups)["s"]:
            total += prod(q if name in down else 1 - q for name, q in failures.items())
    return total


def of_bridge(q):
    return 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5


def risks(value, q):
    """Options in which a node and a group fail too, and the unreliability under them."""
    groups = {"duct": (value, [("s", "b"), ("a", "b")])}
    failures = dict.fromkeys([*bridge(1).edges, pg.Node("a"), pg.Group("duct")], q)
    options = {"probability": value, "node_probability": {"a": value}, "groups": groups}
    return options, exact_unreliability(failures, groups)


def assert_tight(bounds, exact):
    assert bounds.strict and bounds.lower <= exact <= bounds.upper <= bounds.lower * (1 + 1e-12)


@each_form
def test_bounds_hold_the_rational_value_to_twelve_digits(value, q):
    for options, exact in (({"probability": value}, of_bridge(q)), risks(value, q)):
        assert_tight(pg.reliability_bounds(bridge(1), "s", "t", **options), 1 - exact)
        bounds = pg.reliability_bounds(bridge(1), "s", "t", unreliability=True, **options)
        assert_tight(bounds, exact)


@pytest.mark.parametrize(
    ("ends", "directed", "least"),
    [
        (("0_0", "19_19"), False, 2 * Q**2),
        (("0_0", "19_19"), True, 2 * Q**2),
        (("4_5", "15_13"), False, 2 * Q**4),
    ],
)
def test_bounds_close_in_on_a_wide_lattice(ends, directed, least):
    graph = lattice(20, 20, 1 - Q)
    graph = graph.to_directed() if directed else graph
    bounds = pg.reliability_bounds(graph, *ends, unreliability=True, epsilon=1e-6)
    # The two smallest cuts lie around the ends. All others add under 1e-15 of their chance.
    assert bounds.lower <= least * (1 - Q) and least * (1 + Fraction(1, 10**15)) <= bounds.upper
    assert bounds.upper <= bounds.lower * (1 + 1e-6)


@pytest.mark.parametrize("form", range(6))
def test_splitting_covers_the_rational_value(form):
    value, q = FORMS[form]
    asked = {"samples": 1, "confidence": 0.999, "unreliability": True, "seed": form, "threads": 1}
    for options, exact in (({"probability": value}, of_bridge(q)), risks(value, q)):
        found = pg.estimate_reliability(bridge(1), "s", "t", **asked, **options)
        low, high = found.interval
        assert found.method == "splitting" and exact / 3 < low <= exact <= high < 3 * exact


@each_form
def test_an_expansion_is_exact_wherever_it_gets_its_probabilities(value, q):
    options, exact = risks(value, q)
    system = pg.compile_graph(bridge(1), **options).between("s", "t")
    of_graph = pg.perturbative_expansion(bridge(1), source="s", target="t", depth=None, **options)
    changes = dict.fromkeys(of_graph.components, value)
    for given in (None, value, [value] * 7, changes):
        assert_tight(of_graph.bounds(given, unreliability=True), exact)
        assert_tight(of_graph.bounds(given), 1 - exact)
    assert_tight(of_graph.bounds([[value] * 7], unreliability=True)[0], exact)
    # A system holds its weights as floats.
    bounds = pg.perturbative_expansion(system, depth=None).bounds(unreliability=True)
    assert [bounds.lower, bounds.upper] == pytest.approx([float(exact)] * 2, rel=1e-14, abs=0)


def test_an_expansion_takes_failing_and_repairable_of_any_form():
    pd = pytest.importorskip("pandas")
    expansion = pg.perturbative_expansion(bridge(1 - Q), source="s", target="t", depth=None)
    edge, names = expansion.components[0], expansion.components
    changed = exact_unreliability(dict.fromkeys(names, Q) | {edge: 3 * Q})
    rate = 8760 * 3 * Q / (1 - 3 * Q)
    for given in (
        pg.failing({edge: 3 * Q}),
        pg.failing([3 * Q, Q, Q, Q, Q]),
        pg.failing(pd.Series([3 * Q], index=[edge])),
        pg.repairable({edge: rate}, 1),
    ):
        assert_tight(expansion.bounds(given, unreliability=True), changed)
    batch = np.array([[1e-20] * 5, [1e-30] * 5])
    for given in (batch, pytest.importorskip("dask.array").from_array(batch)):
        found = expansion.bounds(pg.failing(given), unreliability=True)
        for bounds, q in zip(found, batch[:, 0], strict=True):
            assert_tight(bounds, of_bridge(Fraction(q)))
    with pytest.raises(pg.InvalidInput, match="from 0 to 1"):
        expansion.bounds(pg.failing(2))


@pytest.mark.parametrize("decomposition", ["polynomial", "logarithmic", "envelope", "tightest"])
def test_a_truncated_expansion_bounds_unequal_tiny_failures(decomposition):
    expansion = pg.perturbative_expansion(bridge(1), source="s", target="t", depth=(0, 1))
    failures = {edge: n * Q for n, edge in enumerate(expansion.components, 4)}
    exact = exact_unreliability(failures)
    bounds = expansion.bounds(pg.failing(failures), decomposition=decomposition, unreliability=True)
    assert bounds.lower <= exact <= bounds.upper < 1e-18
    assert decomposition == "logarithmic" or bounds.upper < 10 * bounds.lower


def test_the_other_queries_of_an_expansion_keep_the_digits():
    sampled = pg.perturbative_expansion(bridge(1 - Q), source="s", target="t", samples=99, seed=1)
    assert_tight(sampled.compiled_bounds(unreliability=True), of_bridge(Q))
    whole = pg.perturbative_expansion([[1], [2]], depth=None)
    given = pg.failing([Q, 3 * Q])
    assert_tight(whole.compiled_bounds(given, unreliability=True), 3 * Q**2)
    assert_tight(whole.sensitivity({1: 1}, given), 3 * Q)
    assert whole.gradient(given).tolist() == [3e-20, 1e-20]
    assert (whole.matrices(given).midpoint, whole.matrices(given).half_spread) == (1 - 2 * Q, Q)
    assert "midpoint 1 - 2e-20" in repr(whole.matrices(given))


@each_form
def test_the_graph_of_an_expression_keeps_both_weights(value, q):
    clauses = [[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]
    graph, s, t, groups = pg.expression_graph(clauses, value)
    fails = pg.unreliability(graph, s, t, groups=groups)
    assert groups and fails == pytest.approx(float(of_bridge(q)), rel=1e-13, abs=0)


@pytest.mark.parametrize("q", [Q, Fraction(1, 10**6)])
def test_views_show_a_reliability_near_one_by_its_chance_of_failing(q):
    graph = bridge(1 - q)
    for result in (
        pg.reliability_bounds(graph, "s", "t"),
        pg.perturbative_expansion(graph, source="s", target="t", depth=None).bounds(),
        pg.estimate_reliability(graph, "s", "t", samples=1, seed=0),
    ):
        for text in (repr(result), repr(pickle.loads(pickle.dumps(result))), result._repr_html_()):
            shown = [float(number) for number in re.findall(r"1 - ([\d.]+e-\d+)", text)]
            assert shown == pytest.approx([float(of_bridge(q))] * 3, rel=0.5, abs=0)
    assert re.match(
        r"Bounds\(lower=1 - .*, upper=1 - .*, estimate=1 - .*, strict=True\)",
        repr(pg.reliability_bounds(graph, "s", "t")),
    )
