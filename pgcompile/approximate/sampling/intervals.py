"""Confidence intervals. Each leaves the probability `tail` beyond either end."""

from bisect import bisect_left
from collections.abc import Callable
from math import cbrt, sqrt

import numpy as np
from scipy.special import betainc, betaincc, stdtrit

from pgcompile._base.arrays import Floats

# The doubles from 0 up to 1, which are in the order of their bits.
_DOUBLES = range(np.float64(1).view(np.int64))


def clopper_pearson(hits: int, misses: int, tail: float) -> tuple[float, float]:
    """By bisection: scipy's `betaincinv` is far off for 1,000 hits in a billion samples."""
    low = _least(lambda p: betainc(hits, misses + 1, p) >= tail) if hits else 0.0
    high = _least(lambda p: betaincc(hits + 1, misses, p) <= tail) if misses else 1.0
    return low, high


def student(values: Floats, tail: float) -> tuple[float, float, tuple[float, float]]:
    """The mean, its standard error, and Student's interval, corrected for the values' skewness.

    A few runs are far above the rest, so a low mean comes with a low error, and the plain interval
    would too often end below the truth. With a = skewness / (6 sqrt(n)), the rising function
    T + 2aT^2 + 4a^2T^3/3 + a of Student's statistic T has no skewness to first order.
    """
    mean, count = float(values.mean()), len(values)
    # Scaled first, because the powers of tiny values would underflow.
    offsets = values / mean - 1 if mean else values
    spread = float(offsets.std(ddof=1))
    if not spread:
        return mean, 0.0, (mean, mean)
    error = mean * spread / sqrt(count)
    a = float(np.mean((offsets / spread) ** 3)) / (6 * sqrt(count))

    def end(quantile: float) -> float:
        root = cbrt(1 + 6 * a * (quantile - a))
        return mean - error * 3 * (quantile - a) / (root**2 + root + 1)

    lowest = float(stdtrit(count - 1, tail))
    return mean, error, (min(mean, end(-lowest)), max(mean, end(lowest)))


def _least(holds: Callable[[float], bool]) -> float:
    def double(bits: int) -> float:
        return float(np.int64(bits).view(np.float64))

    return double(bisect_left(_DOUBLES, True, key=lambda bits: holds(double(bits))))
