"""GraphML. networkx reads and writes it, and this fills the gaps between it and the standard."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from xml.etree import ElementTree

import networkx as nx

from pgcompile._base.text import quoted
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import read_float
from pgcompile.network.files.listing import Listing, listing_of
from pgcompile.network.files.structured import documents

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# The values of a graph's `edgedefault`, and of an edge's `directed`.
_DEFAULTS = {"directed": True, "undirected": False}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def read_graphml(text: str) -> Listing:
    if "<!ENTITY" in text:
        raise FormatError("XML entities can expand without limit, so they are not read")
    with documents.parsing("GraphML"):
        root = ElementTree.fromstring(text.lstrip())
        if not root.tag.startswith("{"):
            for element in root.iter():
                element.tag = element.tag if "{" in element.tag else _NAMESPACE + element.tag
        graph = _flattened(root)
        _mend_keys(root)
        reader = nx.GraphMLReader()
        reader.python_type |= {"float": read_float, "double": read_float}
        keys, defaults = reader.find_graphml_keys(root)
        listing = listing_of(reader.make_graph(graph, keys, {}))
    edges = len(graph.findall(f"{_NAMESPACE}edge"))
    if len(listing.edges) != edges:
        raise FormatError(
            f"only {len(listing.edges)} of {edges} edges can be read: the others repeat an "
            "edge's id"
        )
    for kind in ("node", "edge"):
        listing.attributes[f"{kind}_default"] = {
            keys[key]["name"]: value
            for key, value in defaults.items()
            if keys[key]["for"] in (kind, "all", None)
        }
    _apply_defaults(listing)
    for data in documents.all_attributes(listing):
        for name, value in data.items():
            if isinstance(value, str) and value.startswith(("[", "{")):
                with suppress(ValueError, RecursionError):
                    data[name] = json.loads(value, parse_float=read_float)
    return listing


def _flattened(root: ElementTree.Element) -> ElementTree.Element:
    """The one graph, with the nodes and edges of those nested in it, and its true direction."""
    graphs = root.findall(f"{_NAMESPACE}graph")
    if len(graphs) != 1:
        raise FormatError(f"a GraphML file must hold one graph, and this XML has {len(graphs)}")
    graph = graphs[0]
    graph.set("edgedefault", "directed" if _is_directed(graph) else "undirected")
    members = {kind: list(graph.iter(_NAMESPACE + kind)) for kind in ("node", "edge", "hyperedge")}
    for number, node in enumerate(members["node"], 1):
        if "id" not in node.attrib:
            raise FormatError(f"node {number} lacks its id")
        node.attrib.pop("yfiles.foldertype", None)
    for number, edge in enumerate(members["edge"], 1):
        if "source" not in edge.attrib or "target" not in edge.attrib:
            raise FormatError(f"edge {number} lacks its source or its target")
        edge.attrib.pop("directed", None)
    graph[:] = chain(graph.findall(f"{_NAMESPACE}data"), *members.values())
    return graph


def _is_directed(graph: ElementTree.Element) -> bool:
    """Each nested graph, and each edge, may state a direction of its own."""
    outer = _flag(graph, "edgedefault", _DEFAULTS, False)
    directions = set()
    for nested in graph.iter(f"{_NAMESPACE}graph"):
        default = _flag(nested, "edgedefault", _DEFAULTS, outer)
        edges = nested.findall(f"{_NAMESPACE}edge")
        directions |= {_flag(edge, "directed", _BOOLEANS, default) for edge in edges}
    if len(directions) > 1:
        raise FormatError("the graph mixes directed edges with undirected ones")
    return directions.pop() if directions else outer


def _flag(element: ElementTree.Element, name: str, words: dict[str, bool], default: bool) -> bool:
    word = element.get(name)
    if word is None:
        return default
    if word.strip().lower() not in words:
        raise FormatError(f"{name} must be one of {', '.join(words)}, not {quoted(word)}")
    return words[word.strip().lower()]


def _mend_keys(root: ElementTree.Element) -> None:
    """The standard needs no name or type, and allows blanks around a value that is not text."""
    booleans = set()
    for key in root.findall(f"{_NAMESPACE}key"):
        key.attrib.setdefault("attr.name", key.get("id", ""))
        if key.attrib.setdefault("attr.type", "string") == "boolean":
            booleans.add(key.get("id"))
        for default in key.findall(f"{_NAMESPACE}default"):
            if not (default.text or "").strip():
                key.remove(default)
            elif key.get("id") in booleans:
                default.text = (default.text or "").strip()
    for data in root.iter(f"{_NAMESPACE}data") if booleans else ():
        if data.get("key") in booleans and data.text:
            data.text = data.text.strip()


def _apply_defaults(listing: Listing) -> None:
    """networkx keeps the defaults among a graph's attributes, for its caller to apply."""
    for kind, owners in ("node", listing.nodes.values()), ("edge", [e[2] for e in listing.edges]):
        defaults = listing.attributes.pop(f"{kind}_default", None)
        for data in owners if defaults and isinstance(defaults, dict) else ():
            data.update(defaults | data)


def graphml_lines(listing: Listing) -> Iterator[str]:
    _apply_defaults(listing)
    if "id" in listing.attributes:
        # networkx makes it the id of the element, which must be text.
        listing.attributes["id"] = str(listing.attributes["id"])
    # GraphML has no lists, so coordinates and terminals go in as JSON text.
    documents.make_plain(listing)
    for data in documents.all_attributes(listing):
        for name, value in data.items():
            if isinstance(value, list | dict):
                data[name] = documents.json_text(documents.plain(value, marked=True))
    writer = nx.GraphMLWriter()
    writer.add_graph_element(listing.graph())
    if not any("key" in data for _, _, data in listing.edges):
        # networkx writes a multigraph's keys 0, 1, 0... as ids, which the standard wants unique.
        for edge in writer.xml.iter("edge"):
            edge.attrib.pop("id", None)
    text = str(writer)
    if found := _NOT_XML.search(text):
        raise InvalidInput(f"GraphML cannot hold the character {found[0]!r}: write JSON or GML")
    # A parser would read a bare carriage return as a line feed.
    yield '<?xml version="1.0" encoding="utf-8"?>\n' + text.replace("\r", "&#13;")
