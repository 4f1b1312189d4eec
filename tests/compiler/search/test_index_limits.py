"""Each narrow index in the search gives the right count up to its limit, and then an error."""

import random

import numpy as np
import pytest
from index_limits import least_limit
from random_formulas import random_clauses
from single_search import STRATEGIES, search_with

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit import nodes
from pgcompile.circuit.nodes import FIRST_LEAF, MAX_INDEX
from pgcompile.compiler.search import cnf
from pgcompile.compiler.search.branching import cache, components
from pgcompile.compiler.search.branching.trace import Search
from pgcompile.compiler.search.engine import compile_search
from pgcompile.compiler.search.sat import propagate

VARIABLES = 18
CLAUSES = random_clauses(random.Random(1), VARIABLES, 110, [3, 4, 5])


def models():
    rows = np.arange(1 << VARIABLES)
    for clause in CLAUSES:
        rows = rows[np.any([rows >> abs(v) - 1 & 1 == (v > 0) for v in clause], axis=0)]
    return rows


MODELS = len(models())


def count():
    return compile_search(pg.Formula(CLAUSES), Budget()).model_count()


def test_the_literals_of_a_formula_are_limited():
    limit = least_limit(cnf, "MAX_LITERALS", count, MODELS, "literals")
    assert limit == sum(map(len, pg.Formula(CLAUSES).clauses))


def test_the_clauses_are_limited_with_those_that_resolution_adds():
    # Variable 1 is hidden, and resolving it away adds a clause to these two.
    def projected():
        formula = pg.Formula([[1, 2], [-1, 3]], shown=[2, 3])
        return compile_search(formula, Budget()).model_count()

    assert least_limit(cnf, "MAX_CLAUSES", projected, 3, "clauses") == 3


def test_the_solver_forgets_clauses_before_it_meets_the_end_of_its_arena():
    def unsimplified():
        return search_with(pg.Formula(CLAUSES), "loose", Budget())[0].model_count()

    limit = least_limit(propagate, "MAX_ARENA", unsimplified, MODELS, "the solver's clauses")
    originals = sum(4 + len(clause) for clause in CLAUSES)
    assert originals < limit < originals + 150


def test_the_names_of_shortened_clauses_are_limited():
    assert least_limit(components, "MAX_NAME", count, MODELS, "shortened clauses") > 50


def test_the_nodes_and_products_are_limited():
    limit = least_limit(nodes, "MAX_INDEX", count, MODELS, "nodes or products")
    # Near the limit fewer conjunctions are remembered, and so fewer are shared.
    size = FIRST_LEAF + 2 * VARIABLES + compile_search(pg.Formula(CLAUSES), Budget()).size
    assert size <= limit < 1.1 * size


def test_the_last_nodes_below_2_to_the_32_are_numbered_like_the_first():
    def built(leaves):
        working = cnf.Cnf(pg.Formula([[1, 2, 3], [-1, 4], [-2, -4, 5], [3, -5]]), Budget())
        strategy = STRATEGIES["firm"](working)
        order, priority = strategy.priorities()
        search = Search(cnf.arranged(working, order), priority, strategy.conflict_score, leaves)
        return search.advance(10**6), search.builder.finish()

    root, low = built(10)
    shift = MAX_INDEX - low.first - len(low.left)
    high_root, high = built(10 + shift)
    assert high_root == root + shift
    for mine, theirs in (high.left, low.left), (high.right, low.right):
        assert mine.tolist() == [node + shift * (node >= low.first) for node in theirs.tolist()]
    with pytest.raises(pg.LimitExceeded, match="4,294,967,294 nodes or products"):
        built(10 + shift + 1)


def test_a_cache_that_cannot_address_more_forgets(monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 2000)
    monkeypatch.setattr(cache, "ALWAYS_FREE", 0)
    circuit, search = search_with(pg.Formula(CLAUSES), "firm", Budget())
    assert search.cache.evictions
    assert circuit.model_count() == MODELS


def test_a_cache_still_grows_once_the_call_has_claimed_more_than_it_can_address(monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 10**7)
    budget = Budget()
    budget.claim(10**7)
    circuit, search = search_with(pg.Formula(CLAUSES), "firm", budget)
    assert not search.cache.evictions
    assert circuit.model_count() == MODELS
