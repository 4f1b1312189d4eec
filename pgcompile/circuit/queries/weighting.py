"""What a query's `weights` and `assume` mean for the leaves."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.arrays import Floats, Offsets
from pgcompile.circuit.leaves import Leaves
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.formula.weights import Weight, WeightArray, checked_literal, checked_weights

Changes: TypeAlias = Mapping[int, Any] | None


def leaf_weights(leaves: Leaves, changes: Changes) -> WeightArray:
    """The formula's weights with `changes`. As in a formula, hidden variables have no weight."""
    if changes is None:
        return leaves.weights
    given = checked_weights(changes, leaves.num_vars, leaves.distribution_vars)
    literals = np.fromiter(given, np.int32, len(given))
    found, shown = _find(leaves, literals)
    weights = leaves.weights.astype(object)
    # A literal that was never given a weight must not make an exact weighting inexact.
    weights[leaves.weights == 1] = 1
    weights[(found + (literals < 0))[shown]] = np.array(list(given.values()), dtype=object)[shown]
    return weights


def allowed_leaves(leaves: Leaves, assume: Iterable[int]) -> NDArray[np.bool_]:
    """Which leaves agree with every literal of `assume`."""
    if isinstance(assume, str | bytes | Mapping) or not isinstance(assume, Iterable):
        raise WrongType(f"assume must be a list of literals, not {assume!r}")
    literals = np.array([checked_literal(item, leaves.num_vars) for item in assume], np.int32)
    allowed = np.ones(len(leaves), dtype=bool)
    if not len(literals):
        return allowed
    found, shown = _find(leaves, literals)
    if not shown.all():
        literal = literals[~shown][0]
        raise InvalidInput(f"cannot assume {literal}: variable {abs(literal)} is hidden")
    allowed[found[literals < 0]] = False
    # A leaf must be every true one of its choice, so two true siblings leave none.
    true = np.zeros(len(leaves), dtype=np.int64)
    true[found[literals > 0]] = 1
    return allowed & (true == choice_totals(leaves, true))


def choice_totals(leaves: Leaves, values: NDArray[Any]) -> NDArray[Any]:
    """For each leaf, the sum of `values` over its choice."""
    return np.repeat(
        np.add.reduceat(values, leaves.choice_start[:-1]), np.diff(leaves.choice_start)
    )


def is_exact(weights: WeightArray) -> bool:
    return weights.dtype == object and float not in set(map(type, weights))


def split_exponents(weights: WeightArray) -> tuple[Floats, Offsets]:
    """Mantissas and binary exponents, also of exact weights that no float can hold."""
    if weights.dtype != object:
        mantissas, exponents = np.frexp(weights)
        return mantissas, exponents.astype(np.int64)
    parts = np.array([split_exponent(weight) for weight in weights]).reshape(-1, 2)
    return parts[:, 0].copy(), parts[:, 1].astype(np.int64)


def split_exponent(weight: Weight) -> tuple[float, int]:
    if isinstance(weight, float) or weight in (0, 1):
        return math.frexp(weight)
    places = weight.numerator.bit_length() - weight.denominator.bit_length()
    mantissa, exponent = math.frexp(weight / Fraction(2) ** places)
    return mantissa, exponent + places


def _find(leaves: Leaves, literals: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The positive leaf of each literal's variable, and whether it has one."""
    variables = np.append(np.abs(leaves.literals), 0)
    found = np.searchsorted(variables[:-1], np.abs(literals))
    return found, variables[found] == np.abs(literals)
