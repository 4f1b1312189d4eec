import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from graphs import probabilities
from hypothesis import given
from hypothesis import strategies as st
from structures import expressions, holds, subsets

import pgcompile as pg


@given(expressions(negations=True), st.data())
def test_an_expression_has_the_probability_of_its_true_states(clauses, data):
    events = range(1, max((abs(e) for clause in clauses for e in clause), default=0) + 1)
    chances = {event: data.draw(probabilities) for event in events}
    expected = sum(
        math.prod(p if event in up else 1 - p for event, p in chances.items())
        for up in subsets(events)
        if holds(clauses, up)
    )
    system = pg.compile_expression(clauses, chances, decision=True)
    system.circuit.check(prove=True)
    assert system.circuit.is_decision
    assert system.components == tuple(events)
    assert system.reliability() == pytest.approx(expected, abs=1e-14)
    assert system.unreliability() == pytest.approx(1 - expected, abs=1e-14)
    assert system.circuit.weighted_count() == pytest.approx(1 - expected, abs=1e-14)
    updated = pg.compile_expression(clauses, 0.5).reliability(chances)
    assert updated == pytest.approx(expected, abs=1e-14)


def test_both_outcomes_keep_their_precision():
    parallel = pg.compile_expression([[1], [2]], 1e-9)
    assert parallel.reliability() == pytest.approx(1.999999999e-9, rel=1e-14, abs=0)
    assert parallel.unreliability(1 - 2.0**-30) == 2.0**-60


def test_no_clause_never_works_and_an_empty_clause_always_does():
    assert pg.compile_expression([], 0.5).reliability() == 0
    assert pg.compile_expression([[]], []).reliability() == 1
    assert pg.compile_expression([[2, -2]], 0.5).reliability() == 0


def test_clauses_may_be_any_collections_of_integers():
    for clauses in (
        np.array([[1, 2], [3, 3]]),
        {frozenset({1, 2}), (3,)},
        iter([range(1, 3), [3]]),
    ):
        assert pg.compile_expression(clauses, 0.5).reliability() == 0.625


def test_the_callers_array_is_neither_kept_nor_frozen():
    chances = np.array([0.5, 0.5])
    system = pg.compile_expression([[1, 2]], chances)
    chances[0] = 0
    assert system.reliability() == 0.25


def test_one_long_clause_needs_no_recursion():
    system = pg.compile_expression([range(1, 3001)], 0.5)
    assert system.log_reliability() == pytest.approx(3000 * math.log(0.5))


@pytest.mark.parametrize(
    ("clauses", "chances", "message"),
    [
        ([1, 2], 0.5, "a clause is a list of events.*not 1"),
        ("1 2", 0.5, "list of clauses.*not str"),
        (nx.path_graph(2), 0.5, "not Graph"),
        ([[1, 0]], 0.5, r"clause \[1, 0\] has 0"),
        ([[1, "a"]], 0.5, "has 'a'"),
        ([[1.0]], 0.5, "has 1.0"),
        ([[True]], 0.5, "has True"),
        ([[2**40]], 0.5, str(2**40)),
        ([[1, 3]], {1: 0.5, 3: 0.5}, "event 2 has no probability"),
        ([[1]], None, "event 1 has no probability"),
        ([[1]], {1: 0.5, 2: 0.5}, "2 is not a component"),
        ([[1, 2]], [0.5], "there are 2 components"),
        ([[1, 2]], [0.5, 1.5], "component 2 must be from 0 to 1"),
        ([[1, 2]], [[0.5, 0.5]], "pass a batch to a query"),
    ],
)
def test_bad_input_is_named(clauses, chances, message):
    with pytest.raises(pg.InvalidInput, match=message):
        pg.compile_expression(clauses, chances)


def test_limits_hold():
    with pytest.raises(pg.LimitExceeded):
        pg.compile_expression([[10**7]], 0.5, memory_limit=10**8)
    with pytest.raises(pg.LimitExceeded):
        pg.compile_expression(combinations(range(1, 12), 3), 0.5, time_limit=0)
