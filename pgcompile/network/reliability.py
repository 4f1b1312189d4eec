"""The one-call form of the main job."""

from typing import Any

import networkx as nx

from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.network.compile import compile_system, stream_system
from pgcompile.network.graph.core import stream_core
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.model import Groups, build_model
from pgcompile.network.hidden.mixture import mixed_reliability
from pgcompile.network.hidden.prior import Prior, read_mixture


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
        if prior is None and node_probability is None and groups is None and not decision:
            return stream_core(G, source, target, probability, budget)
        model = build_model(G, probability if prior is None else 1.0, node_probability, groups)
        start, end = model.number(source, "source"), model.number(target, "target")
        if prior is not None:
            mixture = read_mixture(G, probability, prior)
            return mixed_reliability(model, mixture, start, end, budget, decision=decision)
        if decision:
            system = compile_system(model, [start], [end], budget, decision=True, reused=False)
            return system.reliability()
        return stream_system(model, [start], [end], budget)[0]
