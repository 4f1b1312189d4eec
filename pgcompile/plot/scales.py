"""From numbers to colours. Darker always means that something needs more attention."""

from math import inf
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.ticker import StrMethodFormatter

from pgcompile._base.arrays import Floats
from pgcompile._base.display import NEAR_ONE, is_near_one
from pgcompile.errors import InvalidInput
from pgcompile.plot.style import GREY

# Magma changes evenly in lightness. Its palest end would not show on white.
DARK_TO_LIGHT = ListedColormap(colormaps["magma"](np.linspace(0.03, 0.86, 256)))
# One minus a computed reliability has no correct digits below this.
ROUNDING = 1e-15


class Scale:
    """The colours for a set of values. NaN is grey, and infinity takes the last colour."""

    def __init__(
        self, values: Floats, title: str, cmap: Any, *, log: bool, low_is_dark: bool, decades: float
    ) -> None:
        self.title, self.low_is_dark = title, low_is_dark
        usable = values[np.isfinite(values) & (values > 0 if log else True)]
        low, high = (float(usable.min()), float(usable.max())) if usable.size else (1.0, 1.0)
        # Values that differ by rounding alone, or only after a run of nines, get one colour.
        if high - low <= 1e-13 * abs(high) or 1 - NEAR_ONE < low <= high <= 1 + NEAR_ONE:
            low, high = (high / 10, high) if log else (min(high, 0.0), max(high, 0.0) or 1.0)
        low = max(low, high * 0.1**decades) if log else low
        self.norm = LogNorm(low, high) if log else Normalize(low, high)
        # The ends that some values lie beyond, in matplotlib's words.
        beyond = int((values < low).any()) + 2 * int((values > high).any())
        self.extend = ("neither", "min", "max", "both")[beyond]
        if cmap is None:
            cmap = DARK_TO_LIGHT if low_is_dark else DARK_TO_LIGHT.reversed()
        try:
            self.cmap = colormaps.get_cmap(cmap).with_extremes(bad=GREY)
        except (TypeError, ValueError):
            message = f"cmap must be a matplotlib colormap or a name, not {cmap!r}"
            raise InvalidInput(message) from None

    def share(self, values: Floats) -> Floats:
        """How far along the scale each value is, from 0 to 1."""
        inside = np.clip(values, self.norm.vmin, self.norm.vmax)
        shares = np.ma.filled(self.norm(inside.ravel()), np.nan).reshape(values.shape)
        return shares.clip(0, 1)

    def colours(self, values: Floats) -> Floats:
        return self.cmap(np.ma.masked_invalid(self.share(values)))

    def emphasis(self, values: Floats) -> Floats:
        """How much attention each value needs, from 0 to 1."""
        share = self.share(values)
        emphasis = np.nan_to_num(1 - share if self.low_is_dark else share)
        # Halfway up a logarithmic scale, a value is still small.
        return emphasis**4 if isinstance(self.norm, LogNorm) else emphasis

    def add_bar(self, ax: Axes) -> None:
        mappable = ScalarMappable(self.norm, self.cmap)
        bar = ax.figure.colorbar(mappable, ax=ax, shrink=0.7, aspect=28, extend=self.extend)
        bar.set_label(self.title)
        bar.ax.spines[:].set_visible(False)
        if not isinstance(self.norm, LogNorm):
            # With an offset or a factor above the bar, a tick at 1e-20 would read 1.0.
            bar.formatter = StrMethodFormatter("{x:.12g}")


def failure_scale(values: Floats, title: str, *, log: bool | None, cmap: Any) -> Scale:
    """By default it is logarithmic for tiny chances that are a decade or more apart."""
    if log is None:
        risks = values[values > 0]
        log = bool(is_near_one(risks).any() and risks.max() >= 10 * risks.min())
    return Scale(values, title, cmap, log=log, low_is_dark=False, decades=inf)


def reliability_scale(
    works: Floats, fails: Floats, counted: Any, *, unreliability: bool, log: bool | None, cmap: Any
) -> tuple[Scale, Floats]:
    """The scale that spans the `counted` entries, and the values to colour by it.

    What is cut off is grey. It, and a node's 1 to itself, would squeeze the rest into one colour.
    """
    note = "" if works.all() else " (grey: cut off)"
    risks = fails[counted]
    if risks.size and risks.max() < ROUNDING and (fails == 1 - works).all() and not unreliability:
        note = " (all round to 1: draw the unreliability)"
    elif unreliability or log or is_near_one(risks).any():
        values = np.where(works == 0, np.nan, fails)
        return failure_scale(values[counted], "unreliability" + note, log=log, cmap=cmap), values
    values = np.where(works == 0, np.nan, works)
    title = "reliability" + note
    return Scale(values[counted], title, cmap, log=False, low_is_dark=True, decades=inf), values
