"""Minimal paths and minimal cuts."""

from collections.abc import Iterator
from math import inf
from typing import Any

from pgcompile._base.arguments import checked_count
from pgcompile._base.limits import Budget
from pgcompile.circuit.cutsets.minimal import minimal_models
from pgcompile.errors import InvalidInput
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.weights import WORKS

EVENTS_IN_A_MESSAGE = 10


def minimal_sets(
    outcomes: Outcomes, components: Components, state: int, max_size: Any
) -> Iterator[frozenset[Any]]:
    """The minimal paths if `state` is WORKS, and the cuts if it is FAILS. It checks at once."""
    call = "minimal_paths" if state == WORKS else "minimal_cuts"
    if negated := components.negated:
        listed = ", ".join(map(str, negated[:EVENTS_IN_A_MESSAGE]))
        rest = len(negated) - EVENTS_IN_A_MESSAGE
        raise InvalidInput(
            f"{call} needs a monotone system, but the expression has the negated "
            f"event{'s' * (len(negated) > 1)} {listed}" + f" and {rest} more" * (rest > 0)
        )
    size = inf if max_size is None else checked_count(max_size, "max_size", 0)
    return _named(outcomes, components, state, size)


def minimal_positions(
    outcomes: Outcomes, state: int, max_size: float, budget: Budget
) -> Iterator[list[int]]:
    """`minimal_sets` by position, for a system that is known to be monotone."""
    structure = outcomes.structure
    return minimal_models(structure.nodes, structure.root(state), state, max_size, budget)


def _named(
    outcomes: Outcomes, components: Components, state: int, max_size: float
) -> Iterator[frozenset[Any]]:
    name = components.names.__getitem__
    with Budget() as budget:
        for positions in minimal_positions(outcomes, state, max_size, budget):
            yield frozenset(map(name, positions))
