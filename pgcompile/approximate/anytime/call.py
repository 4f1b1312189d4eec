"""reliability_bounds."""

from contextlib import suppress
from typing import Any

import networkx as nx

from pgcompile._base.arguments import checked_number
from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.approximate.anytime.schedule import tighten
from pgcompile.approximate.bounds import Bounds
from pgcompile.errors import InvalidInput, LimitExceeded
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.snapshot import Groups, take_snapshot

DEFAULT_EPSILON = 0.01


def reliability_bounds(
    G: nx.Graph,
    source: Any,
    target: Any,
    *,
    probability: Probability = "p",
    node_probability: Probability = None,
    groups: Groups | None = None,
    epsilon: float | None = None,
    unreliability: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> Bounds:
    """Proved bounds on the probability that `source` reaches `target`, for a graph of any width.

    A graph that compiles within seconds gets its exact value, to within rounding. For any other
    the bounds tighten in rounds, and each round costs a few times more than the last. A limit is
    no error: the call returns the best bounds so far, which are 0 and 1 at worst.

    Parameters
    ----------
    G, probability, node_probability, groups, progress
        As for `compile_graph`.
    epsilon : float, optional
        Stop once `upper <= lower * (1 + epsilon)`. The default is 0.01, or 0 with a `time_limit`.
    unreliability : bool
        Bound the probability that `source` does not reach `target`, and apply `epsilon` to that.
    time_limit, memory_limit : number, optional
        In seconds and bytes. The memory that the machine has free is always a limit.

    Returns
    -------
    Bounds
        `lower` and `upper` hold whatever the rounding. `estimate` is their midpoint.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C, with the best bounds so far as its attribute `bounds`.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> pg.reliability_bounds(nx.cycle_graph(3), 0, 1, probability=0.5)
    Bounds(lower=0.625, upper=0.625, estimate=0.625, strict=True)
    >>> wide = nx.complete_graph(40)
    >>> bounds = pg.reliability_bounds(wide, 0, 1, probability=0.5, epsilon=1e-3)
    >>> 0.999 < bounds.lower <= bounds.upper
    True
    """
    if epsilon is None:
        epsilon = DEFAULT_EPSILON if time_limit is None else 0.0
    if not checked_number(epsilon, "epsilon") >= 0:
        raise InvalidInput(f"epsilon must be zero or more, not {epsilon!r}")
    ratio = 1 + float(epsilon)
    unreliability = bool(unreliability)
    bounds = Enclosure().bounds(unreliability)

    def is_enough(enclosure: Enclosure) -> bool:
        found = enclosure.bounds(unreliability)
        return found.upper <= found.lower * ratio

    try:
        with suppress(LimitExceeded), Budget(time_limit, memory_limit, progress) as budget:
            snapshot = take_snapshot(G, probability, node_probability, groups)
            ends = snapshot.ends(source, target)
            for enclosure in tighten(snapshot.graph, *ends, budget, is_enough):
                bounds = enclosure.bounds(unreliability)
    except KeyboardInterrupt as interrupt:
        interrupt.bounds = bounds  # type: ignore[attr-defined]
        interrupt.add_note(f"The best bounds so far, in this exception's `bounds`: {bounds}")
        raise
    return bounds
