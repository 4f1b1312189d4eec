"""What is proved so far."""

import sys
from typing import NamedTuple

from pgcompile._base.processor import rounded
from pgcompile.approximate.bounds import SMALLEST_DOUBLE, UNIT_ROUNDOFF, Bounds


class Enclosure(NamedTuple):
    """Bounds on both outcomes: `1 - x` would lose the digits of the smaller one."""

    least_works: float = 0.0
    least_fails: float = 0.0
    most_works: float = 1.0
    most_fails: float = 1.0

    def meet(self, other: "Enclosure") -> "Enclosure":
        """All that follows from both."""
        works, fails = map(max, self[:2], other[:2])
        most_works, most_fails = map(min, self[2:], other[2:])
        least = rounded(lambda: (1 - most_fails, 1 - most_works), up=False)
        most = rounded(lambda: (1 - fails, 1 - works), up=True)
        return Enclosure(
            # A tie keeps the first, and so never the -0.0 of rounding down.
            max(works, least[0]),
            max(fails, least[1]),
            min(most_works, most[0]),
            min(most_fails, most[1]),
        )

    def widened(self, roundings: float) -> "Enclosure":
        """Allow for so many more roundings in each term, any of which may underflow."""
        share, amount = 2 * (roundings + 2) * UNIT_ROUNDOFF, (roundings + 2) * SMALLEST_DOUBLE
        least = (max(0.0, value * (1 - share) - amount) for value in self[:2])
        most = (min(1.0, value * (1 + share) + amount) for value in self[2:])
        return Enclosure(*least, *most)

    def from_below(self) -> "Enclosure":
        """What holds for any system that is at least as reliable."""
        return Enclosure(least_works=self.least_works, most_fails=self.most_fails)

    def from_above(self) -> "Enclosure":
        """What holds for any system that is at most as reliable."""
        return Enclosure(least_fails=self.least_fails, most_works=self.most_works)

    def gap(self) -> float:
        if self.most_works < self.most_fails:
            return self.most_works - self.least_works
        return self.most_fails - self.least_fails

    def gain_from(self, other: "Enclosure") -> float:
        return self.gap() - self.meet(other).gap()

    def is_within(self, roundings: float) -> bool:
        """Whether so many roundings could account for the gap, or underflow could."""
        rarer = min(self.most_works, self.most_fails)
        return self.gap() <= roundings * UNIT_ROUNDOFF * rarer or rarer < sys.float_info.min

    def bounds(self, unreliability: bool) -> Bounds:
        lower, upper = self[unreliability::2]
        least, most = self[not unreliability :: 2]
        bounds = Bounds(lower, upper, (lower + upper) / 2)
        return bounds.with_complements(most, least, (least + most) / 2)
