"""The path problem as flat arrays of costs. A cost is minus the log of the chance to work."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pgcompile._base.arrays import Floats, Ints, Offsets
from pgcompile._base.indices import check_indexable
from pgcompile.network.graph.graph import Graph
from pgcompile.network.hidden.causes import Cause, simplified
from pgcompile.system.inputs.weights import log_of_working


@dataclass(frozen=True, eq=False)
class CostedArcs:
    """Arcs in order of their tails, each with a sparse row of costs.

    A *column* is one state of one variable. Variable 0 has a single state, column 0, and holds the
    costs that depend on nothing. A row has a *run* of entries, one a state, for variable 0 and for
    each variable that the arc depends on. With one hidden variable every row is full, and column 0
    is zero. A path's *sums* add up the rows of its arcs, and determine its cost.
    """

    node_count: int
    source: int
    target: int
    tail: Ints
    head: Ints
    # The position of each arc's edge in the graph.
    edge: Ints
    row_start: Offsets
    column: Ints
    cost: Floats
    # Variable j has the columns from variable_start[j] up to variable_start[j + 1].
    variable_start: Ints
    log_prior: Floats

    def __len__(self) -> int:
        return len(self.tail)

    @classmethod
    def of(cls, graph: Graph, causes: list[Cause], source: int, target: int) -> Self:
        tail, head = graph.tails, graph.heads
        check_indexable(max(graph.vertices, 2 * len(tail)), "nodes or arcs")
        check_indexable(1 + sum(len(cause.prior) for cause in causes), "hidden states")
        edge = np.arange(len(tail), dtype=np.int32)
        if not graph.directed:
            tail, head, edge = np.append(tail, head), np.append(head, tail), np.tile(edge, 2)
        kept = np.flatnonzero((tail != head) & (head != source) & (tail != target))
        kept = kept[np.argsort(tail[kept], kind="stable")]

        variables = _variables(*simplified(graph, causes))
        variable_start = np.cumsum([0] + [len(v.prior) for v in variables], dtype=np.int32)
        return cls(
            graph.vertices,
            source,
            target,
            tail[kept],
            head[kept],
            edge[kept],
            *_rows(variables, variable_start, edge[kept]),
            variable_start,
            np.log(np.concatenate([variable.prior for variable in variables])),
        )

    @property
    def hidden_count(self) -> int:
        return len(self.variable_start) - 2

    @cached_property
    def variable(self) -> Ints:
        """The variable of each column."""
        sizes = np.diff(self.variable_start)
        return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)

    @cached_property
    def out_start(self) -> Offsets:
        """Node v is the tail of the arcs from out_start[v] up to out_start[v + 1]."""
        return np.searchsorted(self.tail, np.arange(self.node_count + 1)).astype(np.int64)

    @cached_property
    def run_start(self) -> Offsets:
        """The first entry of each run."""
        return np.flatnonzero(self.column == self.variable_start[self.variable[self.column]])

    @cached_property
    def run_arc(self) -> Offsets:
        """The arc of each run."""
        return np.searchsorted(self.row_start, self.run_start, side="right") - 1

    def least_costs(self) -> Floats:
        """Each arc's cost in the states that suit it best."""
        return self._by_arc(np.minimum.reduceat(self.cost, self.run_start))

    def overall_costs(self) -> Floats:
        """Each arc's cost as a path by itself."""
        runs = np.logaddexp.reduceat(self.log_prior[self.column] - self.cost, self.run_start)
        return self._by_arc(np.maximum(-runs, 0))

    def _by_arc(self, runs: Floats) -> Floats:
        return np.add.reduceat(runs, np.searchsorted(self.run_start, self.row_start[:-1]))

    def path_cost(self, sums: Floats) -> Floats:
        """The cost of each path, from its sums along the last axis."""
        return -self.log_totals(self.log_prior - sums).sum(axis=-1)

    def log_totals(self, logs: Floats) -> Floats:
        """Add up each variable's columns, as logarithms."""
        return np.logaddexp.reduceat(logs, self.variable_start[:-1], axis=-1)

    def posterior(self, sums: Floats) -> Floats:
        """The probability of each state, given that a path of finite cost works."""
        logs = self.log_prior - sums
        return np.exp(logs - self.log_totals(logs)[self.variable])

    def reordered(self, order: Offsets) -> Self:
        """The same problem, in which variable i is the old variable `order[i]`."""
        columns = np.argsort(np.argsort(order)[self.variable], kind="stable")
        sizes = np.diff(self.variable_start)[order]
        return replace(
            self,
            column=np.argsort(columns).astype(np.int32)[self.column],
            variable_start=np.cumsum([0, *sizes], dtype=np.int32),
            log_prior=self.log_prior[columns],
        )


class _Variable(NamedTuple):
    prior: Floats
    edges: Ints
    # One row for each of `edges`, one column for each state.
    costs: Floats


def _variables(graph: Graph, causes: list[Cause]) -> list[_Variable]:
    """Variable 0, and one for each cause."""
    everywhere = np.arange(len(graph.tails), dtype=np.int32)
    base = np.abs(log_of_working(graph.weights.reshape(-1, 1, 2)))
    hidden = [_Variable(c.prior, c.edges, np.abs(log_of_working(c.weights))) for c in causes]
    if len(hidden) == 1:
        full = np.repeat(base, len(hidden[0].prior), axis=1)
        full[hidden[0].edges] += hidden[0].costs
        base, hidden = np.zeros_like(base), [_Variable(hidden[0].prior, everywhere, full)]
    return [_Variable(np.ones(1), everywhere, base), *hidden]


def _rows(
    variables: list[_Variable], variable_start: Ints, edge: Ints
) -> tuple[Offsets, Ints, Floats]:
    owner = np.concatenate([np.repeat(v.edges, len(v.prior)) for v in variables])
    cost = np.concatenate([v.costs.ravel() for v in variables])
    column = np.concatenate(
        [
            np.tile(np.arange(first, first + len(v.prior), dtype=np.int32), len(v.edges))
            for v, first in zip(variables, variable_start, strict=False)
        ]
    )
    sizes = np.bincount(owner)
    row_start = np.append(0, np.cumsum(sizes[edge]))
    shift = (np.cumsum(sizes) - sizes)[edge] - row_start[:-1]
    entries = np.arange(row_start[-1]) + np.repeat(shift, sizes[edge])
    entries = np.argsort(owner, kind="stable")[entries]
    return row_start, column[entries], cost[entries]
