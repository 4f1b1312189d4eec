import copy
import pickle
import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from graphs import bridge, graphs, lattice, pair_reliabilities
from hypothesis import given
from hypothesis import strategies as st

import pgcompile as pg
from pgcompile._base.processor import builds_of
from pgcompile.system.evaluate import evaluator


@pytest.fixture(scope="module")
def system():
    return pg.compile_graph(lattice(6, 6), "0_0", "5_5").between("0_0", "5_5")


def random_rows(system, count):
    return np.random.default_rng(count).random((count, len(system.components)))


@given(graphs(max_nodes=4, max_edges=5), st.booleans())
def test_a_batch_agrees_with_enumeration(graph, decision):
    target = len(graph) - 1
    system = pg.compile_graph(graph, decision=decision).between(0, target)
    batch = np.random.default_rng(0).integers(5, size=(18, len(system.components))) / 4
    expected = np.array(
        [
            pair_reliabilities(graph, chances=dict(zip(graph.edges, row, strict=True)))[0, target]
            for row in batch
        ]
    )
    assert system.reliability(batch).tolist() == expected.tolist()
    assert system.unreliability(batch).tolist() == (1 - expected).tolist()
    assert np.exp(system.log_reliability(batch)) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("kernel", builds_of("lanes"))
@pytest.mark.parametrize("count", [0, 1, 16, 17, 700])
def test_every_kernel_and_number_of_threads_gives_the_bits_of_single_calls(
    system, kernel, count, monkeypatch
):
    monkeypatch.setattr(evaluator, "_lanes", import_module(f"pgcompile.circuit.evaluate.{kernel}"))
    batch = random_rows(system, count)
    for query in (system.reliability, system.gradient):
        singles = [np.asarray(query(row)).tolist() for row in batch]
        for threads in (1, 2, 5):
            assert query(batch, threads=threads).tolist() == singles


def test_the_first_query_and_the_later_ones_give_the_same_bits():
    system = pg.compile_terminals(lattice(5, 5, 0.731))
    assert len({system.reliability() for _ in range(3)}) == 1


def test_any_layout_and_numeric_type_is_a_batch(system):
    batch = random_rows(system, 40).round()
    expected = system.reliability(batch).tolist()
    wide = np.repeat(batch, 2, axis=1)
    forms = [np.asfortranarray(batch), wide[:, ::2], batch.tolist(), batch.astype(object)]
    for form in forms + [batch.astype(kind) for kind in (bool, "i1", "f4", ">f8")]:
        assert system.reliability(form).tolist() == expected
        assert system.reliability(form[3]) == expected[3]


def test_labelled_tables_are_read_by_their_labels():
    pandas = pytest.importorskip("pandas")
    system = pg.compile_expression([[1, 2], [3]], 0.5)
    table = pandas.DataFrame({3: [0.25, 0.0], 1: [1.0, 0.5], 2: [0.0, 0.5]})
    assert system.reliability(table).tolist() == [0.25, 0.25]
    assert system.reliability(table.iloc[0]) == 0.25
    assert system.reliability(pandas.Series([0.25, 1.0, 0.0])) == 0.25


def test_a_table_with_some_of_the_components_lists_changes():
    pandas = pytest.importorskip("pandas")
    system = pg.compile_terminals(nx.path_graph("abcd"), probability=0.5)
    table = pandas.DataFrame({("d", "c"): [1, 0.25], ("a", "b"): [1, 1]})
    assert system.reliability(table).tolist() == [0.5, 0.125]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([("c", "B"), ("a", "b")], "'B'"),
        ([(1, 2), (0, 1)], r"\(1, 2\)"),
        ([("b", "c"), "ab"], "'ab'"),
        ([("a", "b"), ("a", "b")], "two labels"),
    ],
)
def test_a_table_with_a_wrong_label_is_not_read_by_position(labels, message):
    pandas = pytest.importorskip("pandas")
    system = pg.compile_terminals(nx.path_graph("abc"), probability=0.5)
    row = pandas.Series([0.25, 1.0], pandas.Index(labels, tupleize_cols=False))
    for table in (row, row.to_frame().T):
        with pytest.raises(pg.InvalidInput, match=message):
            system.reliability(table)


