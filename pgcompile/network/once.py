# distutils: language = c++
"""One answer: read the graph, reduce it, and stream what is left.

This is compiled because on a small graph the calls themselves take most of the time.
"""

from dataclasses import replace
from typing import Any

import cython

from pgcompile._base.limits import Budget
from pgcompile.compiler.route import stream_outcomes
from pgcompile.network.encode.encoding import encode_terminals
from pgcompile.network.graph.graph import Graph
from pgcompile.network.graph.reduction import Reduction
from pgcompile.network.hidden.causes import Cause, read_causes
from pgcompile.network.hidden.mixture import mixed_probability
from pgcompile.system.evaluate.questions import LEAST_NORMAL, Question, warn_of_underflow
from pgcompile.system.inputs.weights import WORKS, at_extreme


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


def answer_once(
    question: Question, given: Any, source: Any, target: Any, decision: Any, budget: Budget
) -> float:
    """`given` are the arguments of `read_causes`."""
    snapshot, causes = read_causes(*given)
    ends = snapshot.ends(source, target)
    answer = _solve(question, snapshot.graph, causes, ends, decision, budget)
    if answer >= LEAST_NORMAL:
        return answer
    # An outcome is possible if it is so with every component in that state that can be.
    graph = replace(snapshot.graph, weights=at_extreme(snapshot.graph.weights, question.state))
    causes = [replace(c, weights=at_extreme(c.weights, question.state)) for c in causes]
    if answer or _solve(question, graph, causes, ends, decision, budget):
        warn_of_underflow(question)
    # The reduction keeps a possible failure above 0, so none of those digits can be trusted.
    return answer if question.state == WORKS else 0.0


@cython.cfunc
def _solve(
    question: Question, graph: Graph, causes: list[Cause], ends: Any, decision: Any, budget: Budget
) -> Any:
    if causes or decision:
        return mixed_probability(question, graph, causes, ends, decision, budget)
    return stream(graph, [ends[0]], [ends[1]], budget)[question.state]
