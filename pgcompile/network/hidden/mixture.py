"""Two-terminal reliability under hidden state, from one circuit.

Each inner cause is a distribution in the formula. The circuit is evaluated once for each
combination of the outer causes' states.
"""

from math import fsum, log, prod
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats, Offsets
from pgcompile._base.limits import Budget
from pgcompile.compiler.route import compile_outcomes
from pgcompile.errors import LimitExceeded
from pgcompile.network.encode.encoding import encode_terminals
from pgcompile.network.graph.graph import Graph
from pgcompile.network.hidden.causes import Cause, in_series, simplified
from pgcompile.network.hidden.outer import EVALUATIONS_A_COMPILE, outer_causes
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.evaluate.questions import Question
from pgcompile.system.inputs.rows import Rows

MOST_EVALUATIONS = 2**32
# The components and the products in one batch of evaluations.
BATCH_NUMBERS = 1 << 18
BATCH_PRODUCTS = 1 << 27


def mixed_probability(
    question: Question, graph: Graph, causes: list[Cause], ends: Any, decision: bool, budget: Budget
) -> float:
    """The probability that the first of the two `ends` reaches the second, or that it does not."""
    graph, causes = simplified(graph, causes)
    outer = outer_causes(graph, causes, budget)
    evaluations = prod(len(cause.prior) for cause in outer)
    if evaluations > MOST_EVALUATIONS:
        raise LimitExceeded(
            f"{len(outer)} hidden variables overlap too much to be compiled, "
            f"and their 2^{log(evaluations, 2):.0f} joint states are too many to list"
        )
    graph = _with_causes(graph, [cause for cause in causes if cause not in outer])
    formula = encode_terminals(graph, ends[:1], ends[1:])
    reused = evaluations > EVALUATIONS_A_COMPILE
    circuit = compile_outcomes(formula, budget, decision=decision, reused=reused)
    outcomes, components = Outcomes(circuit), 1 + len(graph.weights) // 2
    if not outer:
        return float(outcomes.terms(question, Rows(graph.weights[None]))[0])
    size = max(1, min(BATCH_NUMBERS // components, BATCH_PRODUCTS // (1 + circuit.size)))
    found, total = 0.0, 0.0
    budget.begin("evaluating", evaluations)
    for first in range(0, evaluations, size):
        rows, shares = _given(graph, outer, np.arange(first, min(first + size, evaluations)))
        found += fsum(shares * outcomes.terms(question, rows))
        total += fsum(shares)
        budget.done += len(rows)
        budget.check()
    # The total is 1 but for rounding, which must not take the answer out of range.
    return found / total


def _given(graph: Graph, outer: list[Cause], cases: Offsets) -> tuple[Rows, Floats]:
    """The weights under some numbered combinations of the causes' states, and their chances."""
    rows, shares = np.tile(graph.weights, (len(cases), 1)), np.ones(len(cases))
    edges = rows[:, : 2 * len(graph.tails)].reshape(len(cases), -1, 2)
    for cause in outer:
        cases, state = np.divmod(cases, len(cause.prior))
        edges[:, cause.edges] = in_series(
            edges[:, cause.edges], cause.weights.swapaxes(0, 1)[state]
        )
        shares *= cause.prior[state]
    return Rows(rows), shares


def _with_causes(graph: Graph, inner: list[Cause]) -> Graph:
    """Make each cause a component, with a switch in series with each edge that depends on it.

    A switch has one parallel edge for each state, which that state guards. The graph's own edges
    keep their numbers, and the new ones follow them.
    """
    if not inner:
        return graph
    own = 2 * len(graph.tails)
    # The states of the new edges come before those of the nodes and the groups.
    shift = np.array([0, sum(cause.weights.size for cause in inner)], np.int32)
    ends, vertices = graph.heads.copy(), graph.vertices
    edge, state = len(ends), len(graph.weights) + shift[1]
    tails, heads, guards = [graph.tails], [ends], [graph.edge_guards + shift]
    for cause in inner:
        count, states = len(cause.edges), len(cause.prior)
        middles = np.arange(vertices, vertices + count, dtype=np.int32)
        tails.append(np.repeat(middles, states))
        heads.append(np.repeat(ends[cause.edges], states))
        ends[cause.edges] = middles
        added = np.arange(count * states)
        guards.append(np.column_stack([edge + added, state + added % states]).astype(np.int32))
        vertices, edge, state = vertices + count, edge + count * states, state + states
    weights = [
        graph.weights[:own],
        *(cause.weights.ravel() for cause in inner),
        graph.weights[own:],
        *(cause.prior for cause in inner),
    ]
    return Graph(
        vertices,
        graph.directed,
        np.concatenate(tails),
        np.concatenate(heads),
        np.concatenate(weights),
        np.concatenate(guards),
        graph.vertex_guards + shift,
        tuple(len(cause.prior) for cause in inner),
    )
