"""Where the nodes go: where the caller says, on their own coordinates, or by a layout."""

import math
import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from pgcompile.errors import InvalidInput, WrongType
from pgcompile.network.graph.edges import check_graph
from pgcompile.plot.stress import Points, stress_layout

# The attributes that hold coordinates, in lower case and in order of preference.
LONGITUDES = ("lon", "lng", "long", "longitude")
LATITUDES = ("lat", "latitude")
DEGREES = [(x, y) for x in LONGITUDES for y in LATITUDES]
PAIRS = ("pos", "position", "coords", "coordinates", "xy", "graphics")
SPELLINGS = [*DEGREES, *((name,) for name in PAIRS), ("x", "y"), ("easting", "northing")]
NOWHERE = complex(math.nan, math.nan)
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Positions(NamedTuple):
    """A point x + iy for each node, in the graph's order."""

    points: Points
    # The length of a unit of y, in units of x.
    aspect: float = 1.0
    # How many nodes lack the coordinates that the others have.
    guessed: int = 0


def layout(G: nx.Graph) -> dict[Hashable, tuple[float, float]]:
    """The position that the pictures give each node, to annotate them or to pass as `pos`.

    These are the nodes' own coordinates if at least half of them have some: `lon` and `lat`, `pos`,
    `x` and `y`, or another usual spelling. Otherwise nodes are as far apart as the number of edges
    between them, as nearly as can be. The same graph always gets the same layout, in about linear
    time.

    Examples
    --------
    >>> import networkx as nx
    >>> from pgcompile import plot
    >>> G = nx.Graph()
    >>> G.add_node("Bonn", Longitude=7.1, Latitude=50.7)
    >>> plot.layout(G)
    {'Bonn': (7.1, 50.7)}
    """
    points = positions(G, None).points.tolist()
    return {node: (point.real, point.imag) for node, point in zip(G, points, strict=True)}


def positions(graph: nx.Graph, pos: Any) -> Positions:
    check_graph(graph)
    if pos is not None:
        return Positions(np.array([_given(pos, node) for node in graph], complex))
    rows = [{str(k).lower(): v for k, v in data.items()} for _, data in graph.nodes(data=True)]
    present = {name for row in rows for name in row}
    for names in filter(present.issuperset, SPELLINGS):
        values = ([row.get(name) for name in names] for row in rows)
        points = np.array([_point(value if len(value) > 1 else value[0]) for value in values])
        known = points[np.isfinite(points)]
        # Files often give every node a placeholder such as (0, 0).
        if 2 * len(known) >= len(points) and (len(known) == 1 or (known != known[0]).any()):
            points, aspect = _on_a_map(points) if names in DEGREES else (points, 1.0)
            return Positions(_completed(graph, points), aspect, len(points) - len(known))
    number = {node: index for index, node in enumerate(graph)}
    ends = np.array([(number[u], number[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
    return Positions(stress_layout(len(graph), ends))


def _given(pos: Any, node: Hashable) -> complex:
    if not isinstance(pos, Mapping):
        raise WrongType(f"pos must map each node to (x, y), not be a {type(pos).__name__}")
    if node not in pos:
        raise InvalidInput(f"pos has no position for node {node!r}")
    point = _point(pos[node])
    if not np.isfinite(point):
        raise InvalidInput(f"the position of node {node!r} must be (x, y), not {pos[node]!r}")
    return point


def _point(value: Any) -> complex:
    """Two numbers, and perhaps a height. Files hold them as text, as in "(1, 2)" or "1,2!"."""
    if isinstance(value, str):
        value = re.split(r"[,;\s]+", value.strip("()[]! "))
    elif isinstance(value, Mapping):
        value = value.get("x"), value.get("y")
    try:
        x, y, *height = value
        point = complex(float(x), float(y))
    except (TypeError, ValueError, OverflowError):
        return NOWHERE
    return point if len(height) <= 1 and np.isfinite(point) else NOWHERE


def _on_a_map(points: Points) -> tuple[Points, float]:
    """The points in one piece across the date line, and the aspect at their middle latitude."""
    known = points[np.isfinite(points)]
    if np.abs(known.imag).max() > 90 or np.abs(known.real).max() > 360:
        return points, 1.0
    if np.ptp(known.real % 360) < np.ptp(known.real) - 90:
        points = points + 360 * (points.real < 0)
    middle = (known.imag.min() + known.imag.max()) / 2
    return points, 1 / max(math.cos(math.radians(middle)), 0.1)


def _completed(graph: nx.Graph, points: Points) -> Points:
    """Put a node without coordinates beside its neighbours, or else in a row below the rest."""
    known = points[np.isfinite(points)]
    if len(known) == len(points):
        return points
    extent = max(np.ptp(known.real), np.ptp(known.imag)) or 1.0
    placed = {node: point for node, point in zip(graph, points, strict=True) if np.isfinite(point)}
    undirected = graph.to_undirected(as_view=True)
    for layer in list(nx.bfs_layers(undirected, list(placed)))[1:]:
        for node in layer:
            middle = np.mean([placed[other] for other in undirected[node] if other in placed])
            placed[node] = middle + 0.04 * extent * np.exp(1j * GOLDEN_ANGLE * len(placed))
    apart = [node for node in graph if node not in placed]
    row = known.real.min() + extent * np.linspace(0, 1, len(apart))
    placed.update(zip(apart, row + 1j * (known.imag.min() - 0.08 * extent), strict=True))
    return np.array([placed[node] for node in graph])
