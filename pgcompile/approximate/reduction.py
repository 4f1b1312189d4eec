"""A graph without its series, parallel and pendant edges."""

from dataclasses import replace

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.network.graph.reduction import Reduction

# Each component adds at most so many roundings to the probability of any state of the result.
ROUNDINGS_AN_EDGE = 3


def reduced(graph: TwoTerminal, budget: Budget) -> TwoTerminal:
    """A graph that is as reliable but for rounding, from one that `TwoTerminal.of` gave."""
    edges, left = Reduction(graph, graph.source, graph.target, budget).in_place()
    kept = graph.subgraph(np.isin(np.arange(len(graph)), edges))
    weights = np.append(left.weights, kept.weights[len(left.weights) :])
    return replace(kept, tails=left.tails, heads=left.heads, weights=weights).renumbered()
