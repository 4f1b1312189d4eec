"""The reliability polynomial."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import takewhile
from operator import not_, sub
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats, Offsets
from pgcompile._base.display import listed, table
from pgcompile._base.limits import Budget
from pgcompile.circuit.passes.residues import horner_scaled
from pgcompile.circuit.queries.sizes import binomials, counts_by_size
from pgcompile.circuit.queries.weighting import split_exponent
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.evaluate.questions import (
    LEAST_NORMAL,
    RELIABILITY,
    UNRELIABILITY,
    warn_of_underflow,
)
from pgcompile.system.inputs.rows import elementwise
from pgcompile.system.inputs.weights import FAILS, WORKS, two_weights, weights_of

# The counts and the other coefficients of degree n take less than this times n squared bytes.
BYTES_A_SQUARED_DEGREE = 0.75
# Shifting a mantissa further than this gives zero all the same.
MAX_SHIFT = 1100


@dataclass(frozen=True, repr=False)
class Polynomial:
    """The reliability of a system of n components that each work with probability p.

    Polynomials come from `System.polynomial`. Each basis has n + 1 exact coefficients.

    Attributes
    ----------
    counts : tuple of int
        How many sets of k components make the system work when exactly they do. The reliability is
        the sum of `counts[k] * p**k * (1 - p)**(n - k)`.

    Examples
    --------
    >>> from fractions import Fraction
    >>> import pgcompile as pg
    >>> polynomial = pg.compile_expression([[1, 2], [3]], 0.5).polynomial()
    >>> polynomial.counts, polynomial.power
    ((0, 1, 3, 1), (0, 1, 1, -1))
    >>> polynomial(0.5), polynomial(Fraction(1, 3))
    (0.625, Fraction(11, 27))
    """

    counts: tuple[int, ...]

    @cached_property
    def power(self) -> tuple[int, ...]:
        """The coefficients of `p**k`. They alternate and are huge: do not sum them in floats."""
        # Horner's rule in 1 - p, on the outcome whose leading zeros save more of the n^2 / 2 steps.
        works, fails = (_leading_zeros(counts) for counts in (self.counts, self._failures))
        skipped = max(works, fails)
        found: list[int] = []
        for count in (self.counts if works >= fails else self._failures)[skipped:]:
            found = list(map(sub, [*found, count], [0, *found]))
        found = [0] * skipped + found
        return tuple(found) if works >= fails else (1 - found[0], *(-c for c in found[1:]))

    @cached_property
    def bernstein(self) -> tuple[Fraction, ...]:
        """The share of all sets of k components that make the system work."""
        totals = binomials(len(self.counts) - 1)
        return tuple(Fraction(*pair) for pair in zip(self.counts, totals, strict=True))

    def __call__(self, p: Any) -> Any:
        """The reliability at a probability or an array of them, and exactly at Fractions.

        Only positive terms are added, so floats keep their relative precision at any degree.
        """
        return self._evaluate(p, failure=False)

    def unreliability(self, p: Any) -> Any:
        """One minus the reliability, to full precision however small it is."""
        return self._evaluate(p, failure=True)

    def __repr__(self) -> str:
        return f"<Polynomial: {len(self.counts) - 1:,} components>"

    def _repr_html_(self) -> str:
        # The other bases take quadratic time.
        fewest = _leading_zeros(self.counts)
        counts = {f"counts from k = {fewest}": listed(self.counts[fewest:])}
        return table("Polynomial", {"components": len(self.counts) - 1, **counts})

    @cached_property
    def _failures(self) -> tuple[int, ...]:
        return tuple(map(sub, binomials(len(self.counts) - 1), self.counts))

    @cached_property
    def _scaled(self) -> list[tuple[Floats, Offsets]]:
        """The counts of working and of failing as mantissas and exponents."""
        pairs = [np.array([*map(split_exponent, c)]).T for c in (self.counts, self._failures)]
        return [(mantissas.copy(), exponents.astype(np.int64)) for mantissas, exponents in pairs]

    def _evaluate(self, p: Any, *, failure: bool) -> Any:
        given = elementwise(p, "p")
        flat = given.ravel()
        if given.dtype == object and len(flat) and all(isinstance(x, Fraction) for x in flat):
            exact = [self._exactly(x) for x in flat]
            values = np.array([1 - value for value in exact] if failure else exact, dtype=object)
        else:
            weights = weights_of(flat.tolist(), lambda _: "every component")
            values = self._in_floats(weights[WORKS::2], weights[FAILS::2], failure)
        return values.reshape(given.shape) if given.ndim else values.item()

    def _exactly(self, p: Fraction) -> Fraction:
        two_weights(p, "every component")
        up, down = int(p.numerator), int(p.denominator - p.numerator)
        total, power = 0, 1
        for count in self.counts:
            total = total * down + count * power
            power *= up
        return Fraction(total, (up + down) ** (len(self.counts) - 1))

    def _in_floats(self, up: Floats, down: Floats, failure: bool) -> Floats:
        """Both outcomes as polynomials in the odds. Their common factor (1 - p)**n cancels."""
        certain = down == 0
        (above, high), (below, low) = np.frexp(up), np.frexp(np.where(certain, 1.0, down))
        odds = above / below, (high - low).astype(np.int64)
        with Budget() as budget:
            works, fails = (horner_scaled(counts, odds, budget) for counts in self._scaled)
        (asked, asked_places), (other, other_places) = (fails, works) if failure else (works, fails)
        gap = np.where(asked * other == 0, 0, asked_places - other_places)
        gap = gap.clip(-MAX_SHIFT, MAX_SHIFT).astype(np.int32)
        below, above = np.minimum(gap, 0), np.maximum(gap, 0)
        with np.errstate(under="ignore"):
            share = np.ldexp(asked / (np.ldexp(asked, below) + np.ldexp(other, -above)), below)
        if (~certain & (asked > 0) & (share < LEAST_NORMAL)).any():
            warn_of_underflow(UNRELIABILITY if failure else RELIABILITY)
        return np.where(certain, float(self.counts[-1] != failure), share)


def reliability_polynomial(outcomes: Outcomes, components: int) -> Polynomial:
    with Budget() as budget:
        budget.claim(int(BYTES_A_SQUARED_DEGREE * components**2))
        return Polynomial(tuple(counts_by_size(*outcomes.structure, budget)))


def _leading_zeros(counts: Iterable[int]) -> int:
    return sum(1 for _ in takewhile(not_, counts))
