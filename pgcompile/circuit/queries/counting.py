"""Counts: exact where the weights are, and otherwise in floats with an exponent of any size."""

import decimal
import math
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.passes.forward import forward, forward_exact, forward_scaled
from pgcompile.circuit.queries.weighting import is_exact, split_exponent, split_exponents
from pgcompile.errors import InvalidInput
from pgcompile.formula.weights import WeightArray

Count: TypeAlias = int | float | Fraction | Decimal

# Two floats within this many binary places of 1 have a product that neither under- nor overflows.
SAFE_PLACES = 500
FLOAT_DIGITS = 17


def exact_count(circuit: Contents, weights: WeightArray, budget: Budget) -> int | Fraction:
    """Count with ints and Fractions.

    Each model takes one leaf of each choice, so the denominators factor out, and the pass needs
    no greatest common divisors.
    """
    values = weights.tolist()
    if set(map(type, values)) <= {int}:
        return forward_exact(circuit.nodes, values, circuit.root, budget)
    denominator = 1
    for first, stop in pairwise(circuit.leaves.choice_start.tolist()):
        common = math.lcm(*(value.denominator for value in values[first:stop]))
        values[first:stop] = [int(value * common) for value in values[first:stop]]
        denominator *= common
    return Fraction(forward_exact(circuit.nodes, values, circuit.root, budget), denominator)


def scaled_count(circuit: Contents, weights: WeightArray, budget: Budget) -> tuple[float, int]:
    """The count in floating point, as a mantissa and a binary exponent."""
    nodes, root = circuit.nodes, circuit.root
    mantissas, exponents = split_exponents(weights)
    budget.claim(20 * len(nodes))
    if np.abs(exponents).max(initial=0) < SAFE_PLACES:
        sizes = forward(nodes, np.ldexp(mantissas, exponents.astype(np.int32)), budget)
        count = float(sizes[root])
        np.abs(sizes, out=sizes)
        smallest = sizes.min(where=sizes > 0, initial=1)
        if sizes.max() < 2.0**SAFE_PLACES and smallest > 2.0**-SAFE_PLACES:
            return math.frexp(count)
        del sizes
    mantissas, exponents = forward_scaled(nodes, mantissas, budget, leaf_exponents=exponents)
    return float(mantissas[root]), int(exponents[root])


def log_count(circuit: Contents, weights: WeightArray, budget: Budget) -> float:
    # Only negative weights can cancel, and so make floats lose what exact weights would keep.
    if is_exact(weights) and (weights < 0).any():
        mantissa, exponent = split_exponent(exact_count(circuit, weights, budget))
    else:
        mantissa, exponent = scaled_count(circuit, weights, budget)
    if mantissa < 0:
        raise InvalidInput("the weighted count is negative, so it has no logarithm")
    if mantissa == 0:
        return -math.inf
    if abs(exponent) < SAFE_PLACES:
        return math.log(math.ldexp(mantissa, exponent))
    return math.log(mantissa) + exponent * math.log(2)


def as_number(mantissa: float, exponent: int) -> float | Decimal:
    """A float, or a Decimal where a float would underflow or overflow."""
    if mantissa == 0:
        return 0.0
    if sys.float_info.min_exp <= exponent <= sys.float_info.max_exp:
        return math.ldexp(mantissa, exponent)
    power = wide_context(2 * FLOAT_DIGITS).power(2, exponent)
    return wide_context(FLOAT_DIGITS).multiply(Decimal.from_float(mantissa), power)


def wide_context(digits: int) -> decimal.Context:
    """Decimal arithmetic that does not depend on the caller's settings, nor run out of range."""
    return decimal.Context(
        digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[]
    )
