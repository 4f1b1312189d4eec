"""Multilevel splitting, for an outcome too rare for plain sampling.

Under *tilt* t, a component's rare state has its probability to the power t. A small tilt makes the
rare outcome common. Raising the tilt to 1 undoes rare states one by one, and the outcome's
probability is the product of the shares of the worlds that keep it from each tilt to the next. The
survivors are copied to keep their number up.
"""

from contextlib import closing
from math import log
from typing import NamedTuple

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.sampling.samples import Population
from pgcompile.approximate.two_terminal import TwoTerminal

PILOT_TRIALS = 512
# The share of the worlds that should survive each step.
AIMED_SHARE = 0.3
FEWEST_SURVIVORS = 50


class Runs(NamedTuple):
    """What all the runs of one call share."""

    pair: TwoTerminal
    rare_works: bool
    tilts: list[float]
    # A world counts only if none of these sets of components is wholly in its rare state.
    excluded: list[Ints]


def run_pilot(pair: TwoTerminal, rare_works: bool, seed: int, budget: Budget) -> dict[float, float]:
    """Rising tilts that end at 1, each with about the logarithm of the outcome's probability.

    The rare outcome must be possible.
    """
    logs: dict[float, float] = {}
    reached, log_chance, step = 0.0, 0.0, 1.0
    rare = rare_chances(pair, rare_works)
    with closing(Population(pair, rare_works, seed, budget)) as population:
        while reached < 1:
            tilt = min(1.0, reached + step)
            survivors = population.advance(rare**tilt, PILOT_TRIALS, FEWEST_SURVIVORS)
            if survivors < FEWEST_SURVIVORS:
                step *= 0.7
                continue
            log_share = log(survivors / PILOT_TRIALS)
            reached, log_chance = tilt, log_chance + log_share
            logs[tilt] = log_chance
            step *= log(AIMED_SHARE) / min(log_share, log(AIMED_SHARE) / 2)
    return logs


def replicate(runs: Runs, chunk: tuple[int, int], budget: Budget) -> tuple[float, float]:
    """Unbiased estimates of the rare outcome's probability, and of the part that is not excluded.

    `chunk` is a seed, and the number of trials at each tilt.
    """
    seed, trials = chunk
    rare, product = rare_chances(runs.pair, runs.rare_works), 1.0
    with closing(Population(runs.pair, runs.rare_works, seed, budget)) as population:
        for tilt in runs.tilts:
            product *= population.advance(rare**tilt, trials, 1) / trials
            if product == 0:
                break
        return product, product * (population.share_without(runs.excluded) if runs.excluded else 1)


def rare_chances(pair: TwoTerminal, rare_works: bool) -> Floats:
    return pair.probabilities if rare_works else pair.failures
