"""`most_reliable_path`, and what each of its methods asks of the search."""

from bisect import bisect_left
from collections.abc import Hashable
from dataclasses import dataclass
from math import exp, inf, log1p
from typing import Any

import networkx as nx
import numpy as np

from pgcompile._base.arguments import checked_choice, checked_number
from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.errors import InvalidInput, PGCompileError, TimeLimitExceeded
from pgcompile.network.graph.edges import Probability
from pgcompile.network.hidden.causes import Prior, read_causes
from pgcompile.paths.arcs import CostedArcs
from pgcompile.paths.incumbent import Incumbent
from pgcompile.paths.path import Path, evaluate
from pgcompile.paths.search import search
from pgcompile.paths.shortest import ShortestPaths

METHODS = ("exact", "jensen", "rounded", "scaled")
# How far a logarithm may be from an integer and still count as one.
INTEGER_TOLERANCE = 1e-9


class NoPath(PGCompileError, nx.NetworkXNoPath):
    """No path leads from the source to the target."""


@dataclass(frozen=True, repr=False)
class BestPath(Path):
    """A `Path` that a search found, with what it proved.

    Attributes
    ----------
    upper_bound : float
        No path is more reliable than this.
    optimal : bool
        Whether this path is proved to be the most reliable.
    log_upper_bound : float
        The natural logarithm of `upper_bound`, which keeps its digits near 0 and near 1.
    """

    upper_bound: float
    optimal: bool
    log_upper_bound: float = 0.0

    def _chances(self) -> dict[str, tuple[float, float]]:
        return super()._chances() | {"upper_bound": (self.upper_bound, self.log_upper_bound)}


