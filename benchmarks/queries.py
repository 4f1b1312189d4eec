"""Repeated queries against their speed targets: python benchmarks/queries.py [ROW ...]"""

import os

# One thread for Graphillion, and for the BLAS calls that measure the machine.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import statistics
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import cycle
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from common import best_time, duration, load, print_machine, print_table, print_targets

import pgcompile as pg
from pgcompile._base.processor import builds_of

Targets = Iterator[tuple[str, str, bool]]
BATCH = 256


@cache
def one_pair(name: str) -> Any:
    graph, source, target = load(name)
    return pg.compile_graph(graph, source, target).between(source, target)


def scenarios(compiled: Any, count: int = BATCH) -> Any:
    return np.random.default_rng(0).uniform(0.8, 0.99, (count, len(compiled.components)))


def fresh_time(query: Callable[[Any], Any], compiled: Any, seconds: float = 0.3) -> float:
    """The time of a query whose probabilities differ from those of the call before."""
    rows = cycle(scenarios(compiled, 8))
    for _ in range(2):
        query(next(rows))
    return best_time(lambda: query(next(rows)), seconds, 20_000)[0]


def batch_time(system: Any, threads: int) -> float:
    rows = scenarios(system)
    return best_time(lambda: system.reliability(rows, threads=threads), 1.0)[0] / BATCH


def at_least(target: str, least: float, slow: float, fast: float) -> tuple[str, str, bool]:
    figure = f"{slow / fast:,.1f}x ({duration(slow)} / {duration(fast)})"
    return f"{target}: at least {least:,g}x", figure, slow / fast >= least


def at_most(target: str, most: float, slow: float, fast: float) -> tuple[str, str, bool]:
    figure = f"{slow / fast:.2f}x ({duration(slow)} / {duration(fast)})"
    return f"{target}: at most {most:g}x", figure, slow / fast <= most


def lattice() -> Targets:
    from graphillion import GraphSet

    system, (graph, source, target) = one_pair("grid9x9"), load("grid9x9")
    row = scenarios(system, 1)[0]
    chances, times = dict(zip(system.components, row.tolist(), strict=True)), []
    for order in ("bfs", "greedy"):
        GraphSet.set_universe(list(graph.edges), traversal=order, source=source)
        seconds, answer = best_time(partial(GraphSet.reliability, chances, [source, target]))
        assert abs(answer - system.reliability(row)) < 1e-9
        times.append(seconds)
    single, batch = fresh_time(system.reliability, system), batch_time(system, 1)
    yield at_least("9x9 lattice, a new vector, over Graphillion", 500, min(times), single)
    yield at_least(
        "9x9 lattice, in a batch on one thread, over Graphillion", 3000, min(times), batch
    )


def batches() -> Targets:
    system = one_pair("eu_Germany")
    single, one, two = (
        fresh_time(system.reliability, system),
        *map(batch_time, [system] * 2, (1, 2)),
    )
    yield at_least("eu_Germany, a batch of 256 over single calls", 4, single, one)
    yield at_least("eu_Germany, that batch on two threads over one", 1.6, one, two)


def gradients() -> Targets:
    for name in ("us_Texas", "eu_Germany", "eu_France", "grid9x9"):
        system = one_pair(name)
        slow, fast = fresh_time(system.gradient, system), fresh_time(system.reliability, system)
        yield at_most(f"{name}, a gradient over an evaluation", 4, slow, fast)


