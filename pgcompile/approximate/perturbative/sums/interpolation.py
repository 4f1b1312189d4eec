"""Guesses at the Bernstein coefficients between two that are known."""

import math
from fractions import Fraction
from typing import Any, TypeAlias

# A level and its coefficient: a Fraction, or a float where speed matters more.
Anchor: TypeAlias = tuple[int, Any]

# Below exp(this), 1 - exp(-x) is x to the precision of floats.
NEGLIGIBLE_LOG = -40.0


def _linear(degree: int, start: Anchor, end: Anchor) -> list[Any]:
    (first, low), (last, high) = start, end
    return [low + (high - low) * k / (last - first) for k in range(1, last - first)]


def _logarithmic(degree: int, start: Anchor, end: Anchor) -> list[Any]:
    (first, low), (last, high) = start, end
    if not low:
        return _linear(degree, start, end)
    return list(map(math.exp, _linear(degree, (first, _log(low)), (last, _log(high)))))


def _structureless(degree: int, start: Anchor, end: Anchor) -> list[Any]:
    """As if each set of k + 1 events had its k + 1 subsets anywhere on level k."""
    (first, low), (last, high) = start, end
    guesses: list[Any] = []
    log, ceiling = _log(low), _log(high)
    for level in range(first, last - 1):
        if not -math.inf < log < ceiling:
            break
        log_sets = math.lgamma(degree + 1) - math.lgamma(level + 1)
        log_sets -= math.lgamma(degree - level + 1)
        # The chance that a given strut is among the subsets, and the hazard of all struts.
        chance = (level + 1) * math.exp(-log_sets)
        if chance >= 1:
            log = ceiling
            break
        hazard = log + math.log((level + 1) * (-math.log1p(-chance) / chance if chance else 1))
        log = hazard if hazard < NEGLIGIBLE_LOG else math.log(-math.expm1(-math.exp(hazard)))
        guesses.append(min(math.exp(log), high))
    return guesses + [high if low else low] * (last - first - 1 - len(guesses))


def _log(value: Fraction | float) -> float:
    numerator, denominator = value.as_integer_ratio()
    return math.log(numerator) - math.log(denominator) if numerator else -math.inf


# From the degree and two anchors, the coefficients strictly between them.
INTERPOLANTS = {"linear": _linear, "logarithmic": _logarithmic, "structureless": _structureless}
