"""Pictures of a network: by importance, by reliability from a source, and with paths."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from pgcompile._base.arguments import checked_choice
from pgcompile._base.arrays import Floats
from pgcompile._base.display import chance
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.network.graph.edges import check_graph, check_node
from pgcompile.network.graph.snapshot import Groups, group_members
from pgcompile.paths.path import Path, path_reliability
from pgcompile.plot.drawing import Drawing
from pgcompile.plot.scales import (
    Scale,
    as_floats,
    failure_scale,
    reliability_scale,
    scale_of,
)
from pgcompile.plot.style import PALETTE, SKY, add_legend, legend_text, text_of
from pgcompile.system.analyses.importance import (
    COMPLEMENTS,
    MEASURES,
    Importance,
    readable_measures,
)
from pgcompile.system.inputs.amounts import as_array
from pgcompile.system.inputs.components import Edge, EdgeIndex, Group, Node
from pgcompile.system.inputs.weights import weights_of

# A large graph has labels at this many of its weakest places.
NOTABLE = 5
GROUPS_SHOWN = 6
TITLES = {
    "birnbaum": "Birnbaum importance",
    "reliability_without": "reliability without it",
    "unreliability_without": "unreliability without it",
    "failure": "probability of failing",
}
# The first is pale, so that edges of any colour show on it.
PATH_COLOURS = (SKY, *PALETTE[1:-1], PALETTE[0])
SOURCE, TARGET = "s", "o"


def importance(
    G: nx.Graph,
    importance: Any,
    *,
    by: str | None = None,
    groups: Groups | None = None,
    source: Any = None,
    target: Any = None,
    path: Any = None,
    pos: Any = None,
    labels: Any = None,
    log: bool | None = None,
    cmap: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network with its important edges dark and wide.

    Nodes that can fail are coloured on the same scale, and so are the six most important groups, in
    a legend. An edge without a value is grey. The time is about linear in the size of the graph.

    Parameters
    ----------
    G : networkx graph
    importance : Importance, mapping or array
        The result of `System.importance`, a mapping from components to numbers, or one number for
        each edge in the order of `G.edges`, such as a gradient.
    by : str, optional
        The measure of an `Importance` to show. The default is "birnbaum". A probability of working
        gives way to that of failing if some value is near 1.
    groups : mapping, optional
        As for `compile_graph`. Each group in the legend is then a band under its edges.
    source, target : node, optional
        Marked with a square and a ring.
    path : optional
        A path to highlight, or several, as for `plot.path`.
    pos : mapping from node to (x, y), optional
        The default is `plot.layout(G)`.
    labels : bool, collection of nodes, or mapping from node to text, optional
        By default all nodes of a small graph, and the few that matter most in a large one.
    log : bool, optional
        Use a logarithmic scale. The default does so for tiny chances of failing.
    cmap : matplotlib colormap or its name, optional
    ax : matplotlib Axes, optional

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> from pgcompile import plot
    >>> G = nx.lollipop_graph(4, 2)
    >>> system = pg.compile_graph(G, probability=0.9).between(0, 5)
    >>> ax = plot.importance(G, system.importance(), by="criticality", source=0, target=5)
    """
    check_graph(G)
    measure = _measure(importance, by)
    if measure:
        importance = dict(zip(importance.components, getattr(importance, measure), strict=True))
    on_edges, on_others = _by_component(G, importance)
    nodes, on_nodes = on_others[Node]
    names, on_groups = on_others[Group]
    members = _members(G, groups, names)
    title = TITLES.get(measure, measure.replace("_", " ")) or "importance"
    values = np.append(on_edges, on_nodes)
    spanned = np.append(values, on_groups)
    if measure in COMPLEMENTS.values():
        scale = failure_scale(spanned, title, log=log, cmap=cmap)
    else:
        low_is_dark = measure in COMPLEMENTS
        scale = scale_of(spanned, title, low_is_dark=low_is_dark, log=bool(log), cmap=cmap)
    drawing = _drawing(G, source, target, path, pos, labels, ax)
    drawing.edges(scale.colours(on_edges), scale.emphasis(on_edges))
    drawing.nodes()
    if nodes:
        drawing.coloured_nodes(nodes, scale.colours(on_nodes), scale.emphasis(on_nodes))
    if names:
        _draw_groups(drawing, scale, names, on_groups, members)
    scale.add_bar(drawing.ax)
    places = [*G.edges(), *((node,) for node in nodes)]
    return drawing.finish(node for at in _darkest(scale.emphasis(values)) for node in places[at])


