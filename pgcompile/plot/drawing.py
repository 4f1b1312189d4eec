"""The shapes of a graph's edges, and the layers that its pictures are made of."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path as Outline

from pgcompile._base.arrays import Floats, Offsets
from pgcompile.errors import WrongType
from pgcompile.network.graph.edges import check_node
from pgcompile.plot.labels import Label, write_labels
from pgcompile.plot.positions import positions
from pgcompile.plot.scales import Scale
from pgcompile.plot.stress import Points
from pgcompile.plot.style import GREY, INK, axes, size_in_points, text_of
from pgcompile.system.inputs.components import EdgeIndex

# Graphs up to this many nodes have all of them labelled.
MOST_LABELLED = 60
# Where an edge's shape is sampled, and the sample that carries its arrow.
ALONG = np.linspace(0, 1, 21)
ARROW_AT = 12
ARROW = np.array([0.6, -0.5 + 0.42j, -0.25, -0.5 - 0.42j, 0.6])
# The distance between parallel edges, and the width of a whole bundle, in lengths of the edge.
BEND = 0.16
WIDEST_BUNDLE = 0.8
# The layers of a picture, from the bottom up.
GROUPS, HOLLOWS, BAND, EDGES, NODES, MARKS = 0.5, 0.75, 1, 2, 3, 4


class Drawing:
    """A graph on its axes. Edges and nodes are numbered in the graph's order."""

    def __init__(self, graph: nx.Graph, pos: Any, labels: Any, ax: Axes | None) -> None:
        self._graph = graph
        self._labels = _chosen_labels(graph, labels)
        self._number = {node: index for index, node in enumerate(graph)}
        self._marked: list[Hashable] = []
        points, self._aspect, guessed = positions(graph, pos)
        # Shapes are worked out in the proportions of the picture.
        self._points = points.real + 1j * self._aspect * points.imag
        ends = [(self._number[u], self._number[v]) for u, v in graph.edges()]
        self._ends = np.array(ends, np.int64).reshape(-1, 2)
        self._shapes, self._bent = _shapes(self._points, self._ends)
        self._box = _box(np.append(self._points, self._shapes))
        self.ax = axes(ax, _figure_size(self._box[1] - self._box[0], len(graph)))
        self.ax.set_axis_off()
        self.ax.set_aspect(self._aspect)
        self.ax.update_datalim(self._data(self._box))
        self.ax.margins(0)
        if guessed:
            note = f"nodes placed without coordinates: {guessed:,}"
            self.ax.text(0, 0, note, transform=self.ax.transAxes, size=7, color=INK, va="top")
        # The space that a node has, in points, sets every size.
        space = np.sqrt(np.prod(size_in_points(self.ax)) / max(len(graph), len(ends) / 2, 1))
        self.line = float(np.clip(space / 22, 0.7, 1.8))
        self.dot = float(np.clip(space / 7, 1.0, 9.0))
        self._rim = self.dot / 15 if self.dot > 2 else 0

    def graph(self, colours: Any = GREY, emphasis: Floats | None = None) -> None:
        """The edges, and a dot for each node. Edges with more emphasis are wider, and on top."""
        emphasis = np.zeros(len(self._shapes)) if emphasis is None else emphasis
        order = np.argsort(emphasis, kind="stable")
        colours = colours if isinstance(colours, str) else colours[order]
        widths = self.line + 3.4 * emphasis[order]
        self._lines(order, colors=colours, linewidths=widths, zorder=EDGES, gid="edges")
        if self._graph.is_directed() and len(order):
            shapes = self._shapes[order]
            turns = np.exp(1j * np.angle(shapes[:, ARROW_AT + 1] - shapes[:, ARROW_AT - 1]))
            sizes = (3.6 * self.line + 2.4 * widths) ** 2
            heads = self._dots(shapes[:, ARROW_AT], s=sizes, color=colours)
            heads.set(zorder=EDGES, gid="arrows", edgecolor=INK, linewidth=self._rim)
            heads.set_paths([Outline(_xy(ARROW * turn)) for turn in turns])
        if self.dot > 2:
            self._dots(self._points, s=(0.7 * self.dot) ** 2, color="#666666", linewidths=0)
        else:
            # Dots would hide the edges. A node without edges has nothing else to show it.
            alone = [self._number[node] for node in nx.isolates(self._graph)]
            self._dots(self._points[alone], s=2, color=GREY, linewidths=0)

    def coloured_nodes(self, nodes: Sequence[Hashable], scale: Scale, values: Floats) -> None:
        if not nodes:
            return
        colours, order = scale.colours(values), np.argsort(scale.emphasis(values), kind="stable")
        points = self._points[[self._number[node] for node in nodes]][order]
        dots = self._dots(points, s=(2 + 1.1 * self.dot) ** 2, c=colours[order], gid="nodes")
        dots.set(edgecolor=INK, linewidth=self._rim)

    def band(self, edges: Iterable[Any], colour: str, width: float, label: str | None) -> None:
        """A wide stroke under `edges`, which leaves their own colours to be seen."""
        style = {"colors": colour, "linewidths": width, "label": label}
        self._lines(self._numbers(edges), zorder=BAND, gid="path", **style)

    def group(self, edges: Iterable[Any], colour: Floats, rank: int, label: str) -> None:
        """A hollow band around `edges`, under those of a lower `rank`."""
        chosen = self._numbers(edges)
        style = {"colors": [colour], "linewidths": self.line + 13, "gid": "group"}
        self._lines(chosen, zorder=GROUPS / (1 + rank), **style)
        self._lines(chosen, colors="white", linewidths=self.line + 8, zorder=HOLLOWS)
        # The band itself would be too wide for the legend.
        self.ax.add_line(Line2D([], [], color=tuple(colour), linewidth=6, label=label))

    def mark(self, node: Hashable, marker: str) -> None:
        """An outline around an end of a query or a path, which is labelled in any graph."""
        if node not in self._marked:
            self._marked.append(node)
            outline = {"facecolors": "none", "edgecolors": INK, "linewidths": 1.4, "gid": "mark"}
            point = self._points[[self._number[node]]]
            self._dots(point, s=(8 + self.dot) ** 2, marker=marker, **outline).set_zorder(MARKS)

    def finish(self, notable: Iterable[Hashable] = ()) -> Axes:
        """Add the labels. In a large graph the `notable` nodes get one where there is room."""
        texts, optional = self._labels, set()
        if texts is None:
            small = len(self._graph) <= MOST_LABELLED
            wanted = [*self._marked, *(self._graph if small else notable)]
            texts = {node: text_of(node) for node in wanted}
            optional = set() if small else set(texts).difference(self._marked)
        write_labels(self.ax, [self._label(*item, item[0] in optional) for item in texts.items()])
        return self.ax

    def _label(self, node: Hashable, text: str, optional: bool) -> Label:
        number, size = self._number[node], self._box[1] - self._box[0]
        point, (width, height) = self._points[number], size_in_points(self.ax)
        edges, ends = np.nonzero(self._ends == number)
        leaving = self._shapes[edges, np.where(ends, -4, 3)] - point
        radius = 7 + self.dot / 2 if node in self._marked else 2 + 0.6 * self.dot
        in_points = point * min(width / size.real, height / size.imag)
        return Label(text, self._data(point), in_points, radius, leaving, optional)

    def _numbers(self, edges: Iterable[Any]) -> Offsets:
        find = EdgeIndex(list(self._graph.edges), self._graph.is_directed()).find
        return np.array([find(edge) for edge in edges], np.int64)

    def _data(self, points: Any) -> Floats:
        return _xy(points) / [1, self._aspect]

    def _lines(self, chosen: Offsets, **style: Any) -> None:
        rows = zip(self._data(self._shapes[chosen]), self._bent[chosen], strict=True)
        lines = [line if bent else line[[0, -1]] for line, bent in rows]
        self.ax.add_collection(LineCollection(lines, capstyle="round", **style))

    def _dots(self, points: Points, **style: Any) -> Any:
        x, y = self._data(points).T
        return self.ax.scatter(x, y, zorder=NODES, **style)


