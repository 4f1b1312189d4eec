"""Random problems against a walk over all configurations."""

import math
from fractions import Fraction
from itertools import pairwise

import graphs
import lattices
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattices import chances, events_of, expressions, holds

import pgcompile as pg

decompositions = st.sampled_from(["polynomial", "logarithmic", "envelope", "tightest"])
interpolations = st.sampled_from(["linear", "logarithmic", "structureless"])
biases = st.sampled_from([None, "smallest", "disjoint", "overlapping"])


def draw_values(data, events):
    return data.draw(st.lists(chances, min_size=len(events), max_size=len(events)))


@st.composite
def problems(draw):
    """The arguments of an expansion, and the same problem as a function with its events."""
    kind = draw(st.sampled_from(["clauses", "function", "system", "graph", "graph"]))
    if kind != "graph":
        clauses = draw(expressions())
        function, events = holds(clauses), events_of(clauses)
        arguments = {"problem": clauses}
        if kind == "function":
            arguments = {"problem": function, "events": len(events)}
        elif kind == "system":
            arguments = {"problem": pg.compile_expression(clauses, 0.5)}
        return arguments, function, events
    graph = draw(graphs.graphs(max_nodes=4, max_edges=4))
    nx.add_path(graph, list(graph)[: draw(st.sampled_from([4, 4, 2]))], p=0.5)
    risks = draw(graphs.risks(graph, max_nodes=1, max_groups=1))
    events, target = list(graphs.component_probabilities(graph, **risks)), len(graph) - 1
    works = {
        up: target in graphs.reached_from(graph, set(events) - up, risks["groups"])[0]
        for up in lattices.subsets(events)
    }
    return {"problem": graph, "source": 0, "target": target, **risks}, works.__getitem__, events


@settings(max_examples=150)
@given(problems(), decompositions, interpolations, st.data())
def test_strict_bounds_hold_nest_and_meet(problem, decomposition, interpolation, data):
    arguments, function, events = problem
    values = draw_values(data, events)
    exact = lattices.probability(function, events, values)
    nest = [
        pg.perturbative_expansion(**arguments, depth=depth).bounds(
            values, decomposition=decomposition, interpolation=interpolation
        )
        for depth in (0, 1, 2, (2, 4), None)
    ]
    for bounds in nest:
        assert bounds.strict and 0 <= bounds.lower <= exact <= bounds.upper <= 1
        assert bounds.lower <= bounds.estimate <= bounds.upper
    for outer, inner in pairwise(nest):
        assert outer.lower <= inner.lower and inner.upper <= outer.upper
    assert nest[-1].upper <= math.nextafter(nest[-1].lower, 1)


@settings(max_examples=150)
@given(problems(), st.integers(0, 4))
def test_kappa_and_the_known_coefficients_are_those_of_the_lattice(problem, depth):
    arguments, function, events = problem
    expansion = pg.perturbative_expansion(**arguments, depth=depth)
    sides = lattices.minimal_struts(function, events), lattices.minimal_cuts(function, events)
    kappas = [
        len(events) if frozenset() in sets else lattices.kappa(sets, events, depth)
        for sets in sides
    ]
    assert list(expansion.kappa) == kappas
    for sets, found, kappa in zip(sides, (expansion.struts, expansion.cuts), kappas, strict=True):
        assert {s for s in sets if len(s) <= kappa} <= set(found) <= sets
        assert len(set(found)) == len(found)
    lower, upper, _ = expansion.coefficients()
    for k, true in enumerate(lattices.bernstein(function, events)):
        known = k <= kappas[0] or k >= len(events) - kappas[1]
        assert expansion.bernstein[k] in ([true] if known else [true, None])
        assert lower[k] <= true <= upper[k]


@settings(max_examples=80)
@given(problems(), biases, st.integers(1, 4), decompositions, st.data())
def test_samples_are_minimal_and_compile_to_proved_bounds(problem, bias, count, name, data):
    arguments, function, events = problem
    values = draw_values(data, events)
    expansion = pg.perturbative_expansion(**arguments, samples=count, bias=bias, seed=1)
    assert set(expansion.struts) <= lattices.minimal_struts(function, events)
    assert set(expansion.cuts) <= lattices.minimal_cuts(function, events)
    bounds = expansion.bounds(values, decomposition=name)
    assert not bounds.strict and 0 <= bounds.lower <= bounds.estimate <= bounds.upper <= 1
    lower, upper = (
        lattices.probability(side, events, values)
        for side in (
            lambda up: any(strut <= up for strut in expansion.struts),
            lambda up: all(cut & up for cut in expansion.cuts),
        )
    )
    proved = expansion.compiled_bounds(values)
    assert proved.strict
    assert lower - 1e-12 <= proved.lower <= lower and upper <= proved.upper <= upper + 1e-12


@settings(max_examples=60)
@given(expressions(events=5, negations=True), decompositions, st.data())
def test_events_may_occur_in_both_senses(clauses, decomposition, data):
    events = events_of(clauses)
    values = draw_values(data, events)
    exact = lattices.probability(holds(clauses), events, values)
    shallow, full = (pg.perturbative_expansion(clauses, depth=depth) for depth in (1, None))
    for bounds in (
        shallow.bounds(values, decomposition=decomposition),
        shallow.compiled_bounds(values),
        pg.perturbative_expansion(clauses, samples=2, seed=1).compiled_bounds(values),
        last := full.bounds(values),
    ):
        assert bounds.strict and bounds.lower <= exact <= bounds.upper
    assert last.upper <= math.nextafter(last.lower, 1)


