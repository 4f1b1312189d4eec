"""The ways to tighten a bound. Each does more work in every round, until it can do no more."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from math import ceil, inf
from time import monotonic
from typing import TypeAlias

import numpy as np

from pgcompile._base.arrays import Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.compilation import Compilation, TooWide, capped
from pgcompile.approximate.anytime.detaching import Detaching
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.approximate.anytime.minors import contracted, deleted
from pgcompile.approximate.anytime.ranking import EdgeRanking
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.compiler.reach.decomposition.feasibility import PRODUCT_BYTES
from pgcompile.errors import MemoryLimitExceeded

# Yields what each round proves, and its work. Work is the predicted number of circuit products.
Method: TypeAlias = Iterator[tuple[Enclosure, float]]

# The first round may take so many products, and as many again for each SMALL_GRAPH edges.
FIRST_PRODUCTS = 3e4
SMALL_GRAPH = 4000
MORE_PRODUCTS = 4.0
MORE_EDGES = 1.25
# Near a limit, a round is still taken if it can be this many times larger than the last, and should
# need only this share of the time left.
LEAST_GROWTH = 1.4
TIME_SHARE = 0.6
# A round draws one sample for so much work an edge, since a good ranking repays its cost.
SAMPLING_WORK = 0.15
# Bisection stops once the counts of edges are this near.
NEAR_ENOUGH = 1.02
# The search for a minor's branch decomposition gets so many reports of its budget, and one more for
# so many products. A minor that needs longer is too wide to compile.
FIRST_REPORTS = 2
PRODUCTS_A_REPORT = 3e5
# Detaching must decompose the whole graph, so it waits until the others have worked so much.
# After a round of more than RETRYING_WORK, it pays to look for a better decomposition.
DECOMPOSING_WORK = 3e5
RETRYING_WORK = 1.2e6
DETACHING_WORK = 0.1
# The least share of a subtree's probability that a kept state has. Each round triples the work.
FIRST_SHARE = 1e-4
SMALLER_SHARE = 1 / 16
LAST_SHARE = 1e-60


def deleting(graph: TwoTerminal, ranking: EdgeRanking, budget: Budget) -> Method:
    """Lower bounds, from a corridor of paths."""
    for enclosure, work in _Minors(graph, ranking.by_paths, deleted, budget):
        yield enclosure.from_below(), work


def contracting(graph: TwoTerminal, ranking: EdgeRanking, budget: Budget) -> Method:
    """Upper bounds, from the likeliest cuts."""
    for enclosure, work in _Minors(graph, ranking.by_cuts, contracted, budget):
        yield enclosure.from_above(), work


def detaching(graph: TwoTerminal, budget: Budget) -> Method:
    """Lower bounds, from the likely states of the whole graph."""
    if graph.directed or graph.is_guarded:
        return
    yield Enclosure(), DECOMPOSING_WORK
    attempts = _best_decompositions(graph, budget)
    attempt, steps = next(attempts), 0
    share, seconds, claimed = FIRST_SHARE, 0.0, budget.claimed
    while attempt.fits and share > LAST_SHARE and 2 * seconds < budget.seconds_left():
        if DETACHING_WORK * steps > RETRYING_WORK:
            attempt = next(attempts)
        started = monotonic()
        try:
            enclosure, steps = attempt.solve(share, budget)
        except MemoryLimitExceeded:
            budget.release(budget.claimed - claimed)
            return
        share, seconds = SMALLER_SHARE * share, monotonic() - started
        yield enclosure, DETACHING_WORK * steps


def _best_decompositions(graph: TwoTerminal, budget: Budget) -> Iterator[Detaching]:
    """The best so far, after one more try. On a wide graph the tries differ a hundredfold."""
    random = np.random.default_rng(0)
    compilation = Compilation(graph, graph.source, graph.target, budget)
    best, products = (
        Detaching(compilation.links, compilation.decomposition, budget),
        compilation.products,
    )
    while True:
        yield best
        order = random.permutation(len(graph))
        weights = graph.weights.reshape(-1, 2)[order].ravel()
        shuffled = replace(
            graph, tails=graph.tails[order], heads=graph.heads[order], weights=weights
        )
        compilation = Compilation(shuffled, graph.source, graph.target, budget)
        if compilation.products < products:
            attempt = Detaching(compilation.links, compilation.decomposition, budget)
            if attempt.fits:
                best, products = attempt, compilation.products


class _Minors:
    """Solves minors that keep more and more of the highest ranked edges."""

    def __init__(
        self,
        graph: TwoTerminal,
        rank: Callable[[int], Ints],
        minor: Callable[[TwoTerminal, Ints], TwoTerminal],
        budget: Budget,
    ) -> None:
        self._graph, self._rank, self._minor, self._budget = graph, rank, minor, budget
        self._kept = 0

    def __iter__(self) -> Method:
        graph, budget = self._graph, self._budget
        ceiling = budget.memory_left() / PRODUCT_BYTES
        allowed, solved = min(FIRST_PRODUCTS * (1 + len(graph) / SMALL_GRAPH), ceiling), 0.0
        while self._kept < len(graph) and allowed > max(LEAST_GROWTH * solved, 1):
            started = monotonic()
            order = self._rank(ceil(allowed / (SAMPLING_WORK * len(graph))))
            kept, compilation = self._largest(order, allowed)
            try:
                enclosure = Enclosure() if compilation is None else compilation.solve(budget)
            except MemoryLimitExceeded:
                allowed = ceiling = allowed / MORE_PRODUCTS
                continue
            rate = allowed / max(monotonic() - started, 1e-3)
            self._kept, solved = kept, allowed
            yield enclosure, allowed
            # A round that the time limit cuts short proves nothing.
            in_time = TIME_SHARE * rate * budget.seconds_left()
            allowed = min(MORE_PRODUCTS * allowed, ceiling, in_time)

    def _largest(self, order: Ints, allowed: float) -> tuple[int, Compilation | None]:
        """About the most edges whose minor is `allowed`. The search starts near the last count."""
        fits, too_many, best = 0, inf, None
        while fits < len(order) and too_many > NEAR_ENOUGH * fits + 1:
            if too_many == inf:
                count = min(ceil(MORE_EDGES * (fits or self._kept) + 1), len(order))
            else:
                count = int(max((fits + too_many) / 2, 0 if fits else too_many / MORE_EDGES))
            compilation = self._decompose(
                self._minor(self._graph, order[:count]).renumbered(), allowed
            )
            if compilation is None or compilation.products > allowed:
                too_many = count
                continue
            fits, best = count, compilation
            if 2 * compilation.products > allowed:
                break
        return fits, best

    def _decompose(self, minor: TwoTerminal, allowed: float) -> Compilation | None:
        reports = FIRST_REPORTS + ceil(allowed / PRODUCTS_A_REPORT)
        with suppress(TooWide):
            return Compilation(minor, minor.source, minor.target, capped(self._budget, reports))
        return None
