"""The graph in arrays, which exact compilation, bounds, sampling and hidden causes share."""

from dataclasses import dataclass, field

import numpy as np

from pgcompile._base.arrays import Floats, Ints, frozen

NO_GUARDS: Ints = frozen(np.empty((0, 2), np.int32))


@dataclass(eq=False)
class Graph:
    """Numbered vertices and edges, and the components that they depend on. It has no labels.

    The states of all components are numbered in one run, and each has its weight. Component c has
    the states 2c (it works) and 2c + 1 (it fails). Hidden causes, which have more, come last.

    Edge e is component e. It conducts if it works and its *guards* hold, which are states of other
    components. A vertex can be used if its guard holds.
    """

    vertices: int
    directed: bool
    tails: Ints
    heads: Ints
    weights: Floats
    # Rows of (edge, state) in the order of the edges, and of (vertex, state).
    edge_guards: Ints = field(default_factory=lambda: NO_GUARDS)
    vertex_guards: Ints = field(default_factory=lambda: NO_GUARDS)
    # The number of states of each hidden cause.
    cause_states: tuple[int, ...] = ()

    @property
    def is_guarded(self) -> bool:
        return bool(len(self.edge_guards) or len(self.vertex_guards))


def guard_rows(rows: list[tuple[int, int]]) -> Ints:
    """Guards as `Graph` keeps them."""
    return np.array(sorted(rows), np.int32) if rows else NO_GUARDS
