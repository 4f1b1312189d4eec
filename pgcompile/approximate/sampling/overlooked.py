"""The paths or cuts that splitting would overlook.

A few very unlikely components can decide the rare outcome at tilt 1, although under smaller tilts
the many paths or cuts of a large mesh crowd them out. No world then holds them, and all the runs
agree on a value that is far too small. So the chance that one of these sets is wholly in its rare
state is computed exactly, and splitting estimates only the rest.
"""

from collections import deque

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra, maximum_flow

from pgcompile._base.arrays import Floats, Ints, Offsets
from pgcompile._base.limits import Budget
from pgcompile.approximate.sampling.splitting import rare_chances
from pgcompile.approximate.two_terminal import TwoTerminal
from pgcompile.logic.expression import checked_expression, compile_checked

# A set is overlooked if it has this share of the outcome at tilt 1, and so many times less earlier.
NOTICEABLE_SHARE = 1e-3
CROWDED_OUT = 6
# The next searches each leave out one of a set's least likely members.
MEMBERS_LEFT_OUT = 4
MOST_SEARCHES = 64
# Minus the logarithm of a probability that is 0 as a double, and the steps in one unit of capacity.
IMPOSSIBLE = 800.0
CAPACITY_STEPS = 1024


def overlooked_sets(
    pair: TwoTerminal, rare_works: bool, pilot: dict[float, float], budget: Budget
) -> list[Ints]:
    """Sets of components. `pilot` has the logarithm of the outcome's probability at each tilt."""
    with np.errstate(divide="ignore"):
        costs = -np.log(rare_chances(pair, rare_works))
    tilts, logs = np.array(list(pilot.items())).T
    search = _cheapest_path if rare_works else _cheapest_cut
    # A search prices edges. A node or a group serves several, so try its whole cost and a share.
    uses = np.bincount(pair.guards)
    pending = deque([costs, costs / uses] if uses.max() > 1 else [costs])
    found: dict[bytes, Ints] = {}
    for _ in range(MOST_SEARCHES):
        if not pending:
            break
        budget.check()
        prices = pending.popleft()
        members = np.unique(search(pair, prices))
        log_shares = -tilts * costs[members].sum() - logs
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
    return compile_checked(expression, rare[used], budget).reliability()


def _cheapest_path(pair: TwoTerminal, prices: Floats) -> Ints:
    """All the guards of the edges on a path."""
    lengths = np.minimum(pair.by_edge(np.add, prices), IMPOSSIBLE) + 1e-9
    # A matrix would add up parallel edges, so keep the shortest of each bundle.
    ends = np.column_stack([pair.tails, pair.heads])
    order = np.argsort(lengths, kind="stable")
    bundles = ends if pair.directed else np.sort(ends, axis=1)
    kept = order[np.unique(bundles[order], axis=0, return_index=True)[1]]
    matrix = pair.matrix(np.where(np.isin(np.arange(len(pair)), kept), lengths, 0))
    matrix.eliminate_zeros()
    _, before = dijkstra(matrix, pair.directed, pair.source, return_predecessors=True)
    on_path = np.zeros(pair.vertices, dtype=np.bool_)
    vertex = pair.target
    while vertex != pair.source:
        on_path[vertex], vertex = True, before[vertex]
    tails, heads = ends[kept].T
    used = on_path[heads] & (before[heads] == tails)
    if not pair.directed:
        used |= on_path[tails] & (before[tails] == heads)
    return pair.guards[np.isin(_edge_of_guards(pair), kept[used])]


def _cheapest_cut(pair: TwoTerminal, prices: Floats) -> Ints:
    """The cheapest guard of each edge of a cut."""
    cheapest = np.lexsort((prices[pair.guards], _edge_of_guards(pair)))[pair.first_guard[:-1]]
    guards = pair.guards[cheapest]
    matrix = pair.matrix(prices[guards] + 1 / CAPACITY_STEPS)
    matrix = matrix if pair.directed else (matrix + matrix.T).tocsr()
    # Flows are 32-bit integers.
    matrix.data = (CAPACITY_STEPS * np.minimum(matrix.data, IMPOSSIBLE)).astype(np.int32)
    residual = matrix - maximum_flow(matrix, pair.source, pair.target).flow
    residual.eliminate_zeros()
    reached = np.zeros(pair.vertices, dtype=np.bool_)
    reached[breadth_first_order(residual, pair.source, return_predecessors=False)] = True
    crossing = reached[pair.tails] != reached[pair.heads]
    return guards[crossing & reached[pair.tails] if pair.directed else crossing]


def _edge_of_guards(pair: TwoTerminal) -> Offsets:
    return np.repeat(np.arange(len(pair)), np.diff(pair.first_guard))
