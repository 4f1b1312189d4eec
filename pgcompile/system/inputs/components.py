"""What can fail, and the names that the caller may use for it."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, UnknownLabel

# (u, v), or (u, v, key) in a multigraph.
Edge: TypeAlias = tuple[Any, ...]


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


class EdgeIndex:
    """Finds an edge's position from any name that the caller may use for it."""

    def __init__(self, edges: Sequence[Edge], directed: bool) -> None:
        self._positions: dict[Hashable, list[int]] = {}
        for position, edge in enumerate(edges):
            u, v, *key = edge
            names = {edge, (u, v)} if directed else {edge, (u, v), (v, u), (v, u, *key)}
            for name in names:
                self._positions.setdefault(name, []).append(position)

    def find(self, edge: Any) -> int:
        try:
            positions = self._positions[
                tuple(edge) if isinstance(edge, list | np.ndarray) else edge
            ]
        except (KeyError, TypeError):
            raise UnknownLabel(f"edge {spelled(edge)} is not in the graph") from None
        if len(positions) > 1:
            raise InvalidInput(
                f"{edge!r} matches {len(positions)} parallel edges: name one as (u, v, key)"
            )
        return positions[0]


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

    def positions_of(self, table: Any) -> list[int] | None:
        """The components that label a pandas Series or DataFrame, unless it goes by position."""
        if not (hasattr(table, "iloc") and hasattr(table, "axes")):
            return None
        labels = list(table.axes[-1])
        # One misspelt label must not turn the others into positions.
        named = any(
            isinstance(name, tuple | Node | Group) or name in self._others for name in labels
        )
        if labels and (not named or labels == list(range(len(labels)))):
            return None
        try:
            positions = [self.find(label) for label in labels]
        except InvalidInput as error:
            error.add_note("to go by position instead of by label, pass `.to_numpy()`")
            raise
        if len(set(positions)) < len(positions):
            raise InvalidInput("the table has two labels for one component")
        return None if positions == list(range(len(self))) else positions


def by_position(values: Mapping[Any, Any], find: Callable[[Any], int]) -> dict[int, Any]:
    """Rekey `values` by position, refusing two names of one edge that disagree."""
    found: dict[int, Any] = {}
    for name, value in values.items():
        earlier = found.setdefault(find(name), value)
        if earlier is value:
            continue
        # Two floats that have rounded to 1 may remember different chances of failing.
        fails = [getattr(each, "fails", 0) for each in (earlier, value)]
        if not np.array_equal(earlier, value) or (fails[0] != fails[1] and value == 1):
            raise InvalidInput(f"{name!r} is given two probabilities, {earlier!r} and {value!r}")
    return found
