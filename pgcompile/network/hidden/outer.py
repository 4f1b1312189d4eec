"""Which hidden variables to list outside the circuit, and which to compile into it.

An *inner* variable multiplies the compiler's states wherever it has edges on both sides of a cut.
An *outer* variable leaves the circuit alone, and multiplies the number of evaluations instead.
"""

from heapq import heapify, heappop, heappush
from math import log, prod

import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.network.graph.model import Model
from pgcompile.network.hidden.prior import Variable

# This many evaluations cost no more than compiling does.
EVALUATIONS_A_COMPILE = 64
# The compiler lists the assignments of a guard, so a variable with more states stays outside.
MOST_INNER_STATES = 1024
# Each node on a boundary multiplies the compiler's states by about this.
STATES_A_NODE = 3.3
# Beyond this many products, compiling also costs memory that evaluating does not.
LARGE_CIRCUIT = 1e7
# A smaller circuit is worth this much more work, as a logarithm.
NEAR_TIE = 0.05
# No boundary this wide can be compiled, so the estimate need not look further.
WIDEST_BOUNDARY = 200


def outer_variables(model: Model, variables: list[Variable], budget: Budget) -> list[Variable]:
    """Move variables out of the circuit, one at a time, while the estimated work falls."""
    states = [len(variable.prior) for variable in variables]
    if len(variables) == 1 or prod(states) <= EVALUATIONS_A_COMPILE:
        return variables
    log_sizes, boundary, member = _boundaries(model, variables, budget)
    log_states = np.log(states)

    def log_work(log_size: Floats, log_evaluations: Floats) -> Floats:
        compiling = log(EVALUATIONS_A_COMPILE) + np.logaddexp(0, log_size - log(LARGE_CIRCUIT))
        return log_size + np.logaddexp(compiling, log_evaluations)

    is_outer = np.array(states) > MOST_INNER_STATES
    log_sizes += np.bincount(boundary, (log_states * ~is_outer)[member], len(log_sizes))
    while not is_outer.all():
        budget.check()
        log_size, log_evaluations = np.logaddexp.reduce(log_sizes), log_states[is_outer].sum()
        # The part of the circuit that each variable multiplies, and what is left without it.
        part = np.bincount(member, np.exp(log_sizes - log_size)[boundary], len(variables))
        left = np.maximum(1 - part, 0) + part / states
        work = log_work(log_size + np.log(left), log_evaluations + log_states)
        best = np.argmin(np.where(is_outer, np.inf, work))
        if work[best] > log_work(log_size, log_evaluations) + NEAR_TIE:
            break
        is_outer[best] = True
        log_sizes[boundary[member == best]] -= log_states[best]
    return [variable for variable, chosen in zip(variables, is_outer, strict=True) if chosen]


def _neighbours(model: Model, variables: list[Variable]) -> dict[int, set[int]]:
    """Which nodes and variables meet in an edge. The variables are numbered after the nodes."""
    nodes = len(model.numbers)
    meetings = np.column_stack([model.tails, model.heads]).tolist()
    for vertex, variable in enumerate(variables, nodes):
        for edge in variable.edges.tolist():
            meetings[edge].append(vertex)
    neighbours: dict[int, set[int]] = {vertex: set() for vertex in range(nodes + len(variables))}
    for meeting in meetings:
        for vertex in meeting:
            neighbours[vertex].update(meeting)
    return {vertex: others - {vertex} for vertex, others in neighbours.items()}


def _boundaries(
    model: Model, variables: list[Variable], budget: Budget
) -> tuple[Floats, Ints, Ints]:
    """Guess the compiler's boundaries, by eliminating nodes and variables of least degree.

    Give the log of the states that each boundary has for its nodes. The other two arrays pair each
    boundary with each variable on it.
    """
    nodes = len(model.numbers)
    neighbours = _neighbours(model, variables)
    queue = [(len(others), vertex) for vertex, others in neighbours.items()]
    heapify(queue)
    bags = []
    while neighbours:
        degree, vertex = heappop(queue)
        if vertex not in neighbours or degree != len(neighbours[vertex]):
            continue
        if degree > WIDEST_BOUNDARY:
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
    boundary, member = np.array(members, np.int32).reshape(-1, 2).T
    return widths * log(STATES_A_NODE), boundary, member
