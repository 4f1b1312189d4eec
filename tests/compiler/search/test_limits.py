import random
from itertools import combinations

import pytest
from random_formulas import random_clauses
from single_search import search_with

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.compiler.search.engine import compile_search


def pigeons(holes):
    """No model, and far too hard to refute."""
    rows = [range(pigeon * holes + 1, (pigeon + 1) * holes + 1) for pigeon in range(holes + 1)]
    apart = [[-a, -b] for hole in zip(*rows, strict=True) for a, b in combinations(hole, 2)]
    return pg.Formula(rows + apart)


def endless():
    """Easy to satisfy, and far too wide to compile."""
    return pg.Formula(random_clauses(random.Random(0), 300, 600, [3]))


def independent_sets(rows, columns):
    """The formula for a lattice, and its count by transfer matrix."""
    cell = {(r, c): r * columns + c + 1 for r in range(rows) for c in range(columns)}
    clauses = [
        [-cell[r, c], -cell[near]]
        for r, c in cell
        for near in ((r + 1, c), (r, c + 1))
        if near in cell
    ]
    ways = {mask: 1 for mask in range(1 << columns) if not mask & mask >> 1}
    for _ in range(rows - 1):
        ways = {mask: sum(n for last, n in ways.items() if not last & mask) for mask in ways}
    return pg.Formula(clauses), sum(ways.values())


@pytest.mark.parametrize("formula", [pigeons(14), endless()], ids=["solving", "searching"])
def test_the_time_limit_ends_any_stage(formula):
    with pytest.raises(pg.LimitExceeded, match="time limit"):
        compile_search(formula, Budget(time_limit=0.1))
    assert compile_search(pg.Formula([[1, 2]]), Budget()).model_count() == 3


@pytest.mark.parametrize(
    ("formula", "stage"), [(pigeons(14), "simplifying"), (endless(), "searching")]
)
def test_ctrl_c_is_seen_inside_the_kernels(formula, stage):
    reports = []

    def cancel_soon(name, done, total):
        reports.append(name)
        if reports.count(stage) == 3:
            budget.cancel()

    budget = Budget(time_limit=60, progress=cancel_soon)
    with pytest.raises(KeyboardInterrupt):
        compile_search(formula, budget)
    assert reports[-1] == stage


def test_a_circuit_that_cannot_fit_ends_in_a_memory_error():
    with pytest.raises(pg.LimitExceeded, match="memory limit"):
        compile_search(endless(), Budget(time_limit=60, memory_limit=3_000_000))


def test_any_memory_limit_gives_the_right_count_or_an_error():
    formula, count = independent_sets(9, 9)
    outcomes = set()
    for limit in (0, 1e4, 1e5, 2e5, 3e5, 5e5, 1e6, 1e7):
        try:
            assert compile_search(formula, Budget(60, limit)).model_count() == count
            outcomes.add("count")
        except MemoryError:
            outcomes.add("error")
    assert outcomes == {"count", "error"}


def test_eviction_keeps_the_circuit_right():
    formula, count = independent_sets(30, 9)
    circuit, search = search_with(formula, "sweep", Budget(60, 4_000_000))
    assert search.cache.evictions
    circuit.check()
    assert circuit.model_count() == count


def test_only_the_circuit_stays_claimed():
    budget = Budget()
    circuit = compile_search(independent_sets(8, 8)[0], budget)
    assert 8 * circuit.size < budget.claimed <= 12 * circuit.size


def test_progress_names_the_stages_and_never_goes_back():
    reports = []
    formula, count = independent_sets(12, 12)
    circuit = compile_search(formula, Budget(progress=lambda *report: reports.append(report)))
    assert circuit.model_count() == count
    stages = list(dict.fromkeys(stage for stage, _, _ in reports))
    assert stages == ["simplifying", "ordering", "searching"]
    shares = [done / total for stage, done, total in reports if stage == "searching"]
    assert shares == sorted(shares)
    assert 0 < shares[-1] <= 1
