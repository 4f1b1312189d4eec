"""The paths or cuts that splitting would overlook.

A few very unlikely components can decide the rare outcome at the last level, although at earlier
ones the many paths or cuts of a large mesh crowd them out. No sample then holds them, and all the
runs agree on a value that is far too small. So the chance that one of these sets is wholly in its
rare state is computed exactly, and splitting estimates only the rest.
"""

from collections import deque

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from pgcompile._base.arrays import Floats, Ints, Offsets
from pgcompile._base.limits import Budget
from pgcompile.approximate.sampling.splitting import Splitting
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.logic.expression import checked_expression, compile_checked
from pgcompile.network.graph.dijkstra import Dijkstra
from pgcompile.system.evaluate.questions import RELIABILITY
from pgcompile.system.inputs.rows import Rows
from pgcompile.system.inputs.weights import WORKS
from pgcompile.system.system import outcomes_of

# A set is overlooked if it has this share of the outcome in the end, and so many times less before.
NOTICEABLE_SHARE = 1e-3
CROWDED_OUT = 6
# The next searches each leave out one of a set's least likely members.
MEMBERS_LEFT_OUT = 4
MOST_SEARCHES = 64
# Minus the logarithm of a probability that is 0 as a double.
IMPOSSIBLE = 800.0
# Capacities are integers, so costs are scaled up.
CAPACITY_SCALE = 1024


def overlooked_sets(splitting: Splitting, budget: Budget) -> list[Ints]:
    """Sets of components. The pilot must have run."""
    with np.errstate(divide="ignore"):
        costs = -np.log(splitting.rare)
    exponents, logs = np.array(list(splitting.levels.items())).T
    graph = splitting.graph
    search = _cheapest_path if splitting.rare_works else _cheapest_cut
    # A search prices edges. A node or a group serves several, so try its whole cost and a share.
    uses = np.bincount(graph.guards)
    pending = deque([costs, costs / uses] if uses.max() > 1 else [costs])
    found: dict[bytes, Ints] = {}
    for _ in range(MOST_SEARCHES):
        if not pending:
            break
        budget.check()
        prices = pending.popleft()
        members = np.unique(search(graph, prices))
        log_shares = -exponents * costs[members].sum() - logs
        last = min(log_shares[-1], 0.0)
        if last < np.log(NOTICEABLE_SHARE) or log_shares.min() > last - np.log(CROWDED_OUT):
            continue
        if members.tobytes() not in found:
            found[members.tobytes()] = members
            for member in members[np.argsort(-costs[members], kind="stable")[:MEMBERS_LEFT_OUT]]:
                pending.append(np.where(np.arange(len(costs)) == member, np.inf, prices))
    return list(found.values())


def chance_of_any(sets: list[Ints], rare: Floats, budget: Budget) -> float:
    """The probability that all the components of some set are in their rare state."""
    used = np.unique(np.concatenate(sets))
    expression = checked_expression([np.searchsorted(used, members) + 1 for members in sets])
    outcomes = outcomes_of(compile_checked(expression, 0.5, budget))
    return float(outcomes.terms(RELIABILITY, Rows(rare[None, used], WORKS))[0])


def _cheapest_path(graph: TwoTerminal, prices: Floats) -> Ints:
    """All the guards of the edges on a path."""
    lengths = np.minimum(graph.by_edge(np.add, prices), IMPOSSIBLE)
    edges = Dijkstra(graph.forward).edges_between(graph.source, graph.target, lengths)
    return graph.guards[np.isin(_edge_of_guards(graph), edges or [])]


def _cheapest_cut(graph: TwoTerminal, prices: Floats) -> Ints:
    """The cheapest guard of each edge of a cut."""
    cheapest = np.lexsort((prices[graph.guards], _edge_of_guards(graph)))[graph.first_guard[:-1]]
    guards = graph.guards[cheapest]
    matrix = graph.matrix(prices[guards] + 1 / CAPACITY_SCALE)
    matrix = matrix if graph.directed else (matrix + matrix.T).tocsr()
    # Flows are 32-bit integers.
    matrix.data = (CAPACITY_SCALE * np.minimum(matrix.data, IMPOSSIBLE)).astype(np.int32)
    residual = matrix - maximum_flow(matrix, graph.source, graph.target).flow
    residual.eliminate_zeros()
    reached = np.zeros(graph.vertices, dtype=np.bool_)
    reached[breadth_first_order(residual, graph.source, return_predecessors=False)] = True
    crossing = reached[graph.tails] != reached[graph.heads]
    return guards[crossing & reached[graph.tails] if graph.directed else crossing]


def _edge_of_guards(graph: TwoTerminal) -> Offsets:
    return np.repeat(np.arange(len(graph)), np.diff(graph.first_guard))
