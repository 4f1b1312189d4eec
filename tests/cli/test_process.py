"""What only a process of its own shows: imports, limits, pipes and Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import pgcompile as pg
from pgcompile._base import progress
from pgcompile.cli import limits
from pgcompile.errors import MemoryLimitExceeded, TimeLimitExceeded

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def start(line, *python, **variables):
    environment = os.environ | {"PYTHONPATH": str(Path(pg.__file__).parents[1])} | variables
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, *(python or ["-m", "pgcompile"]), *line.split()]
    return subprocess.Popen(command, env=environment, **pipes)


@pytest.fixture
def wide(shell):
    graph = nx.complete_graph(40)
    nx.set_edge_attributes(graph, 0.5, "p")
    pg.write_graph(graph, "wide.pg")


@pytest.mark.parametrize(
    ("line", "needed", "unneeded"),
    [
        ("matrix --help", "argparse", {"numpy", "networkx"}),
        ("count f.cnf", "numpy", {"networkx", "scipy", "matplotlib", "tqdm"}),
        ("reliability bridge.csv s t", "networkx", {"scipy", "pandas", "matplotlib", "tqdm"}),
    ],
)
def test_a_command_imports_only_what_it_needs(shell, line, needed, unneeded):
    shell.write("f.cnf", "p cnf 2 1\n1 2 0\n")
    _, log = start(line, "-X", "importtime", "-m", "pgcompile").communicate(timeout=120)
    modules = {entry.split("|")[-1].strip() for entry in log.decode().splitlines()}
    assert needed in modules and not modules & unneeded


def test_redirected_output_is_utf8_whatever_the_locale(shell):
    process = start("matrix - --probability 1", PYTHONIOENCODING="ascii")
    out, err = process.communicate("Łódź,東京\n".encode(), timeout=120)
    assert (out.decode().splitlines()[0], err) == ("source,Łódź,東京", b"")


@posix
def test_a_reader_that_leaves_causes_no_message(shell):
    with start("matrix bridge.csv") as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@posix
def test_the_time_limit_covers_a_wait_for_input(shell):
    os.mkfifo("never")
    assert "time limit of 0.1 s" in shell.error("matrix never --time-limit 0.1")


@posix
def test_ctrl_c_is_one_line(shell):
    os.mkfifo("slow")
    # A test run in the background inherits an ignored SIGINT.
    script = (
        "import signal, runpy; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "runpy.run_module('pgcompile')"
    )
    process = start("matrix slow", "-c", script)
    with open("slow", "w"):
        process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120) == (b"", b"pgcompile: interrupted\n")
    assert process.returncode == 130


@pytest.mark.parametrize("limit", ["--time-limit 0.2", "--memory-limit 20M"])
def test_a_wide_graph_runs_into_its_limit_and_still_has_bounds(shell, wide, limit):
    assert "pgcompile bounds" in shell.error(f"reliability wide.pg 0 1 {limit}")
    bounds = shell.json(f"bounds wide.pg 0 1 {limit}")
    # Both ends have 39 edges, and almost nothing but their loss can part them.
    assert bounds["lower"] <= 1 - 2**-38 <= bounds["upper"] + 1e-15


def test_work_that_takes_no_limits_is_stopped_all_the_same(monkeypatch):
    def idle(held):
        for _ in range(6000):
            time.sleep(0.01)

    with pytest.raises(TimeLimitExceeded):
        limits.Limits(0.05, None).enforce(lambda: idle(None))
    monkeypatch.setattr(limits, "LIBRARY_BYTES", 0)
    with pytest.raises(MemoryLimitExceeded):
        limits.Limits(None, 10**6).enforce(lambda: idle(np.ones(10**7)))
    assert limits.Limits(60, 10**9).enforce(lambda: 7) == 7


def test_an_interrupt_that_is_dropped_is_sent_again(monkeypatch):
    monkeypatch.setattr(limits, "SECONDS_BETWEEN_INTERRUPTS", 0.05)
    dropped = []

    def work():
        while len(dropped) < 2:
            try:
                time.sleep(20)
                return
            except KeyboardInterrupt as interrupt:
                dropped.append(interrupt)
        time.sleep(20)

    with pytest.raises(TimeLimitExceeded):
        limits.Limits(0.05, None).enforce(work)
    assert len(dropped) == 2


def test_an_interrupt_just_as_the_work_ends_leaves_no_watcher_behind(monkeypatch):
    command, handler = limits.Limits(0, None), signal.getsignal(limits._ALARM)
    finish = command._done.set

    def wait_for_the_interrupt():
        monkeypatch.setattr(command._done, "set", finish)
        time.sleep(20)

    monkeypatch.setattr(command._done, "set", wait_for_the_interrupt)
    with pytest.raises((TimeLimitExceeded, KeyboardInterrupt)) as caught:
        command.enforce(lambda: None)
    assert (caught.type, signal.getsignal(limits._ALARM)) == (TimeLimitExceeded, handler)


def test_a_circuit_passes_through_a_pipe(shell):
    saved, _ = start("compile bridge.csv -o -").communicate(timeout=120)
    shell.write("piped", saved)
    assert shell.number("reliability piped s t") == pytest.approx(0.97848)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_on_a_terminal_alone(shell, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    _, out, err = shell.run("reliability bridge.csv s t")
    assert (float(out), "compiling" in err) == (pytest.approx(0.97848), terminal)
