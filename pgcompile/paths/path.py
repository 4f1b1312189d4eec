"""A path with its reliability, overall and by state."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from math import exp, expm1, fsum, inf
from typing import Any

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.display import chance, is_near_one, listed, table
from pgcompile._base.text import warn
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.network.graph.edges import Probability, check_node
from pgcompile.network.graph.snapshot import Snapshot
from pgcompile.network.hidden.causes import Cause, Prior, read_causes
from pgcompile.system.evaluate.questions import LEAST_NORMAL
from pgcompile.system.inputs.components import Edge, EdgeIndex
from pgcompile.system.inputs.weights import WORKS, log_of_working

# A longer path shows only its ends in its repr.
SHOWN_NODES = 8


@dataclass(frozen=True, repr=False)
class Path:
    """A path, and the chance that all its edges work.

    Attributes
    ----------
    nodes : list
        From the source to the target.
    edges : list
        ``(u, v)`` in the direction of travel, or ``(u, v, key)`` in a multigraph.
    reliability : float
    log_reliability : float
        Its natural logarithm, which does not underflow. Near 0 it is minus the chance of failing,
        with all its digits.
    by_state : list of float, or dict from name to list of float
        The reliability given each state, in the form of the prior. It is empty without a prior.
    jensen_bound : float
        The geometric mean of the reliability over the states: a lower bound on `reliability`.
    """

    nodes: list[Hashable]
    edges: list[Edge]
    reliability: float
    log_reliability: float
    by_state: list[float] | dict[Hashable, list[float]]
    jensen_bound: float

    def __repr__(self) -> str:
        names = [repr(node) for node in self.nodes]
        if len(names) > SHOWN_NODES:
            names[SHOWN_NODES // 2 : -SHOWN_NODES // 2] = ["..."]
        chances = ", ".join(f"{name}={text}" for name, text in self._shown(".6g").items())
        return f"{type(self).__name__}(nodes=[{', '.join(names)}], {chances})"

    def _repr_html_(self) -> str:
        rows: dict[str, Any] = {"nodes": listed(self.nodes), "target": listed(self.nodes[-1:])}
        rows |= {name: x for name, x in vars(self).items() if isinstance(x, float | bool)}
        rows |= self._shown("")
        if is_near_one(-self.log_reliability):
            # These floats would show only nines.
            del rows["jensen_bound"]
        else:
            by_state = self.by_state
            rows["by_state"] = listed(by_state if isinstance(by_state, list) else by_state.items())
        return table(type(self).__name__, rows)

    def _chances(self) -> dict[str, tuple[float, float]]:
        """The probabilities that a summary shows, each with its logarithm."""
        return {"reliability": (self.reliability, self.log_reliability)}

    def _shown(self, digits: str) -> dict[str, str]:
        return {name: chance(x, -expm1(log), digits) for name, (x, log) in self._chances().items()}


def path_reliability(
    G: nx.Graph, path: Path | Iterable[Any], *, probability: Probability = "p", prior: Prior = None
) -> Path:
    """The probability that every edge of a given path works, overall and by hidden state.

    An edge that the path uses twice counts once. The time is linear in the size of the graph.

    Parameters
    ----------
    G : networkx graph
    path : sequence of nodes, sequence of edges, or a result of `most_reliable_path`
        Between parallel edges, choose by giving edges ``(u, v, key)``. Items that are all nodes
        of `G` are read as nodes.
    probability, prior
        As for `most_reliable_path`.

    Returns
    -------
    Path
        With `nodes`, `edges`, `reliability`, `log_reliability`, `by_state` and `jensen_bound`.

    Examples
    --------
    >>> import networkx as nx
    >>> import pgcompile as pg
    >>> G = nx.path_graph("sat")
    >>> path = pg.path_reliability(G, ["s", "a", "t"], probability=(1, 0.5), prior=(0.5, 0.5))
    >>> path.reliability, path.by_state
    (0.625, [1.0, 0.25])
    """
    snapshot, causes = read_causes(G, probability, prior)
    if isinstance(path, Path):
        path = [list(edge) for edge in path.edges] or path.nodes
    if not isinstance(path, Iterable) or isinstance(path, Set | Mapping):
        raise WrongType(f"a path is a sequence of nodes or of edges, not {path!r}")
    items = list(path)
    if not items:
        raise InvalidInput("the path is empty: it needs at least one node")
    find = EdgeIndex(snapshot.edges, G.is_directed()).find
    if all(item in G for item in items) or not all(_may_be_edge(G, item) for item in items):
        for node in items:
            check_node(G, node, "the path's node")
        return evaluate(snapshot, causes, prior, items, list(map(find, pairwise(items))))
    positions = [find(edge) for edge in items]
    return evaluate(snapshot, causes, prior, _nodes_along(items, G.is_directed()), positions)


def _may_be_edge(graph: nx.Graph, item: Any) -> bool:
    return isinstance(item, tuple | list) and len(item) in (2, 3) and item[0] in graph


def _nodes_along(edges: list[Any], directed: bool) -> list[Hashable]:
    """The nodes that `edges` visit. An undirected edge may be written either way round."""
    reached = 0
    for start in edges[0][: 1 if directed else 2]:
        nodes = [start]
        for u, v, *_ in edges:
            if u != nodes[-1] and (directed or v != nodes[-1]):
                break
            nodes.append(v if u == nodes[-1] else u)
        else:
            return nodes
        reached = max(reached, len(nodes) - 1)
    raise InvalidInput(f"edge {edges[reached]!r} does not continue from {edges[reached - 1]!r}")


def evaluate(
    snapshot: Snapshot,
    causes: list[Cause],
    prior: Prior,
    nodes: list[Hashable],
    positions: Sequence[int],
) -> Path:
    """The path through `nodes`, over the edges at `positions`."""
    hops = zip(pairwise(nodes), positions, strict=True)
    edges = [(u, v, *snapshot.edges[position][2:]) for (u, v), position in hops]
    used = np.zeros(len(snapshot.edges), bool)
    used[list(positions)] = True
    # The causes are independent, so each contributes a factor. What depends on none comes first.
    priors = [np.ones(1)] + [cause.prior for cause in causes]
    rows = [
        snapshot.graph.weights.reshape(-1, 1, 2)[used],
        *(c.weights[used[c.edges]] for c in causes),
    ]
    given = [row[..., WORKS].prod(axis=0) for row in rows]
    factors = np.array([_mean(*pair) for pair in zip(priors, given, strict=True)])
    logs = [_logs(*pair) for pair in zip(priors, rows, strict=True)]

    others = np.cumprod([1, *factors[:-1]]) * np.cumprod([1, *factors[:0:-1]])[::-1]
    by_state = {
        cause.name: (given[index] * others[index]).tolist() for index, cause in enumerate(causes, 1)
    }
    reliability, log_reliability = float(factors.prod()), fsum(log_mean for log_mean, _ in logs)
    if reliability < LEAST_NORMAL and log_reliability > -inf:
        warn(
            "the path's reliability underflowed: it is above 0, but too small for a float. "
            "Its log_reliability has the digits"
        )
    return Path(
        nodes,
        edges,
        reliability,
        log_reliability,
        by_state if isinstance(prior, Mapping) else by_state.get(None, []),
        min(reliability, exp(fsum(mean_log for _, mean_log in logs))),
    )


def _mean(prior: Floats, values: Floats) -> float:
    """The mean, kept within the values' range although the prior's sum is rounded."""
    possible = values[prior > 0]
    return float(np.clip(fsum(prior * values), possible.min(), possible.max()))


def _logs(prior: Floats, rows: Floats) -> tuple[float, float]:
    """The log of the mean, and the mean of the log, of the product of `rows` over the states."""
    possible = prior > 0
    prior, logs = prior[possible], log_of_working(rows[:, possible]).sum(axis=0)
    if logs.max() == -inf:
        return -inf, -inf
    # Near 1 the logarithm is minus the chance of failure, which has digits of its own.
    failure = -fsum(prior * np.expm1(logs))
    log_mean = np.log1p(-failure) if failure < 0.5 else np.logaddexp.reduce(np.log(prior) + logs)
    return float(log_mean), fsum(prior * logs)
