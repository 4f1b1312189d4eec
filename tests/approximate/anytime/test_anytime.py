import _thread
from fractions import Fraction
from itertools import pairwise
from math import inf, nan

import networkx as nx
import pytest
from graphs import GRAPH_CLASSES, bridge, graphs, lattice, risks, supply_reliability
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import DATA, rows

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime import methods, schedule
from pgcompile.approximate.anytime.compilation import Compilation
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.network.graph.snapshot import take_snapshot


def steps_without_shortcut(graph, source, target, **options):
    """Every enclosure, from minors of a few edges up, when the whole graph is never compiled."""
    snapshot = take_snapshot(graph, "p", **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schedule, "_try_exact", lambda *_: (None, None))
        patch.setattr(methods, "FIRST_PRODUCTS", 2.0)
        patch.setattr(methods, "MORE_PRODUCTS", 2.0)
        patch.setattr(methods, "DECOMPOSING_WORK", 1.0)
        patch.setattr(methods, "RETRYING_WORK", 1.0)
        patch.setattr(methods, "FIRST_SHARE", 0.1)
        return list(
            schedule.tighten(
                snapshot.graph, snapshot.numbers[source], snapshot.numbers[target], Budget()
            )
        )


def assert_close_in_on(steps, exact, error=0.0):
    for step in steps:
        assert step.least_works - error <= exact <= step.most_works + error
        assert step.least_fails - error <= 1 - exact <= step.most_fails + error
    assert all(after.gap() <= before.gap() + 1e-15 for before, after in pairwise(steps))
    assert steps[-1].gap() < 1e-11


@st.composite
def meshes(draw, classes=GRAPH_CLASSES):
    """A graph that the series and parallel reductions cannot solve."""
    nodes = draw(st.integers(6, 9))
    graph = draw(st.sampled_from(classes))()
    chance = st.sampled_from([1e-9, 0.1, 0.5, 0.7, 0.9, 1 - 1e-9, 1.0])
    shape = nx.gnm_random_graph(nodes, 3 * nodes, draw(st.integers(0, 999)), graph.is_directed())
    graph.add_nodes_from(shape)
    graph.add_edges_from((u, v, {"p": draw(chance)}) for u, v in shape.edges)
    return graph


@given(st.data())
def test_every_step_holds_the_enumerated_value(data):
    graph = data.draw(graphs(max_edges=8))
    options = data.draw(risks(graph, max_nodes=2, max_groups=1))
    source, target = (data.draw(st.sampled_from(list(graph))) for _ in range(2))
    exact = supply_reliability(graph, [source], [target], **options)
    assert_close_in_on(steps_without_shortcut(graph, source, target, **options), exact)
    bounds = pg.reliability_bounds(graph, source, target, **options)
    assert bounds.lower == bounds.upper == exact


@settings(max_examples=30)
@given(st.data())
def test_every_step_on_a_mesh_holds_the_compiled_value(data):
    graph = data.draw(meshes())
    options = data.draw(st.just({}) | risks(graph))
    steps = steps_without_shortcut(graph, 0, 1, **options)
    assert_close_in_on(steps, pg.reliability(graph, 0, 1, **options), error=1e-14)


@given(st.data())
def test_any_minor_bounds_the_enumerated_value(data):
    graph = data.draw(graphs(max_nodes=5, max_edges=8).filter(lambda graph: len(graph) > 1))
    options = data.draw(risks(graph, max_nodes=2, max_groups=1))
    pair = TwoTerminal.of(take_snapshot(graph, "p", **options).graph, 0, 1)
    kept = [edge for edge in range(len(pair)) if data.draw(st.booleans())]
    minors = pair.deleted(kept), pair.contracted(kept)
    below, above = (Compilation(m, m.source, m.target, Budget()).solve(Budget()) for m in minors)
    assert below.least_works <= supply_reliability(graph, [0], [1], **options) <= above.most_works


@pytest.mark.parametrize("p", [0.9, 0.1, 1 / 3, 1e-9, 1 - 1e-9, 1e-200])
def test_rounding_never_crosses_the_rational_value(p):
    x = Fraction(p)
    exact = 2 * x**2 + 2 * x**3 - 5 * x**4 + 2 * x**5
    assert_close_in_on(steps_without_shortcut(bridge(p), "s", "t"), exact, error=0)
    for unreliability, value in ((False, exact), (True, 1 - exact)):
        bounds = pg.reliability_bounds(bridge(p), "s", "t", unreliability=unreliability)
        assert bounds.lower < value < bounds.upper <= bounds.lower * (1 + 1e-14) + 1e-320
    assert 1 + 1e-20 == 1 == 1 - 1e-20, "rounding is to the nearest again"


@pytest.mark.parametrize("row", rows("networks", lambda row: "Germany" in next(iter(row.values()))))
def test_a_grid_that_compiles_gets_its_exact_value(row):
    graph = pg.read_graph(DATA / "gridkit" / "eu_Germany.pg")
    bounds = pg.reliability_bounds(graph, row["source"], row["target"], epsilon=0.5)
    assert bounds.lower == pytest.approx(float(row["reliability"]), rel=1e-9)
    assert bounds.upper == pytest.approx(float(row["reliability"]), rel=1e-9)


def test_a_wide_lattice_meets_epsilon_and_the_sampled_interval():
    graph = lattice(20, 20)
    bounds = pg.reliability_bounds(graph, "0_0", "19_19", epsilon=1e-3)
    low, high = pg.estimate_reliability(graph, "0_0", "19_19", samples=10**5, seed=1).interval
    assert bounds.strict and bounds.lower < bounds.upper <= bounds.lower * 1.001
    assert low <= bounds.upper and bounds.lower <= high


