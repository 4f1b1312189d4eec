"""The reach engine on formulas that no encoder of ours wrote."""

import random
from fractions import Fraction

import brute_force
import networkx as nx
import pytest
from graphs import lattice
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import DATA, needs_shared

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.compiler import route
from pgcompile.compiler.reach import engine
from pgcompile.compiler.reach.decomposition.decompose import decompose
from pgcompile.compiler.reach.recognition.recognise import recognise


@pytest.fixture
def reached(monkeypatch):
    """Compile a formula, and tell whether the reach engine did it."""

    def compile_and_tell(formula):
        calls = []
        original = engine.compile_links
        monkeypatch.setattr(route, "compile_links", lambda *a: calls.append(a) or original(*a))
        return pg.compile_formula(formula), bool(calls)

    return compile_and_tell


@st.composite
def reach_formulas(draw):
    """Arcs under any guards, with marks, terminals and constraints among them."""
    sizes = draw(st.lists(st.integers(1, 3), max_size=3))
    distributions = [[Fraction(draw(st.integers(1, 9)), 7) for _ in range(size)] for size in sizes]
    shown = list(range(1, sum(sizes) + draw(st.integers(1, 3)) + 1))
    hidden = list(range(len(shown) + 1, len(shown) + draw(st.integers(1, 5)) + 1))
    literal = st.sampled_from(shown + [-v for v in shown])
    guard = st.lists(literal, max_size=2)
    vertex = st.sampled_from(hidden)
    symmetric = draw(st.booleans())
    clauses = []
    for u, v, on in draw(st.lists(st.tuples(vertex, vertex, guard), max_size=7)):
        clauses += [[-u, *on, v], [-v, *on, u]] if symmetric else [[-u, *on, v]]
    clauses += [[*on, v] for v, on in draw(st.lists(st.tuples(vertex, guard), max_size=3))]
    if draw(st.booleans()):
        clauses += [[*on, -v] for v, on in draw(st.lists(st.tuples(vertex, guard), max_size=3))]
    else:
        clauses.append([-v for v in draw(st.lists(vertex, min_size=1))])
    clauses += draw(st.lists(st.lists(literal, min_size=1, max_size=2), max_size=1))
    weights = {sign * v: draw(st.integers(1, 5)) for v in shown[sum(sizes) :] for sign in (1, -1)}
    return pg.Formula(
        draw(st.permutations(clauses)), shown=shown, weights=weights, distributions=distributions
    )


def compile_by_reach(formula, decision=False, reused=True):
    budget = Budget()
    links = recognise(formula, budget)
    decomposition = decompose(links, budget, decision=decision, reused=reused)
    return engine.compile_links(formula, links, decomposition, budget)


@settings(max_examples=400)
@given(reach_formulas(), st.booleans(), st.booleans())
def test_any_guards_give_the_models_of_brute_force(formula, decision, reused):
    circuit = compile_by_reach(formula, decision, reused)
    circuit.check()
    assert circuit.is_decision or not decision
    assert sorted(circuit.models()) == sorted(brute_force.models(formula))
    assert circuit.weighted_count() == brute_force.weighted_count(formula)


@pytest.mark.parametrize("seed", range(12))
def test_both_kinds_of_state_agree_with_the_search_engine(seed, monkeypatch):
    """Graphs past brute force, where states merge and sums are shared."""
    from pgcompile.compiler.search.engine import compile_search

    graph = nx.gnm_random_graph(9, 17, seed=seed, directed=seed % 3 == 0)
    options = {"probability": 0.5, "node_probability": {2: 0.5, 3: 0.5} if seed % 2 else None}
    formulas = [
        pg.compile_graph(graph, [0, 4], [1, 5, 6], **options).formula,
        pg.compile_terminals(graph, [0, 1, 7, 8], **options).circuit._formula,
    ]
    for formula in formulas:
        expected = compile_search(formula, Budget()).model_count()
        for slots in (engine.PARTITION_SLOTS, 0):
            with monkeypatch.context() as patch:
                patch.setattr(engine, "PARTITION_SLOTS", slots)
                circuit = compile_by_reach(formula)
            circuit.check()
            assert circuit.model_count() == expected


def test_a_frontier_too_wide_for_one_word_is_still_exact():
    """A clique of fixed edges is wide, though it has only a few states."""
    size = 20
    hidden = range(5, 5 + size)
    clauses = [[-u, v] for u in hidden for v in hidden if u != v]
    clauses += [[-1, 5], [-2, 6], [-3, -7], [-4, -8]]
    formula = pg.Formula(clauses, shown=[1, 2, 3, 4])
    budget = Budget()
    assert decompose(recognise(formula, budget), budget, decision=False, reused=False).slots > 16
    assert compile_by_reach(formula).model_count() == 16 - 3 * 3


