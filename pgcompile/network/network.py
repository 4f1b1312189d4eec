"""The Network class."""

from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.display import listed, spelled, table
from pgcompile._base.text import File
from pgcompile._base.workers import Parcel
from pgcompile.circuit.circuit import Circuit
from pgcompile.errors import UnknownLabel, WrongType
from pgcompile.formula.formula import Formula
from pgcompile.network.encode.encoding import reweighted
from pgcompile.network.pairs import SOURCES, TARGETS, Pairs
from pgcompile.system.compiled import Compiled
from pgcompile.system.evaluate.batches import Part, Spread, answer_rows, folded
from pgcompile.system.evaluate.evaluator import RELIABILITY
from pgcompile.system.inputs.components import Components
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
        probabilities: Floats,
        sources: Iterable[Hashable],
        targets: Iterable[Hashable],
    ) -> None:
        super().__init__(circuit, components, probabilities)
        self._sources = {node: position for position, node in enumerate(sources)}
        self._targets = {node: position for position, node in enumerate(targets)}
        self._pairs = Parcel(Pairs(circuit, (len(self._sources), len(self._targets))))
        self._outcomes = lru_cache(PAIRS_KEPT)(self._pairs.value.outcomes)
        self._latest_line: tuple[tuple[int, bytes], dict[Any, float]] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        shared = self._circuit, self._components, self._probabilities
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
        return reweighted(self._circuit._formula, self._probabilities)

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
        start, rows = _position(self._sources, source, "source"), self._rows(probabilities)
        spread = Spread(threads, executor)
        parts = self._pairs.value.parts_of_lines(SOURCES, [start], spread.workers())
        if rows.ndim == 2:
            answers = self._answer(parts, len(self._targets), rows, spread)
            return dict(zip(self._targets, answers.T, strict=True))
        latest, key = self._latest_line, (start, rows.tobytes())
        if latest is None or latest[0] != key:
            line = self._answer(parts, len(self._targets), rows, spread).tolist()
            latest = self._latest_line = key, dict(zip(self._targets, line, strict=True))
        return latest[1].copy()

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
        rows, spread, pairs = (
            self._rows(probabilities),
            Spread(threads, executor),
            self._pairs.value,
        )
        side = min(SOURCES, TARGETS, key=pairs.counts.__getitem__)
        lines, width = pairs.counts[side], pairs.counts[1 - side]
        parts = pairs.parts_of_lines(side, range(lines), spread.workers())
        matrix = folded(self._answer(parts, lines * width, rows, spread), lines, width)
        return matrix if side == SOURCES else matrix.swapaxes(-1, -2)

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
        if not isinstance(pairs, Iterable):
            raise WrongType(f"pairs must be a list of (source, target), not {pairs!r}")
        positions = np.array([self._positions(*_ends(pair)) for pair in pairs], np.int64)
        rows, spread = self._rows(probabilities), Spread(threads, executor)
        parts = self._pairs.value.parts_of_pairs(positions.reshape(-1, 2), spread.workers())
        return self._answer(parts, len(positions), rows, spread)

    def between(self, source: Any, target: Any) -> System:
        """The system that works when `source` reaches `target`, on the same circuit."""
        outcomes = self._outcomes(*self._positions(source, target))
        return System(self._circuit, self._components, self._probabilities, outcomes)

    def _positions(self, source: Any, target: Any) -> tuple[int, int]:
        return _position(self._sources, source, "source"), _position(
            self._targets, target, "target"
        )

    def _answer(self, parts: list[Part], width: int, rows: Any, spread: Spread) -> Any:
        if spread.is_here(rows):
            # On this thread Ctrl-C can stop the sorting of the steps.
            self._pairs.value.steps()
        batch = rows if rows.ndim == 2 else rows[None]
        cost = self._circuit.size * width // (len(parts) * max(self._pairs.value.counts) or 1)
        answers = answer_rows(self._pairs, parts, width, batch, cost, spread)
        return answers if rows.ndim == 2 else answers[0]

    def save(self, path: File) -> None:
        """Write the network with its labels and probabilities to one file, for `load`.

        It takes linear time. The file is replaced only once it is complete. Labels must be
        strings, numbers, numpy scalars or tuples of these.
        """
        from pgcompile.system.entries import save_network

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
