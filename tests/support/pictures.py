"""Reading a picture back from its Axes."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest

matplotlib = pytest.importorskip("matplotlib")

# Mathematics that does not parse, mathematics that does, and markup.
AWKWARD = ["$a^$", "$x_1$", "<b>&amp;", r"\frac{1}{2} 50%"]


def layers(ax, name):
    return [each for each in ax.collections if each.get_gid() == name]


def lightness(colour):
    return float(np.dot(colour[:3], [0.3, 0.59, 0.11]))


def is_grey(colour):
    return colour[0] == colour[1] == colour[2]


def node_at(point, pos):
    (node,) = [node for node in pos if np.allclose(pos[node], point)]
    return node


def ends(line, pos):
    return node_at(line[0], pos), node_at(line[-1], pos)


def drawn_edges(ax, pos):
    """{(u, v): (colour, width)}, from the lowest to the topmost."""
    (lines,) = layers(ax, "edges")
    styles = zip(lines.get_colors(), lines.get_linewidths(), strict=True)
    return dict(zip((ends(line, pos) for line in lines.get_segments()), styles, strict=True))


def drawn_nodes(ax, pos):
    (dots,) = layers(ax, "nodes")
    nodes = (node_at(point, pos) for point in dots.get_offsets())
    return dict(zip(nodes, dots.get_facecolors(), strict=True))


def colour_bar(ax):
    return ax.figure.axes[-1]


def written(ax):
    """The texts of the picture as an SVG file. Mathematics would come out letter by letter."""
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file, format="svg")
    elements = ElementTree.fromstring(file.getvalue()).iterfind(".//{*}text")
    return {element.text.strip() for element in elements if element.text}
