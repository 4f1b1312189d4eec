"""Multilevel splitting, for an outcome too rare for plain sampling.

Each *level* raises the probability of every component's rare state to an exponent. A small exponent
makes the rare outcome common. Raising it to 1 undoes rare states one by one, and the outcome's
probability is the product of the shares of the samples that keep it from each level to the next.
The survivors are copied to keep their number up.
"""

from contextlib import closing
from math import log
from typing import NamedTuple

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.sampling.samples import Population
from pgcompile.approximate.two_terminal import TwoTerminal

PILOT_TRIALS = 512
# The share of the samples that should survive each level.
AIMED_SHARE = 0.3
FEWEST_SURVIVORS = 50


class Runs(NamedTuple):
    """What all the runs of one call share."""

    graph: TwoTerminal
    rare_works: bool
    exponents: list[float]
    # A sample counts only if none of these sets of components is wholly in its rare state.
    excluded: list[Ints]


def run_pilot(
    graph: TwoTerminal, rare_works: bool, seed: int, budget: Budget
) -> dict[float, float]:
    """Rising exponents that end at 1, each with about the logarithm of the outcome's probability.

    The rare outcome must be possible.
    """
    logs: dict[float, float] = {}
    reached, log_chance, stride = 0.0, 0.0, 1.0
    rare = rare_chances(graph, rare_works)
    with closing(Population(graph, rare_works, seed, budget)) as population:
        while reached < 1:
            exponent = min(1.0, reached + stride)
            survivors = population.advance(rare**exponent, PILOT_TRIALS, FEWEST_SURVIVORS)
            if survivors < FEWEST_SURVIVORS:
                stride *= 0.7
                continue
            log_share = log(survivors / PILOT_TRIALS)
            reached, log_chance = exponent, log_chance + log_share
            logs[exponent] = log_chance
            stride *= log(AIMED_SHARE) / min(log_share, log(AIMED_SHARE) / 2)
    return logs


def replicate(runs: Runs, chunk: tuple[int, int], budget: Budget) -> tuple[float, float]:
    """Unbiased estimates of the rare outcome's probability, and of the part that is not excluded.

    `chunk` is a seed, and the number of trials at each level.
    """
    seed, trials = chunk
    rare, product = rare_chances(runs.graph, runs.rare_works), 1.0
    with closing(Population(runs.graph, runs.rare_works, seed, budget)) as population:
        for exponent in runs.exponents:
            product *= population.advance(rare**exponent, trials, 1) / trials
            if product == 0:
                break
        return product, product * (population.share_without(runs.excluded) if runs.excluded else 1)


def rare_chances(graph: TwoTerminal, rare_works: bool) -> Floats:
    return graph.probabilities if rare_works else graph.failures
