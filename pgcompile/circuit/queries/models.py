"""Queries whose answers are models: the heaviest, random ones, and all of them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from pgcompile._base.arguments import checked_count, checked_generator
from pgcompile._base.arrays import Mask
from pgcompile._base.limits import Budget
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FIRST_LEAF
from pgcompile.circuit.passes.backward import ModelSampler, smallest_models
from pgcompile.circuit.passes.forward import forward_max, forward_scaled
from pgcompile.circuit.queries.counting import Count, as_number
from pgcompile.circuit.queries.weighting import is_exact, split_exponent, split_exponents
from pgcompile.errors import InvalidInput
from pgcompile.formula.weights import WeightArray

# One literal for each shown variable, in their order.
Model: TypeAlias = tuple[int, ...]

# Stands for the logarithm of a zero weight: a model that weighs nothing is still a model.
LOG_OF_ZERO = -1e200
BYTES_PER_LITERAL = 40


def most_probable(
    circuit: Contents, weights: WeightArray, allowed: Mask, budget: Budget
) -> tuple[Model, Count]:
    leaves, nodes, root, *_ = circuit
    _refuse_negative(leaves, weights, "most_probable")
    mantissas, exponents = split_exponents(weights)
    logs = np.log2(mantissas, out=np.full(len(leaves), LOG_OF_ZERO), where=mantissas > 0)
    budget.claim(8 * len(nodes))
    best = forward_max(nodes, np.where(allowed, logs + exponents, -np.inf), budget)
    if best[root] == -np.inf:
        raise InvalidInput("there is no model, so none is the most probable")

    taken, pending = [], [root]
    while pending:
        node = pending.pop()
        if node >= nodes.first:
            left, right = nodes.factors(node)
            product = np.argmax(best[left] + best[right])
            pending += int(left[product]), int(right[product])
        elif node >= FIRST_LEAF:
            taken.append(node - FIRST_LEAF)
    return _ModelMaker(leaves).model(taken), _product(weights[taken].tolist(), is_exact(weights))


def checked_draws(k: Any, seed: Any) -> tuple[int, int]:
    """The number of samples, and the seed for a `ModelSampler`."""
    count = checked_count(k, "the number of samples", 0)
    return count, int(checked_generator(seed).integers(2**63))


def sample(
    circuit: Contents, weights: WeightArray, k: Any, seed: Any, budget: Budget
) -> list[Model]:
    leaves, nodes, root, *_ = circuit
    count, state = checked_draws(k, seed)
    _refuse_negative(leaves, weights, "sample")
    mantissas, exponents = split_exponents(weights)
    output = count * BYTES_PER_LITERAL * (1 + len(leaves.variables))
    budget.claim(min(20 * len(nodes) + output, 2**62))
    values = forward_scaled(nodes, mantissas, budget, leaf_exponents=exponents)
    if values[0][root] == 0:
        raise InvalidInput("the weighted count is zero, so there is no model to sample")
    sampler, maker = ModelSampler(nodes, values, state, budget), _ModelMaker(leaves)
    return [maker.model(sampler.draw(root)) for _ in range(count)]


def enumerate_models(circuit: Contents, allowed: Mask) -> Iterator[Model]:
    """Every model has one leaf of each choice, so all that have only allowed ones are smallest."""
    leaves, nodes, root, *_ = circuit
    with Budget() as budget:
        budget.claim(16 * len(nodes))
        sizes = -forward_max(nodes, np.where(allowed, -1.0, -np.inf), budget)
    if sizes[root] < np.inf:
        yield from map(_ModelMaker(leaves).model, smallest_models(nodes, root, sizes, budget))


class _ModelMaker:
    """Turns one leaf of each choice into one literal for each variable."""

    def __init__(self, leaves: Leaves) -> None:
        self.literals = leaves.literals
        self.all_false = -leaves.variables
        self.position = np.cumsum(leaves.literals > 0) - 1

    def model(self, taken: Sequence[int]) -> Model:
        indices = np.array(taken, dtype=np.intp)
        row = self.all_false.copy()
        row[self.position[indices]] = self.literals[indices]
        return tuple(row.tolist())


def _refuse_negative(leaves: Leaves, weights: WeightArray, query: str) -> None:
    for leaf in np.flatnonzero(weights < 0):
        raise InvalidInput(
            f"{query} takes no negative weights, but literal {leaves.literals[leaf]} weighs "
            f"{weights[leaf]}"
        )


def _product(weights: list[Any], exact: bool) -> Count:
    if exact:
        return math.prod(weights)
    mantissa, exponent = 0.5, 1
    for factor, places in map(split_exponent, weights):
        mantissa, shift = math.frexp(mantissa * factor)
        exponent += places + shift
    return as_number(mantissa, exponent)