def pairs() -> Targets:
    graph, source, target = load("eu_Germany")
    net, system = pg.compile_graph(graph), one_pair("eu_Germany")
    alone = fresh_time(system.reliability, system)
    shared = fresh_time(partial(net.reliability, source, target), net)
    assert abs(net.reliability(source, target) / system.reliability() - 1) < 1e-12
    yield at_most("eu_Germany, one pair on the every-pair circuit over its own", 4, shared, alone)
    nodes, ratios = list(nx.node_connected_component(graph, source)), []
    for ends in np.random.default_rng(0).choice(sorted(nodes), (9, 2)).tolist():
        own = pg.compile_graph(graph, *ends)
        times = [fresh_time(partial(n.reliability, *ends), n, 0.05) for n in (net, own)]
        ratios.append(times)
    ratios.sort(key=lambda times: times[0] / times[1])
    yield at_most("the same, median of 9 random pairs", 4, *ratios[4])
    yield at_most("the same, worst of them", 4, *ratios[-1])
    first, line = (
        fresh_time(partial(net.reliability_from, source), net),
        net.reliability_from(source),
    )
    second = best_time(lambda: line[target])[0]
    figure = f"{duration(second)}, after {duration(first)} for all targets"
    yield "eu_Germany, a second target of `reliability_from` is a look-up", figure, second < 1e-6


def matrix() -> Targets:
    net, system = pg.compile_graph(load("us_Texas")[0]), one_pair("us_Texas")
    each = fresh_time(partial(net.reliability_matrix, threads=1), net, 1.0) / len(net.sources)
    alone = fresh_time(system.reliability, system)
    yield at_most("us_Texas, a source of the matrix on one thread over one pair", 10, each, alone)


def bridge() -> Targets:
    graph = nx.Graph(["sa", "sb", "ab", "at", "bt"])
    net, row = pg.compile_graph(graph, probability=0.9), np.full(5, 0.8)
    for form, given in (("no change", None), ("an array", row), ("a mapping", {("a", "b"): 0.5})):
        query = partial(net.reliability, "s", "t", given)
        seconds = statistics.median(best_time(query, most=1)[0] for _ in range(5000))
        yield f"the bridge, with {form}: about 10 µs", duration(seconds), seconds <= 10e-6


def loading() -> Targets:
    compiling, net = best_time(partial(pg.compile_graph, *load("eu_France")), 1.0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "france.pgc")
        net.save(path)
        seconds = best_time(lambda: pg.load(path), 0.5)[0]
    yield at_least("eu_France, loading over compiling", 10, compiling, seconds)


def read_rate(size: int) -> float:
    """Bytes a second, of a dot product over two vectors that take `size` bytes together."""
    one, other = np.ones((2, size // 16))
    return size / best_time(lambda: one.dot(other), 0.3)[0]


def print_limits() -> None:
    """A product is one multiply-add. It reads 8 bytes of the program and 16 of values."""
    square = np.ones((1000, 1000))
    peak = 1000**3 / best_time(lambda: square @ square, 0.3)[0]
    memory, cached = read_rate(1 << 30), read_rate(1 << 19)
    print(
        f"\nOne core: {peak / 1e9:.1f} G multiply-adds/s in a matrix product, "
        f"{memory / 1e9:.0f} GB/s from memory, {cached / 1e9:.0f} GB/s from 512 kB of cache."
    )
    rows = []
    for name in ("eu_Germany", "eu_France", "grid9x9"):
        system = one_pair(name)
        times = fresh_time(system.reliability, system), batch_time(system, 1)
        for kernel, seconds, lanes in zip(
            ("single", builds_of("lanes")[0]), times, (1, 16), strict=True
        ):
            rate = system.circuit.size / seconds
            shares = rate / peak, 8 * rate / lanes / memory, 16 * rate / cached
            rows.append((name, kernel, f"{rate / 1e9:.2f}", *(f"{share:.0%}" for share in shares)))
    header = (
        "of the multiply-add rate",
        "program, of memory bandwidth",
        "values, of cache bandwidth",
    )
    print_table(("circuit", "kernel", "G products/s", *header), rows)


ROWS = {row.__name__: row for row in (lattice, batches, gradients, pairs, matrix, bridge, loading)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}, limits (default: all)")
    chosen = parser.parse_args().rows or [*ROWS, "limits"]
    for unknown in set(chosen) - {*ROWS, "limits"}:
        parser.error(f"there is no row {unknown!r}")
    print_machine()
    print_targets(target for name in chosen if name in ROWS for target in ROWS[name]())
    if "limits" in chosen:
        print_limits()
