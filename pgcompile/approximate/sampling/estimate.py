"""The result of sampling."""

from dataclasses import dataclass

from pgcompile._base.display import table


@dataclass(frozen=True)
class Estimate:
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
        low, high = self.interval
        return (
            f"<Estimate: {self.estimate:.10g}, {100 * self.confidence:g}% interval {low:.10g} to "
            f"{high:.10g}, {self.samples:,} samples, {self.method}>"
        )

    def _repr_html_(self) -> str:
        rows: dict[str, str | float] = {
            "estimate": self.estimate,
            f"{100 * self.confidence:g}% interval": " to ".join(map(str, self.interval)),
            "standard error": self.standard_error,
            "samples": self.samples,
            "method": self.method,
        }
        return table("Estimate", rows)
