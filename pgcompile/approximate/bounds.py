"""The result of a call that bounds a probability, and the rounding that it allows for."""

from dataclasses import dataclass

from pgcompile._base.display import table

# One operation errs by at most this share of its result, or by this amount if it underflows.
UNIT_ROUNDOFF = 2.0**-53
SMALLEST_DOUBLE = 5e-324


@dataclass(frozen=True)
class Bounds:
    """`lower <= estimate <= upper`. The true value is proved to lie between them if `strict`."""

    lower: float
    upper: float
    estimate: float
    strict: bool = True

    def _repr_html_(self) -> str:
        rows = {"lower": self.lower, "estimate": self.estimate, "upper": self.upper}
        return table("Bounds", {**rows, "proved": self.strict})
