"""Anytime bounds and sampling on graphs too wide to compile.

python benchmarks/bounds.py [--rows europe grid20x20 ...] [--plot gaps.png]
"""

import argparse
import random
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import networkx as nx
from common import SHARED, duration, load, print_machine, print_table, print_targets

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.schedule import tighten
from pgcompile.network.graph.snapshot import take_snapshot

CONTINENTS = {"europe": ("39591", "41893"), "north_america": ("22424", "28552")}
LATTICE = "grid20x20"
MEMORY = 4 * 10**9
Problem = tuple[nx.Graph, str, str]
Target = tuple[str, str, bool]


def problem(name: str) -> Problem:
    if name not in CONTINENTS:
        return load(name)
    path = SHARED / "data" / "continents" / f"{name}.pg"
    if not path.exists():
        sys.exit(f"{path} is missing: see docs/benchmarks.md for the data")
    return pg.read_graph(path), *CONTINENTS[name]


def timed(call: Any, *arguments: Any, **options: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = call(*arguments, **options)
    return time.perf_counter() - started, result


def networkx_rate(graph: nx.Graph, source: str, target: str) -> float:
    """Samples a second of the loop that a networkx user would write."""
    edges, samples, started = list(graph.edges(data="p")), 0, time.perf_counter()
    while time.perf_counter() - started < 1:
        world = nx.Graph()
        world.add_nodes_from((source, target))
        world.add_edges_from((u, v) for u, v, p in edges if random.random() < p)
        nx.has_path(world, source, target)
        samples += 1
    return samples / (time.perf_counter() - started)


def peak_memory() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def measure(name: str, targets: list[Target]) -> list[str]:
    given = problem(name)
    epsilon, limit = (0.01, 60) if name in CONTINENTS else (1e-6, 30)
    seconds, bounds = timed(
        pg.reliability_bounds, *given, epsilon=epsilon, time_limit=limit, memory_limit=MEMORY
    )
    gap, memory = bounds.upper - bounds.lower, peak_memory()
    sampling, found = timed(pg.estimate_reliability, *given, method="plain", seed=1, threads=1)
    low, high = found.interval
    ratio = found.samples / sampling / networkx_rate(*given)
    if name in CONTINENTS:
        met = gap <= epsilon * bounds.lower and seconds <= limit and memory <= MEMORY
        figure = (
            f"{gap / (bounds.lower or 1e-300):.2%} in {duration(seconds)}, {memory / 1e9:.2f} GB"
        )
        targets.append((f"{name}: within 1% in 60 s and 4 GB", figure, met))
        overlaps = low <= bounds.upper and bounds.lower <= high
        targets.append((f"{name}: the interval overlaps", f"{low:.5f} to {high:.5f}", overlaps))
    else:
        figure, met = f"{gap:.2g} in {duration(seconds)}", gap < epsilon and seconds <= limit
        targets.append((f"{name}: a gap under 1e-6 in 30 s", figure, met))
    targets.append((f"{name}: one thread samples 100x networkx", f"{ratio:,.0f}x", ratio >= 100))
    cells = f"{bounds.lower:.9f}", f"{bounds.upper:.9f}", duration(seconds)
    return [name, *cells, f"{low:.5f} to {high:.5f}", f"{found.samples / sampling:,.0f}"]


def rare_row() -> list[str]:
    """Splitting at an unreliability of about 1e-9, beside proved bounds."""
    given, options = load(LATTICE), {"probability": 1 - 2.25e-5, "unreliability": True}
    bounds = pg.reliability_bounds(*given, epsilon=1e-4, **options)
    seconds, found = timed(pg.estimate_reliability, *given, seed=1, **options)
    intervals = (f"{a:.4g} to {b:.4g}" for a, b in (found.interval, (bounds.lower, bounds.upper)))
    return [found.method, duration(seconds), *intervals]


def bound_gaps(given: Problem, seconds: float) -> Iterator[tuple[float, float]]:
    started, snapshot = time.perf_counter(), take_snapshot(given[0], "p")
    ends = (snapshot.numbers[node] for node in given[1:])
    with suppress(pg.LimitExceeded):
        for enclosure in tighten(snapshot.graph, *ends, Budget(seconds, MEMORY)):
            yield time.perf_counter() - started, enclosure.gap()


def interval_widths(given: Problem, seconds: float, method: str) -> Iterator[tuple[float, float]]:
    samples, spent = 1000, 0.0
    while 3 * spent < seconds:
        spent, found = timed(
            pg.estimate_reliability, *given, samples=samples, method=method, seed=1
        )
        yield spent, found.interval[1] - found.interval[0]
        samples = 4 * found.samples


def perturbative_gaps(given: Problem, seconds: float) -> Iterator[tuple[float, float]]:
    """The proved bounds from sampled struts and cuts."""
    graph, source, target = given
    samples, spent = 2, 0.0
    with suppress(pg.LimitExceeded):
        while 3 * spent < seconds:
            started = time.perf_counter()
            bounds = pg.perturbative_expansion(
                graph,
                source=source,
                target=target,
                samples=samples,
                seed=1,
                time_limit=seconds,
                memory_limit=MEMORY,
            ).compiled_bounds()
            spent, samples = time.perf_counter() - started, 2 * samples
            yield spent, bounds.upper - bounds.lower


def plot(names: list[str], seconds: float, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2 + 4 * len(names), 4.5), layout="constrained")
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        given = problem(name)
        curves = {
            "anytime bounds": bound_gaps(given, seconds),
            "perturbative bounds": perturbative_gaps(given, seconds),
            "plain sampling, 95% interval": interval_widths(given, seconds, "plain"),
            "splitting, 95% interval": interval_widths(given, seconds, "splitting"),
        }
        for label, curve in curves.items():
            points = sorted(curve)
            style = ".--" if "interval" in label else ".-"
            axes.loglog([x for x, _ in points], [y for _, y in points], style, label=label)
        axes.set(title=name, xlabel="seconds", ylabel="upper minus lower")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    names = [*CONTINENTS, LATTICE]
    parser.add_argument("--rows", nargs="+", choices=names, default=names)
    parser.add_argument("--plot", metavar="PATH", help="also draw gap against time")
    parser.add_argument("--seconds", type=float, default=20, help="for each curve of the plot")
    options = parser.parse_args()
    print_machine()
    targets: list[Target] = []
    header = "graph", "lower", "upper", "time", "95% interval", "samples a second"
    print_table(header, (measure(name, targets) for name in options.rows))
    print_table(("rare failure", "time", "95% interval", "proved bounds"), [rare_row()])
    print_targets(targets)
    if options.plot:
        plot(options.rows, options.seconds, options.plot)


if __name__ == "__main__":
    main()