def test_epsilon_applies_to_a_tiny_unreliability():
    graph = lattice(20, 20, 1 - 2.0**-20)
    bounds = pg.reliability_bounds(graph, "0_0", "19_19", epsilon=1e-3, unreliability=True)
    # Each corner has one cut of two edges, and larger cuts add a few millionths to that.
    assert bounds.upper <= bounds.lower * 1.001
    assert bounds.lower <= 2 * 2.0**-40 * (1 + 1e-5) and bounds.upper >= 2 * 2.0**-40


@pytest.mark.parametrize(("unreliability", "value"), [(False, 1), (True, 0)])
def test_a_path_that_cannot_fail_settles_a_wide_graph(unreliability, value):
    graph = lattice(20, 20)
    nx.set_edge_attributes(
        graph, dict.fromkeys(pairwise(nx.shortest_path(graph, "0_0", "19_19")), 1.0), "p"
    )
    bounds = pg.reliability_bounds(graph, "0_0", "19_19", unreliability=unreliability, epsilon=0)
    assert bounds.lower == bounds.upper == value


def test_a_reliability_too_small_for_a_double_ends_the_call():
    bounds = pg.reliability_bounds(lattice(20, 20, 1e-200), "0_0", "19_19")
    assert bounds.lower == 0 < bounds.upper < 1e-307


def test_a_large_graph_has_both_bounds_before_it_is_planned(monkeypatch):
    def interrupt_the_full_attempt(*arguments):
        if arguments[-1] == inf:
            raise KeyboardInterrupt
        return None, None

    monkeypatch.setattr(schedule, "_try_exact", interrupt_the_full_attempt)
    with pytest.raises(KeyboardInterrupt) as caught:
        pg.reliability_bounds(lattice(50, 50), "0_0", "49_49")
    assert 0 < caught.value.bounds.lower < caught.value.bounds.upper < 0.99


def test_a_long_narrow_graph_is_compiled_before_any_other_method(monkeypatch):
    monkeypatch.delattr(schedule, "_methods")
    ladder = nx.ladder_graph(5000)
    bounds = pg.reliability_bounds(ladder, 0, 9999, probability=0.99)
    exact = pytest.approx(pg.reliability(ladder, 0, 9999, probability=0.99), rel=1e-10)
    assert (bounds.lower, bounds.upper) == (exact, exact)


def test_a_large_graph_that_compiles_is_exact_whatever_epsilon(monkeypatch):
    monkeypatch.setattr(schedule, "QUICKLY_DECOMPOSED", 0)
    monkeypatch.setattr(schedule, "QUICK_REPORTS", 0)
    graph = lattice(8, 8)
    bounds = pg.reliability_bounds(graph, "0_0", "7_7", epsilon=10)
    exact = pytest.approx(pg.reliability(graph, "0_0", "7_7"), rel=1e-13)
    assert (bounds.lower, bounds.upper) == (exact, exact)


@pytest.mark.parametrize("call", [pg.reliability_bounds, pg.estimate_reliability])
def test_every_progress_report_names_its_stage(call):
    stages = []
    graph = lattice(20, 20, 0.999)
    options = {"samples": 1} if call is pg.estimate_reliability else {}
    call(graph, "0_0", "19_19", progress=lambda stage, *_: stages.append(stage), **options)
    assert stages and all(stages)


def test_no_time_gives_zero_and_one():
    bounds = pg.reliability_bounds(lattice(20, 20), "0_0", "19_19", time_limit=0)
    assert (bounds.lower, bounds.upper) == (0, 1)


def test_a_memory_limit_ends_the_call_with_bounds():
    bounds = pg.reliability_bounds(lattice(20, 20), "0_0", "19_19", epsilon=0, memory_limit=10**6)
    assert 0.9 < bounds.lower < bounds.upper < 0.98


def test_ctrl_c_carries_the_bounds_so_far(monkeypatch):
    def interrupted(*arguments):
        for enclosure in schedule.tighten(*arguments):
            yield enclosure
            if enclosure.gap() < 0.1:
                _thread.interrupt_main()

    monkeypatch.setattr("pgcompile.approximate.anytime.call.tighten", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        pg.reliability_bounds(lattice(20, 20), "0_0", "19_19", epsilon=0)
    assert 0.87 < caught.value.bounds.lower < caught.value.bounds.upper <= 1


@pytest.mark.parametrize("epsilon", [-0.1, nan, "1%", True])
def test_a_bad_epsilon_is_named(epsilon):
    with pytest.raises(pg.InvalidInput, match="epsilon"):
        pg.reliability_bounds(bridge(0.9), "s", "t", epsilon=epsilon)


def test_an_unknown_node_is_named_even_without_time():
    with pytest.raises(pg.UnknownLabel, match="'z'"):
        pg.reliability_bounds(bridge(0.9), "s", "z", time_limit=0)


def test_the_whole_graph_is_compiled_once_a_step_is_as_dear(monkeypatch):
    monkeypatch.setattr(schedule, "CHEAP_PRODUCTS", 0)
    monkeypatch.setattr(schedule, "_methods", lambda *_: [iter([(Enclosure(0.25), inf)])])
    steps = list(schedule.tighten(take_snapshot(bridge(0.5), "p").graph, 0, 3, Budget()))
    assert len(steps) == 2 and steps[-1] == (0.5,) * 4
