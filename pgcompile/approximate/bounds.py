"""The result of a call that bounds a probability, and the rounding that it allows for."""

from dataclasses import dataclass
from typing import Self

from pgcompile._base.display import is_near_one, table

# One operation errs by at most this share of its result, or by this amount if it underflows.
UNIT_ROUNDOFF = 2.0**-53
SMALLEST_DOUBLE = 5e-324


class KeepsComplements:
    """A result with a low end, a high end and an estimate, whose floats may be too near to 1."""

    _complements: tuple[float, ...] = ()

    def with_complements(self, low: float, high: float, estimate: float) -> Self:
        """Remember 1 minus each of the three, with all its digits, for display."""
        object.__setattr__(self, "_complements", (low, high, estimate))
        return self

    def readable(self, values: tuple[float, ...], digits: str) -> list[str]:
        """The three for people. Without a format none is rounded, which would spoil a bound."""
        complements = self._complements or [1 - value for value in values]
        return [
            f"1 - {rest:{digits}}" if is_near_one(rest) else f"{value:{digits}}"
            for value, rest in zip(values, complements, strict=True)
        ]


@dataclass(frozen=True)
class Bounds(KeepsComplements):
    """`lower <= estimate <= upper`. The true value is proved to lie between them if `strict`."""

    lower: float
    upper: float
    estimate: float
    strict: bool = True

    def __repr__(self) -> str:
        lower, upper, estimate = self.readable((self.lower, self.upper, self.estimate), "")
        return f"Bounds(lower={lower}, upper={upper}, estimate={estimate}, strict={self.strict})"

    def _repr_html_(self) -> str:
        lower, upper, estimate = self.readable((self.lower, self.upper, self.estimate), "")
        rows = {"lower": lower, "estimate": estimate, "upper": upper}
        return table("Bounds", {**rows, "proved": self.strict})