def reach(
    G: nx.Graph,
    reliabilities: Mapping[Any, Any],
    *,
    unreliability: bool = False,
    source: Any = None,
    path: Any = None,
    pos: Any = None,
    labels: Any = None,
    log: bool | None = None,
    cmap: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network with the nodes that are hard to reach dark.

    If some node is near 1, the picture is of the unreliability. A node that cannot be reached at
    all is grey, and one without a value is a small dot. The time is about linear in the graph.

    Parameters
    ----------
    G : networkx graph
    reliabilities : mapping from node to probability
        The result of `Network.reliability_from`.
    unreliability : bool
        The mapping is from `Network.unreliability_from` instead, which keeps tiny values.
    source : node, optional
        Marked with a square, and left out of the scale.
    log : bool, optional
        Draw the unreliability on a logarithmic scale. The default does so for tiny values.
    path, pos, labels, cmap, ax
        As for `plot.importance`.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> from pgcompile import plot
    >>> G = nx.lollipop_graph(4, 2)
    >>> ax = plot.reach(G, pg.compile_graph(G, probability=0.9).reliability_from(0), source=0)
    """
    check_graph(G)
    if not hasattr(reliabilities, "items"):
        kind = type(reliabilities).__name__
        raise WrongType(f"reliabilities must map nodes to probabilities, not be a {kind}")
    given = dict(reliabilities.items())
    nodes = list(given)
    for node in nodes:
        check_node(G, node, "target")
    weights = weights_of(list(given.values()), lambda at: f"reaching {nodes[at]!r}")
    works, fails = weights.reshape(-1, 2).T[:: -1 if unreliability else 1]
    others = np.array([node != source for node in nodes], bool)
    scale, values = reliability_scale(
        works, fails, others, unreliability=unreliability, log=log, cmap=cmap
    )
    drawing = _drawing(G, source, None, path, pos, labels, ax)
    drawing.edges()
    drawing.nodes()
    if nodes:
        drawing.coloured_nodes(nodes, scale.colours(values), scale.emphasis(values))
    scale.add_bar(drawing.ax)
    return drawing.finish(nodes[at] for at in _darkest(scale.emphasis(values)))


def path(
    G: nx.Graph, path: Any, *, pos: Any = None, labels: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw the network with a path highlighted, from a square to a ring.

    The time is about linear in the size of the graph.

    Parameters
    ----------
    G : networkx graph
    path : result of `most_reliable_path`, sequence of nodes or of edges, or a mapping of these
        Between parallel edges, choose by giving edges `(u, v, key)`. A mapping from names to paths
        draws each in its own colour and width, with a legend.
    pos, labels, ax
        As for `plot.importance`.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> from pgcompile import plot
    >>> G = nx.cycle_graph(5)
    >>> best = pg.most_reliable_path(G, 0, 2, probability=0.9)
    >>> ax = plot.path(G, {"best": best, "spare": [0, 4, 3, 2]})
    """
    check_graph(G)
    drawing = _drawing(G, None, None, path, pos, labels, ax)
    drawing.edges("#8C8C8C")
    drawing.nodes()
    return drawing.finish()


def _drawing(
    graph: nx.Graph, source: Any, target: Any, path: Any, pos: Any, labels: Any, ax: Axes | None
) -> Drawing:
    """A drawing with the paths and the marks on it."""
    marks = [(source, SOURCE, "source"), (target, TARGET, "target")]
    for node, _, role in marks:
        if node is not None:
            check_node(graph, node, role)
    paths = _paths(graph, path)
    drawing = Drawing(graph, pos, labels, ax)
    for node, marker, _ in marks:
        if node is not None:
            drawing.mark(node, marker)
    for index, (name, route) in enumerate(paths):
        # Each is narrower than the last, so that all show where they share an edge.
        width = (6 + drawing.line) * (1 + 0.3 * (len(paths) - 1)) * (1 - index / len(paths))
        drawing.band(route.edges, PATH_COLOURS[index], width, name)
        drawing.mark(route.nodes[0], SOURCE)
        drawing.mark(route.nodes[-1], TARGET)
    if isinstance(path, Mapping) and path:
        add_legend(drawing.ax)
    return drawing


def _paths(graph: nx.Graph, path: Any) -> list[tuple[str | None, Path]]:
    if not isinstance(path, Mapping):
        return [] if path is None else [(None, path_reliability(graph, path, probability=1.0))]
    if len(path) > len(PATH_COLOURS):
        raise InvalidInput(f"a picture tells {len(PATH_COLOURS)} paths apart, not {len(path)}")
    return [
        (legend_text(name), path_reliability(graph, route, probability=1.0))
        for name, route in path.items()
    ]


def _measure(importance: Any, by: str | None) -> str:
    """The name of the measure to show, which is empty for plain numbers."""
    if not isinstance(importance, Importance):
        if by is not None:
            raise InvalidInput("by= picks a measure of System.importance(), not of plain numbers")
        return ""
    measure = "birnbaum" if by is None else checked_choice(by, "by", MEASURES)
    is_readable = measure in readable_measures(importance)
    return measure if is_readable else COMPLEMENTS.get(measure, measure)


def _by_component(
    graph: nx.Graph, given: Any
) -> tuple[Floats, dict[Any, tuple[list[Any], Floats]]]:
    """The value of each edge, and for Node and for Group the names that have one, and theirs."""
    edges = list(graph.edges)
    on_edges: list[Any] = [np.nan] * len(edges)
    on_nodes, on_groups = {}, {}
    if hasattr(given, "items"):
        find = EdgeIndex(edges, graph.is_directed()).find
        for component, value in given.items():
            if isinstance(component, Node):
                check_node(graph, component.label, "the component")
                on_nodes[component.label] = value
            elif isinstance(component, Group):
                on_groups[component.name] = value
            else:
                on_edges[find(component)] = value
    elif (array := as_array(given, "importance")).shape == (len(edges),):
        on_edges = array.tolist()
    else:
        found = f"shape {array.shape}" if array.ndim else f"a {type(given).__name__}"
        raise InvalidInput(
            f"importance must be the result of System.importance(), a mapping from components, or "
            f"one number for each of the {len(edges):,} edges, not {found}"
        )
    others = {Node: _named_values(on_nodes, "node"), Group: _named_values(on_groups, "group")}
    return as_floats(on_edges, lambda at: f"the importance of edge {edges[at]!r}"), others


def _named_values(given: dict[Any, Any], kind: str) -> tuple[list[Any], Floats]:
    names = list(given)
    values = as_floats(list(given.values()), lambda at: f"the importance of {kind} {names[at]!r}")
    return names, values


def _members(graph: nx.Graph, groups: Groups | None, names: list[Any]) -> list[list[Edge]]:
    """The edges of each named group. Without `groups`, none are known."""
    if groups is None:
        return [[] for _ in names]
    edges = list(graph.edges)
    members = group_members(groups, edges, graph.is_directed())
    for name in names:
        if name not in members:
            raise InvalidInput(f"group {name!r} has an importance, but is not in groups")
    return [[edges[position] for position in members[name][1]] for name in names]


def _draw_groups(
    drawing: Drawing, scale: Scale, names: list[Any], values: Floats, members: list[list[Edge]]
) -> None:
    shown = np.argsort(-scale.emphasis(values), kind="stable")[:GROUPS_SHOWN].tolist()
    for rank, at in enumerate(shown):
        # Rounding must not turn a small risk into none.
        digits = ".3g" if not 0.999 < values[at] < 1 else ".6g"
        label = f"group {text_of(names[at])}: {chance(values[at], 1 - values[at], digits)}"
        drawing.group(members[at], scale.colours(values)[at], rank, label)
    title = f"{len(shown)} of {len(names):,} groups" * (len(shown) < len(names))
    add_legend(drawing.ax, title=title, loc="upper center", bbox_to_anchor=(0.5, -0.03), ncols=2)


def _darkest(emphasis: Floats) -> list[int]:
    return [at for at in np.argsort(-emphasis, kind="stable")[:NOTABLE].tolist() if emphasis[at]]
