"""One answer for one pair: read the graph, reduce it, and stream what is left."""

from dataclasses import replace
from typing import Any

import networkx as nx

from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.compiler.route import stream_outcomes
from pgcompile.network.encode.encoding import encode_terminals
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.graph import Graph
from pgcompile.network.graph.reduction import Reduction
from pgcompile.network.graph.snapshot import Groups
from pgcompile.network.hidden.causes import Cause, Prior, read_causes
from pgcompile.network.hidden.mixture import mixed_probability
from pgcompile.system.evaluate.questions import (
    LEAST_NORMAL,
    RELIABILITY,
    UNRELIABILITY,
    Question,
    warn_of_underflow,
)
from pgcompile.system.inputs.weights import at_extreme


def reliability(
    G: nx.Graph,
    source: Any,
    target: Any,
    *,
    probability: Probability = "p",
    prior: Prior = None,
    node_probability: Probability = None,
    groups: Groups | None = None,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> float:
    """The exact probability that a path of working edges leads from `source` to `target`.

    Without a `prior`, edges fail independently. The other arguments are those of `compile_graph`,
    which is the better call for more than one question. The time is likewise exponential in the
    graph's width. It needs far less memory, because it builds no circuit unless `prior` or
    `decision` is given.

    Parameters
    ----------
    prior : sequence of float, or mapping from name to sequence of float, optional
        The distribution of a hidden variable, or of several named ones, given whose states the
        edges fail independently. An edge's probability is then one number, one number a state, or
        a mapping ``{name: sequence}`` whose entries multiply. One circuit is compiled, and the
        cost is exponential only in the number of variables that overlap.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> pg.reliability(nx.cycle_graph(3), 0, 1, probability=0.5)
    0.625
    >>> pg.reliability(nx.cycle_graph(3), 0, 1, probability=(1, 0.5), prior=(0.5, 0.5))
    0.8125
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        given = G, probability, prior, node_probability, groups
        return _answer(RELIABILITY, given, source, target, decision, budget)


def unreliability(
    G: nx.Graph,
    source: Any,
    target: Any,
    *,
    probability: Probability = "p",
    prior: Prior = None,
    node_probability: Probability = None,
    groups: Groups | None = None,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> float:
    """The exact probability that no path of working edges leads from `source` to `target`.

    It is one minus `reliability`, with the same arguments and cost, and keeps its digits however
    small it is.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> f"{pg.unreliability(nx.cycle_graph(3), 0, 1, probability=pg.failing(1e-20)):.12g}"
    '2e-40'
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        given = G, probability, prior, node_probability, groups
        return _answer(UNRELIABILITY, given, source, target, decision, budget)


def stream(
    graph: Graph, sources: list[int], terminals: list[int], budget: Budget
) -> tuple[float, float]:
    """The chances that some source reaches each terminal, and of the opposite, with no circuit."""
    if len(sources) == len(terminals) == 1 and not graph.is_guarded:
        budget.begin("reducing")
        reduction = Reduction(graph, sources[0], terminals[0], budget, True)
        if outcomes := reduction.outcomes():
            return outcomes
        graph, sources, terminals = reduction.core(), [0], [1]
    fails, works = stream_outcomes(encode_terminals(graph, sources, terminals), budget)
    return works, fails


def _answer(
    question: Question, given: Any, source: Any, target: Any, decision: bool, budget: Budget
) -> float:
    snapshot, causes = read_causes(*given)
    start, end = snapshot.number(source, "source"), snapshot.number(target, "target")

    def solve(graph: Graph, causes: list[Cause]) -> float:
        if causes or decision:
            return mixed_probability(question, graph, causes, start, end, budget, decision=decision)
        return stream(graph, [start], [end], budget)[question.state]

    answer = solve(snapshot.graph, causes)
    if answer < LEAST_NORMAL:
        # An outcome is possible if it is so with every component in that state that can be.
        graph, *causes = (
            replace(each, weights=at_extreme(each.weights, question.state))
            for each in (snapshot.graph, *causes)
        )
        if answer or solve(graph, causes):
            warn_of_underflow(question)
    return answer
