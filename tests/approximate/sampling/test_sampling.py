from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count
from math import comb, exp, fsum, log, log1p, sqrt
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from graphs import GRAPH_CLASSES, bridge, graphs, lattice, risks, supply_reliability
from hypothesis import given, settings
from hypothesis import strategies as st

import pgcompile as pg
from pgcompile.approximate.sampling.intervals import clopper_pearson, student

CORNERS = "0_0", "4_4"


@settings(max_examples=60)
@pytest.mark.parametrize("method", ["plain", "splitting"])
@given(data=st.data())
def test_the_estimate_is_near_the_enumerated_value(method, data):
    graph = data.draw(graphs(max_edges=8))
    options = data.draw(risks(graph, max_nodes=2, max_groups=1))
    source, target = (data.draw(st.sampled_from(list(graph))) for _ in range(2))
    exact = supply_reliability(graph, [source], [target], **options)
    found = pg.estimate_reliability(
        graph, source, target, samples=20_000, method=method, seed=1, threads=1, **options
    )
    assert abs(found.estimate - exact) <= 5 * sqrt(exact * (1 - exact) / 5_000)
    assert found.interval[0] <= found.estimate <= found.interval[1]


@pytest.mark.parametrize("kind", GRAPH_CLASSES)
@pytest.mark.parametrize(("p", "unreliability"), [(0.6, False), (1 - 2e-5, True), (0.03, False)])
def test_common_and_rare_outcomes_are_within_a_few_percent(kind, p, unreliability):
    graph = kind()
    graph.add_edges_from(lattice(5, 5, p).edges(data=True))
    options = {"node_probability": {"1_1": 0.9}, "groups": {"g": (0.8, [("2_2", "2_3")])}}
    system = pg.compile_graph(graph, *CORNERS, **options).between(*CORNERS)
    exact = system.unreliability() if unreliability else system.reliability()
    found = pg.estimate_reliability(
        graph, *CORNERS, samples=400_000, unreliability=unreliability, seed=2, **options
    )
    assert found.method == ("plain" if p == 0.6 else "splitting")
    assert abs(found.estimate - exact) < 4 * found.standard_error < 0.3 * exact


@pytest.mark.parametrize(("p", "samples"), [(0.7, 500), (0.999, 1)])
def test_intervals_hold_the_value_about_as_often_as_they_claim(p, samples):
    exact = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    hits = 0
    for seed in range(100):
        low, high = pg.estimate_reliability(
            bridge(p), "s", "t", samples=samples, confidence=0.8, seed=seed, threads=1
        ).interval
        hits += low <= exact <= high
    assert 68 <= hits <= 93


def test_plain_sampling_that_sees_no_failure_still_has_an_interval():
    found = pg.estimate_reliability(
        bridge(1 - 1e-9), "s", "t", samples=1000, method="plain", unreliability=True, seed=0
    )
    assert (found.estimate, found.samples) == (0, 1000)
    assert found.interval == (0, pytest.approx(1 - 0.025 ** (1 / 1000)))


def test_an_outcome_too_rare_for_a_double_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr("pgcompile.approximate.sampling.call.FEWEST_REPLICATES", 2)
    with pytest.warns(UserWarning, match="underflowed.*log_reliability"):
        found = pg.estimate_reliability(
            nx.path_graph(3), 0, 2, probability=1e-200, samples=1, seed=0
        )
    assert found.interval[0] == 0 < found.interval[1] < 1e-300


def test_a_certain_outcome_needs_no_samples():
    apart = nx.Graph([(0, 1), (2, 3)])
    assert pg.estimate_reliability(apart, 0, 3, probability=0.5).interval == (0, 0)
    assert pg.estimate_reliability(apart, 0, 1, probability=1).interval == (1, 1)


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    def run(seed=3, **workers):
        return [
            pg.estimate_reliability(lattice(5, 5, p), *CORNERS, samples=n, seed=seed, **workers)
            for p, n in ((0.7, 1_500_000), (0.9999, 1))
        ]

    expected = run(threads=1)
    assert run(threads=3) == expected != run(seed=4)
    with ThreadPoolExecutor(2) as pool:
        assert run(executor=pool) == expected
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert run(executor=pool) == expected
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert run(executor=client) == expected


def test_a_time_limit_keeps_the_samples_so_far():
    found = pg.estimate_reliability(bridge(0.9), "s", "t", samples=10**15, time_limit=0.5, seed=0)
    assert 0 < found.samples < 10**15
    assert found.estimate == pytest.approx(0.97848, abs=1e-3)
    with pytest.raises(pg.LimitExceeded):
        pg.estimate_reliability(bridge(0.9), "s", "t", time_limit=0)


