"""Samples through the oracle: of minimal sets, and of the levels of the lattice."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import Events, conditioned
from pgcompile.approximate.perturbative.problems.problem import Oracle, Problem, Side, Stream
from pgcompile.approximate.perturbative.problems.search import STEPS_A_NODE, node_bytes

# An event's cost, from a uniform random number and the number of sets so far that hold it.
BIASES: dict[str | None, Callable[[Floats, Floats], Floats]] = {
    None: lambda noise, uses: noise,
    "disjoint": lambda noise, uses: noise + uses * len(noise),
    "overlapping": lambda noise, uses: noise + (uses == 0),
    "smallest": lambda noise, uses: 1 + noise / max(len(noise), 1),
}
# A sample that is to be small is the smallest of so many draws.
DRAWS_FOR_SMALLEST = 8


class SampledProblem(Problem):
    """Some minimal sets of a problem, taken as if they were all."""

    exhaustive = False

    def __init__(self, problem: Problem, sets: list[list[Events]]) -> None:
        self.size = problem.size
        self._problem = problem
        self.sets = sets

    def oracle(self, budget: Budget) -> Oracle:
        return self._problem.oracle(budget)

    def minimal_sets(self, side: Side, orders: Ints, budget: Budget) -> Stream:
        return iter(conditioned(self.sets[side], orders, budget))

    def horizon(self, side: Side, orders: Ints, budget: Budget) -> int:
        # A few sets must not pass for a whole function of events that they never met.
        met = set().union(*(events for _, events in conditioned(self.sets[side], orders, budget)))
        return int(orders[list(met)].sum())


def sample_sets(
    problem: Problem,
    side: Side,
    count: int,
    bias: str | None,
    generator: np.random.Generator,
    budget: Budget,
) -> list[Events]:
    budget.begin(f"sampling {side.name.lower()}", count)
    draw, uses = problem.sampler(side, budget), np.zeros(problem.size)
    found: dict[Events, None] = {}
    for _ in range(count):
        drawn = []
        for _ in range(DRAWS_FOR_SMALLEST if bias == "smallest" else 1):
            budget.poll(STEPS_A_NODE + 30 * problem.size)
            if (events := draw(BIASES[bias](generator.random(problem.size), uses))) is None:
                return []
            drawn.append(events)
        events = min(drawn, key=len)
        if events not in found:
            budget.claim(node_bytes(len(events)))
            found[events] = None
        uses[list(events)] += 1
        budget.done += 1
    return sorted(found, key=len)


def sample_levels(
    problem: Problem, levels: list[int], count: int, generator: np.random.Generator, budget: Budget
) -> list[float]:
    """The share of struts among random sets of each size in `levels`, which ascend.

    The prefixes of one random order serve all sizes, so the shares rise as the true ones do.
    """
    budget.begin("sampling coefficients", count)
    works, first = problem.oracle(budget), np.zeros(len(levels) + 1)

    def first_strut(ranks: np.ndarray) -> int:
        return bisect_left(levels, True, key=lambda level: works(ranks < level))

    for _ in range(count):
        budget.poll(STEPS_A_NODE + 10 * problem.size)
        first[first_strut(generator.permutation(problem.size))] += 1
        budget.done += 1
    return (first.cumsum()[:-1] / count).tolist()
