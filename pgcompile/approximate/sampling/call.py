"""estimate_reliability."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from math import log, sqrt
from numbers import Real
from time import monotonic
from typing import Any

import networkx as nx
import numpy as np

from pgcompile._base.arguments import checked_choice, checked_generator, checked_number
from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile._base.workers import Broadcast, run_chunks, worker_count
from pgcompile.approximate.sampling.estimate import Estimate, complement
from pgcompile.approximate.sampling.intervals import clopper_pearson, student
from pgcompile.approximate.sampling.overlooked import chance_of_any, overlooked_sets
from pgcompile.approximate.sampling.samples import PlainSampler
from pgcompile.approximate.sampling.splitting import AIMED_SHARE, PILOT_TRIALS, Splitting
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.errors import InvalidInput, TimeLimitExceeded, WrongType
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.snapshot import Groups, take_snapshot
from pgcompile.system.evaluate import questions

METHODS = ("auto", "plain", "splitting")
PILOT_SAMPLES = 4096
# An outcome that the pilot sees less often is left to splitting.
RARE_SHARE = 0.002
# A chunk of plain sampling has about so many samples times edges, and takes tens of milliseconds.
CHUNK_WORK = 1 << 25
# Splitting needs enough replicates for their mean to be near normal, and enough trials in each.
FEWEST_REPLICATES = 32
FEWEST_TRIALS = 128
MOST_TRIALS = 2048
# The share of the time left that the fewest runs should take.
TIME_SHARE = 0.5
# More than the relative error of a computed probability.
ROUNDING = 1e-9


def estimate_reliability(
    G: nx.Graph,
    source: Any,
    target: Any,
    *,
    probability: Probability = "p",
    node_probability: Probability = None,
    groups: Groups | None = None,
    samples: int = 1_000_000,
    confidence: float = 0.95,
    unreliability: bool = False,
    method: str = "auto",
    seed: Any = None,
    threads: int | None = None,
    executor: Any = None,
    time_limit: float | None = None,
    progress: Progress = False,
) -> Estimate:
    """Estimate the probability that `source` reaches `target`, by sampling.

    The cost is linear in `samples` and about linear in the size of the graph, whatever its width.

    Parameters
    ----------
    G, probability, node_probability, groups, progress
        As for `compile_graph`.
    samples : int
        How many states of the graph to search. Splitting takes more if it cannot do with so few.
    confidence : float
        How often the interval should hold the true value.
    unreliability : bool
        Estimate the probability that `source` does not reach `target`, however small it is.
    method : "auto", "plain" or "splitting"
        Plain sampling counts successes, and has the interval of Clopper and Pearson. Multilevel
        splitting follows a rare outcome, and has Student's interval over independent runs,
        corrected for skewness. "auto" splits if a pilot sees either outcome in under 0.2% of its
        samples.
    seed : int or numpy Generator, optional
        The same seed gives the same result with any threads or executor, if there is no
        `time_limit`.
    threads : int, optional
        The default is one for each core.
    executor : concurrent.futures executor or Dask client, optional
        Sample there.
    time_limit : number, optional
        Stop after about so many seconds, with the samples so far.

    Returns
    -------
    Estimate
        With `estimate`, `interval`, `confidence`, `standard_error`, `samples` and `method`.

    Raises
    ------
    LimitExceeded
        If the time runs out before there are enough samples for an interval.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> found = pg.estimate_reliability(nx.complete_graph(4), 0, 1, probability=0.5, seed=1)
    >>> round(found.estimate, 2), found.method
    (0.75, 'plain')
    """
    if isinstance(samples, bool) or not isinstance(samples, Real) or samples % 1 != 0:
        raise WrongType(f"samples must be a whole number, not {samples!r}")
    if samples < 1:
        raise InvalidInput(f"samples must be 1 or more, not {samples!r}")
    if not 0 < checked_number(confidence, "confidence") < 1:
        raise InvalidInput(f"confidence must lie between 0 and 1, like 0.95, not {confidence!r}")
    checked_choice(method, "method", METHODS)
    generator = checked_generator(seed)
    worker_count(threads, executor)
    with Budget(time_limit, None, progress) as budget:
        snapshot = take_snapshot(G, probability, node_probability, groups)
        ends = snapshot.ends(source, target)
        graph = TwoTerminal.of(snapshot.graph, *ends)
        if (certain := graph.certain_reliability()) is not None:
            value = 1 - certain if unreliability else certain
            return Estimate(value, (value, value), float(confidence), 0.0, 0, "exact")
        budget.begin("preparing")
        workers = {"threads": threads, "executor": executor}
        estimator = _Estimator(graph.reduced(budget), float(confidence), generator, workers, budget)
        return estimator.run(method, int(samples), bool(unreliability))


@dataclass
class _Estimator:
    _graph: TwoTerminal
    _confidence: float
    _generator: np.random.Generator
    _workers: dict[str, Any]
    _budget: Budget

    @property
    def _tail(self) -> float:
        return (1 - self._confidence) / 2

    def run(self, method: str, samples: int, unreliability: bool) -> Estimate:
        if method != "plain":
            pilot = _count_joined(self._graph, (self._seed(), PILOT_SAMPLES), self._budget)
            share = pilot / PILOT_SAMPLES
            if method == "splitting" or min(share, 1 - share) < RARE_SHARE:
                return self._split(samples, share < 0.5, unreliability)
        return self._plain(samples, unreliability)

    def _plain(self, samples: int, unreliability: bool) -> Estimate:
        size = 64 * max(1, CHUNK_WORK // (64 * (len(self._graph) + 16)))
        sizes = (min(size, samples - done) for done in range(0, samples, size))
        counts = self._gather(_count_joined, self._graph, sizes, -(-samples // size), 1)
        samples = min(samples, size * len(counts))
        hits = samples - sum(counts) if unreliability else sum(counts)
        misses = samples - hits
        interval = clopper_pearson(hits, misses, self._tail)
        error = sqrt(hits * misses / samples**3)
        return Estimate(hits / samples, interval, self._confidence, error, samples, "plain")

    def _split(self, samples: int, rare_works: bool, unreliability: bool) -> Estimate:
        splitting, started = Splitting(self._graph, rare_works), monotonic()
        splitting.run_pilot(self._seed(), self._budget)
        levels, pilot_seconds = len(splitting.levels), monotonic() - started
        splitting.excluded = sets = overlooked_sets(splitting, self._budget)
        known = chance_of_any(sets, splitting.rare, self._budget) if sets else 0.0
        trials = self._trials(samples, levels, pilot_seconds)
        count = max(FEWEST_REPLICATES, samples // (trials * levels))
        sizes = (trials for _ in range(count))
        runs = self._gather(Splitting.replicate, splitting, sizes, count, FEWEST_REPLICATES)
        wholes, rests = np.array(runs).T
        rest, error, (low, high) = student(rests, self._tail)
        mean = min(1.0, known + rest)
        low, high = min(mean, known + max(0.0, low)), known + high
        if sets:
            # The sets may fill nearly every sample. Allow for a rest that too few samples show.
            seen = AIMED_SHARE * trials * len(rests)
            high -= float(wholes.mean()) * log(self._tail) / seen
            low *= 1 - ROUNDING
            high *= 1 + ROUNDING
        # The outcome is possible, even if its probability is too small for a double.
        high = min(1.0, max(high, questions.LEAST_NORMAL))
        samples = len(rests) * trials * levels
        rare = Estimate(mean, (low, high), self._confidence, error, samples, "splitting")
        if rare_works == unreliability:
            return complement(rare)
        if mean < questions.LEAST_NORMAL:
            asked = questions.UNRELIABILITY if unreliability else questions.RELIABILITY
            questions.warn_of_underflow(asked)
        return rare

    def _trials(self, samples: int, levels: int, pilot_seconds: float) -> int:
        """The trials of one run at each level."""
        # A time limit must leave room for the fewest runs. The pilot shows what one costs.
        rate = PILOT_TRIALS / max(pilot_seconds, 1e-3)
        in_time = TIME_SHARE * rate * self._budget.seconds_left() / FEWEST_REPLICATES
        most = int(min(MOST_TRIALS, in_time))
        # The variance of a run grows with its levels, so a long one needs more trials.
        fewest = max(FEWEST_TRIALS, 8 * levels)
        return max(fewest, min(most, samples // (FEWEST_REPLICATES * levels)))

    def _gather(
        self, work: Callable[..., Any], shared: Any, sizes: Iterable[int], count: int, fewest: int
    ) -> list[Any]:
        """The results of the `count` chunks in order, or of those that the time allows."""
        self._budget.begin("sampling", count)
        chunks = ((self._seed(), size) for size in sizes)
        results = []
        with closing(run_chunks(work, Broadcast(shared), chunks, **self._workers)) as running:
            for result in running:
                results.append(result)
                self._budget.done = len(results)
                try:
                    self._budget.check()
                except TimeLimitExceeded:
                    if len(results) < fewest:
                        raise
                    break
        return results

    def _seed(self) -> int:
        return int(self._generator.integers(1 << 64, dtype=np.uint64))


def _count_joined(graph: TwoTerminal, chunk: tuple[int, int], budget: Budget) -> int:
    seed, samples = chunk
    return PlainSampler(graph, seed, budget).count_joined(samples)
