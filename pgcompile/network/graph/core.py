# distutils: language = c++
"""One answer for a graph in which only edges fail: reduce it, and stream the core that is left."""

from typing import Any

import networkx as nx
import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.network.compile import stream_system
from pgcompile.network.graph.edges import (
    Probability,
    check_node,
    checked_probabilities,
    edge_values,
)
from pgcompile.network.graph.model import NEVER_FAILS, Model
from pgcompile.network.graph.reduction import Reduction
from pgcompile.system.inputs.components import Components


def stream_core(
    graph: nx.Graph, source: Any, target: Any, probability: Probability, budget: Budget
) -> float:
    """The reliability. Only a core gets a `Model`, whose fixed costs would dwarf a small graph."""
    edges, values = edge_values(graph, probability)
    probabilities = checked_probabilities(values, lambda position: f"edge {edges[position]!r}")
    check_node(graph, source, "source")
    check_node(graph, target, "target")
    budget.begin("reducing")
    numbers = {node: number for number, node in enumerate(graph)}
    start, end = numbers[source], numbers[target]
    if start == end:
        return 1.0
    directed = bool(graph.is_directed())
    reduction = Reduction(len(numbers), start, end, directed, budget, keep_digits=True)
    tails, heads = [numbers[edge[0]] for edge in edges], [numbers[edge[1]] for edge in edges]
    reduction.run(tails, heads, probabilities.tolist())
    if (answer := reduction.answer()) is not None:
        return answer
    return stream_system(_model(*reduction.core(), directed), [0], [1], budget)[0]


def _model(tails: list[int], heads: list[int], probabilities: list[float], directed: bool) -> Model:
    vertices = 1 + max(tails + heads)
    return Model(
        {vertex: vertex for vertex in range(vertices)},
        np.array(tails, np.int32),
        np.array(heads, np.int32),
        np.array([NEVER_FAILS] * vertices, np.int32),
        {},
        Components([], range(len(tails)), directed),
        np.array(probabilities),
    )
