import math
from collections import Counter
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from brute_force import model_weight
from hypothesis import given
from naive_circuits import (
    POSITIVE,
    SIGNED,
    block_circuit,
    cases,
    decision_circuit,
    models_under,
    one_clause,
)

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit.passes.backward import backward_scaled
from pgcompile.circuit.passes.forward import forward, forward_scaled


def weighed(formula, assume):
    return {model: model_weight(formula, model) for model in models_under(formula, assume)}


@given(cases(POSITIVE) | cases(SIGNED))
def test_marginals_equal_brute_force(case):
    formula, circuit, assume = case
    weights = weighed(formula, assume)
    total = sum(weights.values())
    if total == 0:
        with pytest.raises(pg.InvalidInput, match="count is zero"):
            circuit.marginals(assume=assume)
        return
    expected = {
        literal: sum(weight for model, weight in weights.items() if literal in model) / total
        for variable in formula.shown
        for literal in (variable, -variable)
    }
    assert circuit.marginals(assume=assume) == pytest.approx(expected, abs=1e-11)


def test_marginals_survive_a_count_beyond_floats():
    circuit = one_clause(10, {sign * v: 1e-200 for v in range(1, 11) for sign in (1, -1)})
    assert circuit.marginals()[7] == pytest.approx(512 / 1023, rel=1e-14)


def test_the_negation_of_an_almost_certain_value_keeps_its_digits():
    circuit = decision_circuit(pg.Formula([], distributions=[[1e-30, 1.0, 2e-30]]))
    assert circuit.marginals()[-2] == pytest.approx(3e-30, rel=1e-14, abs=0)


@given(cases(SIGNED, compilers=[block_circuit]))
def test_the_backward_pass_gives_the_derivative_of_either_root(case):
    circuit, budget = case[1], Budget()
    nodes, weights = circuit._nodes, circuit._leaves.weights.astype(float)
    values = forward_scaled(nodes, weights, budget)
    for root in (circuit._root, circuit._complement):
        # A root is linear in each leaf, so a difference is the derivative.
        base = forward(nodes, weights, budget)[root]
        expected = [forward(nodes, weights + e, budget)[root] - base for e in np.eye(len(weights))]
        assert np.ldexp(*backward_scaled(nodes, values, root, budget)).tolist() == expected


@given(cases())
def test_most_probable_is_a_heaviest_model(case):
    formula, circuit, assume = case
    weights = weighed(formula, assume)
    if not weights:
        with pytest.raises(pg.InvalidInput, match="no model"):
            circuit.most_probable(assume=assume)
        return
    model, weight = circuit.most_probable(assume=assume)
    assert weight == weights[model] == max(weights.values())


def test_the_weight_of_the_most_probable_model_does_not_underflow():
    circuit, variables = one_clause(2000), range(1, 2001)
    expected = Fraction(5, 8) ** 2000
    model, weight = circuit.most_probable(dict.fromkeys(variables, 0.625))
    assert model == tuple(variables)
    assert float(Fraction(weight) / expected) == pytest.approx(1, rel=1e-12)
    assert circuit.most_probable(dict.fromkeys(variables, Fraction(5, 8)))[1] == expected


@given(cases())
def test_samples_follow_the_weights(case):
    formula, circuit, assume = case
    weights, k = weighed(formula, assume), 1000
    total = sum(weights.values())
    if total == 0:
        with pytest.raises(pg.InvalidInput, match="count is zero"):
            circuit.sample(k, assume=assume)
        return
    drawn = Counter(circuit.sample(k, seed=1, assume=assume))
    assert drawn.total() == k
    assert all(weights[model] > 0 for model in drawn)
    for model, weight in weights.items():
        p = weight / total
        assert abs(drawn[model] - k * p) <= 5 * math.sqrt(k * p * (1 - p)) + 2


def test_a_seed_fixes_the_samples_also_when_the_count_is_beyond_floats():
    circuit = one_clause(50, {sign * v: 1e-200 for v in range(1, 51) for sign in (1, -1)})
    rows = circuit.sample(200, seed=3)
    assert rows == circuit.sample(200, seed=3) != circuit.sample(200, seed=4)
    assert np.mean(np.array(rows) > 0) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (lambda c: c.sample(-1), "0 or more"),
        (lambda c: c.sample(1.5), "must be an integer"),
        (lambda c: c.sample(1, seed="a"), "seed must be"),
        (lambda c: c.sample(10**30), "needs more than"),
        (lambda c: c.sample(1, {1: -1, -1: 2}), "literal 1 weighs -1"),
        (lambda c: c.most_probable({1: 2, -1: -1}), "literal -1 weighs -1"),
        (lambda c: c.marginals({1: math.nan}), "literal 1 must be finite"),
        (lambda c: c.marginals({3: 0.5}), "literal 3 is out of range"),
    ],
)
def test_a_bad_argument_is_named(query, message):
    with pytest.raises(pg.PGCompileError, match=message):
        query(one_clause(2))


@given(cases())
def test_enumeration_gives_each_model_once(case):
    formula, circuit, assume = case
    assert sorted(circuit.models(assume)) == sorted(models_under(formula, assume))


def test_enumeration_is_lazy_and_does_not_recurse():
    found = set(islice(one_clause(20_000).models(), 5))
    assert len(found) == 5
    assert all(len(model) == 20_000 and max(model) > 0 for model in found)
