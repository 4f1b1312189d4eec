"""Labels beside their nodes, each on the side where it covers the least."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pgcompile._base.arrays import Floats
from pgcompile.plot.stress import Points
from pgcompile.plot.style import AS_TEXT, INK

FONT_SIZE = 8
LETTER_WIDTH = 0.6 * FONT_SIZE
SIDES = np.array([1j, -1j, 1, -1, 0.6 + 1j, -0.6 + 1j, 0.6 - 1j, -0.6 - 1j])
# A label that is nearer than this to another node could be taken for that node's.
CLEARANCE = 4.0
BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.7}
STYLE: dict[str, Any] = {"ha": "center", "va": "center", "size": FONT_SIZE, "color": INK}
STYLE |= {"bbox": BACKING, "zorder": 5, **AS_TEXT}
# A label takes a side with an edge on it only to avoid covering this many square points.
EDGE_COST = 12.0
# Covering another label is this many times worse than coming near a node.
TEXT_COST = 5.0


class Label(NamedTuple):
    text: str
    # The node in data coordinates, and in the picture in points.
    xy: Floats
    point: complex
    radius: float
    # The directions in which edges leave the node.
    edges: Points
    # Whether to leave it out if it would cover another label.
    optional: bool


def write_labels(ax: Axes, labels: Sequence[Label]) -> None:
    """Earlier labels choose their side first."""
    # The boxes that are taken, as middles and half sizes: the nodes, then the labels so far.
    middles, halves = np.zeros((2, 2 * len(labels)), complex)
    taken = len(labels)
    middles[:taken] = [label.point for label in labels]
    halves[:taken] = [(label.radius + CLEARANCE) * (1 + 1j) for label in labels]
    for own, label in enumerate(labels):
        half = complex(LETTER_WIDTH * len(label.text), FONT_SIZE + 1) / 2
        shifts = SIDES.real * (half.real + label.radius)
        shifts = shifts + 1j * SIDES.imag * (half.imag + label.radius)
        apart, touching = (label.point + shifts)[:, None] - middles[:taken], half + halves[:taken]
        touching[own] = 0
        wide, high = touching.real - np.abs(apart.real), touching.imag - np.abs(apart.imag)
        areas = (wide.clip(0) * high.clip(0)).round(3)
        on_text = areas[:, len(labels) :].sum(axis=1)
        covered = areas.sum(axis=1) + TEXT_COST * on_text
        in_the_way = np.cos(np.angle(shifts)[:, None] - np.angle(label.edges)).clip(0) ** 4
        # Beside or above reads better than on a corner.
        best = (covered + EDGE_COST * in_the_way.sum(axis=1) + 8 * np.abs(SIDES) ** 2).argmin()
        if not (label.optional and on_text[best]):
            middles[taken], halves[taken] = label.point + shifts[best], half
            taken += 1
            shift = shifts[best].real, shifts[best].imag
            ax.annotate(label.text, tuple(label.xy), shift, textcoords="offset points", **STYLE)
