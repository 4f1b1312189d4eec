"""Each 32-bit index stops at its limit with an error. The limits are lowered to be in reach."""

import networkx as nx
import pytest
from graphs import bridge, lattice

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit.nodes import MAX_INDEX
from pgcompile.compiler.reach.decomposition import feasibility
from pgcompile.compiler.reach.decomposition.decompose import Decomposition
from pgcompile.compiler.reach.emission import decide
from pgcompile.compiler.reach.frontier import table
from pgcompile.compiler.reach.recognition import recognise
from pgcompile.compiler.reach.tabulation import origins
from pgcompile.network.encode import encoding


def stream(graph):
    return pg.reliability(graph, "s", "t")


def circuit(graph):
    return pg.compile_graph(graph, ["s"], ["t"]).reliability("s", "t")


def decisions(graph):
    return pg.compile_graph(graph, ["s"], ["t"], decision=True).reliability("s", "t")


@pytest.mark.parametrize(
    ("call", "module", "name", "words"),
    [
        (stream, encoding, "MAX_VARIABLES", "variables"),
        (stream, recognise, "MAX_ENTRIES", "too many edges"),
        (stream, table, "MAX_STATES", "states"),
        (stream, origins, "MAX_CASES", "cases"),
        (stream, feasibility, "MOST_STREAMED", "products"),
        (circuit, table, "MAX_STATES", "states"),
        (circuit, origins, "MAX_CASES", "cases"),
        (circuit, feasibility, "MOST_KEPT", "products"),
        (decisions, decide, "MAX_INDEX", "products"),
    ],
)
def test_below_a_limit_the_answer_is_right_and_above_it_there_is_an_error(
    call, module, name, words, monkeypatch
):
    monkeypatch.setattr(feasibility, "FIRST_REVIEW", 0)
    answers, errors = [], []
    for limit in range(1, 120):
        monkeypatch.setattr(module, name, limit)
        try:
            answers.append(call(bridge(0.9)))
        except pg.LimitExceeded as error:
            assert not answers
            errors.append(str(error))
    assert errors
    assert all(words in error for error in errors)
    assert answers
    assert answers == pytest.approx([0.97848] * len(answers), rel=1e-12)


def test_too_many_effects_are_an_error_even_with_few_literals(monkeypatch):
    graph = nx.path_graph(3)
    groups = {name: (0.5, list(graph.edges)) for name in "abc"}
    options = {"probability": 0.5, "node_probability": 0.5, "groups": groups}
    assert pg.reliability(graph, 0, 2, **options) == 0.5**8
    monkeypatch.setattr(recognise, "MAX_ENTRIES", 60)
    assert sum(len(clause) + 1 for clause in pg.encode(graph, 0, 2, **options).clauses) < 60
    with pytest.raises(pg.LimitExceeded, match="32-bit"):
        pg.reliability(graph, 0, 2, **options)


def test_a_formula_past_the_limit_goes_to_the_search_engine(monkeypatch):
    monkeypatch.setattr(recognise, "MAX_ENTRIES", 10)
    formula = pg.encode(lattice(2, 2), "0_0", "1_1")
    assert pg.compile_formula(formula).weighted_count() == pytest.approx((1 - 0.81) ** 2)


def test_the_true_limit_on_products_leaves_room_for_every_node(monkeypatch):
    monkeypatch.setattr("pgcompile._base.limits.free_memory", lambda: 1e15)
    space = feasibility.Feasibility(Budget(), Decomposition(False, True, 1.0), streamed=False)
    products = space.review(feasibility.MOST_KEPT, 0, 1.0)
    # Until the next review, each product may add a state and half a shared sum.
    assert 2 + 2 * encoding.MAX_VARIABLES + 1.5 * products < MAX_INDEX
    with pytest.raises(pg.LimitExceeded, match="2,147,483,647 products"):
        space.review(feasibility.MOST_KEPT + 1, 0, 1.0)
