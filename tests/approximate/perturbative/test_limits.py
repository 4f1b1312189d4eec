"""Problems that are large, and problems that are too large."""

import networkx as nx
import pytest
from graphs import lattice

import pgcompile as pg

# Forty disjoint pairs have 2**40 minimal cuts.
PAIRS = [[event, event + 1] for event in range(1, 80, 2)]
WIDE = {"problem": lattice(20, 20), "source": "0_0", "target": "19_19"}
TOO_MANY_SETS = [
    {"problem": PAIRS},
    WIDE,
    {"problem": lambda up: len(up) >= 20, "events": 40},
]


@pytest.mark.parametrize("arguments", TOO_MANY_SETS)
@pytest.mark.parametrize("limit", [{"time_limit": 0.1}, {"memory_limit": 300_000}])
def test_too_many_sets_end_at_a_limit_with_advice(arguments, limit):
    with pytest.raises(pg.LimitExceeded, match=r"limit.*lower depth.*samples="):
        pg.perturbative_expansion(**arguments, **limit)


@pytest.mark.parametrize("arguments", TOO_MANY_SETS)
def test_the_advice_works(arguments):
    assert not pg.perturbative_expansion(**arguments, samples=5, seed=1).bounds(0.5).strict


@pytest.mark.parametrize("arguments", TOO_MANY_SETS)
def test_progress_is_reported_and_can_interrupt(arguments):
    def interrupt(stage, done, total):
        if stage == "expanding minimal sets" and done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pg.perturbative_expansion(**arguments, progress=interrupt)


def test_a_system_with_too_many_sets_ends_at_a_limit():
    with pytest.raises(pg.LimitExceeded, match="samples="):
        pg.perturbative_expansion(pg.compile_expression(PAIRS, 0.5), memory_limit=1_000_000)


def test_limits_hold_while_a_system_searches_for_its_few_sets():
    system = pg.compile_graph(lattice(8, 8), ["0_0"], ["7_7"]).between("0_0", "7_7")
    with pytest.raises(pg.LimitExceeded, match="memory limit"):
        pg.perturbative_expansion(system, depth=(0, 3), memory_limit=1_000_000)


def test_a_query_has_the_limits_of_its_expansion():
    expansion = pg.perturbative_expansion(**WIDE, samples=100, seed=1, memory_limit=5_000_000)
    with pytest.raises(pg.LimitExceeded, match="max_sets="):
        expansion.compiled_bounds()
    assert expansion.compiled_bounds(max_sets=2).lower > 0


def test_one_whole_side_makes_the_other_needless():
    bounds = pg.perturbative_expansion([range(e, e + 50) for e in range(1, 400, 50)], depth=8)
    assert bounds.bounds(0.99).lower == pytest.approx(1 - (1 - 0.99**50) ** 8)


def test_a_wide_lattice_has_close_bounds_when_its_edges_are_reliable():
    bounds = pg.perturbative_expansion(**WIDE, depth=(0, 3)).bounds(0.9999)
    # Each corner is cut off by its two edges, and next by two sets of three.
    assert 1 - bounds.upper < 2e-8 + 4.1e-12 and 1 - bounds.lower > 2e-8 + 3.9e-12
    assert bounds.upper - bounds.lower < 1e-9


def test_a_long_path_is_exact():
    path = nx.path_graph(5001)
    bounds = pg.perturbative_expansion(path, source=0, target=5000).bounds(0.9999)
    assert (bounds.lower, bounds.upper) == pytest.approx([0.9999**5000] * 2, rel=1e-14)


def test_sure_edges_do_not_multiply_the_paths():
    expansion = pg.perturbative_expansion(
        lattice(12, 12, 1.0), source="0_0", target="11_11", depth=(0, 1)
    )
    bounds = expansion.bounds({("0_0", "0_1"): 0.5, ("0_0", "1_0"): 0.5})
    assert bounds.lower == bounds.upper == 0.75
