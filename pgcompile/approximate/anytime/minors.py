"""Smaller graphs whose reliability bounds that of a larger one."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from pgcompile._base.arrays import Ints
from pgcompile.approximate.two_terminal import TwoTerminal


def deleted(graph: TwoTerminal, kept: Ints) -> TwoTerminal:
    """Without the edges that are not `kept`. It is no more reliable than `graph`."""
    return graph.subgraph(np.isin(np.arange(len(graph)), kept))


def contracted(graph: TwoTerminal, kept: Ints) -> TwoTerminal:
    """With the ends of each edge that is not `kept` merged. It is no less reliable than `graph`."""
    merged = graph.subgraph(~np.isin(np.arange(len(graph)), kept))
    _, image = connected_components(merged.matrix(np.ones(len(merged))), directed=False)
    minor = graph.mapped(image)
    return minor.subgraph(minor.tails != minor.heads)
