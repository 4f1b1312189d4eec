"""The calls that give one answer for one pair."""

from typing import Any

import networkx as nx

from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.snapshot import Groups
from pgcompile.network.hidden.causes import Prior
from pgcompile.network.once import answer_once
from pgcompile.system.evaluate.questions import RELIABILITY, UNRELIABILITY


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
        return answer_once(RELIABILITY, given, source, target, decision, budget)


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
        return answer_once(UNRELIABILITY, given, source, target, decision, budget)
