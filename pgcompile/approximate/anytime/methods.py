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
from pgcompile.approximate.anytime.ranking import EdgeRanking
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.compiler.reach.decomposition.feasibility import PRODUCT_BYTES
from pgcompile.errors import MemoryLimitExceeded

# Yields what each round proves, and its work. Work is the predicted number of circuit products.
Method: TypeAlias = Iterator[tuple[Enclosure, float]]
# Makes the minor that keeps some edges.
_Minor: TypeAlias = Callable[[Ints], TwoTerminal]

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
    for enclosure, work in _minors(len(graph), ranking.by_paths, graph.deleted, budget):
        yield enclosure.from_below(), work


def contracting(graph: TwoTerminal, ranking: EdgeRanking, budget: Budget) -> Method:
    """Upper bounds, from the likeliest cuts."""
    for enclosure, work in _minors(len(graph), ranking.by_cuts, graph.contracted, budget):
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
    tried = Compilation(graph, graph.source, graph.target, budget)
    best, products = Detaching(tried.links, tried.decomposition, budget), tried.products
    while True:
        yield best
        order = random.permutation(len(graph))
        tails, heads, weights = graph.tails, graph.heads, graph.weights.reshape(-1, 2)[order]
        shuffled = replace(graph, tails=tails[order], heads=heads[order], weights=weights.ravel())
        tried = Compilation(shuffled, graph.source, graph.target, budget)
        if tried.products < products:
            attempt = Detaching(tried.links, tried.decomposition, budget)
            if attempt.fits:
                best, products = attempt, tried.products


def _minors(edges: int, rank: Callable[[int], Ints], minor_of: _Minor, budget: Budget) -> Method:
    """Solve minors that keep more and more of the highest ranked edges."""
    ceiling = budget.memory_left() / PRODUCT_BYTES
    kept, solved, allowed = 0, 0.0, min(FIRST_PRODUCTS * (1 + edges / SMALL_GRAPH), ceiling)
    while kept < edges and allowed > max(LEAST_GROWTH * solved, 1):
        started = monotonic()
        order = rank(ceil(allowed / (SAMPLING_WORK * edges)))
        count, compilation = _largest(minor_of, order, kept, allowed, budget)
        try:
            enclosure = Enclosure() if compilation is None else compilation.solve(budget)
        except MemoryLimitExceeded:
            allowed = ceiling = allowed / MORE_PRODUCTS
            continue
        rate = allowed / max(monotonic() - started, 1e-3)
        kept, solved = count, allowed
        yield enclosure, allowed
        # A round that the time limit cuts short proves nothing.
        in_time = TIME_SHARE * rate * budget.seconds_left()
        allowed = min(MORE_PRODUCTS * allowed, ceiling, in_time)


def _largest(
    minor_of: _Minor, order: Ints, last: int, allowed: float, budget: Budget
) -> tuple[int, Compilation | None]:
    """About the most edges whose minor is `allowed`. The search starts near the `last` count."""
    reports = FIRST_REPORTS + ceil(allowed / PRODUCTS_A_REPORT)
    fits, too_many, best = 0, inf, None
    while fits < len(order) and too_many > NEAR_ENOUGH * fits + 1:
        if too_many == inf:
            count = min(ceil(MORE_EDGES * (fits or last) + 1), len(order))
        else:
            count = int(max((fits + too_many) / 2, 0 if fits else too_many / MORE_EDGES))
        minor, compilation = minor_of(order[:count]).renumbered(), None
        with suppress(TooWide):
            compilation = Compilation(minor, minor.source, minor.target, capped(budget, reports))
        if compilation is None or compilation.products > allowed:
            too_many = count
            continue
        fits, best = count, compilation
        if 2 * compilation.products > allowed:
            break
    return fits, best