def test_splitting_takes_shorter_runs_when_time_is_short(monkeypatch):
    # By this clock the pilot takes a day, and leaves little of the limit for each run.
    monkeypatch.setattr("pgcompile.approximate.sampling.call.monotonic", count(0, 86400).__next__)

    def runs(time_limit):
        reports = []
        options = {"time_limit": time_limit, "progress": lambda *report: reports.append(report)}
        pg.estimate_reliability(bridge(0.9999), "s", "t", seed=0, threads=1, **options)
        return reports[-1][2]

    assert runs(600) > 4 * runs(None)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("samples", 0),
        ("samples", 2.5),
        ("samples", float("inf")),
        ("confidence", 95),
        ("confidence", "high"),
        ("method", "turnip"),
        ("seed", -1),
        ("seed", "a"),
        ("threads", 0),
        ("executor", 4),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(pg.InvalidInput, match=name):
        pg.estimate_reliability(bridge(0.9), "s", "t", **{name: value})


@pytest.mark.parametrize("samples", [10**4, 10**9, 10**10, 10**12])
@pytest.mark.parametrize("hits", [1, 999, 1000])
def test_each_end_of_a_plain_interval_leaves_its_tail(hits, samples):
    def at_most(count, p):
        logs = (
            log(comb(samples, k)) + k * log(p) + (samples - k) * log1p(-p) for k in range(count + 1)
        )
        return fsum(map(exp, logs))

    low, high = clopper_pearson(hits, samples - hits, 0.025)
    assert (1 - at_most(hits - 1, low), at_most(hits, high)) == pytest.approx((0.025,) * 2, 1e-5)
    mirrored = clopper_pearson(samples - hits, hits, 0.025)
    assert mirrored == pytest.approx((1 - high, 1 - low), rel=0, abs=1e-15)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("weak", ["edge", "node", "group"])
def test_splitting_sees_unlikely_cuts_beside_a_mesh(kind, weak):
    # Crossing the lattice fails far less often than the three weak links, but far more when tilted.
    graph, strong = kind(), 1 - 2.0**-50
    graph.add_edges_from(lattice(8, 8, 0.997).to_directed().edges(data=True))
    for column in range(8):
        graph.add_edges_from([("c", f"0_{column}"), (f"7_{column}", "t")], p=1.0)
    nx.add_path(graph, "sabc", p=strong if weak == "edge" else 1.0)
    last = [edge for edge in graph.edges if "t" in edge[:2]]
    options = {
        "edge": {},
        "node": {"node_probability": dict.fromkeys("abc", strong)},
        "group": {"groups": dict.fromkeys("abc", (strong, last))},
    }[weak]
    # The lattice adds about 1e-19, from a few dozen cuts of eight edges.
    exact = 3 * 2.0**-50
    low, high = pg.estimate_reliability(
        graph, "s", "t", unreliability=True, samples=1, confidence=0.999, seed=0, **options
    ).interval
    assert (low, high) == pytest.approx((exact, exact), rel=0.05, abs=0)


@pytest.mark.parametrize("kind", GRAPH_CLASSES)
def test_splitting_sees_unlikely_paths_beside_a_mesh(kind):
    graph = kind()
    graph.add_edges_from(lattice(8, 8, 0.02).edges(data=True))
    graph.add_edges_from(bridge(5e-10).edges(data=True))
    graph.add_edges_from([("s", "a")], p=5e-10)
    graph.add_edges_from([("s", "0_0"), ("7_7", "t")], p=1.0)
    options = {"node_probability": {"s": 0.9, "a": 0.9}}
    exact = pg.reliability(graph, "s", "t", **options)
    low, high = pg.estimate_reliability(
        graph, "s", "t", samples=1, confidence=0.999, seed=0, **options
    ).interval
    assert 0.95 * exact < low <= exact <= high < 1.05 * exact


@settings(max_examples=40)
@given(data=st.data())
def test_setting_paths_or_cuts_aside_leaves_the_estimate_unbiased(data):
    graph = data.draw(graphs(max_nodes=5, max_edges=9))
    options = data.draw(risks(graph, max_nodes=2, max_groups=1))
    exact = supply_reliability(graph, [0], [len(graph) - 1], **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pgcompile.approximate.sampling.overlooked.CROWDED_OUT", 1e-9)
        found = pg.estimate_reliability(
            graph, 0, len(graph) - 1, samples=20_000, method="splitting", seed=1, **options
        )
    assert abs(found.estimate - exact) <= 5 * sqrt(exact * (1 - exact) / 5_000)


def test_the_interval_of_skewed_runs_misses_about_as_often_as_it_claims_at_each_end():
    # The mean is 1. Student's own interval ends below it in 7% of these samples.
    samples = np.random.default_rng(0).exponential(1, (5000, 32))
    lows, highs = np.array([student(values, 0.025)[2] for values in samples]).T
    assert (np.mean(lows > 1), np.mean(highs < 1)) == pytest.approx((0.025, 0.025), abs=0.018)


def test_a_seed_may_be_a_generator():
    seeds = 5, np.random.default_rng(5)
    first, second = (pg.estimate_reliability(bridge(0.5), "s", "t", seed=seed) for seed in seeds)
    assert first == second
