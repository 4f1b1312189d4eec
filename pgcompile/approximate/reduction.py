"""A pair without its series, parallel and pendant edges."""

from dataclasses import replace

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.approximate.pair import Pair
from pgcompile.network.graph.reduction import Reduction

# Each component adds at most so many roundings to the probability of any state of the result.
ROUNDINGS_AN_EDGE = 3


def reduced(pair: Pair, budget: Budget) -> Pair:
    """A pair as reliable but for rounding, from one that `Pair.of` gave."""
    reduction = Reduction(pair.vertices, pair.source, pair.target, pair.directed, budget)
    tails, heads = pair.tails.copy(), pair.heads.copy()
    works, fails = pair.probabilities.copy(), pair.failures.copy()
    plain = np.diff(pair.first_guard) == 1
    reduction.run(tails.tolist(), heads.tolist(), works.tolist(), plain.tolist())
    columns = reduction.edges()
    left = columns[0]
    tails[left], heads[left], works[left], fails[left] = columns[1:]
    changed = replace(pair, tails=tails, heads=heads, probabilities=works, failures=fails)
    return changed.subgraph(np.isin(np.arange(len(pair)), left)).renumbered()
