import math
import pickle
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from graphs import bridge, graphs, lattice
from hypothesis import given, settings
from hypothesis import strategies as st
from structures import WORKED_EXAMPLE, probability_of, systems

import pgcompile as pg


def close(expected, rel=1e-13):
    return pytest.approx(expected, rel=rel, abs=0)


def spanning_trees(graph):
    """Kirchhoff's determinant, exactly. In a directed graph, trees lead out of the first node."""
    place = {node: index - 1 for index, node in enumerate(graph)}
    size = len(graph) - 1
    matrix = np.full((size + 1, size + 1), Fraction(0))
    for u, v in graph.edges():
        for tail, head in [(u, v)] if graph.is_directed() else [(u, v), (v, u)]:
            matrix[place[head], place[head]] += 1
            matrix[place[tail], place[head]] -= 1
    determinant = 1
    for k in range(size):
        # In a Laplacian, a zero pivot means a singular matrix.
        determinant *= matrix[k, k]
        for row in k + 1 + np.flatnonzero(matrix[k + 1 : size, k]) if determinant else ():
            matrix[row] -= matrix[k] * (matrix[row, k] / matrix[k, k])
    return determinant


@settings(max_examples=150)
@given(systems(negations=True), st.fractions(0, 1, max_denominator=20))
def test_every_basis_agrees_with_the_truth_table(case, p):
    system, working = case
    n, sizes = len(system.components), Counter(map(len, working))
    polynomial = system.polynomial()
    assert polynomial.counts == tuple(sizes[k] for k in range(n + 1))
    assert polynomial.bernstein == tuple(Fraction(sizes[k], math.comb(n, k)) for k in range(n + 1))
    assert {type(c) for c in polynomial.counts + polynomial.power} == {int}
    expected = probability_of(working, dict.fromkeys(system.components, p))
    assert len(polynomial.power) == n + 1
    assert sum(c * p**k for k, c in enumerate(polynomial.power)) == expected
    assert (polynomial(p), polynomial.unreliability(p)) == (expected, 1 - expected)
    assert polynomial(float(p)) == close(float(expected))
    assert polynomial.unreliability(float(p)) == close(float(1 - expected))


def test_the_worked_example_has_its_published_coefficients():
    polynomial = pg.compile_expression(WORKED_EXAMPLE, 0.5).polynomial()
    assert polynomial.power == (0, 0, 1, 2, 0, -3, 0, 1)
    assert polynomial.counts == (0, 0, 1, 7, 18, 19, 7, 1)
    shares = ["0", "0", "1/21", "1/5", "18/35", "19/21", "1", "1"]
    assert polynomial.bernstein == tuple(map(Fraction, shares))


@given(graphs(max_nodes=7, max_edges=22))
def test_the_lowest_count_of_all_terminals_is_the_number_of_spanning_trees(graph):
    counts = pg.compile_terminals(graph).polynomial().counts + (0,) * len(graph)
    assert counts[: len(graph)] == (0,) * (len(graph) - 1) + (spanning_trees(graph),)


def test_a_count_of_many_words_obeys_kirchhoff_too():
    graph = lattice(5, 20)
    assert pg.compile_terminals(graph).polynomial().counts[99] == spanning_trees(graph) > 2**128


def test_sums_of_many_products_agree_with_exact_counting():
    system = pg.compile_graph(lattice(7, 7), ["0_0"], ["6_6"]).between("0_0", "6_6")
    polynomial = system.polynomial()
    assert polynomial.counts[:13] == (0,) * 12 + (math.comb(12, 6),)
    assert sum(polynomial.counts) == 2**84 - system.circuit.model_count()
    assert polynomial(0.9) == close(0.9756591210233, rel=1e-12)


def test_high_degrees_are_exact_and_evaluate_stably():
    stages = 400
    chain = nx.MultiGraph([(v, v + 1) for v in range(stages) for _ in range(3)])
    polynomial = pg.compile_terminals(chain, [0, stages], probability=0.5).polynomial()
    # Each stage contributes (1 + x)^3 - 1, here at a power of two that keeps the counts apart.
    x = 2**1200
    assert sum(c << 1200 * k for k, c in enumerate(polynomial.counts)) == ((1 + x) ** 3 - 1) ** 400
    assert sum(c * 3**k for k, c in enumerate(polynomial.power)) == (1 - (1 - 3) ** 3) ** stages
    for p in (0.07, 0.5, 0.9, 1 - 2.0**-40):
        exact = (1 - (1 - Fraction(p)) ** 3) ** stages
        assert polynomial(p) == close(float(exact))
        assert polynomial.unreliability(p) == close(float(1 - exact))
    with pytest.warns(UserWarning, match="underflowed"):
        assert (polynomial(1e-300), polynomial.unreliability(1e-300)) == (0, 1)


def test_long_series_and_parallel_systems_cost_one_coefficient():
    n = 3000
    series = pg.compile_terminals(nx.path_graph(n + 1), probability=0.5).polynomial()
    assert series.power == series.counts == (0,) * n + (1,)
    parallel = pg.compile_terminals(nx.MultiGraph([(0, 1)] * n), probability=0.5).polynomial()
    assert parallel.bernstein == (0,) + (1,) * n
    assert parallel.power[:3] == (0, n, -math.comb(n, 2))
    with pytest.warns(UserWarning, match="underflowed"):
        assert parallel(5e-324) == n * 5e-324


def test_arrays_keep_their_shape_and_numbers_are_plain():
    polynomial = pg.compile_graph(bridge(0.5)).between("s", "t").polynomial()
    grid = np.linspace(0, 1, 12).reshape(3, 4)
    assert polynomial(grid) == close(2 * grid**2 + 2 * grid**3 - 5 * grid**4 + 2 * grid**5)
    assert polynomial([]).shape == (0,)
    assert list(polynomial([Fraction(1, 2), Fraction(1)])) == [Fraction(1, 2), 1]
    assert [type(polynomial(p)) for p in (0, 1, np.float32(0.5))] == [float] * 3
    assert pickle.loads(pickle.dumps(polynomial)) == polynomial
    assert repr(polynomial) == "<Polynomial: 5 components>"


@pytest.mark.parametrize("p", [-0.1, 2, math.nan, Fraction(3, 2), [0.5, 1.5], "a", None, 1j])
def test_only_probabilities_are_evaluated(p):
    with pytest.raises(pg.InvalidInput, match="probability"):
        pg.compile_expression([[1]], 0.5).polynomial()(p)


def test_a_polynomial_that_cannot_fit_is_refused(monkeypatch):
    system = pg.compile_terminals(nx.path_graph(20_000), probability=0.5)
    monkeypatch.setattr("pgcompile._base.limits.free_memory", lambda: 10**8)
    with pytest.raises(pg.LimitExceeded, match="memory"):
        system.polynomial()
