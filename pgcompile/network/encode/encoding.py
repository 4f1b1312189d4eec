"""Graphs as formulas whose weighted count is the probability of failure.

The encoding is that of Dueñas-Osorio, Meel, Paredes and Vardi (AAAI 2017), with distributions.
Each component is a distribution with a variable for each state. If there are several sources or
targets, a distribution over each follows. Then comes a hidden variable for each node, "it is
reached", and one clause for each arc: reached(u) and works(e) imply reached(v).
"""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile.errors import MemoryLimitExceeded
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import MAX_VARIABLES
from pgcompile.network.encode.clauses import ClauseWriter
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.graph import Graph
from pgcompile.network.graph.snapshot import Groups, take_snapshot


def encode(
    G: nx.Graph,
    source: Any,
    target: Any,
    *,
    probability: Probability = "p",
    node_probability: Probability = None,
    groups: Groups | None = None,
) -> Formula:
    """The formula whose weighted count is the probability that `source` does not reach `target`.

    Component i, in the order of `Network.components`, is the distribution over the variables
    2i + 1 (it works) and 2i + 2 (it fails). The arguments are those of `compile_graph`. It takes
    linear time.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> pg.encode(nx.DiGraph([("s", "t")]), "s", "t", probability=0.75).clauses
    [[-3, -1, 4], [3], [-4]]
    """
    snapshot = take_snapshot(G, probability, node_probability, groups)
    start, end = snapshot.ends(source, target)
    return encode_pairs(snapshot.graph, [start], [end])


def encode_pairs(graph: Graph, sources: Sequence[int], targets: Sequence[int]) -> Formula:
    """One source does not reach one target. A distribution picks each where there are several."""
    picks = [len(nodes) for nodes in (sources, targets) if len(nodes) > 1]
    first_pick = len(graph.weights) + 1
    first_node = first_pick + sum(picks)
    clauses = ClauseWriter(graph, first_node)
    clauses.add_sources(sources, first_pick if len(sources) > 1 else 0, targets)
    clauses.add_targets(targets, first_node - len(targets) if len(targets) > 1 else 0)
    return _formula(graph, clauses, picks)


def encode_terminals(graph: Graph, sources: Sequence[int], terminals: Sequence[int]) -> Formula:
    """Some terminal is reached by none of the sources."""
    clauses = ClauseWriter(graph, len(graph.weights) + 1)
    clauses.add_sources(sources, 0, terminals)
    clauses.add_terminals(terminals)
    return _formula(graph, clauses, [])


def reweighted(formula: Formula, weights: Floats) -> Formula:
    """An encoding with other weights for its components."""
    num_vars, literals, clause_start, start, old, *booleans = formula._arrays()
    changed = np.concatenate([weights, old[len(weights) :]])
    if np.array_equal(changed, old):
        return formula
    return Formula._from_arrays(num_vars, literals, clause_start, start, changed, *booleans)


def _formula(graph: Graph, clauses: ClauseWriter, picks: list[int]) -> Formula:
    """`picks` has the size of each distribution after the components'."""
    if clauses.num_vars > MAX_VARIABLES:
        raise MemoryLimitExceeded(
            f"the graph needs {clauses.num_vars:,} variables, and the most is {MAX_VARIABLES:,}"
        )
    in_pairs = len(graph.weights) - sum(graph.cause_states)
    start, weights = np.arange(0, in_pairs + 1, 2, dtype=np.int64), graph.weights
    if picks or graph.cause_states:
        start = np.append(start, in_pairs + np.cumsum([*graph.cause_states, *picks]))
        weights = np.append(weights, np.ones(sum(picks)))
    booleans = np.empty(0, dtype=np.int32)
    return Formula._from_arrays(clauses.num_vars, *clauses.arrays(), start, weights, booleans, {})
