"""Exact power series, and their Bernstein coefficients."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import comb, lcm, prod

from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.sums.truncation import Terms

ZERO, ONE = Fraction(0), Fraction(1)


def expand(
    terms: Terms,
    kind: Sequence[int],
    polynomial: Callable[[int], Sequence[Fraction]],
    order: int,
    budget: Budget,
) -> list[Fraction]:
    """The power series of the terms up to `order`, where event e is `polynomial(kind[e])`."""
    products: Counter[tuple[int, ...]] = Counter()
    for events, coefficient in terms:
        budget.poll(300 + 30 * len(events))
        products[tuple(sorted(map(kind.__getitem__, events)))] += coefficient
    factors = {}
    for k in set().union(*products):
        factors[k] = polynomial(k)
        budget.poll(3000 * len(factors[k]))
    # Integers over one denominator, `scale`: Fractions would take a gcd at every operation.
    scale = lcm(*(value.denominator for factor in factors.values() for value in factor))
    # Each factor is t**shift * (numerators) / scale.
    shift, numerators = {}, {}
    for k, factor in factors.items():
        shift[k] = next((power for power, value in enumerate(factor) if value), 0)
        numerators[k] = [v.numerator * (scale // v.denominator) for v in factor[shift[k] :]]
    sums: defaultdict[tuple[int, int], int] = defaultdict(int)
    for kinds, coefficient in products.items():
        lowest = sum(shift[k] for k in kinds)
        if lowest > order:
            continue
        series = [coefficient]
        if lowest == order:
            budget.poll((_cost(scale) * len(kinds)) ** 2 // 8)
            series[0] *= _product([numerators[k][0] for k in kinds])
        else:
            for k in kinds:
                series = _times(series, numerators[k], order - lowest + 1, budget)
        for power, value in enumerate(series, lowest):
            sums[power, len(kinds)] += value
    longest = max(map(len, products), default=0)
    totals: defaultdict[int, int] = defaultdict(int)
    for (power, length), value in sums.items():
        budget.poll(_cost(value) + _cost(scale) * longest)
        totals[power] += value * scale ** (longest - length)
    coefficients, denominator = [ZERO] * (order + 1), scale**longest
    for power, total in totals.items():
        budget.poll(_cost(total) ** 2)
        coefficients[power] = Fraction(total, denominator)
    return coefficients


def to_bernstein(taylor: Sequence[Fraction], degree: int, budget: Budget) -> list[Fraction]:
    """The first Bernstein coefficients, from as many Taylor coefficients at 0."""
    powers = [power for power, value in enumerate(taylor) if value]
    scaled, denominator = over_one_denominator([taylor[j] / comb(degree, j) for j in powers])
    bernstein = []
    for k in range(len(taylor)):
        total = sum(value * comb(k, j) for j, value in zip(powers, scaled, strict=True) if j <= k)
        budget.poll(1000 + _cost(total) * (_cost(total) + 10 * len(powers)))
        bernstein.append(Fraction(total, denominator))
    return bernstein


def to_taylor(bernstein: Sequence[Fraction]) -> list[Fraction]:
    """The coefficients of the powers, by repeated differences."""
    differences, denominator = over_one_denominator(bernstein)
    taylor = []
    for power in range(len(bernstein)):
        taylor.append(Fraction(comb(len(bernstein) - 1, power) * differences[0], denominator))
        differences = [b - a for a, b in pairwise(differences)]
    return taylor


def over_one_denominator(values: Sequence[Fraction]) -> tuple[list[int], int]:
    denominator = lcm(*(value.denominator for value in values))
    return [v.numerator * (denominator // v.denominator) for v in values], denominator


def _product(values: list[int]) -> int:
    """As a tree, which is far quicker than one at a time when there are thousands."""
    while len(values) > 1:
        values = [prod(values[start : start + 4]) for start in range(0, len(values), 4)]
    return prod(values)


def _times(series: list[int], factor: list[int], length: int, budget: Budget) -> list[int]:
    budget.poll(200 + len(series) * len(factor) * (30 + _cost(series[-1]) * _cost(factor[0])))
    product = [value * factor[0] for value in series]
    product += [0] * (min(length, len(series) + len(factor) - 1) - len(series))
    for shift in range(1, min(len(factor), length)):
        for power, value in enumerate(series[: length - shift], shift):
            product[power] += value * factor[shift]
    return product


def _cost(value: int) -> int:
    """The steps that one pass over an integer takes."""
    return 1 + value.bit_length() // 30
