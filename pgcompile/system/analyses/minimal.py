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
from pgcompile.system.inputs.weights import FAILS, WORKS

EVENTS_IN_A_MESSAGE = 10


def minimal_paths(
    outcomes: Outcomes, components: Components, max_size: Any
) -> Iterator[frozenset[Any]]:
    _require_monotone(components, "minimal_paths")
    return _minimal_sets(outcomes, components, WORKS, _checked_size(max_size))


def minimal_cuts(
    outcomes: Outcomes, components: Components, max_size: Any
) -> Iterator[frozenset[Any]]:
    _require_monotone(components, "minimal_cuts")
    return _minimal_sets(outcomes, components, FAILS, _checked_size(max_size))


def _require_monotone(components: Components, call: str) -> None:
    """Refuse a system that a repair could break, naming the events that its expression negates."""
    if negated := components.negated:
        listed = ", ".join(map(str, negated[:EVENTS_IN_A_MESSAGE]))
        rest = len(negated) - EVENTS_IN_A_MESSAGE
        raise InvalidInput(
            f"{call} needs a monotone system, but the expression has the negated "
            f"event{'s' * (len(negated) > 1)} {listed}" + f" and {rest} more" * (rest > 0)
        )


def minimal_positions(
    outcomes: Outcomes, state: int, max_size: float, budget: Budget
) -> Iterator[list[int]]:
    """The minimal paths of a monotone system if `state` is WORKS, and its cuts if it is FAILS."""
    structure = outcomes.structure
    return minimal_models(structure.nodes, structure.root(state), state, max_size, budget)


def _minimal_sets(
    outcomes: Outcomes, components: Components, state: int, max_size: float
) -> Iterator[frozenset[Any]]:
    name = components.names.__getitem__
    with Budget() as budget:
        for positions in minimal_positions(outcomes, state, max_size, budget):
            yield frozenset(map(name, positions))


def _checked_size(max_size: Any) -> float:
    return inf if max_size is None else checked_count(max_size, "max_size", 0)
