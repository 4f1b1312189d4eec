"""The rows of a table, from delimited text, a workbook or a pandas DataFrame."""

import csv
import io
import re
import sys
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from pgcompile._base.text import as_typed
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import cell_text, read_number, unguarded
from pgcompile.network.files.names import end_columns
from pgcompile.network.files.tables.excel import read_sheets

# A graph takes about a hundred times the memory of its file.
SIZE_LIMIT = 64 * 10**6
# How far down a delimiter or a header is looked for.
LEADING_ROWS = 100
# In order of preference: a comma is the likeliest to occur inside a cell.
DELIMITERS = "\t;|,"
BLANKS = " "

_SEPARATOR_LINE = re.compile(r'\s*+"?sep=([^\n"])"?[^\w\n]*\n', re.IGNORECASE)
# Text never has a zero, so a last line of one shows whether a quote has swallowed the rest.
_END = "\0"


class Row(NamedTuple):
    """A row that is not empty. Its cells are trimmed text."""

    # As the user sees it: the line of a file, the row of a sheet, the index of a DataFrame.
    number: Any
    cells: list[str]
    # It starts with `#`, so it is a remark unless it turns out to be the header.
    remark: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def is_frame(given: Any) -> bool:
    # Whoever holds a DataFrame has imported pandas.
    return isinstance(given, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def frame_rows(frame: Any) -> list[Row]:
    index = frame.index.tolist()
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [Row(at, list(map(cell_text, cells))) for at, cells in zip(index, values, strict=True)]
    if not all(isinstance(name, int) for name in frame.columns.tolist()):
        rows.insert(0, Row("of column names", list(map(cell_text, frame.columns))))
    return _trimmed(rows)


def workbook_rows(content: bytes, sheet: str | int | None) -> dict[str, list[Row]]:
    """The rows of the given sheet, or of each visible one that has any."""
    sheets = {
        name: _trimmed([Row(number, cells, _is_remark(cells)) for number, cells in rows])
        for name, rows in read_sheets(content, sheet, SIZE_LIMIT)
    }
    return {name: rows for name, rows in sheets.items() if rows}


def text_rows(text: str, delimiter: str | None) -> list[Row]:
    is_character = isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n\0'
    if delimiter is not None and not is_character:
        raise InvalidInput(f"delimiter must be one character such as ';', not {delimiter!r}")
    text = as_typed(text)
    if stated := _SEPARATOR_LINE.match(text):
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
        delimiter = delimiter or stated[1]
    rows = list(_split(text, delimiter or _find_delimiter(text)))
    last = rows.pop()
    if last.cells != [_END]:
        raise FormatError(f"row {last.number}: a quotation mark is opened and never closed")
    if delimiter is None and _is_aligned_with_tabs(rows, text):
        rows = [row._replace(cells=list(filter(None, row.cells))) for row in rows]
    if "'" in text or '="' in text:
        rows = [row._replace(cells=list(map(unguarded, row.cells))) for row in rows]
    return _trimmed(rows)


def _is_aligned_with_tabs(rows: list[Row], text: str) -> bool:
    """Typed by hand, three columns have as many tabs between them as it takes to line them up."""
    if "\t\t" not in text:
        return False
    wide = [row for row in rows if row.filled() > 1 and not row.remark]
    return {row.filled() for row in wide} == {3} and len({len(row.cells) for row in wide}) > 1


def _split(text: str, delimiter: str) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == BLANKS:
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any(cells := list(map(str.strip, cells))):
                yield Row(number, cells, _is_remark(cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise FormatError(f"row {number}: {error}; is a quotation mark never closed?") from None


def _is_remark(cells: list[str]) -> bool:
    """`#1` may be a label, but only beside other cells."""
    return cells[0].startswith("#") and (cells[0].split()[0] == "#" or not any(cells[1:]))


def _find_delimiter(text: str) -> str:
    """The delimiter that makes most rows look like records. Blanks are the last resort."""
    head = text.lstrip()[: csv.field_size_limit() // 2]
    samples = {
        delimiter: [row for row in islice(_split(head, delimiter), LEADING_ROWS) if not row.remark]
        for delimiter in DELIMITERS + BLANKS
    }
    headed = [
        delimiter
        for delimiter in DELIMITERS
        if any(row.filled() > 1 and all(end_columns(row.cells)) for row in samples[delimiter][:10])
    ]
    best = max(headed or DELIMITERS, key=lambda delimiter: _score(samples[delimiter]))
    if headed or _score(samples[best]) >= _score(samples[BLANKS]):
        return best
    # Labels often have blanks, so those split a row only where nothing else does.
    words = [cell for row in samples[BLANKS][-4:] for cell in row.cells if best in cell]
    return BLANKS if all(read_number(word) is not None for word in words) else best


def _score(rows: list[Row]) -> int:
    wide = [row for row in rows if row.filled() > 1]
    return len(wide) + sum(
        row.filled() > 2 and any(read_number(cell) is not None for cell in row.cells)
        for row in wide
    )


def _trimmed(rows: list[Row]) -> list[Row]:
    """Without empty rows, and without the empty columns to the left of the table."""
    rows = [row for row in rows if any(row.cells)]
    wide = [row for row in rows if row.filled() > 1]
    margin = 0
    while wide and not any(row.cells[margin] for row in wide):
        margin += 1
    if margin:
        rows = [
            row._replace(cells=row.cells[margin * (not any(row.cells[:margin])) :]) for row in rows
        ]
    return rows
