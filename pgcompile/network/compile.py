"""The calls that compile a graph."""

from typing import Any

import networkx as nx

from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.compiler.route import compile_outcomes
from pgcompile.errors import InvalidInput
from pgcompile.network.encode.encoding import encode_pairs, encode_terminals
from pgcompile.network.graph.edges import Probability
from pgcompile.network.graph.snapshot import Groups, Snapshot, take_snapshot
from pgcompile.network.network import Network
from pgcompile.system.system import System


def compile_graph(
    G: nx.Graph,
    sources: Any = None,
    targets: Any = None,
    *,
    probability: Probability = "p",
    node_probability: Probability = None,
    groups: Groups | None = None,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> Network:
    """Compile a graph once, for reliability queries under any probabilities.

    The cost is linear in the size of the graph and exponential in its width. A circuit for every
    pair is some tens of times larger than one for a single pair.

    Parameters
    ----------
    G : networkx graph of any of the four classes
        It is not changed, and changing it later does not affect the result.
    sources, targets : collection of nodes, or one node, optional
        The network answers for each source with each target. The default is all nodes.
    probability : str, number, mapping or function
        The probability that an edge works: an attribute's name, one number for all edges, a mapping
        from edges, or a function of `(u, v, data)`. Wrap any of these in `failing` to give the
        chance of failing, or in `repairable` to give rates and repair times.
    node_probability : str, number, mapping or function, optional
        The same for nodes, with a function of `(node, data)`. A node without one never fails. A
        path needs all its nodes, its ends included.
    groups : mapping from name to (probability that it holds, edges), optional
        Shared risks. An edge works only if it and all its groups do.
    decision : bool
        Whether the circuit must be a strict decision-DNNF, which can be far larger.
    time_limit, memory_limit : number, optional
        In seconds and bytes. The memory that the machine has free is always a limit.
    progress : bool or function
        True draws a bar during long work. A function is called with `(stage, done, total)`.

    Raises
    ------
    LimitExceeded
        If the graph is too wide for the time or the memory.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> net = pg.compile_graph(nx.grid_2d_graph(2, 2), probability=0.5)
    >>> net.reliability((0, 0), (1, 1))
    0.4375
    >>> net.reliability((0, 0), (1, 1), {((0, 0), (0, 1)): 1.0})
    0.625
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        snapshot = take_snapshot(G, probability, node_probability, groups)
        starts, ends = _some(snapshot, sources, "source"), _some(snapshot, targets, "target")
        formula = encode_pairs(snapshot.graph, list(starts.values()), list(ends.values()))
        circuit = compile_outcomes(formula, budget, decision=decision)
    return Network(circuit, snapshot.components, snapshot.graph.weights, starts, ends)


def compile_terminals(
    G: nx.Graph,
    terminals: Any = None,
    *,
    probability: Probability = "p",
    node_probability: Probability = None,
    groups: Groups | None = None,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> System:
    """Compile the system that works when all `terminals` are connected.

    In a directed graph the first terminal must reach all the others. The default is all nodes. The
    other arguments and the cost are those of `compile_graph`.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> pg.compile_terminals(nx.cycle_graph(3), probability=0.5).reliability()
    0.5
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        snapshot = take_snapshot(G, probability, node_probability, groups)
        if G.is_directed() and isinstance(terminals, set | frozenset) and len(terminals) > 1:
            raise InvalidInput(
                "in a directed graph the first terminal must reach the others, and a set has no "
                "first: pass a list"
            )
        first, *others = _some(snapshot, terminals, "terminal").values()
        return compile_system(snapshot, [first], others or [first], budget, decision=decision)


def compile_supply(
    G: nx.Graph,
    sources: Any,
    targets: Any,
    *,
    probability: Probability = "p",
    node_probability: Probability = None,
    groups: Groups | None = None,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> System:
    """Compile the system that works when any of `sources` reaches the target.

    `targets` is one node, or several that must each be reached by some source. The other arguments
    and the cost are those of `compile_graph`.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> pg.compile_supply(nx.path_graph(3), [0, 2], 1, probability=0.5).reliability()
    0.75
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        snapshot = take_snapshot(G, probability, node_probability, groups)
        starts = list(_some(snapshot, [None] if sources is None else sources, "source").values())
        ends = list(_some(snapshot, targets, "target").values())
        return compile_system(snapshot, starts, ends, budget, decision=decision)


def compile_system(
    snapshot: Snapshot,
    sources: list[int],
    terminals: list[int],
    budget: Budget,
    *,
    decision: bool = False,
    reused: bool = True,
) -> System:
    """The system in which each terminal is reached by some source. Nodes are given by number."""
    formula = encode_terminals(snapshot.graph, sources, terminals)
    circuit = compile_outcomes(formula, budget, decision=decision, reused=reused)
    return System(circuit, snapshot.components, snapshot.graph.weights)


def _some(snapshot: Snapshot, nodes: Any, role: str) -> dict[Any, int]:
    numbers = snapshot.number_all(nodes, role)
    if not numbers:
        cause = "the graph has no nodes" if nodes is None else f"{role}s is empty"
        raise InvalidInput(f"at least one {role} is needed, but {cause}")
    return numbers
