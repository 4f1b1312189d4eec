"""Smaller graphs whose reliability bounds that of a pair."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from pgcompile._base.arrays import Ints
from pgcompile.approximate.two_terminal import TwoTerminal


def deleted(pair: TwoTerminal, kept: Ints) -> TwoTerminal:
    """Without the edges that are not `kept`. It is no more reliable than `pair`."""
    return pair.subgraph(np.isin(np.arange(len(pair)), kept))


def contracted(pair: TwoTerminal, kept: Ints) -> TwoTerminal:
    """With the ends of each edge that is not `kept` merged. It is no less reliable than `pair`."""
    merged = pair.subgraph(~np.isin(np.arange(len(pair)), kept))
    _, image = connected_components(merged.matrix(np.ones(len(merged))), directed=False)
    minor = pair.mapped(image)
    return minor.subgraph(minor.tails != minor.heads)
