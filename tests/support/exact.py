"""Unreliabilities as exact fractions, by enumeration."""

from fractions import Fraction
from itertools import product
from math import prod

import pytest
from graphs import reached_from


def twelve_digits(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def unreliability(graph, source, target, failures, groups=None):
    """`failures` maps every component to its chance of failing."""
    total = Fraction(0)
    for states in product((True, False), repeat=len(failures)):
        down = {name for name, fails in zip(failures, states, strict=True) if fails}
        if target not in reached_from(graph, down, groups)[source]:
            total += prod(
                Fraction(q) if name in down else 1 - Fraction(q) for name, q in failures.items()
            )
    return total
