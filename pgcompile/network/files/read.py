"""read_graph: tell the format from the content, and hand over to its reader."""

import re
from typing import Any

import networkx as nx

from pgcompile._base.text import decode, naming, read_content
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files import formats
from pgcompile.network.files.listing import Listing
from pgcompile.network.files.options import Column, Options
from pgcompile.network.files.structured import documents
from pgcompile.network.files.tables import rows
from pgcompile.network.files.tables.excel import is_workbook
from pgcompile.network.files.tables.header import find_header
from pgcompile.network.files.tables.table import read_table

# What reads as ASCII is not UTF-16, whatever it says.
_XML_ENCODING = re.compile(rb"""\s*+<\?xml[^>]*?encoding=["'](?!(?i:utf|us-ascii))([\w-]+)""")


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
    format = None if format is None else formats.checked_format(format)
    if rows.is_frame(path):
        return read_table(rows.frame_rows(path), options).graph()
    with naming(path):
        content = read_content(path, limit=rows.SIZE_LIMIT)
        if isinstance(content, bytes) and is_workbook(content):
            return read_table(_only_table(content, sheet, options), options).graph()
        if isinstance(content, bytes) and (declared := _XML_ENCODING.match(content)):
            encoding = encoding or declared[1].decode()
        text = decode(content, encoding)
        format = format or formats.format_of_text(text, formats.format_of_name(path))
        if format in formats.SYNTAXES:
            return _read_text(text, format, options).graph()
        return read_table(rows.text_rows(text, delimiter), options).graph()


def _only_table(workbook: bytes, sheet: str | int | None, options: Options) -> list[rows.Row]:
    sheets = rows.workbook_rows(workbook, sheet)
    names = [name for name in sheets if find_header(sheets[name], options) is not None] or [*sheets]
    if len(names) > 1:
        found = ", ".join(map(repr, names))
        raise FormatError(f"the workbook has tables on the sheets {found}: pass sheet= to pick one")
    return sheets[names[0]] if names else []


def _read_text(text: str, format: str, options: Options) -> Listing:
    unused = ["source", "target", "header"]
    if format in formats.PLAIN:
        unused += ["probability", "failure", "percent", "failure_rate", "repair_time"]
    for name in unused:
        if getattr(options, name) is not None and getattr(options, name) is not False:
            raise InvalidInput(f"{name}= has no meaning for a file in the format {format!r}")
    listing = formats.SYNTAXES[format].read(text)
    if format not in formats.PLAIN:
        documents.read_probabilities(listing, options)
    if listing.directed is None:
        listing.directed = options.directed
    elif options.directed not in (None, listing.directed):
        kind = "directed" if listing.directed else "undirected"
        raise FormatError(f"the file says that the graph is {kind}: leave out directed=")
    return listing
