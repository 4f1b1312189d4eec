"""The two formats of reliability benchmarks: Schlandals' PG, and RelNet's."""

import re
from collections.abc import Iterator

from pgcompile._base.text import as_typed, quoted, warn
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import read_number, read_probability
from pgcompile.network.files.listing import Listing

_PG_START = re.compile(r"(?:\s*+#.*+)*+\s*+(?P<word>(?:un)?directed)(?!\S)", re.IGNORECASE)
_RELNET_START = re.compile(r"(?:\s*+[c#].*+)*+\s*+(?:(p[ \t]+g)|[te])(?!\S)", re.IGNORECASE)
_RELNET_EDGE = re.compile(r"^[ \t]*+e(?:[ \t]++\S++){3}[ \t]*+$", re.IGNORECASE | re.MULTILINE)


def is_pg(text: str) -> bool:
    """Whether `text` starts with the word for its direction, and that is not part of a title."""
    start = _PG_START.match(text)
    if start is None:
        return False
    words = text[start.end() :].partition("\n")[0].split(None, 3)
    return not words or (len(words) > 2 and read_number(words[2]) is not None)


def read_pg(text: str) -> Listing:
    start = _PG_START.match(text)
    if start is None:
        line = text[: len(text) - len(text.lstrip())].count("\n") + 1
        raise FormatError(f"line {line}: a PG file must start with DIRECTED or UNDIRECTED")
    body = as_typed(text[start.end() :])
    words = body.split()
    try:
        values = {word: read_probability(word) for word in set(words[2::3])}
    except FormatError:
        values = None
    if values is None or len(words) % 3:
        raise _first_fault(body, start[0].count("\n") + 1)
    triples = zip(words[::3], words[1::3], words[2::3], strict=True)
    edges = [(u, v, {"p": values[word]}) for u, v, word in triples]
    return Listing(start["word"].lower() == "directed", edges)


def _first_fault(body: str, first_line: int) -> FormatError:
    """Triples may span lines, but a line that holds a part of one is the likeliest cause."""
    position, uneven = 0, ""
    for number, line in enumerate(body.split("\n"), first_line):
        words = line.split()
        if len(words) % 3 and not uneven:
            uneven = f"line {number}: an edge must read 'u v p', not {quoted(line.strip())}"
        for word in words[2 - position :: 3]:
            try:
                read_probability(word)
            except FormatError as error:
                return FormatError(uneven or f"line {number}: {error}")
        position = (position + len(words)) % 3
    return FormatError(uneven)


def pg_lines(listing: Listing) -> Iterator[str]:
    _check_labels("PG", listing, set())
    yield "DIRECTED\n" if listing.directed else "UNDIRECTED\n"
    for u, v, data in listing.edges:
        yield f"{u} {v} {data['p']!r}\n"


def is_relnet(text: str) -> bool:
    start = _RELNET_START.match(text)
    return start is not None and bool(start[1] or _RELNET_EDGE.search(text))


def read_relnet(text: str) -> Listing:
    listing = Listing(directed=False)
    terminals: dict[str, int] = {}
    for number, line in enumerate(as_typed(text).split("\n"), 1):
        kind, *words = line.split() or ["c"]
        try:
            match kind.lower(), words:
                case "e", [u, v, word]:
                    listing.edges.append((u, v, {"p": read_probability(word)}))
                case "t", _:
                    terminals |= dict.fromkeys(words, number)
                case "p", ["g" | "G", *_]:
                    pass
                case other, _ if not other.startswith(("c", "#")):
                    found = quoted(line.strip())
                    raise FormatError(f"expected 'e u v p' or 'T terminals', not {found}")
        except FormatError as error:
            raise FormatError(f"line {number}: {error}") from None
    listing.nodes = {end: {} for u, v, _ in listing.edges for end in (u, v)}
    for terminal, number in terminals.items():
        if terminal not in listing.nodes:
            warn(f"line {number}: terminal {quoted(terminal)} is on no edge")
            listing.nodes[terminal] = {}
    if terminals:
        listing.attributes["terminals"] = list(terminals)
    return listing


def relnet_lines(listing: Listing) -> Iterator[str]:
    if listing.directed:
        raise InvalidInput("a RelNet file cannot hold a directed graph: write PG")
    terminals = listing.attributes.get("terminals", [])
    _check_labels("RelNet", listing, set(terminals))
    yield "p g\n"
    if terminals:
        yield " ".join(["T", *terminals]) + "\n"
    for u, v, data in listing.edges:
        yield f"e {u} {v} {data['p']!r}\n"


def _check_labels(format: str, listing: Listing, terminals: set[str]) -> None:
    remedy = "write CSV, GraphML, GML or JSON"
    if lost := [node for node in listing.isolated_nodes() if node not in terminals]:
        raise InvalidInput(f"a {format} file cannot hold {lost[0]!r}, which has no edges: {remedy}")
    for label in listing.nodes:
        if as_typed(label).split() != [label] or "\0" in label:
            raise InvalidInput(
                f"a {format} file cannot hold the label {label!r}, which is not one word: {remedy}"
            )
