"""The forms of input, and the errors for those that are wrong."""

import pickle
from decimal import Decimal
from fractions import Fraction
from statistics import mean

import networkx as nx
import numpy as np
import pytest
from graphs import BRIDGE_EDGES, bridge, lattice
from lattices import EXAMPLE, holds
from reference import DATA, rows

import pgcompile as pg


def expand_bridge(graph=None, **options):
    return pg.perturbative_expansion(graph or bridge(0.9), source="s", target="t", **options)


def test_a_graph_and_a_system_bring_their_probabilities():
    system = pg.compile_graph(bridge(0.9)).between("s", "t")
    for expansion in (expand_bridge(), pg.perturbative_expansion(system)):
        assert expansion.components == system.components
        assert expansion.bernstein == tuple(system.polynomial().bernstein)
        assert expansion.bounds().estimate == pytest.approx(0.97848)
        assert expansion.bounds({("b", "a"): 0}).estimate == pytest.approx(0.9639)


def test_a_graph_needs_no_probabilities_until_it_is_asked():
    expansion = expand_bridge(nx.Graph(BRIDGE_EDGES))
    assert expansion.bounds(0.5).lower == 0.5
    with pytest.raises(pg.InvalidInput, match=r"edge \('s', 'a'\) has no probability"):
        expansion.bounds()


def test_a_function_may_have_any_labels():
    events = [(1, 2), "1", 1, None]
    expansion = pg.perturbative_expansion(lambda up: len(up) >= 3, events=events, depth=None)
    assert expansion.bernstein == (0, 0, 0, 1, 1)
    assert expansion.bounds({(1, 2): 0, "1": 0.5, 1: 0.5, None: 0.5}).upper == 1 / 8


@pytest.mark.parametrize("tenth", [Fraction(1, 10), Decimal("0.1")])
def test_exact_probabilities_stay_exact(tenth):
    expansion = pg.perturbative_expansion([[1]])
    for given in (tenth, [tenth], {1: tenth}):
        bounds = expansion.bounds(given)
        assert bounds.lower < Fraction(1, 10) < bounds.upper == 0.1
    assert expansion.bounds(0.1).lower == 0.1


def test_a_batch_gives_a_result_for_each_row():
    expansion = pg.perturbative_expansion(EXAMPLE, samples=3, seed=1)
    batch = np.random.default_rng(0).random((2, 7))
    for query in (expansion.bounds, expansion.compiled_bounds):
        assert query(batch) == [query(row) for row in batch]
    assert expansion.gradient(batch).tolist() == [expansion.gradient(r).tolist() for r in batch]


@pytest.mark.parametrize("samples", [None, 2])
@pytest.mark.parametrize(
    ("clauses", "value"), [([], 0), ([[]], 1), ([[], [2]], 1), ([[1, -1]], 0), ([[1], [-1]], 1)]
)
def test_constant_expressions(clauses, value, samples):
    bounds = pg.perturbative_expansion(clauses, samples=samples, seed=1).bounds(0.3)
    assert bounds.lower == bounds.upper == value


@pytest.mark.parametrize(
    ("clauses", "value"), [([], 0), ([[]], 1), ([[1], [2]], 7 / 16), ([[1, -2]], 3 / 16)]
)
def test_graphs_of_small_expressions(clauses, value):
    graph, s, t, groups = pg.expression_graph(clauses, 0.25)
    assert pg.reliability(graph, s, t, groups=groups) == value


def test_the_graph_of_the_example_has_one_arc_for_each_event():
    graph, _, _, groups = pg.expression_graph(EXAMPLE)
    assert sorted(event for *_, event in graph.edges(data="event")) == [1, 2, 3, 4, 5, 6, 7]
    assert not groups
    with pytest.raises(pg.InvalidInput, match="event 2 occurs in both senses"):
        pg.expression_graph([[1, 2], [-2, 3]])