def _chosen_labels(graph: nx.Graph, labels: Any) -> dict[Hashable, str] | None:
    if labels is None:
        return None
    if isinstance(labels, bool | np.bool_):
        labels = graph if labels else ()
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        raise WrongType(f"labels must be True, False, nodes or a mapping from them, not {labels!r}")
    texts = {}
    for node in labels:
        check_node(graph, node, "the labelled node")
        texts[node] = text_of(labels[node] if isinstance(labels, Mapping) else node)
    return texts


def _shapes(points: Points, ends: Offsets) -> tuple[Points, Any]:
    """A row of points for each edge, and whether it is bent: beside others, or into a loop."""
    bundles = defaultdict(list)
    for edge, (u, v) in enumerate(ends.tolist()):
        bundles[min(u, v), max(u, v)].append(edge)
    rank, size = np.zeros(len(ends)), np.ones(len(ends))
    for bundle in bundles.values():
        if len(bundle) > 1:
            rank[bundle], size[bundle] = range(len(bundle)), len(bundle)
    tails, heads = ends.T
    start, span = points[tails, None], (points[heads] - points[tails])[:, None]
    bend = (rank - (size - 1) / 2) * np.minimum(BEND, WIDEST_BUNDLE / size) * np.sign(heads - tails)
    shapes = start + span * (ALONG + 4j * bend[:, None] * ALONG * (1 - ALONG))
    # An edge between two nodes at one place would not show, so it is a loop as well.
    loops = span[:, 0] == 0
    typical = 1.0 if loops.all() else np.median(np.abs(span[~loops]))
    radius = 0.12 * typical * np.sqrt(1 + rank[loops, None])
    shapes[loops] = start[loops] + 1j * radius * (1 - np.exp(2j * np.pi * ALONG))
    return shapes, loops | (bend != 0)


def _box(points: Points) -> Points:
    """The lower left and the upper right corner, with a margin."""
    xy = _xy(points) if len(points) else np.zeros((1, 2))
    margin = 0.05 * np.ptp(xy, axis=0).max() or 1.0
    return np.array([xy.min(axis=0) - margin, xy.max(axis=0) + margin]) @ [1, 1j]


def _figure_size(shape: complex, nodes: int) -> tuple[float, float]:
    side = float(np.interp(nodes, [5, 50, 1000], [4.0, 6.5, 9.0]))
    longest = max(shape.real, shape.imag)
    return max(side * shape.real / longest, 3.0) + 1, max(side * shape.imag / longest, 2.8)


def _xy(points: Any) -> Floats:
    return np.stack([np.real(points), np.imag(points)], axis=-1)
