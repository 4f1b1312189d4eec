"""Which hidden causes to list outside the circuit, and which to compile into it.

An *inner* cause multiplies the compiler's states wherever it has edges on both sides of a cut.
An *outer* cause leaves the circuit alone, and multiplies the number of evaluations instead.
"""

from heapq import heapify, heappop, heappush
from math import log, prod

import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.network.graph.graph import Graph
from pgcompile.network.hidden.causes import Cause

# This many evaluations cost no more than compiling does.
EVALUATIONS_A_COMPILE = 64
# The compiler lists the assignments of a guard, so a cause with more states stays outside.
MOST_INNER_STATES = 1024
# Each node on a frontier multiplies the compiler's states by about this.
STATES_A_NODE = 3.3
# Beyond this many products, compiling also costs memory that evaluating does not.
LARGE_CIRCUIT = 1e7
# A smaller circuit justifies this much more work, as a logarithm.
NEAR_TIE = 0.05
# No frontier this wide can be compiled, so the estimate need not look further.
WIDEST_FRONTIER = 200


def outer_causes(graph: Graph, causes: list[Cause], budget: Budget) -> list[Cause]:
    """Move causes out of the circuit, one at a time, while the estimated work falls."""
    states = [len(cause.prior) for cause in causes]
    if len(causes) == 1 or prod(states) <= EVALUATIONS_A_COMPILE:
        return causes
    log_sizes, frontier, member = _frontiers(graph, causes, budget)
    log_states = np.log(states)

    def log_work(log_size: Floats, log_evaluations: Floats) -> Floats:
        compiling = log(EVALUATIONS_A_COMPILE) + np.logaddexp(0, log_size - log(LARGE_CIRCUIT))
        return log_size + np.logaddexp(compiling, log_evaluations)

    is_outer = np.array(states) > MOST_INNER_STATES
    log_sizes += np.bincount(frontier, (log_states * ~is_outer)[member], len(log_sizes))
    while not is_outer.all():
        budget.check()
        log_size, log_evaluations = np.logaddexp.reduce(log_sizes), log_states[is_outer].sum()
        # The share of the circuit that each cause multiplies, and what is left without it.
        share = np.bincount(member, np.exp(log_sizes - log_size)[frontier], len(causes))
        left = np.maximum(1 - share, 0) + share / states
        work = log_work(log_size + np.log(left), log_evaluations + log_states)
        best = np.argmin(np.where(is_outer, np.inf, work))
        if work[best] > log_work(log_size, log_evaluations) + NEAR_TIE:
            break
        is_outer[best] = True
        log_sizes[frontier[member == best]] -= log_states[best]
    return [cause for cause, chosen in zip(causes, is_outer, strict=True) if chosen]


def _neighbours(graph: Graph, causes: list[Cause]) -> dict[int, set[int]]:
    """Which nodes and causes meet in an edge. The causes are numbered after the nodes."""
    nodes = graph.vertices
    meetings = np.column_stack([graph.tails, graph.heads]).tolist()
    for vertex, cause in enumerate(causes, nodes):
        for edge in cause.edges.tolist():
            meetings[edge].append(vertex)
    neighbours: dict[int, set[int]] = {vertex: set() for vertex in range(nodes + len(causes))}
    for meeting in meetings:
        for vertex in meeting:
            neighbours[vertex].update(meeting)
    return {vertex: others - {vertex} for vertex, others in neighbours.items()}


def _frontiers(graph: Graph, causes: list[Cause], budget: Budget) -> tuple[Floats, Ints, Ints]:
    """Guess the compiler's frontiers, by eliminating nodes and causes of least degree.

    Give the log of the states that each frontier has for its nodes. The other two arrays pair each
    frontier with each cause on it.
    """
    nodes = graph.vertices
    neighbours = _neighbours(graph, causes)
    queue = [(len(others), vertex) for vertex, others in neighbours.items()]
    heapify(queue)
    bags = []
    while neighbours:
        degree, vertex = heappop(queue)
        if vertex not in neighbours or degree != len(neighbours[vertex]):
            continue
        if degree > WIDEST_FRONTIER:
            bags.append(set(neighbours))
            break
        budget.poll(8 * degree * degree)
        bag = neighbours.pop(vertex)
        for other in bag:
            neighbours[other] |= bag
            neighbours[other] -= {other, vertex}
            heappush(queue, (len(neighbours[other]), other))
        bags.append(bag | {vertex})
    widths = np.array([sum(vertex < nodes for vertex in bag) for bag in bags])
    members = [(i, v - nodes) for i, bag in enumerate(bags) for v in sorted(bag) if v >= nodes]
    frontier, member = np.array(members, np.int32).reshape(-1, 2).T
    return widths * log(STATES_A_NODE), frontier, member
