"""The graph formats: their names and suffixes, and what recognises, reads and writes each."""

import os
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pgcompile._base.text import COMPRESSION_BY_SUFFIX, file_name
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files import plain
from pgcompile.network.files.listing import Listing
from pgcompile.network.files.structured import gml, graphml, node_link

FORMATS = ("pg", "relnet", "csv", "tsv", "excel", "graphml", "gml", "json")
OTHER_SUFFIXES = {"xlsx": "excel", "xlsm": "excel", "xls": "excel", "xml": "graphml", "tab": "tsv"}
# These hold one probability an edge, and no other attribute of it.
PLAIN = ("pg", "relnet")
_XML_START = re.compile(r"\s*+<(?:[?!]|(?:\w+:)?graphml)")
_JSON_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+\{)')
_DIMACS_START = re.compile(r"(?:\s*+c.*+)*+\s*+p[ \t]+[pw]*cnf\s", re.IGNORECASE)


class Syntax(NamedTuple):
    fits: Callable[[str], object]
    read: Callable[[str], Listing]
    lines: Callable[[Listing], Iterator[str]]


# The formats that are no table, in the order in which they are tried.
SYNTAXES = {
    "pg": Syntax(plain.is_pg, plain.read_pg, plain.pg_lines),
    "graphml": Syntax(_XML_START.match, graphml.read_graphml, graphml.graphml_lines),
    "json": Syntax(_JSON_START.match, node_link.read_json, node_link.json_lines),
    "gml": Syntax(gml.GML_START.match, gml.read_gml, gml.gml_lines),
    "relnet": Syntax(plain.is_relnet, plain.read_relnet, plain.relnet_lines),
}


def format_of_text(text: str, named: str | None) -> str:
    """`named` is the format that the file's name suggests."""
    if not text or text.isspace():
        raise FormatError("the file is empty")
    if _DIMACS_START.match(text):
        raise FormatError("this is a DIMACS formula, not a graph: use read_dimacs")
    # Rows whose first node is `c` or `e` can look like RelNet's lines.
    tried = (format for format in SYNTAXES if format != "relnet" or named not in ("csv", "tsv"))
    return next((format for format in tried if SYNTAXES[format].fits(text)), named or "csv")


def checked_format(format: Any) -> str:
    known = _format_of_word(format) if isinstance(format, str) else None
    if known is None:
        raise InvalidInput(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return known


def format_of_name(file: Any) -> str | None:
    stem, suffix = os.path.splitext(file_name(file).lower())
    if suffix in COMPRESSION_BY_SUFFIX:
        suffix = os.path.splitext(stem)[1]
    return _format_of_word(suffix)


def _format_of_word(word: str) -> str | None:
    word = word.lower().lstrip(".")
    return word if word in FORMATS else OTHER_SUFFIXES.get(word)
