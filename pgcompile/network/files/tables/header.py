"""Telling a table's titles, its header and its edges apart."""

from difflib import get_close_matches

from pgcompile._base.text import quoted
from pgcompile.errors import FormatError
from pgcompile.network.files.cells import is_probability, read_number
from pgcompile.network.files.names import end_columns, means_failure, squeezed
from pgcompile.network.files.options import COLUMN_OPTIONS, Options, matching_columns
from pgcompile.network.files.tables.rows import LEADING_ROWS, Row


def find_header(rows: list[Row], options: Options) -> int | None:
    """The position of the row that names both ends, if it comes before the first edge."""
    for position, row in enumerate(rows[:LEADING_ROWS]):
        cells = _header_cells(row)
        if _is_edge(row) and all(means_failure(cell) is None for cell in cells[3:]):
            break
        if isinstance(options.source, str) and isinstance(options.target, str):
            found = [matching_columns(end, cells) for end in (options.source, options.target)]
        else:
            found = list(end_columns(cells))
        if all(found) and not _is_prose(row, rows[position + 1 : position + LEADING_ROWS]):
            return position
    return None


def _header_cells(row: Row) -> list[str]:
    if not row.remark:
        return row.cells
    first = row.cells[0].lstrip("# ")
    return [first, *row.cells[1:]] if first else row.cells[1:]


def _is_prose(row: Row, below: list[Row]) -> bool:
    """Split at blanks, `Lines from A to B` names both ends, but does not fit the table."""
    cells, widths = _header_cells(row), [len(other.cells) for other in below if not other.remark]
    if row.remark:
        return widths[:1] not in ([], [len(cells)])
    named = any(means_failure(cell) is not None for cell in cells)
    return not named and max(end_columns(cells)[1], default=0) >= max(widths, default=len(cells))


def _is_edge(row: Row) -> bool:
    return not row.remark and all(row.cells[:2]) and is_probability(row.cell(2))


def split_at_header(rows: list[Row], options: Options) -> tuple[Row | None, list[Row]]:
    """The header if there is one, and the rows below it that are not remarks."""
    title = "".join(rows[0].cells) if options.directed is None and rows[0].filled() == 1 else ""
    # A PG file with a slip in its first word would pass for an undirected table.
    if get_close_matches(squeezed(title), ["directed", "undirected"], cutoff=0.8):
        raise FormatError(
            f"row {rows[0].number}: {quoted(title)} is above a table: pass directed=True or "
            "directed=False, or for a PG file write DIRECTED or UNDIRECTED alone"
        )
    position = None if options.header is False else find_header(rows, options)
    if position is None:
        # Titles fill one cell. Any wider row is the header or an edge, and is never dropped.
        wide = (at for at, row in enumerate(rows) if row.filled() > 1 and not row.remark)
        position = next(wide, None)
        if position is None:
            raise FormatError(
                f"row {rows[0].number}: no row has a source and a target, so this is no graph "
                "in a known format; for a table, pass delimiter="
            )
        if position and _names_a_probability(rows[position - 1]) and options.header is not False:
            position -= 1
        elif not _has_header(rows[position], options):
            return None, [row for row in rows[position:] if not row.remark]
    elif options.header is None and _follows_pairs(rows, position):
        raise FormatError(
            f"row {rows[position].number} may be the header or an edge: pass header=True or "
            "header=False"
        )
    header = rows[position]._replace(cells=_header_cells(rows[position]))
    return header, [row for row in rows[position + 1 :] if not row.remark]


def _follows_pairs(rows: list[Row], position: int) -> bool:
    """In a table of two columns, nothing tells a title of two cells from an edge."""
    pairs = [row.filled() == 2 and not row.remark for row in rows[: position + 1]]
    return pairs[-1] and any(pairs[:-1])


def _names_a_probability(remark: Row) -> bool:
    cells = _header_cells(remark)
    return len(cells) == 3 and means_failure(cells[2]) is not None


def _has_header(first: Row, options: Options) -> bool:
    if options.header is not None:
        return options.header
    if any(isinstance(getattr(options, name), str) for name in COLUMN_OPTIONS):
        return True
    if any(means_failure(cell) is not None for cell in first.cells[2:]):
        return not _is_edge(first)
    return first.filled() > 2 and all(read_number(cell) is None for cell in first.cells[2:])