def most_reliable_path(
    G: nx.Graph,
    source: Hashable,
    target: Hashable,
    *,
    probability: Probability = "p",
    prior: Prior = None,
    method: str = "exact",
    epsilon: float | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Progress = False,
) -> BestPath:
    """The simple path that is most likely to work, when failures may share hidden causes.

    Hidden causes are independent of each other. Given their states, edges fail independently.
    Without a `prior` this is one shortest-path search. With one it is NP-hard, and the time of
    every method but ``"jensen"`` can grow exponentially with the number of states.

    Parameters
    ----------
    G : networkx graph
        Directed or not, with or without cycles and parallel edges.
    source, target : node
    probability : str, value, mapping from edge to value, or function of (u, v, data)
        The probability that an edge works. A value is one number, or with a `prior` one number
        a state, or with named causes a mapping ``{name: sequence}`` whose entries multiply.
    prior : sequence of float, or mapping from name to sequence of float, optional
        The probability of each state of the hidden cause, or of each named one.
    method : {"exact", "jensen", "rounded", "scaled"}
        ``"exact"`` proves the optimum. ``"jensen"`` maximises `jensen_bound` in polynomial time.
        ``"rounded"`` reaches ``(1 - epsilon) * optimum``, and the optimum itself if the natural
        logarithm of every probability is an integer. ``"scaled"`` reaches
        ``optimum ** (1 + epsilon)``.
    epsilon : float, optional
        Between 0 and 1, for ``"rounded"`` and ``"scaled"``. ``"exact"`` meets any.
    time_limit : float, optional
        Seconds. When they run out, ``"exact"`` returns the best path so far, with `optimal` false.
    memory_limit : float, optional
        Bytes that the search may hold.
    progress : bool or function of (stage, done, total)

    Returns
    -------
    BestPath
        With `nodes`, `edges`, `reliability`, `upper_bound` and `optimal`, and the other attributes
        that `path_reliability` gives. If every path is sure to fail, one of them has reliability 0.

    Raises
    ------
    networkx.NetworkXNoPath
        If the graph has no path from `source` to `target`.
    LimitExceeded
        If memory runs out, or time does before ``"rounded"`` or ``"scaled"`` can keep its promise.

    Examples
    --------
    Two arcs that fail together beat one arc that is better than their product.

    >>> import networkx as nx
    >>> import pgcompile as pg
    >>> G = nx.DiGraph()
    >>> G.add_edges_from(["sa", "at"], p=(1, 0))
    >>> G.add_edge("s", "t", p=0.4)
    >>> pg.most_reliable_path(G, "s", "t", prior=(0.5, 0.5))
    BestPath(nodes=['s', 'a', 't'], reliability=0.5, upper_bound=0.5)
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        epsilon = _checked_epsilon(method, epsilon)
        snapshot, causes = read_causes(G, probability, prior)
        ends = snapshot.ends(source, target)
        arcs = CostedArcs.of(snapshot.graph, causes, *ends)
        # The first path is owed whatever the time limit, so its searches have no deadline.
        shortest = ShortestPaths(arcs, Budget())
        if shortest.solve(np.arange(len(arcs), dtype=np.int32), np.ones(len(arcs))) == inf:
            raise NoPath(f"no path leads from {source!r} to {target!r}")
        best = Incumbent(arcs, shortest, shortest.path())
        if len(best.path):
            _improve(best, _useful_arcs(arcs, shortest), method, epsilon, budget)

    labels = list(G)
    nodes = [labels[node] for node in [arcs.source, *arcs.head[best.path]]]
    path = evaluate(snapshot, causes, prior, nodes, arcs.edge[best.path].tolist())
    if best.is_optimal:
        upper, log_upper = path.reliability, path.log_reliability
    else:
        upper, log_upper = max(path.reliability, exp(-best.bound)), 0.0 - best.bound
    return BestPath(
        **vars(path), upper_bound=upper, optimal=best.is_optimal, log_upper_bound=log_upper
    )


def _checked_epsilon(method: Any, epsilon: Any) -> float | None:
    checked_choice(method, "method", METHODS)
    if epsilon is None:
        if method == "scaled":
            raise InvalidInput("method 'scaled' needs an epsilon between 0 and 1")
        return None
    if method == "jensen":
        raise InvalidInput("epsilon is for the methods 'rounded' and 'scaled', not 'jensen'")
    if not 0 < checked_number(epsilon, "epsilon") < 1:
        raise InvalidInput(f"epsilon must be above 0 and below 1, not {epsilon!r}")
    return float(epsilon)


def _useful_arcs(arcs: CostedArcs, shortest: ShortestPaths) -> Ints:
    """The arcs on walks to the target in the last search, in topological order if there is one."""
    useful = shortest.arcs_within(inf)
    shortest.solve(useful, np.ones(len(arcs)))
    return useful[np.argsort(-shortest.longest()[arcs.tail[useful]], kind="stable")]


def _improve(
    best: Incumbent, subset: Ints, method: str, epsilon: float | None, budget: Budget
) -> None:
    arcs, shortest = best.arcs, best.shortest
    if method == "rounded":
        best.slack = _rounded_slack(arcs, epsilon)
    best.bound = shortest.solve(subset, arcs.least_costs())
    if best.bound == inf:
        return
    if arcs.cause_count == 0:
        best.take(shortest.path())
        best.bound = best.cost
        return
    overall = shortest.costs.of_arcs()
    shortest.solve(subset, overall)
    best.offer(shortest.path())
    if shortest.solve_mixed(subset, arcs.prior) < inf:
        (best.take if method == "jensen" else best.offer)(shortest.path())
    if method == "jensen":
        return
    if method == "scaled" and epsilon is not None:
        best.bound = max(best.bound, _bottleneck(shortest, subset, overall))
        best.slack, best.ratio = epsilon * best.bound, 1 + epsilon
    try:
        search(best, subset, budget)
    except TimeLimitExceeded:
        if method != "exact" and not best.is_final:
            raise


def _rounded_slack(arcs: CostedArcs, epsilon: float | None) -> float:
    finite = arcs.cost[arcs.cost < inf]
    if (np.abs(finite - np.rint(finite)) <= INTEGER_TOLERANCE).all():
        return 0.0
    if epsilon is None:
        raise InvalidInput(
            "method 'rounded' needs an epsilon between 0 and 1, "
            "unless the natural logarithm of every probability is an integer"
        )
    return -log1p(-epsilon)


def _bottleneck(shortest: ShortestPaths, subset: Ints, overall: Floats) -> float:
    """The least cost, over all paths, of the path's worst arc. No path costs less than that.

    The arcs' overall costs must be used: a path can be far more reliable than its worst state.
    """

    def connects(limit: float) -> bool:
        return shortest.solve(subset, np.where(overall <= limit, 1.0, inf)) < inf

    limits = np.unique(overall[subset]).tolist()
    return limits[bisect_left(limits, True, key=connects)]
