"""The result of sampling."""

from dataclasses import dataclass, replace
from math import nextafter

from pgcompile._base.display import table
from pgcompile.approximate.bounds import KeepsComplements


@dataclass(frozen=True)
class Estimate(KeepsComplements):
    """A Monte Carlo estimate. Its `interval` is no bound: it misses the true value now and then."""

    estimate: float
    interval: tuple[float, float]
    confidence: float
    standard_error: float
    samples: int
    method: str

    def __float__(self) -> float:
        return self.estimate

    def __repr__(self) -> str:
        low, high, estimate = self.readable((*self.interval, self.estimate), ".10g")
        return (
            f"<Estimate: {estimate}, {100 * self.confidence:g}% interval {low} to {high}, "
            f"{self.samples:,} samples, {self.method}>"
        )

    def _repr_html_(self) -> str:
        low, high, estimate = self.readable((*self.interval, self.estimate), "")
        rows: dict[str, str | float] = {
            "estimate": estimate,
            f"{100 * self.confidence:g}% interval": f"{low} to {high}",
            "standard error": self.standard_error,
            "samples": self.samples,
            "method": self.method,
        }
        return table("Estimate", rows)


def complement(rare: Estimate) -> Estimate:
    """The estimate of the other outcome."""
    low, high = rare.interval
    # Rounding near 1 can be wider than the interval.
    interval = nextafter(1 - high, 0), nextafter(1 - low, 1)
    common = replace(rare, estimate=1 - rare.estimate, interval=interval)
    return common.with_complements(high, low, rare.estimate)
