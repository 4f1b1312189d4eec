"""Decide which method works next."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from math import inf

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.compilation import Compilation, TooWide, capped
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.approximate.anytime.methods import Method, contracting, deleting, detaching
from pgcompile.approximate.anytime.ranking import EdgeRanking
from pgcompile.approximate.bounds import SMALLEST_DOUBLE, UNIT_ROUNDOFF
from pgcompile.approximate.two_terminal import ROUNDINGS_AN_EDGE, TwoTerminal
from pgcompile.errors import LimitExceeded, MemoryLimitExceeded
from pgcompile.network.graph.graph import Graph
from pgcompile.system.inputs.weights import rounding_errors

# A graph that is guessed to need no more products is compiled at once.
CHEAP_PRODUCTS = 2e7
# The share of the time limit that this first attempt may take.
EXACT_SHARE = 0.5
# A branch decomposition of more edges can take seconds to find. So the search first gets only the
# reports that a narrow graph needs, and its second try comes after a round for each bound.
QUICKLY_DECOMPOSED = 4000
QUICK_REPORTS = 3
EDGES_A_REPORT = 8000
OPENING_ROUNDS = 2
# A method that gains nothing still gets a round when another has worked so many times more.
MOST_NEGLECT = 64
# The share of its expected gain that a method keeps while it catches up, and when it stalls.
CATCHING_UP = 1 / 8
STALLED = 1 / 128


@dataclass
class _Competitor:
    rounds: Method
    # The work of the last round.
    work: float = 0.0
    # What the next round is expected to take off the gap.
    gain: float = 1.0
    own_best: Enclosure = field(default_factory=Enclosure)

    def record(self, enclosure: Enclosure, work: float, best: Enclosure) -> None:
        """Expect the last gain again. A method that is behind is credited for its own progress."""
        progress = self.own_best.gain_from(enclosure)
        least_gain = max(min(progress, self.gain) * CATCHING_UP, self.gain * STALLED)
        self.gain = max(best.gain_from(enclosure), least_gain)
        self.own_best, self.work = self.own_best.meet(enclosure), work

    def priority(self, gap: float, most_work: float) -> float:
        return inf if MOST_NEGLECT * self.work <= most_work else min(self.gain, gap) / self.work


def tighten(
    graph: Graph,
    source: int,
    target: int,
    budget: Budget,
    is_enough: Callable[[Enclosure], bool] = lambda _: False,
) -> Iterator[Enclosure]:
    """Ever tighter enclosures, until one is exact or no method can go on.

    They also end with one that `is_enough`, but never before the attempt at the exact value.
    """
    edges = len(graph.tails)
    reports = QUICK_REPORTS + edges / EDGES_A_REPORT if edges > QUICKLY_DECOMPOSED else inf
    exact, whole = _try_exact(graph, source, target, budget, reports)
    if exact is not None:
        yield Enclosure().meet(exact)
        return
    budget.begin("bounding")
    usable = TwoTerminal.of(graph, source, target)
    if (certain := usable.certain_reliability()) is not None:
        yield Enclosure(certain, 1 - certain, certain, 1 - certain)
        return
    smaller = np.minimum(usable.probabilities, usable.failures)
    shares = rounding_errors(usable.weights) / np.maximum(smaller, SMALLEST_DOUBLE)
    roundings = (1 + ROUNDINGS_AN_EDGE) * len(smaller) + float(shares.sum()) / UNIT_ROUNDOFF
    best = Enclosure()
    race = _race(_methods(usable.reduced(budget), budget), budget)
    if whole is None and reports < inf:
        for enclosure, _ in islice(race, OPENING_ROUNDS):
            best = best.meet(enclosure.widened(roundings))
            yield best
        exact, whole = _try_exact(graph, source, target, budget, inf)
        if exact is not None:
            yield best.meet(exact)
            return
    while not (is_enough(best) or best.is_within(8 * roundings)) and (found := next(race, None)):
        enclosure, work = found
        best = best.meet(enclosure.widened(roundings))
        yield best
        if whole is not None and whole.products <= work and not is_enough(best):
            compilation, whole = whole, None
            with suppress(MemoryLimitExceeded):
                yield best.meet(compilation.solve(budget))
                return


def _try_exact(
    graph: Graph, source: int, target: int, budget: Budget, reports: float
) -> tuple[Enclosure | None, Compilation | None]:
    """The exact value if it is cheap, or else its compilation, if `reports` suffice for that."""
    budget.begin("trying for the exact value")
    seconds = EXACT_SHARE * max(budget.seconds_left(), 0.0)
    trial = Budget(seconds, budget.memory_limit, lambda *_: budget.check())
    with suppress(LimitExceeded, TooWide):
        whole = Compilation(graph, source, target, capped(trial, reports))
        return (whole.solve(trial), None) if whole.products <= CHEAP_PRODUCTS else (None, whole)
    return None, None


def _methods(core: TwoTerminal, budget: Budget) -> list[Method]:
    ranking = EdgeRanking(core, budget)
    minors = [method(core, ranking, budget) for method in (deleting, contracting)]
    return [*minors, detaching(core, budget)]


def _race(methods: list[Method], budget: Budget) -> Method:
    """Give each round to the method that lately gained most for its work."""
    competitors = [_Competitor(method) for method in methods]
    best = Enclosure()
    while competitors:
        most_work = max(competitor.work for competitor in competitors)
        competitor = max(competitors, key=lambda one: one.priority(best.gap(), most_work))
        budget.begin("bounding")
        found = next(competitor.rounds, None)
        if found is None:
            competitors.remove(competitor)
            continue
        yield found
        competitor.record(*found, best)
        best = best.meet(found[0])
