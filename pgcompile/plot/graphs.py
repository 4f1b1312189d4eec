"""Pictures of a network: by importance, by reliability from a source, and with paths."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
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
from pgcompile.paths.path import path_reliability
from pgcompile.plot.drawing import Drawing
from pgcompile.plot.scales import Scale, failure_scale, reliability_scale
from pgcompile.plot.style import PALETTE, SKY, add_legend, legend_text, text_of
from pgcompile.system.analyses import importance as measures
from pgcompile.system.inputs.amounts import as_array
from pgcompile.system.inputs.components import Edge, EdgeIndex, Group, Node
from pgcompile.system.inputs.weights import weights_of

# A large graph has labels at this many of its weakest places.
NOTABLE = 5
GROUPS_SHOWN = 6
# On a logarithmic scale of importance, smaller values share the last colour.
DECADES = 8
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
    on_edges, of_nodes, of_groups = _by_component(G, importance)
    nodes, on_nodes = list(of_nodes), _numbers(of_nodes, "node")
    names, on_groups = list(of_groups), _numbers(of_groups, "group")
    members = _members(G, groups, names)
    title = TITLES.get(measure, measure.replace("_", " ")) or "importance"
    values = np.append(on_edges, on_nodes)
    spanned = np.append(values, on_groups)
    if measure in measures.COMPLEMENTS.values():
        scale = failure_scale(spanned, title, log=log, cmap=cmap)
    else:
        dark = measure in measures.COMPLEMENTS
        scale = Scale(spanned, title, cmap, log=bool(log), low_is_dark=dark, decades=DECADES)
    drawing = _drawing(G, source, target, path, pos, labels, ax)
    drawing.graph(scale.colours(on_edges), scale.emphasis(on_edges))
    drawing.coloured_nodes(nodes, scale, on_nodes)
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
    drawing.graph()
    drawing.coloured_nodes(nodes, scale, values)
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
    drawing.graph("#8C8C8C")
    return drawing.finish()


def _drawing(
    graph: nx.Graph, source: Any, target: Any, path: Any, pos: Any, labels: Any, ax: Axes | None
) -> Drawing:
    """A drawing with the paths and the marks on it."""
    marks = [(source, SOURCE, "source"), (target, TARGET, "target")]
    marks = [mark for mark in marks if mark[0] is not None]
    for node, _, role in marks:
        check_node(graph, node, role)
    if isinstance(path, Mapping):
        given: Any = [(legend_text(name), route) for name, route in path.items()]
    else:
        given = [] if path is None else [(None, path)]
    if len(given) > len(PATH_COLOURS):
        raise InvalidInput(f"a picture tells {len(PATH_COLOURS)} paths apart, not {len(given)}")
    paths = [(name, path_reliability(graph, route, probability=1.0)) for name, route in given]
    drawing = Drawing(graph, pos, labels, ax)
    for node, marker, _ in marks:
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


def _measure(importance: Any, by: str | None) -> str:
    """The name of the measure to show, which is empty for plain numbers."""
    if not isinstance(importance, measures.Importance):
        if by is not None:
            raise InvalidInput("by= picks a measure of System.importance(), not of plain numbers")
        return ""
    measure = "birnbaum" if by is None else checked_choice(by, "by", measures.MEASURES)
    is_readable = measure in measures.readable_measures(importance)
    return measure if is_readable else measures.COMPLEMENTS.get(measure, measure)


def _by_component(graph: nx.Graph, given: Any) -> tuple[Floats, dict[Any, Any], dict[Any, Any]]:
    """The value of each edge, and the values of nodes and of groups by their names."""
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
    return _numbers(dict(zip(edges, on_edges, strict=True)), "edge"), on_nodes, on_groups


def _numbers(given: dict[Any, Any], kind: str) -> Floats:
    for name, value in given.items():
        if not isinstance(value, Real | Decimal | np.bool_):
            raise WrongType(f"the importance of {kind} {name!r} must be one number, not {value!r}")
    return np.array(list(given.values()), np.float64)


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
