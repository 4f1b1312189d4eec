"""The path problem as flat arrays of costs. A cost is minus the log of the chance to work."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pgcompile._base.arrays import Floats, Ints, Offsets
from pgcompile._base.indices import check_indexable
from pgcompile.network.graph.adjacency import arcs_of
from pgcompile.network.graph.graph import Graph
from pgcompile.network.hidden.causes import Cause, simplified
from pgcompile.system.inputs.weights import log_of_working


@dataclass(frozen=True, eq=False)
class CostedArcs:
    """Arcs in order of their tails, each with a sparse row of costs.

    A *column* is one state of one hidden cause. Cause 0 has a single state, column 0, and holds the
    costs that depend on nothing. A row has a *run* of entries, one a state, for cause 0 and for
    each cause that the arc depends on. With one hidden cause every row is full, and column 0 is
    zero. A path's *sums* add up the rows of its arcs, and determine its cost.
    """

    vertices: int
    source: int
    target: int
    tail: Ints
    head: Ints
    # The position of each arc's edge in the graph.
    edge: Ints
    row_start: Offsets
    column: Ints
    cost: Floats
    # Cause j has the columns from cause_start[j] up to cause_start[j + 1].
    cause_start: Ints
    prior: Floats

    def __len__(self) -> int:
        return len(self.tail)

    @classmethod
    def of(cls, graph: Graph, causes: list[Cause], source: int, target: int) -> Self:
        check_indexable(max(graph.vertices, 2 * len(graph.tails)), "nodes or arcs")
        check_indexable(1 + sum(len(cause.prior) for cause in causes), "hidden states")
        tail, head, edge = arcs_of(graph)
        kept = np.flatnonzero((tail != head) & (head != source) & (tail != target))
        kept = kept[np.argsort(tail[kept], kind="stable")]

        tables = _tables(*simplified(graph, causes))
        cause_start = np.cumsum([0] + [len(table.prior) for table in tables], dtype=np.int32)
        prior = np.concatenate([table.prior for table in tables])
        arcs, rows = (tail[kept], head[kept], edge[kept]), _rows(tables, cause_start, edge[kept])
        return cls(graph.vertices, source, target, *arcs, *rows, cause_start, prior)

    @property
    def cause_count(self) -> int:
        return len(self.cause_start) - 2

    @cached_property
    def cause(self) -> Ints:
        """The cause of each column."""
        sizes = np.diff(self.cause_start)
        return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)

    @cached_property
    def out_start(self) -> Offsets:
        """Vertex v is the tail of the arcs from out_start[v] up to out_start[v + 1]."""
        return np.searchsorted(self.tail, np.arange(self.vertices + 1)).astype(np.int64)

    @cached_property
    def run_start(self) -> Offsets:
        """The first entry of each run."""
        return np.flatnonzero(self.column == self.cause_start[self.cause[self.column]])

    @cached_property
    def run_arc(self) -> Offsets:
        """The arc of each run."""
        return np.searchsorted(self.row_start, self.run_start, side="right") - 1

    def least_costs(self) -> Floats:
        """Each arc's cost in the states that suit it best."""
        runs = np.minimum.reduceat(self.cost, self.run_start)
        return np.add.reduceat(runs, np.searchsorted(self.run_start, self.row_start[:-1]))

    def reordered(self, order: Offsets) -> Self:
        """The same problem, in which cause i is the old cause `order[i]`."""
        columns = np.argsort(np.argsort(order)[self.cause], kind="stable")
        sizes = np.diff(self.cause_start)[order]
        return replace(
            self,
            column=np.argsort(columns).astype(np.int32)[self.column],
            cause_start=np.cumsum([0, *sizes], dtype=np.int32),
            prior=self.prior[columns],
        )


class _CostTable(NamedTuple):
    """One cause, and the costs of the edges that depend on it."""

    prior: Floats
    edges: Ints
    # One row for each of `edges`, one column for each state.
    costs: Floats


def _tables(graph: Graph, causes: list[Cause]) -> list[_CostTable]:
    """The table of cause 0, and one for each hidden cause."""
    everywhere = np.arange(len(graph.tails), dtype=np.int32)
    base = np.abs(log_of_working(graph.weights.reshape(-1, 1, 2)))
    hidden = [_CostTable(c.prior, c.edges, np.abs(log_of_working(c.weights))) for c in causes]
    if len(hidden) == 1:
        full = np.repeat(base, len(hidden[0].prior), axis=1)
        full[hidden[0].edges] += hidden[0].costs
        base, hidden = np.zeros_like(base), [_CostTable(hidden[0].prior, everywhere, full)]
    return [_CostTable(np.ones(1), everywhere, base), *hidden]


def _rows(tables: list[_CostTable], cause_start: Ints, edge: Ints) -> tuple[Offsets, Ints, Floats]:
    owner = np.concatenate([np.repeat(t.edges, len(t.prior)) for t in tables])
    cost = np.concatenate([t.costs.ravel() for t in tables])
    columns = np.split(np.arange(cause_start[-1], dtype=np.int32), cause_start[1:-1])
    column = np.concatenate(list(map(np.tile, columns, (len(t.edges) for t in tables))))
    sizes = np.bincount(owner)
    row_start = np.append(0, np.cumsum(sizes[edge]))
    shift = (np.cumsum(sizes) - sizes)[edge] - row_start[:-1]
    entries = np.arange(row_start[-1]) + np.repeat(shift, sizes[edge])
    entries = np.argsort(owner, kind="stable")[entries]
    return row_start, column[entries], cost[entries]
