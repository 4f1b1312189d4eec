"""What can fail, and the probabilities that the caller gives for it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile.circuit.evaluate.program import are_probabilities
from pgcompile.errors import InvalidInput, UnknownLabel
from pgcompile.network.graph.edges import (
    Edge,
    EdgeIndex,
    by_position,
    checked_probabilities,
    checked_probability,
)
from pgcompile.system.evaluate.batches import is_lazy
from pgcompile.system.inputs.amounts import as_array

# A batch is checked in pieces, which stay in cache and let Ctrl-C through.
NUMBERS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Node:
    """The component that stands for a node that can fail."""

    label: Hashable

    def __repr__(self) -> str:
        return f"Node({self.label!r})"


@dataclass(frozen=True)
class Group:
    """The component that stands for a shared-risk group."""

    name: Hashable

    def __repr__(self) -> str:
        return f"Group({self.name!r})"


class Components:
    """The components in array order: edges, then others such as nodes, groups or events."""

    def __init__(
        self,
        edges: Sequence[Edge],
        others: Iterable[Hashable],
        directed: bool,
        negated: Iterable[int] = (),
    ) -> None:
        # The events that an expression negates. With any, it may not be monotone.
        self.negated = tuple(negated)
        self.names: tuple[Any, ...] = (*edges, *others)
        self.edge_count = len(edges)
        self.directed = directed

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: Any) -> bool:
        try:
            self.find(name)
        except InvalidInput:
            return False
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        edges, others = self.names[: self.edge_count], self.names[self.edge_count :]
        return Components, (edges, others, self.directed, self.negated)

    @cached_property
    def _edges(self) -> EdgeIndex:
        return EdgeIndex(self.names[: self.edge_count], self.directed)

    @cached_property
    def _others(self) -> dict[Hashable, int]:
        return {self.names[index]: index for index in range(self.edge_count, len(self))}

    def find(self, name: Any) -> int:
        """The position of a component, under any of its names."""
        if isinstance(name, tuple | list):
            return self._edges.find(name)
        if isinstance(name, Hashable) and name in self._others:
            return self._others[name]
        hint = f": a node is named as Node({name!r})" if Node(name) in self.names else ""
        raise UnknownLabel(f"{name!r} is not a component{hint}")

    @cached_property
    def signed(self) -> list[int]:
        """The positions of the negated events."""
        return [self.find(event) for event in self.negated]

    def describe(self, position: int) -> str:
        name = self.names[position]
        return f"edge {name!r}" if position < self.edge_count else f"component {name!r}"

    def resolve(self, current: Floats, probabilities: Any) -> Floats:
        """The probabilities that a query asks about: one row, or a batch of rows.

        The result may be `current`, or the caller's own array.
        """
        return np.asarray(self.rows(current, probabilities), np.float64)

    def rows(self, current: Floats, probabilities: Any) -> Any:
        """Like `resolve`, but a batch is not copied: it keeps its type, and may be a Dask array."""
        if probabilities is None:
            return current
        if type(probabilities) is np.ndarray and probabilities.shape == current.shape:
            return self._checked(probabilities)
        if is_lazy(probabilities) and probabilities.ndim > 1:
            self._check_shape(probabilities.shape)
            whole_rows = probabilities.rechunk({1: -1})
            return whole_rows.map_blocks(self._checked_block, meta=np.empty((0, 0)))
        probabilities = self.by_label(current, probabilities)
        if isinstance(probabilities, Mapping):
            changed = current.copy()
            for position, value in by_position(probabilities, self.find).items():
                changed[position] = checked_probability(value, self.describe(position))
            return changed
        array = as_array(probabilities, "probabilities")
        if array.ndim == 0:
            return np.full(len(self), checked_probability(probabilities, "every component"))
        self._check_shape(array.shape)
        return self._checked(array)

    def by_label(self, current: Floats, table: Any) -> Any:
        """A pandas Series or DataFrame that is labelled with components lists changes."""
        if not (hasattr(table, "iloc") and hasattr(table, "axes")):
            return table
        labels = list(table.axes[-1])
        # One misspelt label must not turn the others into positions.
        named = any(
            isinstance(name, tuple | Node | Group) or name in self._others for name in labels
        )
        if labels and (not named or labels == list(range(len(labels)))):
            return table
        try:
            positions = [self.find(label) for label in labels]
        except InvalidInput as error:
            error.add_note("to go by position instead of by label, pass `.to_numpy()`")
            raise
        if len(set(positions)) < len(positions):
            raise InvalidInput("the table has two labels for one component")
        if positions == list(range(len(self))):
            return table
        changes = as_array(table, "probabilities")
        if changes.ndim == 1:
            return dict(table.items())
        kind = np.float64 if changes.dtype.kind in "fiub" else object
        rows = np.tile(current.astype(kind), (len(changes), 1))
        rows[:, positions] = changes
        return rows

    def _check_shape(self, shape: tuple[int, ...]) -> None:
        if len(shape) > 2 or shape[-1] != len(self):
            raise InvalidInput(
                f"probabilities has shape {shape}, but there are {len(self)} components: "
                f"expected ({len(self)},) or (k, {len(self)})"
            )

    def _checked_block(self, block: Any) -> Floats:
        rows = self._checked(as_array(block, "probabilities"), " of its block")
        return rows.astype(np.float64, copy=False)

    def _checked(self, array: Any, where: str = "") -> Any:
        if array.ndim == 1 and array.dtype == np.float64 and are_probabilities(array):
            return array

        def describe(index: int) -> str:
            row, position = divmod(index, len(self))
            return self.describe(position) + (f" in row {row}{where}" if array.ndim == 2 else "")

        if array.dtype.kind not in "fiub":
            values = list(array.flat) if array.dtype.kind in "mM" else array.ravel().tolist()
            return checked_probabilities(values, describe).reshape(array.shape)
        rows, step = np.atleast_2d(array), 1 + NUMBERS_AT_ONCE // (1 + len(self))
        for first in range(0, len(rows), step):
            some = rows[first : first + step]
            if some.size and not (some.min() >= 0 and some.max() <= 1):
                index = int(np.argmin((some >= 0) & (some <= 1)))
                checked_probability(some.flat[index], describe(first * len(self) + index))
        return array if array.ndim == 2 else array.astype(np.float64)
