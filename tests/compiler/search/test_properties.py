"""Seeded random formulas, against oracles that share no code with the engine."""

import random

import brute_force
import pytest
from pysat.solvers import Solver
from random_formulas import FAMILIES, KINDS, guarded_blocks, random_formula, signed, threshold
from single_search import STRATEGIES, search_with
from truth_tables import TruthTable

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF
from pgcompile.compiler.search.branching import cache
from pgcompile.compiler.search.engine import compile_search


def assert_well_formed(circuit):
    circuit.check()
    assert circuit.is_decision
    nodes = circuit._nodes
    used = {*nodes.left.tolist(), *nodes.right.tolist()}
    assert FALSE not in used
    assert used | {circuit._root} >= set(range(nodes.first, len(nodes)))
    assert not len(nodes.blocks)
    for node in range(len(nodes.start) - 1):
        left = nodes.left[nodes.start[node] : nodes.start[node + 1]]
        assert len(left) == 1 or FIRST_LEAF <= left.min() <= left.max() < nodes.first


def assert_same_counts(circuit, formula, rng):
    table = TruthTable(formula)
    for length in (0, 1, 2, 4):
        assume = signed(rng, rng.sample(formula.shown, min(length, len(formula.shown))))
        assert circuit.model_count(assume) == table.count(assume)


def solver_models(formula, assume=()):
    shown = set(formula.shown)
    with Solver(bootstrap_with=formula.to_pysat().clauses + [[v, -v] for v in shown]) as solver:
        while solver.solve(assume):
            true = set(solver.get_model())
            model = tuple(v if v in true else -v for v in formula.shown)
            yield model
            if not model:
                return
            solver.add_clause([-literal for literal in model])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_small_formulas_have_the_models_and_weights_of_brute_force(family, kind):
    for seed in range(20):
        rng = random.Random(seed)
        formula = random_formula(rng, family, kind, rng.randint(3, 8))
        circuit = compile_search(formula, Budget())
        assert_well_formed(circuit)
        assert sorted(map(tuple, circuit.models())) == sorted(brute_force.models(formula))
        assert circuit.weighted_count() == brute_force.weighted_count(formula)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_larger_formulas_have_the_counts_of_their_truth_tables(family, kind):
    for seed in range(15):
        rng = random.Random(seed)
        formula = random_formula(rng, family, kind, rng.randint(12, 18))
        circuit = compile_search(formula, Budget())
        assert_well_formed(circuit)
        assert_same_counts(circuit, formula, rng)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_order_is_right_without_simplification(kind, strategy):
    searched = 0
    for seed in range(42):
        rng = random.Random(seed)
        formula = random_formula(rng, FAMILIES[seed % len(FAMILIES)], kind, rng.randint(10, 18))
        if next(solver_models(formula), None) is not None:
            circuit, _ = search_with(formula, strategy, Budget())
            circuit.check()
            assert_same_counts(circuit, formula, rng)
            searched += 1
    assert searched >= 10


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", [threshold, guarded_blocks])
def test_learned_clauses_neither_leak_into_siblings_nor_spoil_the_cache(family, kind):
    satisfiable = 0
    for seed in range(30):
        rng = random.Random(seed)
        formula = random_formula(rng, family, kind, rng.randint(24, 36))
        circuit = compile_search(formula, Budget())
        model = next(solver_models(formula), None)
        if model is None:
            assert circuit.model_count() == 0
            continue
        satisfiable += 1
        unsimplified, _ = search_with(formula, rng.choice(["firm", "loose", "sweep"]), Budget())
        assert unsimplified.model_count() == circuit.model_count()
        assume = rng.sample(model, max(0, len(model) - 9))
        models = sorted(solver_models(formula, assume))
        for each in (circuit, unsimplified):
            each.check()
            assert sorted(map(tuple, each.models(assume))) == models
    assert satisfiable >= 3


@pytest.mark.parametrize("kind", KINDS)
def test_a_cache_that_keeps_forgetting_changes_no_count(kind, monkeypatch):
    monkeypatch.setattr(cache, "SHARE_OF_MEMORY", 1e-7)
    evictions = 0
    for seed in range(42):
        rng = random.Random(seed)
        formula = random_formula(rng, FAMILIES[seed % len(FAMILIES)], kind, 18)
        if next(solver_models(formula), None) is not None:
            circuit, search = search_with(formula, "loose", Budget())
            circuit.check()
            assert_same_counts(circuit, formula, rng)
            evictions += search.cache.evictions
    assert evictions >= 5


def test_the_same_formula_gives_the_same_circuit():
    # Long enough for several rounds of the race.
    formula = pg.Formula(threshold(random.Random(1), 70)[:210])
    first, second = (compile_search(formula, Budget())._nodes for _ in range(2))
    assert len(first.left) > 50_000
    assert first.left.tobytes() == second.left.tobytes()
    assert first.right.tobytes() == second.right.tobytes()


def test_weights_do_not_shape_the_circuit():
    clauses = [[-1, 4], [-2, 5], [-3, 4, 5], [-4, -5]]
    circuits = [
        compile_search(pg.Formula(clauses, shown=[4], weights=w, distributions=d), Budget())
        for w, d in [({4: 0}, [[0, 1, 0]]), ({4: 0.5}, [[0.2, 0.3, 0.5]])]
    ]
    assert circuits[0]._nodes.left.tolist() == circuits[1]._nodes.left.tolist()
    assert circuits[0].model_count() == 4
