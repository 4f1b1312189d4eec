"""GML. networkx reads and writes it, once the text is in a form that it takes."""

import re
from collections.abc import Iterator

import networkx as nx

from pgcompile._base.text import warn
from pgcompile.errors import InvalidInput
from pgcompile.network.files.cells import read_float
from pgcompile.network.files.listing import Listing, listing_of, without
from pgcompile.network.files.structured import documents

GML_START = re.compile(r'(?:\s*+(?:#.*+|\w++[ \t]++(?:".*+|[\d.]++)))*+\s*+graph\s*+\[')
# A string, a comment, a number that starts with nines, or the digits before a bare exponent.
# The look-ahead at the start only saves time.
_MISREAD = re.compile(
    r'(?=["#+.\d])(?:"[^"]*+"|#.*+'
    r"|(?<![\w.+-])(?P<nines>\+?(?=\d*+[.eE])[0.]*+9\.?9\.?9[\d.]*+(?:[eE][-+]?\d+)?)"
    r"|(?<![\w.])\d++(?=[eE][-+]?\d))"
)


def read_gml(text: str) -> Listing:
    # Many files have parallel edges and do not say so.
    text = GML_START.sub(r"\g<0> multigraph 1 ", text, count=1) if GML_START.match(text) else text
    text = _MISREAD.sub(_mended, text)
    with documents.parsing("GML"):
        graph = nx.parse_gml(text.split("\n"), label=None, destringizer=_unmarked)
        listing = listing_of(graph)
    if any(data.get("directed") == (not listing.directed) for _, _, data in listing.edges):
        kind = "directed" if listing.directed else "undirected"
        warn(f"the graph is {kind}, and so are the edges whose attribute 'directed' says otherwise")
    labels = {node: str(data["label"]) for node, data in listing.nodes.items() if "label" in data}
    if len(set(labels.values())) == len(listing.nodes):
        listing.nodes = {labels[n]: without(data, "label") for n, data in listing.nodes.items()}
        listing.edges = [(labels[u], labels[v], data) for u, v, data in listing.edges]
    elif labels:
        warn("some labels are missing or repeated, so the nodes are named by their ids")
    return listing


def _unmarked(text: str) -> str | float:
    number = text.removeprefix(documents.NUMBER_MARK)
    return text if number == text else read_float(number)


def _mended(found: re.Match[str]) -> str:
    piece = found[0]
    if found["nines"]:
        # networkx would round the number to a float, but it hands a string to `_unmarked`.
        return f'"{documents.NUMBER_MARK}{piece}"'
    if piece.startswith("#"):
        # networkx takes a quotation mark in a comment for the start of a string.
        return ""
    if piece.startswith('"'):
        # It joins the lines of a string only in some layouts. The later lines keep their numbers.
        lines = piece.split("\n")
        return " ".join(filter(None, map(str.strip, lines))) + "\n" * (len(lines) - 1)
    # It reads the number 1e-5 as 1, followed by an attribute `e` of -5.
    return piece + ".0"


def gml_lines(listing: Listing) -> Iterator[str]:
    documents.make_plain(listing)
    own, ends = ("directed", "multigraph", "node", "edge"), ("source", "target")
    documents.warn_of_reserved("GML", listing, graph=own, node=("id", "label"), edge=ends)
    try:
        yield from (f"{line}\n" for line in nx.generate_gml(listing.graph()))
    except nx.NetworkXError as error:
        raise InvalidInput(f"GML cannot hold an attribute ({error}): write JSON") from None
