"""write_graph: check what a format must hold, and hand over to its writer."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from pgcompile._base.text import File, open_output
from pgcompile.errors import InvalidInput
from pgcompile.network.files.cells import printable_probability
from pgcompile.network.files.formats import PLAIN, SYNTAXES, checked_format, format_of_name
from pgcompile.network.files.listing import Listing, listing_of, text_label
from pgcompile.network.files.tables.table import table_lines
from pgcompile.network.graph.edges import NumberedEdges, Probability, check_graph, check_node
from pgcompile.network.hidden.causes import distributed
from pgcompile.system.inputs.weights import LEAST_PLAIN_FAILURE, two_weights

_DELIMITERS = {"csv": ",", "tsv": "\t"}


def write_graph(
    G: nx.Graph, path: File, *, format: str | None = None, probability: Probability = "p"
) -> None:
    """Write a graph so that `read_graph` gives back its nodes, edges and probabilities.

    Labels are written as text. A graph that a format cannot hold is refused, such as one with an
    isolated node in PG. Tables also keep the attributes of edges, and GraphML, GML and JSON keep
    all attributes. The time is linear in the size of the graph.

    Parameters
    ----------
    G : networkx graph
    path : path or open file
        A path that ends in `.gz`, `.xz` or `.bz2` is compressed. A failed write leaves the old
        file as it was.
    format : {"pg", "relnet", "csv", "tsv", "graphml", "gml", "json"}, optional
        The default is to tell from the name, and otherwise PG.
    probability : str, number, mapping or function
        The probability that each edge works, as in `reliability`. It is stored as `p`, with as
        many digits as the chance of failing needs.

    Examples
    --------
    >>> import sys
    >>> import networkx as nx
    >>> import pgcompile as pg
    >>> pg.write_graph(nx.path_graph("abc"), sys.stdout, format="csv", probability=0.9)
    source,target,p
    a,b,0.9
    b,c,0.9
    """
    check_graph(G)
    format = (format_of_name(path) or "pg") if format is None else checked_format(format)
    if format == "excel":
        raise InvalidInput("workbooks are only read: write CSV, which Excel opens")
    listing = listing_of(G)
    _set_probabilities(listing, G, probability, format)
    if "terminals" in G.graph:
        for terminal in G.graph["terminals"]:
            check_node(G, terminal, "terminal")
        listing.attributes["terminals"] = list(map(text_label, G.graph["terminals"]))
    # Whatever is refused is refused before a stream gets its first line.
    delimiter = _DELIMITERS.get(format)
    lines = table_lines(listing, delimiter) if delimiter else SYNTAXES[format].lines(listing)
    text = "".join(lines)
    with open_output(path) as file:
        file.write(text)


def _set_probabilities(listing: Listing, G: nx.Graph, given: Probability, format: str) -> None:
    own = isinstance(given, str) and given == "p"
    if own and format not in PLAIN and all("p" not in e[2] for e in listing.edges):
        return
    holds_lists = format in ("graphml", "gml", "json")
    listed = NumberedEdges(G)
    values = listed.values(given)
    for edge, value, (*_, data) in zip(listed.edges, values, listing.edges, strict=True):
        is_plain = type(value) is float and 0 < value <= 1 - LEAST_PLAIN_FAILURE
        data["p"] = value if is_plain else _stored(value, f"edge {edge!r}", 2 * holds_lists)


def _stored(value: Any, owner: str, depth: int) -> Any:
    """Under hidden state a probability is a list, or a mapping of lists, which is two deep."""
    value = distributed(value)
    if depth and isinstance(value, Mapping):
        return {name: _stored(row, owner, depth - 1) for name, row in value.items()}
    is_list = hasattr(value, "__len__") and getattr(value, "ndim", not isinstance(value, str))
    if depth and is_list:
        return [_stored(item, owner, 0) for item in value]
    return printable_probability(*two_weights(value, owner))
