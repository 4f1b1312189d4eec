"""A graph that is never compiled, as a problem."""

from array import array
from dataclasses import dataclass

import numpy as np

from pgcompile._base.arrays import Floats, Ints, Mask
from pgcompile._base.indices import check_indexable
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import NEVER, SURE, Events
from pgcompile.approximate.perturbative.problems.problem import Draw, Oracle, Problem, Side, Stream
from pgcompile.approximate.perturbative.problems.search import HittingSearch, OpenList, is_minimal
from pgcompile.approximate.perturbative.problems.walks import Walks
from pgcompile.network.graph.graph import Graph


@dataclass(frozen=True, eq=False)
class SwitchedArcs:
    """A directed graph with one event on each arc."""

    node_count: int
    event_count: int
    source: int
    target: int
    tail: Ints
    head: Ints
    event: Ints


class GraphProblem(Problem):
    """Whether the source reaches the target. The events are the graph's components."""

    def __init__(self, graph: Graph, source: int, target: int) -> None:
        self.size = len(graph.weights) // 2
        self._arcs = _arcs(graph, source, target)
        # A path can pass a group many times.
        self._groups = np.unique(graph.edge_guards[:, 1] // 2).tolist()

    def oracle(self, budget: Budget) -> Oracle:
        return Walks(self._arcs, budget).connects

    def minimal_sets(self, side: Side, orders: Ints, budget: Budget) -> Stream:
        return (self._paths if side is Side.STRUTS else self._cuts)(orders, budget)

    def sampler(self, side: Side, budget: Budget) -> Draw:
        walks = Walks(self._arcs, budget)
        nothing = np.zeros(self.size, dtype=np.bool_)

        def path(costs: Floats) -> Events | None:
            events = walks.cheapest_path(costs)
            return None if events is None else tuple(sorted(set(events)))

        def cut(costs: Floats) -> Events | None:
            if walks.connects(nothing):
                return None
            return tuple(sorted(walks.minimal_cut(nothing, np.argsort(-costs).astype(np.int32))))

        return path if side is Side.STRUTS else cut

    def _paths(self, orders: Ints, budget: Budget) -> Stream:
        """A* search over the beginnings of paths, which are their events in the order taken."""
        walks, works = Walks(self._arcs, budget), self.oracle(budget)
        order, sure, seen = orders.tolist(), orders == SURE, set()
        costs = np.where(orders == NEVER, np.inf, orders)
        costs[self._groups] = np.where(orders[self._groups] == NEVER, np.inf, 0.0)
        # A simple path is minimal as long as each of its edges is an event of its own.
        shrinks = sure.any()
        open_list: OpenList[tuple[int, array[int]]] = OpenList(budget)
        open_list.push(0, (0, array("i")))
        for floor, (spent, path) in open_list:
            yield floor, None
            occurs = sure.copy()
            occurs[np.asarray(path)[:-1]] = True
            forced, onward = walks.continuations(occurs, path[-1] if path else -1, costs)
            budget.release(path.itemsize * len(path))
            path.extend(forced)
            if onward is None:
                events = tuple(sorted(path))
                if events not in seen and (not shrinks or is_minimal(works, sure, events)):
                    seen.add(events)
                    yield floor, events
                continue
            spent += sum(order[event] for event in forced)
            for event, rest in onward.items():
                longer, total = path + array("i", [event]), spent + order[event]
                budget.claim(longer.itemsize * len(longer))
                open_list.push(total + int(rest), (total, longer))

    def _cuts(self, orders: Ints, budget: Budget) -> Stream:
        walks, is_cut = Walks(self._arcs, budget), self.suffices(Side.CUTS, budget)

        def missed(taken: Mask, barred: Mask) -> Events | None:
            path = walks.cheapest_path(np.where(taken, np.inf, ~barred))
            return None if path is None else tuple(dict.fromkeys(path))

        return iter(HittingSearch(orders, budget, is_cut, missed, walks.aim))


def _arcs(graph: Graph, source: int, target: int) -> SwitchedArcs:
    """A node that can fail becomes an arc, and an edge in groups a chain of arcs."""
    count = graph.vertices
    rows: list[tuple[int, int, int]] = []
    exits = list(range(count))
    for node, state in graph.vertex_guards.tolist():
        rows.append((node, count, state // 2))
        exits[node], count = count, count + 1
    groups: dict[int, list[int]] = {}
    for edge, state in graph.edge_guards.tolist():
        groups.setdefault(edge, []).append(state // 2)
    for edge, (u, v) in enumerate(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)):
        if u == v:
            continue
        for start, end in [(u, v)] if graph.directed else [(u, v), (v, u)]:
            tail, event = exits[start], edge
            for group in groups.get(edge, []):
                rows.append((tail, count, event))
                tail, event, count = count, group, count + 1
            rows.append((tail, end, event))
    check_indexable(max(count, len(rows), len(graph.weights) // 2), "nodes, arcs or events")
    columns = np.array(rows, dtype=np.int32).reshape(-1, 3).T.copy()
    return SwitchedArcs(count, len(graph.weights) // 2, source, exits[target], *columns)
