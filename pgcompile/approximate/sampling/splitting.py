"""Multilevel splitting, for an outcome too rare for plain sampling.

Each *level* raises the probability of every component's rare state to an exponent. A small exponent
makes the rare outcome common. Raising it to 1 undoes rare states one by one, and the outcome's
probability is the product of the shares of the samples that keep it from each level to the next.
The survivors are copied to keep their number up.
"""

from contextlib import closing
from dataclasses import dataclass, field
from math import log

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.sampling.samples import Population
from pgcompile.approximate.two_terminal import TwoTerminal

PILOT_TRIALS = 512
# The share of the samples that should survive each level.
AIMED_SHARE = 0.3
FEWEST_SURVIVORS = 50


@dataclass
class Splitting:
    """What the pilot and all the runs of one call share. The rare outcome must be possible."""

    graph: TwoTerminal
    rare_works: bool
    # Rising exponents that end at 1, each with about the logarithm of the outcome's probability.
    levels: dict[float, float] = field(default_factory=dict)
    # A sample counts only if none of these sets of components is wholly in its rare state.
    excluded: list[Ints] = field(default_factory=list)

    @property
    def rare(self) -> Floats:
        """The probability of each component's rare state."""
        return self.graph.probabilities if self.rare_works else self.graph.failures

    def run_pilot(self, seed: int, budget: Budget) -> None:
        """Find the `levels`."""
        reached, log_chance, stride = 0.0, 0.0, 1.0
        with closing(Population(self.graph, self.rare_works, seed, budget)) as population:
            while reached < 1:
                exponent = min(1.0, reached + stride)
                survivors = population.advance(self.rare**exponent, PILOT_TRIALS, FEWEST_SURVIVORS)
                if survivors < FEWEST_SURVIVORS:
                    stride *= 0.7
                    continue
                log_share = log(survivors / PILOT_TRIALS)
                reached, log_chance = exponent, log_chance + log_share
                self.levels[exponent] = log_chance
                stride *= log(AIMED_SHARE) / min(log_share, log(AIMED_SHARE) / 2)

    def replicate(self, chunk: tuple[int, int], budget: Budget) -> tuple[float, float]:
        """Unbiased estimates of the rare outcome's probability, and of its part not excluded.

        `chunk` is a seed, and the number of trials at each level.
        """
        seed, trials = chunk
        product = 1.0
        with closing(Population(self.graph, self.rare_works, seed, budget)) as population:
            for exponent in self.levels:
                product *= population.advance(self.rare**exponent, trials, 1) / trials
                if product == 0:
                    break
            share = population.share_without(self.excluded) if self.excluded else 1
        return product, product * share
