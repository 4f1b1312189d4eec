"""Node-link JSON, as networkx and D3 write it."""

import json
from collections.abc import Iterator
from typing import Any

import networkx as nx

from pgcompile._base.text import quoted
from pgcompile.errors import FormatError
from pgcompile.network.files.cells import read_float
from pgcompile.network.files.listing import Listing, without
from pgcompile.network.files.structured import documents


def read_json(text: str) -> Listing:
    with documents.parsing("JSON"):
        document = json.loads(text, parse_float=read_float)
    if isinstance(document, list):
        document = {"edges": document}
    if not isinstance(document, dict) or ("edges" in document) == ("links" in document):
        raise FormatError("node-link JSON must have one list of 'edges' or of 'links'")
    directed, attributes = document.get("directed"), document.get("graph")
    if directed not in (None, True, False):
        raise FormatError(f"'directed' must be true or false, not {quoted(str(directed))}")
    listing = Listing(directed, attributes=attributes if isinstance(attributes, dict) else {})
    labels = _read_nodes(_records(document, "nodes"), listing)
    edges = _records(document, "edges" if "edges" in document else "links")
    for number, edge in enumerate(edges, 1):
        ends = [_label(edge.get(role), f"edge {number}", role) for role in ("source", "target")]
        if labels and (unknown := [end for end in ends if end not in labels]):
            raise FormatError(f"edge {number}: {quoted(unknown[0])} is not among the nodes")
        u, v = (labels.get(end, end) for end in ends)
        listing.edges.append((u, v, without(edge, "source", "target")))
    if document.get("multigraph") and all(edge.get("key") == 0 for edge in edges):
        listing.edges = [(u, v, without(data, "key")) for u, v, data in listing.edges]
    return listing


def _records(document: dict[str, Any], name: str) -> list[dict[str, Any]]:
    records = document.get(name, [])
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise FormatError(f"{name!r} must be a list of objects")
    return records


def _read_nodes(records: list[dict[str, Any]], listing: Listing) -> dict[str, str]:
    """The label for each way that an edge may name a node: its id, or else D3's position."""
    field = "id" if any("id" in record for record in records) else "name"
    labels = {}
    for position, record in enumerate(records):
        given = record.get(field, None if field == "id" else position)
        label = _label(given, f"node {position + 1}", field)
        if label in listing.nodes:
            raise FormatError(f"node {position + 1}: {quoted(label)} is listed twice")
        listing.nodes[label] = without(record, field)
        labels[label if field == "id" else str(position)] = label
    return {label: label for label in listing.nodes} | labels


def _label(value: Any, owner: str, field: str) -> str:
    if value is None or isinstance(value, dict):
        raise FormatError(f"{owner}: its {field!r} must be text or a number")
    return str(tuple(value) if isinstance(value, list) else value)


def json_lines(listing: Listing) -> Iterator[str]:
    documents.make_plain(listing, marked=True)
    documents.warn_of_reserved("JSON", listing, node=("id",), edge=("source", "target"))
    document = nx.node_link_data(listing.graph(), edges="edges")
    yield documents.json_text(document, ensure_ascii=False, indent=1) + "\n"