def test_a_bad_entry_is_named_with_its_row(system):
    batch = random_rows(system, 4000)
    batch[3333, 0] = np.nan
    with pytest.raises(pg.InvalidInput, match=r"\('0_0', '1_0'\) in row 3333"):
        system.reliability(batch)
    with pytest.raises(pg.InvalidInput, match=r"\('0_0', '1_0'\) must be"):
        system.reliability(batch[3333])
    with pytest.raises(pg.InvalidInput, match="threads"):
        system.reliability(threads=0)


def test_a_batch_keeps_extreme_answers():
    path = pg.compile_terminals(nx.path_graph(401), probability=0.1)
    batch = np.repeat([[0.1], [0.0], [1.0], [2.0**-2.6]], 400, axis=1)
    assert path.log_reliability(batch)[:3] == pytest.approx([-921.0340371976, -np.inf, 0])
    with pytest.warns(UserWarning, match="underflowed"):
        assert path.reliability(batch) == pytest.approx([0, 0, 1, 2.0**-1040], rel=1e-9, abs=0)
    parallel = pg.compile_terminals(nx.MultiGraph([(0, 1), (0, 1)]), probability=0.5)
    assert parallel.unreliability([[1 - 2**-30] * 2]).tolist() == [2**-60]
    assert parallel.log_reliability([[1 - 2**-30] * 2]).tolist() == [-(2**-60)]


def test_working_memory_does_not_grow_with_the_batch():
    system = pg.compile_terminals(nx.cycle_graph(100), probability=0.5)

    def peak(count):
        batch = np.broadcast_to(np.float32(0.5), (count, 100))
        tracemalloc.start()
        answers = system.reliability(batch, threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most - answers.nbytes

    assert peak(200_000) < 1.2 * peak(25_000)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("threads", [1, 2])
def test_a_long_batch_can_be_interrupted(threads):
    system = pg.compile_terminals(lattice(8, 8))
    expected = system.reliability()
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.4)
            system.reliability(np.broadcast_to(0.5, (1_000_000, 112)), threads=threads)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert system.reliability() == expected


@pytest.mark.parametrize("clone", [lambda it: pickle.loads(pickle.dumps(it)), copy.deepcopy])
def test_used_objects_pickle_without_what_they_cached(clone):
    net = pg.compile_graph(bridge(0.5)).with_probabilities(0.9)
    system = net.between("s", "t")
    size = len(pickle.dumps((net, system)))
    matrix, gradient = net.reliability_matrix(), system.gradient()
    assert len(pickle.dumps((net, system))) == size
    assert np.array_equal(clone(net).reliability_matrix(), matrix)
    assert np.array_equal(clone(system).gradient(), gradient)
    assert clone(system).reliability() == pytest.approx(0.97848)
    assert clone(net.circuit).model_count() == net.circuit.model_count()
    assert not clone(net).probabilities.flags.writeable


def test_threads_may_share_a_fresh_network():
    graph = lattice(4, 5)
    nodes = list(graph)

    def ask(net, number):
        row = np.random.default_rng(number % 3).random(len(net.components))
        source, target = nodes[number % 7], nodes[-1 - number % 5]
        system = net.between(source, target)
        return [
            net.reliability(source, target, row),
            net.reliability_from(source, row),
            system.gradient(row).tolist(),
            system.reliability([row, row]).tolist(),
            net.circuit.weighted_count() if number < 4 else None,
        ]

    alone, shared = pg.compile_graph(graph), pg.compile_graph(graph)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(ask, [shared] * 100, range(100)))
    assert answers == [ask(alone, number) for number in range(100)]
