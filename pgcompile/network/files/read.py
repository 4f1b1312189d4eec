"""read_graph: tell the format from the content, and hand over to its reader."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import networkx as nx

from pgcompile._base.text import decode, naming, read_content
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files import plain
from pgcompile.network.files.formats import checked_format, format_of_name
from pgcompile.network.files.listing import Listing
from pgcompile.network.files.options import Column, Options
from pgcompile.network.files.structured import documents, gml, graphml, node_link
from pgcompile.network.files.tables.excel import is_workbook
from pgcompile.network.files.tables.header import find_header
from pgcompile.network.files.tables.rows import (
    SIZE_LIMIT,
    frame_rows,
    is_frame,
    only_sheet,
    text_rows,
    workbook_rows,
)
from pgcompile.network.files.tables.table import read_table

_XML_ENCODING = re.compile(rb"""\s*+<\?xml[^>]*?encoding=["']([\w-]+)""")
_XML_START = re.compile(r"\s*+<(?:[?!]|(?:\w+:)?graphml)")
_JSON_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+\{)')
_DIMACS_START = re.compile(r"(?:\s*+c.*+)*+\s*+p[ \t]+[pw]*cnf\s", re.IGNORECASE)

Reader: TypeAlias = Callable[[str], Listing]
PLAIN_READERS: dict[str, Reader] = {"pg": plain.read_pg, "relnet": plain.read_relnet}
DOCUMENT_READERS: dict[str, Reader] = {
    "graphml": graphml.read_graphml,
    "gml": gml.read_gml,
    "json": node_link.read_json,
}


def read_graph(
    path: Any,
    *,
    format: str | None = None,
    directed: bool | None = None,
    source: Column | None = None,
    target: Column | None = None,
    probability: Column | None = None,
    failure: Column | None = None,
    failure_rate: Column | None = None,
    repair_time: Column | None = None,
    percent: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """Read a graph from PG, RelNet, CSV, TSV, Excel, GraphML, GML or node-link JSON.

    Labels are strings, and an edge's probability of working is its attribute `p`. Other
    attributes are kept. A repeated edge is a parallel edge, and only then is the result a
    multigraph. The options are for files that are ambiguous, and the error says which one to
    pass. The time is linear in the size of the file.

    Parameters
    ----------
    path : path, open file or pandas DataFrame
        Plain, or compressed with gzip, xz or bzip2. At most 64 MB once decompressed.
    format : {"pg", "relnet", "csv", "tsv", "excel", "graphml", "gml", "json"}, optional
        The default is to tell from the content, and then from the name.
    directed : bool, optional
        Whether each row of a table is an arc. A table is undirected unless a column says otherwise.
    source, target : str or int, optional
        The columns of an edge's ends, by name or by position from 0.
    probability, failure : str or int, optional
        The column or attribute with the probability of working, or that with the probability of
        failing. `probability=False` takes none.
    failure_rate, repair_time : str or int, optional
        The columns or attributes from which `p` follows as in `repairable`. They are in failures a
        year and in hours, unless their names or cells state other units.
    percent : bool, optional
        Whether numbers without a % sign are per cent. The default is to ask the column's name.
    header : bool, optional
        Whether a table has a row of column names.
    delimiter : str, optional
        The character between cells. A space stands for any run of blanks.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position from 0.
    encoding : str, optional
        The code page of a file that is not Unicode. The default is Windows-1252, with a warning.

    Raises
    ------
    FormatError
        With the row or line and the cause.

    Examples
    --------
    >>> import io
    >>> import pgcompile as pg
    >>> table = io.StringIO("From;To;Failure probability\\n007;NA;5%\\nNA;Oslo;0,1\\n")
    >>> list(pg.read_graph(table).edges(data="p"))
    [('007', 'NA', 0.95), ('NA', 'Oslo', 0.9)]
    """
    options = Options(
        directed, source, target, probability, failure, failure_rate, repair_time, percent, header
    )
    return graph_of(path, options, format, delimiter, sheet, encoding)


def graph_of(
    path: Any, options: Options, format: Any, delimiter: Any, sheet: Any, encoding: Any
) -> nx.Graph:
    format = None if format is None else checked_format(format)
    if is_frame(path):
        return read_table(frame_rows(path), options).graph()
    with naming(path):
        content = read_content(path, limit=SIZE_LIMIT)
        if isinstance(content, bytes) and is_workbook(content):
            return _read_workbook(content, sheet, options).graph()
        text = decode(content, encoding or _declared_encoding(content))
        format = format or _find_format(text, format_of_name(path))
        if format in PLAIN_READERS or format in DOCUMENT_READERS:
            return _read_text(text, format, options).graph()
        return read_table(text_rows(text, delimiter), options).graph()


def _declared_encoding(content: bytes | str) -> str | None:
    declared = _XML_ENCODING.match(content) if isinstance(content, bytes) else None
    # What reads as ASCII is not UTF-16, whatever it says.
    if declared is None or declared[1].lower().startswith((b"utf", b"us-ascii")):
        return None
    return declared[1].decode()


def _find_format(text: str, named: str | None) -> str:
    if not text or text.isspace():
        raise FormatError("the file is empty")
    if _DIMACS_START.match(text):
        raise FormatError("this is a DIMACS formula, not a graph: use read_dimacs")
    tests: dict[str, Callable[[str], object]] = {
        "pg": plain.is_pg,
        "graphml": _XML_START.match,
        "json": _JSON_START.match,
        "gml": gml.GML_START.match,
    }
    # Rows whose first node is `c` or `e` can look like RelNet's lines.
    if named not in ("csv", "tsv"):
        tests["relnet"] = plain.is_relnet
    return next((format for format, test in tests.items() if test(text)), named or "csv")


def _read_workbook(content: bytes, sheet: str | int | None, options: Options) -> Listing:
    sheets = workbook_rows(content, sheet)
    tables = {name: rows for name, rows in sheets.items() if find_header(rows, options) is not None}
    return read_table(only_sheet(tables or sheets), options)


def _read_text(text: str, format: str, options: Options) -> Listing:
    unused = ["source", "target", "header"]
    if format in PLAIN_READERS:
        unused += ["probability", "failure", "percent", "failure_rate", "repair_time"]
    for name in unused:
        if getattr(options, name) is not None and getattr(options, name) is not False:
            raise InvalidInput(f"{name}= has no meaning for a file in the format {format!r}")
    readers = PLAIN_READERS | DOCUMENT_READERS
    listing = readers[format](text)
    if format in DOCUMENT_READERS:
        documents.read_probabilities(listing, options)
    if listing.directed is None:
        listing.directed = options.directed
    elif options.directed not in (None, listing.directed):
        kind = "directed" if listing.directed else "undirected"
        raise FormatError(f"the file says that the graph is {kind}: leave out directed=")
    return listing