def foreign_encoding(graph, source, target, style):
    """The clauses shuffled, the nodes numbered at random, and the edges in one of four styles."""
    rng = random.Random(1)
    edges = list(graph.edges)
    step = 1 if style in ("boolean", "negated") else 2
    taken = step * len(edges)
    number = dict(
        zip(graph, rng.sample(range(taken + 1, taken + len(graph) + 1), len(graph)), strict=True)
    )
    sign = -1 if style == "negated" else 1
    clauses = [[sign * number[source]], [-sign * number[target]]]
    weights = {}
    for index, (u, v) in enumerate(edges):
        works = step * index + 1
        clauses += [[number[u], -number[v], -works], [-works, number[v], -number[u]]]
        weights |= {works: 0.9, -works: 1.0 if style == "pairs" else 0.1}
        if style == "pairs":
            clauses += [[works, works + 1], [-works, -works - 1]]
            weights |= {works + 1: 0.1, -works - 1: 1.0}
    rng.shuffle(clauses)
    if style == "distributions":
        return pg.Formula(clauses, distributions=[[0.9, 0.1]] * len(edges))
    return pg.Formula(clauses, shown=range(1, taken + 1), weights=weights)


@pytest.mark.parametrize("style", ["distributions", "boolean", "negated", "pairs"])
def test_a_foreign_encoding_compiles_as_well_as_ours(style, reached):
    graph = lattice(8, 8)
    circuit, by_reach = reached(foreign_encoding(graph, "0_0", "7_7", style))
    assert by_reach
    circuit.check()
    # Graphillion's value for this lattice.
    assert circuit.weighted_count() == pytest.approx(0.02433873551793, rel=1e-9)
    assert circuit.size < 1.5 * pg.compile_graph(graph, ["0_0"], ["7_7"]).circuit.size


@needs_shared
def test_a_projected_file_of_a_grid_goes_to_the_reach_engine(reached):
    circuit, by_reach = reached(pg.read_dimacs(DATA / "cnf" / "0_15.cnf"))
    assert by_reach
    assert circuit.model_count() == 62988288


@pytest.mark.parametrize(
    "formula",
    [
        pg.Formula([[1, 2], [-2, 3], [-1, -3]]),
        pg.Formula([[1, 2], [-1, -2]]),
        pg.Formula([[3], [1, 4]], shown=[1, 2]),
        pg.Formula([[1, 2, 3], [-1, 4], [-4, 2]], shown=[1, 2, 3]),
        pg.Formula([[1, 3, 4], [-3, 2], [-4, -2]], shown=[1, 2]),
        pg.Formula([[-1, 3], [-2, 4], [-3, -4, 5], [-5]], shown=[1, 2]),
    ],
)
def test_an_ordinary_formula_goes_to_the_search_engine(formula, reached):
    circuit, by_reach = reached(formula)
    assert not by_reach
    assert circuit.model_count() == len(brute_force.models(formula))


def test_wide_fixed_implications_go_to_the_search_engine(reached):
    hidden = range(3, 83)
    clauses = [[-u, v] for u in hidden for v in hidden if u < v] + [[-1, 3], [-2, -82]]
    circuit, by_reach = reached(pg.Formula(clauses, shown=[1, 2]))
    assert not by_reach
    assert circuit.model_count() == 3


@pytest.mark.parametrize(
    ("wrong", "hint"), [("file.cnf", "read_dimacs"), (nx.path_graph(2), "compile_graph")]
)
def test_a_path_or_a_graph_is_pointed_to_the_right_call(wrong, hint):
    with pytest.raises(TypeError, match=hint):
        pg.compile_formula(wrong)


@pytest.mark.parametrize("terminals", [[0, 4], [1, 2, 4]])
@pytest.mark.parametrize("one_way", [False, True])
def test_terminals_without_a_source_need_symmetric_arcs(terminals, one_way, reached):
    edges = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 4), (3, 4)]
    clauses = [[7 + v for v in terminals], [-7 - v for v in terminals]]
    for works, (u, v) in enumerate(edges, 1):
        clauses += [[-7 - u, -works, 7 + v], [-7 - v, -works, 7 + u]]
    formula = pg.Formula(clauses[:-3] if one_way else clauses, shown=range(1, 7))
    circuit, by_reach = reached(formula)
    assert by_reach != one_way
    assert sorted(circuit.models()) == sorted(brute_force.models(formula))
