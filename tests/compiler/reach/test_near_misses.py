"""Formulas that differ from a reachability encoding in one detail, which changes their models."""

import brute_force
import pytest

import pgcompile as pg

# Variables 1 to 6 are the edges, 7 is spare, and the nodes are hidden.
A, B, C, D, E = range(8, 13)
EDGES = [(A, B), (A, C), (B, C), (B, D), (C, E), (D, E)]
FORWARD = [[-u, -works, v] for works, (u, v) in enumerate(EDGES, 1)]
BACKWARD = [[-v, -works, u] for works, (u, v) in enumerate(EDGES, 1)]
ARCS = FORWARD + BACKWARD

NEAR_MISSES = {
    "terminals and a forbidden node": [*ARCS, [A], [-D, -E], [-B]],
    "terminals and a node that is sometimes forbidden": [*ARCS, [A], [-D, -E], [-7, -B]],
    "two sets of terminals": [*ARCS, [A], [-B, -C], [-D, -E]],
    "two sets of which one node is reached": [*ARCS, [B, C], [A, E], [-A, -E]],
    "other nodes reached than unreached": [*ARCS, [A, D], [-B, -E]],
    "a reverse arc under another guard": [*FORWARD, *BACKWARD[1:], [-B, -7, A], [A, E], [-A, -E]],
    "terminals under a guard": [*ARCS, [A], [-7, -D, -E]],
}


def assert_models_of_brute_force(formula, decision):
    circuit = pg.compile_formula(formula, decision=decision)
    circuit.check()
    assert sorted(circuit.models()) == sorted(brute_force.models(formula))


@pytest.mark.parametrize("decision", [False, True])
@pytest.mark.parametrize("name", NEAR_MISSES)
def test_an_odd_clause_among_arcs_keeps_its_meaning(name, decision):
    assert_models_of_brute_force(pg.Formula(NEAR_MISSES[name], shown=range(1, 8)), decision)


@pytest.mark.parametrize("decision", [False, True])
@pytest.mark.parametrize("other_use", [[-1, -7, 9], [2, -7, 8], [-1, -3], [-2, -8]])
def test_a_value_that_picks_the_source_may_have_another_use(other_use, decision):
    arcs = [[-7, -3, 8], [-8, -4, 9], [-8, -5, 10], [-9, -6, 10]]
    clauses = [[-1, 7], [-2, 8], *arcs, [-10], other_use]
    formula = pg.Formula(clauses, shown=range(3, 7), distributions=[[1, 1]])
    assert_models_of_brute_force(formula, decision)
