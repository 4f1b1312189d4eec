"""Formulas just past a limit at which the engine must stop short, with counts in closed form."""

import random
from itertools import product
from math import prod

import pytest

import pgcompile as pg


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wide_hidden_gate_is_not_taken_for_unused(sign):
    """Its one use comes after thirty clauses that only define it."""
    inputs, gate = range(1, 31), 33 * sign
    clauses = [[-gate, x] for x in inputs] + [[gate, *(-x for x in inputs)], [-gate, 31, 32]]
    assert pg.compile_formula(pg.Formula(clauses, shown=range(1, 33))).model_count() == 2**32 - 1


def test_a_small_component_keeps_all_its_clauses_wherever_they_lie():
    """Of so many components with three clauses, some straddle two words of a bit set."""
    clauses = [
        [hub, hub + 2 * k + 1, hub + 2 * k + 2] for hub in range(1, 70 * 7, 7) for k in range(3)
    ]
    assert pg.compile_formula(clauses).model_count() == (4**3 + 3**3) ** 70


def parity_clauses(variables, odd):
    return [
        [sign * v for sign, v in zip(signs, variables, strict=True)]
        for signs in product((1, -1), repeat=len(variables))
        if (prod(signs) < 0) != odd
    ]


def rank(rows):
    """Over the field of two elements, each row being a bit mask."""
    basis = []
    for row in rows:
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] if row else []
    return len(basis)


@pytest.mark.parametrize("seed", range(2))
def test_a_value_whose_models_are_hard_to_find_is_not_ruled_out(seed):
    """A switch chooses between all variables false, and parities that take many conflicts."""
    rng = random.Random(seed)
    switch, variables = 1, range(2, 66)
    true = {v for v in variables if rng.random() < 0.5}
    equations = [rng.sample(variables, 5) for _ in variables]
    clauses = [[switch, -v] for v in variables]
    for terms in equations:
        odd = len(true.intersection(terms)) % 2 == 1
        clauses += [[-switch, *clause] for clause in parity_clauses(terms, odd)]
    free = len(variables) - rank(sum(1 << v for v in terms) for terms in equations)
    assert pg.compile_formula(clauses).model_count() == 1 + 2**free
