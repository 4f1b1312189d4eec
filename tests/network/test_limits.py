import os
import signal
import subprocess
import sys
import threading

import networkx as nx
import psutil
import pytest
from graphs import bridge, lattice

import pgcompile as pg

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")


def compile_lattice(size, **options):
    return pg.compile_graph(lattice(size, size), ["0_0"], [f"{size - 1}_{size - 1}"], **options)


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", f"import networkx as nx, pgcompile as pg\n{code}"],
        capture_output=True,
        text=True,
        env=os.environ | environment,
        check=True,
    )
    return done.stdout


@pytest.mark.parametrize("limit", [{}, {"memory_limit": 50_000_000}, {"time_limit": 1}])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_hopeless_graph_is_refused_and_nothing_else_is_affected(limit, kind):
    with pytest.raises(pg.LimitExceeded):
        pg.reliability(nx.complete_graph(40, kind), 0, 1, probability=0.5, **limit)
    assert pg.reliability(bridge(0.9), "s", "t") == pytest.approx(0.97848)


@pytest.mark.parametrize(
    ("graph", "width"),
    [(nx.grid_2d_graph(24, 24), "2[45]"), (nx.complete_graph(100), "at least 62")],
)
def test_a_refusal_gives_the_width_and_the_way_out(graph, width):
    first, *_, last = graph
    with pytest.raises(MemoryError, match=f"width {width} .*reliability_bounds"):
        pg.reliability(graph, first, last, probability=0.5)


@pytest.mark.parametrize("limit", [0, 10_000, 1_000_000, 20_000_000])
@pytest.mark.parametrize("decision", [False, True])
def test_a_memory_limit_is_named_with_the_width(limit, decision):
    with pytest.raises(pg.LimitExceeded, match=r"width 1[01] .*memory limit of"):
        compile_lattice(10, memory_limit=limit, decision=decision)


def test_a_limit_that_is_enough_changes_nothing():
    free = compile_lattice(7)
    assert compile_lattice(7, memory_limit=5e6, time_limit=600).circuit.size == free.circuit.size


def test_a_time_limit_is_named():
    with pytest.raises(TimeoutError, match=r"time limit of 0\.05 s"):
        compile_lattice(13, time_limit=0.05)


@pytest.mark.parametrize("option", ["time_limit", "memory_limit"])
@pytest.mark.parametrize("value", [-1, float("nan"), "1", True])
def test_a_bad_limit_is_named(option, value):
    with pytest.raises(pg.InvalidInput, match=option):
        pg.compile_graph(bridge(0.9), **{option: value})


def test_progress_names_its_stages_and_moves_forward():
    reports = []
    compile_lattice(10, progress=lambda *report: reports.append(report))
    assert reports[0][0] == "planning"
    compiling = [(done, total) for stage, done, total in reports if stage == "compiling"]
    assert len(set(compiling)) > 2
    assert compiling == sorted(compiling)
    assert all(done <= total * (1 + 1e-9) for done, total in compiling)


def test_a_progress_bar_goes_to_standard_error(capsys, monkeypatch):
    monkeypatch.setattr("pgcompile._base.progress.QUIET_SECONDS", 0)
    compile_lattice(5, progress=True)
    printed = capsys.readouterr()
    assert "compiling" in printed.err
    assert not printed.out


def test_ctrl_c_stops_a_compile_at_any_poll():
    polls = []
    expected = compile_lattice(10, progress=lambda *_: polls.append(None)).circuit.size
    for last in range(0, len(polls) - 1, 2):
        seen = []

        def interrupt(*_, seen=seen, last=last):
            seen.append(None)
            if len(seen) > last:
                signal.raise_signal(signal.SIGINT)

        with pytest.raises(KeyboardInterrupt):
            compile_lattice(10, progress=interrupt)
        assert len(seen) == last + 1
    assert compile_lattice(10).circuit.size == expected


def test_a_signal_from_another_thread_reaches_a_kernel():
    """The thread can only run, and the signal only land in time, if the kernel lets go."""
    compiling = threading.Event()
    stages = []

    def watch(stage, *_):
        stages.append(stage)
        if stage == "compiling":
            compiling.set()

    def interrupt():
        compiling.wait()
        signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        compile_lattice(12, progress=watch)
    thread.join()
    assert stages[-1] == "compiling"


@linux_only
def test_a_small_address_space_gives_an_error_and_not_a_crash():
    printed = run_python("""
import psutil, resource
pg.reliability(nx.path_graph(2), 0, 1, probability=0.5)
most = psutil.Process().memory_info().vms + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (most, most))
try:
    pg.compile_graph(nx.grid_2d_graph(12, 12), [(0, 0)], [(11, 11)], probability=0.9)
except pg.LimitExceeded as error:
    print(error)
""")
    assert "width 12" in printed
    assert "this machine" in printed


def test_memory_stays_flat_over_many_compiles():
    graph = bridge(0.9)

    def resident_after(compiles):
        for _ in range(compiles):
            pg.compile_graph(graph, ["s"], ["t"])
        return psutil.Process().memory_info().rss

    before = resident_after(500)
    assert resident_after(10_000) - before < 1_000_000


def test_the_circuit_is_the_same_whatever_the_hash_seed():
    code = """
import hashlib
graph = nx.relabel_nodes(nx.random_regular_graph(3, 30, seed=1), str)
for net in pg.compile_graph(graph, {"0", "5", "9"}, probability=0.5), pg.compile_terminals(
    graph, {"3", "7", "20"}, probability=0.5, groups={"duct": (0.5, set(list(graph.edges)[:3]))}
):
    nodes = net.circuit._nodes
    print(hashlib.sha256(b"".join([nodes.start, nodes.left, nodes.right])).hexdigest())
"""
    assert len({run_python(code, PYTHONHASHSEED=seed) for seed in "123"}) == 1


def test_what_lies_behind_a_failing_source_costs_nothing():
    graph = nx.grid_2d_graph(20, 20)
    system = pg.compile_supply(
        graph, [(0, 1), (1, 0)], (0, 0), probability=0.9, node_probability=0.9
    )
    assert system.reliability() == pytest.approx(0.9 * (1 - (1 - 0.9 * 0.9) ** 2), rel=1e-12)


def test_a_refusal_names_the_groups_and_the_option_that_cause_it():
    edges = list(nx.path_graph(121).edges)
    groups = {number: (0.9, edges[number::40]) for number in range(40)}
    graph = nx.complete_graph(30)
    with pytest.raises(pg.LimitExceeded, match="Without decision=True"):
        pg.reliability(graph, 0, 1, probability=0.5, decision=True)
    graph.add_edges_from(edges)
    with pytest.raises(pg.LimitExceeded, match="failing nodes or groups across one cut"):
        pg.reliability(graph, 0, 120, probability=0.5, groups=groups)
