"""An expression as a graph with the same reliability."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.approximate.perturbative.problems.clauses import ClauseProblem
from pgcompile.approximate.perturbative.problems.family import Events, conditioned
from pgcompile.errors import InvalidInput
from pgcompile.logic.expression import (
    EVENT_BYTES,
    checked_expression,
    event_weights,
    literal_weights,
)
from pgcompile.system.inputs.components import Edge
from pgcompile.system.inputs.weights import as_probability

SOURCE, TARGET = "S", "T"
BYTES_AN_ARC = 1000

# The arcs out of a vertex, each as its event and its head. Vertex 0 is the target.
_Exits = tuple[tuple[int, int], ...]


class ExpressionGraph(NamedTuple):
    """A graph, its terminals, and the `groups` that tie the arcs of one event together."""

    graph: nx.MultiDiGraph
    source: str
    target: str
    groups: dict[int, tuple[float, list[Edge]]]

    def __repr__(self) -> str:
        return (
            f"<ExpressionGraph: {len(self.graph):,} nodes, {self.graph.size():,} arcs, "
            f"{len(self.groups):,} groups>"
        )


def expression_graph(
    expression: Iterable[Iterable[int]],
    probabilities: Any = 0.5,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> ExpressionGraph:
    """An acyclic graph whose paths from source to target are the minimal clauses of a DNF.

    A vertex stands for the clauses that remain to be met. Each arc has the attributes `event` and
    `p`. An event that labels several arcs is a group with the event's probability, and its arcs
    have `p` = 1. The graph has no more arcs than the clauses have events.

    Parameters
    ----------
    expression, probabilities
        As for `compile_expression`, but no event may occur in both senses. The arcs of a negated
        event e are labelled -e, and work when it does not occur. The default probability is 1/2.
    time_limit, memory_limit, progress
        As for `compile_graph`.

    Returns
    -------
    (graph, source, target, groups)

    Examples
    --------
    >>> import pgcompile as pg
    >>> graph, s, t, groups = pg.expression_graph([[1, 3, 4], [1, 5, 6], [2, 3, 5], [2, 4, 6]], 0.5)
    >>> pg.reliability(graph, s, t, groups=groups) == 23 / 64
    True
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        checked = checked_expression(expression)
        budget.claim(EVENT_BYTES * checked.events)
        weights = literal_weights(event_weights(checked.components(), probabilities))
        problem = ClauseProblem(checked)
        if problem.size > checked.events:
            raise InvalidInput(
                f"event {-problem.literals[checked.events]} occurs in both senses, which arcs "
                "cannot show: make a graph for each of its values"
            )
        minimal = conditioned(problem.clauses, np.ones(problem.size, dtype=np.int32), budget)
        graph = _graph([events for _, events in minimal], problem.literals, budget)
    labelled = defaultdict(list)
    for *arc, literal in graph.edges(keys=True, data="event"):
        labelled[literal].append(tuple(arc))
    labelled.pop(None, None)
    groups = {}
    for literal, arcs in labelled.items():
        chance = as_probability(weights[literal], weights[-literal])
        if len(arcs) > 1:
            groups[literal] = chance, arcs
        else:
            graph.edges[arcs[0]]["p"] = chance
    return ExpressionGraph(graph, SOURCE, TARGET, groups)


def _graph(clauses: list[Events], literals: list[int], budget: Budget) -> nx.MultiDiGraph:
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([SOURCE, TARGET])
    if clauses == [()]:
        graph.add_edge(SOURCE, TARGET, event=None, p=1.0)
    elif clauses:
        vertices = _merged(_tree(clauses, budget))
        # The source is the last vertex, and the others count up from it.
        names = [TARGET, *range(len(vertices) - 2, 0, -1), SOURCE]
        for arcs, vertex in reversed(vertices.items()):
            for event, head in arcs:
                budget.poll(2000)
                graph.add_edge(names[vertex], names[head], event=literals[event], p=1.0)
    return graph


def _tree(clauses: list[Events], budget: Budget) -> list[list[tuple[int, int]]]:
    """The arcs out of each vertex of a tree that spells the clauses. Heads follow their tails."""
    tree: list[list[tuple[int, int]]] = [[]]

    def grow(tail: int, event: int) -> int:
        budget.claim(BYTES_AN_ARC)
        tree[tail].append((event, len(tree)))
        tree.append([])
        return len(tree) - 1

    stack = [(0, list(map(frozenset, clauses)))]
    while stack:
        vertex, left = stack.pop()
        budget.poll(1000 + 200 * sum(map(len, left)))
        common = frozenset.intersection(*left)
        for event in sorted(common):
            vertex = grow(vertex, event)
        left = [clause - common for clause in left]
        counts = Counter(event for clause in left for event in clause)
        rank = {event: (-count, event) for event, count in counts.items()}
        parts = defaultdict(list)
        for clause in filter(None, left):
            first = min(clause, key=rank.__getitem__)
            parts[first].append(clause - {first})
        stack += [(grow(vertex, event), parts[event]) for event in sorted(parts)]
    return tree


def _merged(tree: list[list[tuple[int, int]]]) -> dict[_Exits, int]:
    """Number the distinct vertices. Those with the same remaining clauses have the same arcs."""
    vertices: dict[_Exits, int] = {(): 0}
    number = [0] * len(tree)
    for vertex in reversed(range(len(tree))):
        arcs = tuple((event, number[head]) for event, head in tree[vertex])
        number[vertex] = vertices.setdefault(arcs, len(vertices))
    return vertices
