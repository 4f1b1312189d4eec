"""The Network class."""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.display import listed, spelled, table
from pgcompile._base.text import File
from pgcompile._base.workers import Broadcast
from pgcompile.circuit.circuit import Circuit
from pgcompile.errors import UnknownLabel, WrongType
from pgcompile.formula.formula import Formula
from pgcompile.network.encode.encoding import reweighted
from pgcompile.network.pairs import SOURCES, TARGETS, Pairs
from pgcompile.system.compiled import Compiled
from pgcompile.system.entries import save_network
from pgcompile.system.evaluate.batches import Query, Workers, answer_rows, unflattened
from pgcompile.system.evaluate.questions import RELIABILITY, UNRELIABILITY, Question
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.rows import Rows
from pgcompile.system.system import System

# The latest pairs keep the copies of the circuit that their batches and gradients run on.
PAIRS_KEPT = 4


class Network(Compiled):
    """A compiled graph, which answers for each of its sources with each of its targets.

    Networks come from `compile_graph`. They are immutable. `probabilities`, `threads` and
    `executor` in a query are as for a `System`.
    """

    def __init__(
        self,
        circuit: Circuit,
        components: Components,
        weights: Floats,
        sources: Iterable[Hashable],
        targets: Iterable[Hashable],
    ) -> None:
        super().__init__(circuit, components, weights)
        self._sources = {node: position for position, node in enumerate(sources)}
        self._targets = {node: position for position, node in enumerate(targets)}
        self._pairs = Broadcast(Pairs(circuit, (len(self._sources), len(self._targets))))
        self._outcomes = lru_cache(PAIRS_KEPT)(self._pairs.value.outcomes)
        self._latest_line: tuple[tuple[Any, ...], dict[Any, float]] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        shared = self._circuit, self._components, self._weights
        return Network, (*shared, self.sources, self.targets)

    @property
    def sources(self) -> tuple[Any, ...]:
        """The nodes that a query may start from."""
        return tuple(self._sources)

    @property
    def targets(self) -> tuple[Any, ...]:
        """The nodes that a query may end at."""
        return tuple(self._targets)

    @property
    def formula(self) -> Formula:
        """The encoding of the graph, weighted with this network's probabilities."""
        assert self._circuit._formula is not None
        return reweighted(self._circuit._formula, self._weights)

    def reliability(
        self,
        source: Any,
        target: Any,
        probabilities: Any = None,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> Any:
        """The probability that a path of working components leads from `source` to `target`.

        It skips the parts of the circuit that serve other pairs, and so costs about as much as on
        a circuit for this pair alone.
        """
        outcomes = self._outcomes(*self._positions(source, target))
        return outcomes.probability(RELIABILITY, self._rows(probabilities), threads, executor)

    def unreliability(
        self,
        source: Any,
        target: Any,
        probabilities: Any = None,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> Any:
        """One minus `reliability`, to full precision however small it is."""
        outcomes = self._outcomes(*self._positions(source, target))
        return outcomes.probability(UNRELIABILITY, self._rows(probabilities), threads, executor)

    def reliability_from(
        self,
        source: Any,
        probabilities: Any = None,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> dict[Any, Any]:
        """The reliability from `source` to each target, in one forward and one backward pass.

        For a batch, each target has an array of k answers.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> pg.compile_graph(nx.path_graph(3), probability=0.5).reliability_from(0)
        {0: 1.0, 1: 0.5, 2: 0.25}
        """
        return self._from(RELIABILITY, source, probabilities, Workers(threads, executor))

    def unreliability_from(
        self,
        source: Any,
        probabilities: Any = None,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> dict[Any, Any]:
        """One minus `reliability_from`, to full precision however small it is."""
        return self._from(UNRELIABILITY, source, probabilities, Workers(threads, executor))

    def reliability_matrix(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """The reliability of each pair, as a `(sources, targets)` array.

        A batch gives a `(k, sources, targets)` array. The cost is that of a few single queries for
        each source, or for each target if there are fewer of those.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> pg.compile_graph(nx.path_graph(3), [0, 1], probability=0.5).reliability_matrix()
        array([[1.  , 0.5 , 0.25],
               [0.5 , 1.  , 0.5 ]])
        """
        return self._matrix(RELIABILITY, probabilities, Workers(threads, executor))

    def unreliability_matrix(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """One minus `reliability_matrix`, to full precision however small it is."""
        return self._matrix(UNRELIABILITY, probabilities, Workers(threads, executor))

    def reliability_of_pairs(
        self,
        pairs: Iterable[tuple[Any, Any]],
        probabilities: Any = None,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> Any:
        """The reliability of each `(source, target)` in `pairs`, as an array in their order.

        A batch gives a `(k, pairs)` array. Pairs with an end in common share their passes.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> net = pg.compile_graph(nx.path_graph(3), probability=0.5)
        >>> net.reliability_of_pairs([(0, 2), (1, 0)])
        array([0.25, 0.5 ])
        """
        return self._of_pairs(RELIABILITY, pairs, probabilities, Workers(threads, executor))

    def unreliability_of_pairs(
        self,
        pairs: Iterable[tuple[Any, Any]],
        probabilities: Any = None,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> Any:
        """One minus `reliability_of_pairs`, to full precision however small it is."""
        return self._of_pairs(UNRELIABILITY, pairs, probabilities, Workers(threads, executor))

    def between(self, source: Any, target: Any) -> System:
        """The system that works when `source` reaches `target`, on the same circuit."""
        outcomes = self._outcomes(*self._positions(source, target))
        return System(self._circuit, self._components, self._weights, outcomes)

    def _positions(self, source: Any, target: Any) -> tuple[int, int]:
        start = _position(self._sources, source, "source")
        return start, _position(self._targets, target, "target")

    def _from(
        self, question: Question, source: Any, given: Any, workers: Workers
    ) -> dict[Any, Any]:
        start, rows = _position(self._sources, source, "source"), self._rows(given)
        subqueries = self._pairs.value.subqueries_of_lines(SOURCES, [start], workers.size())
        asked = question, subqueries, len(self._targets), rows, workers
        if isinstance(rows, Rows):
            return dict(zip(self._targets, self._answer(*asked).T, strict=True))
        latest, key = self._latest_line, (question, start, rows.tobytes())
        if latest is None or latest[0] != key:
            line = self._answer(*asked).tolist()
            latest = self._latest_line = key, dict(zip(self._targets, line, strict=True))
        return latest[1].copy()

    def _matrix(self, question: Question, given: Any, workers: Workers) -> Any:
        rows, pairs = self._rows(given), self._pairs.value
        side = min(SOURCES, TARGETS, key=pairs.counts.__getitem__)
        lines, width = pairs.counts[side], pairs.counts[1 - side]
        subqueries = pairs.subqueries_of_lines(side, range(lines), workers.size())
        flat = self._answer(question, subqueries, lines * width, rows, workers)
        matrix = unflattened(flat, lines, width)
        return matrix if side == SOURCES else matrix.swapaxes(-1, -2)

    def _of_pairs(self, question: Question, pairs: Any, given: Any, workers: Workers) -> Any:
        if not isinstance(pairs, Iterable):
            raise WrongType(f"pairs must be a list of (source, target), not {pairs!r}")
        ends = np.array([self._positions(*_ends(pair)) for pair in pairs], np.int64).reshape(-1, 2)
        subqueries = self._pairs.value.subqueries_of_pairs(ends, workers.size())
        return self._answer(question, subqueries, len(ends), self._rows(given), workers)

    def _answer(
        self, question: Question, subqueries: list[Any], width: int, rows: Any, workers: Workers
    ) -> Any:
        batch = rows if isinstance(rows, Rows) else Rows(rows[None])
        if workers.run_here(batch):
            # On this thread Ctrl-C can stop the sorting into layers.
            self._pairs.value.layers()
        cost = self._circuit.size * width // (len(subqueries) * max(self._pairs.value.counts) or 1)
        answers = answer_rows(self._pairs, Query(question, subqueries, width, cost), batch, workers)
        return answers if batch is rows else answers[0]

    def save(self, path: File) -> None:
        """Write the network with its labels and probabilities to one file, for `load`.

        It takes linear time. The file is replaced only once it is complete. Labels must be
        strings, numbers, numpy scalars or tuples of these.
        """
        save_network(self, self.sources, self.targets, path)

    def __repr__(self) -> str:
        return (
            f"<Network: {len(self._components):,} components, {len(self._sources):,} x "
            f"{len(self._targets):,} pairs, {self._circuit.size:,} products>"
        )

    def _repr_html_(self) -> str:
        names = {"sources": self._sources, "targets": self._targets, "components": self.components}
        rows = {role: listed(items) for role, items in names.items()}
        return table("Network", {**rows, "products": self._circuit.size})


def _position(positions: dict[Hashable, int], node: Any, role: str) -> int:
    try:
        return positions[node]
    except (KeyError, TypeError):
        raise UnknownLabel(
            f"{role} {spelled(node)} is not among the {role}s that this network was compiled for"
        ) from None


def _ends(pair: Any) -> tuple[Any, ...]:
    # A string would unpack into its letters, and a set has no first.
    ordered = isinstance(pair, Iterable) and not isinstance(pair, str | bytes | set | frozenset)
    ends = tuple(pair) if ordered else ()
    if len(ends) != 2:
        raise WrongType(f"each pair must be a (source, target), not {pair!r}")
    return ends
