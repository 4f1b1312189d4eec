"""Ways to state a probability that keep the digits of a tiny chance of failing."""

from typing import Any

from pgcompile.system.inputs.weights import Failing, Repairable


def failing(chance: Any) -> Any:
    """A probability, stated by the chance of failing. It goes wherever a probability does.

    `1 - 1e-20` is 1 as a float, but `failing(1e-20)` keeps all its digits.

    Parameters
    ----------
    chance : number, array, mapping, attribute name or function
        In any form that the probability could have in the same place.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> pg.unreliability(nx.path_graph(3), 0, 2, probability=pg.failing(1e-20))
    2e-20
    >>> system = pg.compile_terminals(nx.path_graph(3), probability=1.0)
    >>> system.unreliability({(0, 1): pg.failing(1e-18)})
    1e-18
    """
    return Failing(chance)


def repairable(failures_per_year: Any, repair_hours: Any) -> Any:
    """The availability of a component that is repaired. It goes wherever a probability does.

    This is the steady state, with 8,760 hours a year: for `down = failures_per_year *
    repair_hours`, the component is out of service with probability `down / (8760 + down)`.

    Parameters
    ----------
    failures_per_year : number, array, mapping, attribute name or function
        The failure rate while in service, in any form that the probability could have.
    repair_hours : number, array, mapping, attribute name or function
        The mean time to repair. Its form need not be that of the rate.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> G = nx.Graph()
    >>> G.add_edge("a", "b", rate=0.5, hours=10)
    >>> G.add_edge("b", "c", rate=0.2, hours=8)
    >>> round(pg.reliability(G, "a", "c", probability=pg.repairable("rate", "hours")), 5)
    0.99925
    """
    return Repairable(failures_per_year, repair_hours)