@settings(max_examples=30)
@given(st.booleans(), st.data())
def test_sensitivities_hold_the_true_slopes(negations, data):
    clauses = data.draw(expressions(events=5, negations=negations))
    events = events_of(clauses)
    values = draw_values(data, events)
    slopes = [
        lattices.probability(holds(clauses), events, [*values[:i], 1, *values[i + 1 :]])
        - lattices.probability(holds(clauses), events, [*values[:i], 0, *values[i + 1 :]])
        for i in range(len(events))
    ]
    direction = [(-2) ** event for event in events]
    along = pg.perturbative_expansion(clauses).sensitivity(direction, values)
    assert along.lower <= np.dot(direction, slopes) <= along.upper
    gradient = pg.perturbative_expansion(clauses, depth=None).gradient(values)
    assert gradient.tolist() == list(map(float, slopes))


@settings(max_examples=30)
@given(expressions(events=5), st.data())
def test_the_matrices_are_the_function_of_midpoint_and_spread(clauses, data):
    events = events_of(clauses)
    values = draw_values(data, events)
    full, shallow = (
        pg.perturbative_expansion(clauses, depth=d).matrices(values) for d in (None, 1)
    )
    assert [full.midpoint + w * full.half_spread for w in full.weights] == values
    x, spread = Fraction(2, 5), Fraction(1, 7)
    exact = lattices.probability(holds(clauses), events, [x + w * spread for w in full.weights])
    for name, basis in [
        ("taylor", lambda n, j: x**j),
        ("dual_taylor", lambda n, j: (1 - x) ** j),
        ("bernstein", lambda n, j: math.comb(n, j) * x**j * (1 - x) ** (n - j)),
    ]:
        rows = getattr(full, name)
        assert exact == sum(
            entry * basis(len(row) - 1, j) * spread**k
            for k, row in enumerate(rows)
            for j, entry in enumerate(row)
        )
        for row, partial in zip(rows, getattr(shallow, name), strict=True):
            assert all(known in (entry, None) for entry, known in zip(row, partial, strict=True))
        assert getattr(shallow, name)[0][0] is not None


@pytest.mark.filterwarnings("ignore:the reliability underflowed")
@settings(max_examples=60)
@given(expressions(), st.data())
def test_an_expression_and_its_graph_agree(clauses, data):
    events = events_of(clauses)
    values = draw_values(data, events)
    graph, s, t, groups = pg.expression_graph(clauses, values)
    exact = lattices.probability(holds(clauses), events, values)
    assert pg.reliability(graph, s, t, groups=groups) == pytest.approx(float(exact), rel=1e-12)
    paths = [
        frozenset(graph.edges[arc]["event"] for arc in path)
        for path in nx.all_simple_edge_paths(graph, s, t)
    ]
    struts = lattices.minimal_struts(holds(clauses), events)
    assert set(paths) == struts and len(paths) == len(struts)


@pytest.mark.parametrize("p", [1e-30, 0.01, 0.5, 0.9999, 1 - 2.0**-40])
def test_bounds_of_a_high_degree_are_rounded_outward(p):
    # Two edges in parallel beside many that do not matter: long powers, and a known answer.
    size = 600
    bounds = pg.perturbative_expansion([[1], [size]], max_order=(1, 2)).bounds(p)
    x = Fraction(p)
    first, last = (
        size * x * (1 - x) ** (size - 1),
        math.comb(size, 2) * (1 - x) ** 2 * x ** (size - 2),
    )
    none, nearly_all = (1 - x) ** size, x**size + size * (1 - x) * x ** (size - 1)
    low, high = Fraction(2, size), 1 - Fraction(1, math.comb(size, 2))
    lower = low * (1 - none - last - nearly_all) + high * last + nearly_all
    upper = low * first + high * (1 - none - first - nearly_all) + nearly_all
    assert bounds.lower <= lower < math.nextafter(bounds.lower, 2)
    assert math.nextafter(bounds.upper, -1) < upper <= bounds.upper


@pytest.mark.parametrize("p", [1e-3, 0.5, 0.999])
def test_a_lattice_and_its_system_give_the_same_bounds(p):
    graph = graphs.lattice(4, 4, p)
    system = pg.compile_graph(graph, "0_0", "3_3").between("0_0", "3_3")
    bounds = pg.perturbative_expansion(graph, source="0_0", target="3_3", depth=3).bounds()
    assert bounds == pg.perturbative_expansion(system, depth=3).bounds()
    assert bounds.lower < system.reliability() < bounds.upper
    assert p == 0.5 or bounds.upper < 1.02 * bounds.lower


@settings(max_examples=100)
@given(st.sampled_from(graphs.GRAPH_CLASSES), st.integers(0, 2**32), st.data())
def test_a_graph_is_searched_to_the_sets_and_values_of_its_system(kind, seed, data):
    generator = np.random.default_rng(seed)
    graph = nx.empty_graph(7, kind)
    graph.add_edges_from(generator.integers(7, size=(13, 2)).tolist(), p=0.5)
    risks = data.draw(graphs.risks(graph))
    system = pg.compile_graph(graph, 0, 6, **risks).between(0, 6)
    searched = pg.perturbative_expansion(graph, source=0, target=6, depth=3, **risks)
    listed = pg.perturbative_expansion(system, depth=3)
    assert searched.kappa == listed.kappa and searched.bernstein == listed.bernstein
    values = generator.choice([0, 1, 1, 0.25, 0.5, 0.75], size=len(system.components))
    bounds = searched.bounds(values, decomposition="tightest")
    assert bounds == listed.bounds(values, decomposition="tightest")
    assert bounds.lower <= system.reliability(values) <= bounds.upper