@pytest.mark.parametrize("samples", [None, 5])
def test_an_expansion_survives_pickling(samples):
    expansion = expand_bridge(samples=samples, seed=1)
    values = [0.1, 0.2, 1.0, 0.4, 0.5]
    assert pickle.loads(pickle.dumps(expansion)).bounds(values) == expansion.bounds(values)


def test_enough_samples_give_the_enumerated_answer():
    sampled = pg.perturbative_expansion(holds(EXAMPLE), events=7, samples=200, seed=1)
    assert (len(sampled.struts), len(sampled.cuts)) == (3, 10)
    assert sampled.bernstein == pg.perturbative_expansion(EXAMPLE).bernstein
    assert sampled.compiled_bounds(0.5).lower == pytest.approx(53 / 128)
    assert sampled.compiled_bounds(0.5, max_sets=1).lower == pytest.approx(1 / 4)


@pytest.mark.parametrize("as_system", [False, True])
def test_each_bias_does_what_it_says(as_system):
    graph = lattice(4, 4)
    arguments = {"problem": graph, "source": "1_0", "target": "2_3"}
    if as_system:
        arguments = {"problem": pg.compile_graph(graph, "1_0", "2_3").between("1_0", "2_3")}
    size, spread = {}, {}
    for bias in (None, "smallest", "disjoint", "overlapping"):
        runs = [
            pg.perturbative_expansion(**arguments, samples=3, bias=bias, seed=seed)
            for seed in range(6)
        ]
        size[bias] = mean(len(s) for run in runs for s in run.struts + run.cuts)
        spread[bias] = mean(len(set().union(*sets)) for r in runs for sets in (r.struts, r.cuts))
    assert size["smallest"] < size[None]
    assert spread["overlapping"] < spread[None] < spread["disjoint"]


def test_the_tightest_bounds_are_within_each_decomposition():
    expansion = pg.perturbative_expansion(lattice(4, 4), source="0_0", target="3_3")
    values = np.linspace(0.95, 0.99, 24)
    each = [
        expansion.bounds(values, decomposition=name)
        for name in ("polynomial", "logarithmic", "envelope")
    ]
    tightest = expansion.bounds(values, decomposition="tightest")
    assert tightest.lower == max(bounds.lower for bounds in each)
    assert tightest.upper == min(bounds.upper for bounds in each)
    assert (each[2].lower, each[2].upper) == (
        expansion.bounds(0.95).lower,
        expansion.bounds(0.99).upper,
    )


@pytest.mark.parametrize("row", rows("networks", lambda row: row["network"][:3] == "eu_")[::4])
def test_bounds_on_real_grids_hold_the_reference(row):
    graph = pg.read_graph(DATA / "gridkit" / f"{row['network']}.pg")
    ends = {"source": row["source"], "target": row["target"]}
    enumerated = pg.perturbative_expansion(graph, **ends, depth=(0, 1))
    sampled = pg.perturbative_expansion(graph, **ends, samples=4, seed=1)
    for bounds in (enumerated.bounds(), sampled.compiled_bounds()):
        assert bounds.lower - 1e-12 <= float(row["reliability"]) <= bounds.upper + 1e-12
        assert bounds.upper < 1


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (EXAMPLE, {"depth": -1}, "depth must be 0 or more"),
        (EXAMPLE, {"depth": 1.5}, "depth must be an integer"),
        (EXAMPLE, {"depth": (1, 2, 3)}, "for struts, for cuts"),
        (EXAMPLE, {"samples": 0}, "samples must be 1 or more"),
        (EXAMPLE, {"samples": 1, "seed": "x"}, "seed must be"),
        (EXAMPLE, {"bias": "smallest"}, "pass samples="),
        (EXAMPLE, {"samples": 1, "bias": "large"}, "bias must be one of"),
        (EXAMPLE, {"source": 1}, "source= is only for"),
        (EXAMPLE, {"events": 7}, "events= is only for"),
        ([[1, 0]], {}, "numbered from 1"),
        ([[e, -e - 1] for e in range(1, 20)], {}, "18 events occur in both senses"),
        (7, {}, "not int"),
        (bridge(0.5), {"source": "s"}, "needs source= and target="),
        (bridge(0.5), {"source": "s", "target": "z"}, "target 'z' is not a node"),
        (bridge(1.5), {"source": "s", "target": "t"}, "from 0 to 1"),
        (bool, {}, "needs events="),
        (bool, {"events": [1, 1]}, "event 1 is given 2 times"),
        (bool, {"events": [[1]]}, "hashable"),
        (lambda up: None, {"events": 2}, "must return True or False"),
        (lambda up: len(up) == 2, {"events": 4}, "must be monotone"),
    ],
)
def test_a_bad_problem_is_refused(problem, options, message):
    with pytest.raises(pg.InvalidInput, match=message):
        pg.perturbative_expansion(problem, **options)


