"""From numbers to colours. Darker always means that something needs more attention."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.ticker import ScalarFormatter

from pgcompile._base.arrays import Floats
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.plot.style import GREY

# Magma changes evenly in lightness. Its palest end would not show on white.
DARK_TO_LIGHT = ListedColormap(colormaps["magma"](np.linspace(0.03, 0.86, 256)))
# Smaller values share the last colour of a logarithmic scale.
DECADES = 8


@dataclass(frozen=True)
class Scale:
    """The colours for a set of values. NaN is grey, and infinity takes the last colour."""

    norm: Normalize
    cmap: Colormap
    title: str
    low_is_dark: bool
    # The ends that some values lie beyond, in matplotlib's words.
    extend: str

    def share(self, values: Floats) -> Floats:
        """How far along the scale each value is, from 0 to 1."""
        inside = np.clip(values, self.norm.vmin, self.norm.vmax)
        shares = np.ma.filled(self.norm(inside.ravel()), np.nan).reshape(values.shape)
        return shares.clip(0, 1)

    def colours(self, values: Floats) -> Floats:
        return self.cmap(np.ma.masked_invalid(self.share(values)))

    def weight(self, values: Floats) -> Floats:
        """How much attention each value needs, from 0 to 1."""
        share = self.share(values)
        weight = np.nan_to_num(1 - share if self.low_is_dark else share)
        # Halfway up a logarithmic scale, a value is still small.
        return weight**4 if isinstance(self.norm, LogNorm) else weight

    def add_bar(self, ax: Axes) -> None:
        mappable = ScalarMappable(self.norm, self.cmap)
        bar = ax.figure.colorbar(mappable, ax=ax, shrink=0.7, aspect=28, extend=self.extend)
        bar.set_label(self.title)
        bar.ax.spines[:].set_visible(False)
        if not isinstance(self.norm, LogNorm):
            # An offset would show 0.99991 as 1e-5 plus something.
            bar.formatter = ScalarFormatter(useOffset=False)


def scale_of(values: Floats, title: str, *, low_is_dark: bool, log: bool, cmap: Any) -> Scale:
    usable = values[np.isfinite(values) & (values > 0 if log else True)]
    low, high = (float(usable.min()), float(usable.max())) if usable.size else (1.0, 1.0)
    # Values that differ by rounding alone must not get different colours.
    if high - low <= 1e-13 * abs(high):
        low, high = (high / 10, high) if log else (min(high, 0.0), max(high, 0.0) or 1.0)
    low = max(low, high / 10**DECADES) if log else low
    norm = LogNorm(low, high) if log else Normalize(low, high)
    beyond = int((values < low).any()) + 2 * int((values > high).any())
    colours = _colormap(cmap, low_is_dark).with_extremes(bad=GREY)
    return Scale(norm, colours, title, low_is_dark, ("neither", "min", "max", "both")[beyond])


def reliability_scale(
    reliabilities: Floats, telling: Any, *, log: bool, cmap: Any
) -> tuple[Scale, Floats]:
    """The scale that spans the `telling` entries, and the values to colour by it.

    Zeros become grey. They, and a node's 1 to itself, would squeeze the rest into one colour.
    """
    values = np.where(reliabilities == 0, np.nan, 1 - reliabilities if log else reliabilities)
    title = "unreliability" if log else "reliability"
    if not reliabilities.all():
        title += " (grey: cut off)"
    return scale_of(values[telling], title, low_is_dark=not log, log=log, cmap=cmap), values


def as_floats(values: Any, describe: Callable[[int], str]) -> Floats:
    """`describe` names the owner of a position, for an error."""
    for position, value in enumerate(values):
        if not isinstance(value, Real | Decimal | np.bool_):
            raise WrongType(f"{describe(position)} must be one number, not {value!r}")
    return np.array(values, np.float64)


def _colormap(cmap: Any, low_is_dark: bool) -> Colormap:
    if cmap is None:
        return DARK_TO_LIGHT if low_is_dark else DARK_TO_LIGHT.reversed()
    try:
        return colormaps.get_cmap(cmap)
    except (TypeError, ValueError):
        raise InvalidInput(f"cmap must be a matplotlib colormap or a name, not {cmap!r}") from None
