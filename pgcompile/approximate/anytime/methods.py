"""The ways to tighten a bound. Each does more work at every step, until it can do no more."""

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

# Yields what each step proves, and its work. The unit of work is a guessed product.
Method: TypeAlias = Iterator[tuple[Enclosure, float]]

# The first step may take so many products, and as many again for each SMALL_GRAPH edges.
FIRST_PRODUCTS = 3e4
SMALL_GRAPH = 4000
MORE_PRODUCTS = 4.0
MORE_EDGES = 1.25
# Near a limit, a step is still taken if it can be this many times larger than the last, and should
# need only this share of the time left.
WORTH_A_STEP = 1.4
TIME_SHARE = 0.6
# A step samples one edge in one world for so much of its work: a good ranking repays its cost.
SURVEY_WORK = 0.15
# Bisection stops once the counts of edges are this near.
NEAR_ENOUGH = 1.02
# A minor that is worth compiling is planned within so many reports of its budget, and one more for
# so many products.
FIRST_REPORTS = 2
PRODUCTS_A_REPORT = 3e5
# Detaching starts with a plan for the whole graph, once the others have worked so much.
# After a step of more than REPLANNING_WORK, it pays to look for a better plan.
PLANNING_WORK = 3e5
REPLANNING_WORK = 1.2e6
DETACHING_WORK = 0.1
# The least share of a subtree's probability that a kept state has. Each step triples the work.
FIRST_SHARE = 1e-4
SMALLER_SHARE = 1 / 16
LAST_SHARE = 1e-60


def deleting(pair: TwoTerminal, ranking: EdgeRanking, budget: Budget) -> Method:
    """Lower bounds, from a corridor of paths."""
    for enclosure, work in _Minors(pair, ranking.by_paths, deleted, budget):
        yield enclosure.from_below(), work


def contracting(pair: TwoTerminal, ranking: EdgeRanking, budget: Budget) -> Method:
    """Upper bounds, from the likeliest cuts."""
    for enclosure, work in _Minors(pair, ranking.by_cuts, contracted, budget):
        yield enclosure.from_above(), work


def detaching(pair: TwoTerminal, budget: Budget) -> Method:
    """Lower bounds, from the likely states of the whole graph."""
    if pair.directed or pair.is_guarded:
        return
    yield Enclosure(), PLANNING_WORK
    plans = _best_plans(pair, budget)
    plan, steps = next(plans), 0
    share, seconds, claimed = FIRST_SHARE, 0.0, budget.claimed
    while plan.fits and share > LAST_SHARE and 2 * seconds < budget.seconds_left():
        if DETACHING_WORK * steps > REPLANNING_WORK:
            plan = next(plans)
        started = monotonic()
        try:
            enclosure, steps = plan.solve(share, budget)
        except MemoryLimitExceeded:
            budget.release(budget.claimed - claimed)
            return
        share, seconds = SMALLER_SHARE * share, monotonic() - started
        yield enclosure, DETACHING_WORK * steps


def _best_plans(pair: TwoTerminal, budget: Budget) -> Iterator[Detaching]:
    """The best plan so far, after one more try. On a wide graph the tries differ a hundredfold."""
    random = np.random.default_rng(0)
    job = Compilation(pair, pair.source, pair.target, budget)
    best, products = Detaching(job.links, job.decomposition, budget), job.products
    while True:
        yield best
        order = random.permutation(len(pair))
        weights = pair.weights.reshape(-1, 2)[order].ravel()
        shuffled = replace(pair, tails=pair.tails[order], heads=pair.heads[order], weights=weights)
        job = Compilation(shuffled, pair.source, pair.target, budget)
        if job.products < products:
            plan = Detaching(job.links, job.decomposition, budget)
            if plan.fits:
                best, products = plan, job.products


class _Minors:
    """Solves minors that keep more and more of the highest ranked edges."""

    def __init__(
        self,
        pair: TwoTerminal,
        rank: Callable[[int], Ints],
        minor: Callable[[TwoTerminal, Ints], TwoTerminal],
        budget: Budget,
    ) -> None:
        self._pair, self._rank, self._minor, self._budget = pair, rank, minor, budget
        self._kept = 0

    def __iter__(self) -> Method:
        pair, budget = self._pair, self._budget
        ceiling = budget.memory_left() / PRODUCT_BYTES
        allowed, solved = min(FIRST_PRODUCTS * (1 + len(pair) / SMALL_GRAPH), ceiling), 0.0
        while self._kept < len(pair) and allowed > max(WORTH_A_STEP * solved, 1):
            started = monotonic()
            order = self._rank(ceil(allowed / (SURVEY_WORK * len(pair))))
            kept, job = self._largest(order, allowed)
            try:
                enclosure = Enclosure() if job is None else job.solve(budget)
            except MemoryLimitExceeded:
                allowed = ceiling = allowed / MORE_PRODUCTS
                continue
            rate = allowed / max(monotonic() - started, 1e-3)
            self._kept, solved = kept, allowed
            yield enclosure, allowed
            # A step that the time limit cuts short proves nothing.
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
            job = self._plan(self._minor(self._pair, order[:count]).renumbered(), allowed)
            if job is None or job.products > allowed:
                too_many = count
                continue
            fits, best = count, job
            if 2 * job.products > allowed:
                break
        return fits, best

    def _plan(self, minor: TwoTerminal, allowed: float) -> Compilation | None:
        reports = FIRST_REPORTS + ceil(allowed / PRODUCTS_A_REPORT)
        with suppress(TooWide):
            return Compilation(minor, minor.source, minor.target, capped(self._budget, reports))
        return None