def test_compiled_objects_that_are_not_monotone_systems_are_refused():
    with pytest.raises(pg.InvalidInput, match="between"):
        pg.perturbative_expansion(pg.compile_graph(bridge(0.5)))
    with pytest.raises(pg.InvalidInput, match="pass its clauses"):
        pg.perturbative_expansion(pg.compile_expression([[1, -2]], 0.5))
    with pytest.raises(pg.InvalidInput, match="without negations"):
        pg.perturbative_expansion([[1, -2]]).coefficients()


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (lambda e: e.bounds({1: 0.5}), "2 has no probability"),
        (lambda e: e.bounds([0.5] * 6), "7 components"),
        (lambda e: e.bounds(float("nan")), "from 0 to 1"),
        (lambda e: e.bounds(0.5, decomposition="log"), "decomposition must be one of"),
        (lambda e: e.bounds(0.5, interpolation=["linear"]), "interpolation must be one of"),
        (lambda e: e.bounds(0.5, estimates={8: 0.5}), "levels go from 0 to 7"),
        (lambda e: e.bounds(0.5, estimates={4: 2}), "from 0 to 1"),
        (lambda e: e.bounds([0.1] + [0.5] * 6, estimates={4: 0.5}), "one probability for all"),
        (lambda e: e.sample_coefficients(4), "collection of integers"),
        (lambda e: e.sensitivity([1, 2], 0.5), "7 numbers"),
        (lambda e: e.sensitivity({9: 1}, 0.5), "9 is not a component"),
        (lambda e: e.sensitivity({1: float("inf")}, 0.5), "finite number"),
        (lambda e: e.matrices([[0.5] * 7]), "not a batch"),
    ],
)
def test_a_bad_query_is_refused(query, message):
    with pytest.raises(pg.InvalidInput, match=message):
        query(pg.perturbative_expansion(EXAMPLE))


def test_pandas_labels_name_the_components_in_any_order():
    pd = pytest.importorskip("pandas")
    expansion = pg.perturbative_expansion([[1, 2], [3]], depth=None)
    labelled = pd.Series({3: 0.125, 2: 0.5, 1: 0.75})
    exact = 1 - (1 - 0.75 * 0.5) * (1 - 0.125)
    assert expansion.bounds(labelled).lower == exact
    assert expansion.bounds(pd.DataFrame([labelled]))[0].upper == exact
    assert expansion.compiled_bounds(labelled).lower == exact
    assert expansion.sensitivity(pd.Series({3: 1, 2: 0, 1: 0}), 0.5).lower == 0.75


@pytest.mark.parametrize("chance", [Fraction(1, 3), Decimal("0.1"), 1 - Fraction(1, 10**30)])
def test_the_exact_probabilities_of_a_graph_stay_exact(chance):
    for options in (
        {"probability": chance},
        {"probability": 1, "node_probability": {1: chance}},
        {"probability": 1, "groups": {"duct": (chance, [(0, 1)])}},
    ):
        expansion = pg.perturbative_expansion(nx.path_graph(2), source=0, target=1, **options)
        for bounds in (expansion.bounds(), expansion.bounds({})):
            assert Fraction(bounds.lower) < Fraction(chance) < Fraction(bounds.upper)
