"""The tables that go with a graph: pairs to ask about, and scenarios to ask under."""

import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pgcompile._base.text import quoted, read_content, warn
from pgcompile.cli.reading.components import ComponentFinder
from pgcompile.cli.reading.inputs import Input
from pgcompile.cli.reading.labels import Labels
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.names import end_columns, means_failure, squeezed
from pgcompile.network.files.options import Options, listed
from pgcompile.network.files.tables.excel import is_workbook
from pgcompile.network.files.tables.header import find_header, split_at_header
from pgcompile.network.files.tables.rows import (
    LEADING_ROWS,
    SIZE_LIMIT,
    Row,
    read_rows,
    workbook_rows,
)
from pgcompile.system.inputs.components import Components

# What people call the column that names a scenario, the most usual first.
SCENARIO_NAMES = ("scenario", "scenarios", "scenarioname", "scenarioid", "case", "contingency")
# The graph reader's advice names options that apply to the graph's file alone.
_ADVICE = re.compile(r": pass (percent|probability|header|directed)=.*")
_REMEDIES = {
    "percent": ": give per cent a % sign in each cell, and take it out of the name of fractions",
    "probability": ": keep one column of probabilities",
    "header": ": remove the rows above the header",
    "directed": ": remove that row",
}


class Scenario(NamedTuple):
    name: str
    # The probability of working, by the position of the component.
    changes: dict[int, float]


def read_pairs(
    path: str, sources: Labels, targets: Labels, encoding: str | None
) -> list[tuple[Any, Any]]:
    with _table(path, "pairs", encoding) as rows:
        # Nodes may be named `u` and `v`. A row too many is better than a pair lost.
        named = [
            row for row in rows[:LEADING_ROWS] if row.filled() == 2 and all(end_columns(row.cells))
        ]
        is_pair = named and named[0].cell(0) in sources and named[0].cell(1) in targets
        header, body = (None, rows) if is_pair else _split(rows)
        if header is not None:
            source, target = _ends(header)
        else:
            source, target = 0, 1
            body = _below_titles(rows, sources)
        pairs = []
        for row in body:
            with _on(row):
                _check_width(row, header)
                start = sources.find(_filled(row, source, "source"), "source")
                pairs.append((start, targets.find(_filled(row, target, "target"), "target")))
        if not pairs:
            raise FormatError("the table has no pairs")
        return pairs


def read_scenarios(path: str, components: Components, encoding: str | None) -> list[Scenario]:
    """A row changes one component. Rows with one name are one scenario, wherever they stand."""
    with _table(path, "scenarios", encoding) as rows:
        header, body = _split(rows)
        if header is None:
            raise FormatError(
                "a header must name the columns: scenario, source, target, probability"
            )
        if not body:
            raise FormatError("the table has no scenarios")
        for row in body:
            with _on(row):
                _check_width(row, header)
        keys = list(map(squeezed, header.cells))
        title = next((keys.index(name) for name in SCENARIO_NAMES if name in keys), None)
        key = keys.index("key") if "key" in keys else None
        source, target = _ends(header)
        chances = _chances(header, body, {title, key, source, target})
        if title is None:
            _rule_out_scenario_names(header, body, {key, source, target})
        finder = ComponentFinder(components)
        scenarios: dict[Any, Scenario] = {}
        for row, chance in zip(body, chances, strict=True):
            with _on(row):
                names = [_filled(row, source, "source"), row.cell(target)]
                names += [] if key is None else [row.cell(key)]
                position = finder.find(*names)
                own = " - ".join(filter(None, names))
                name = own if title is None else _filled(row, title, "scenario's name")
                scenario = Scenario(name, {})
                scenario = scenarios.setdefault(row.number if title is None else name, scenario)
                if scenario.changes.setdefault(position, chance) != chance:
                    raise FormatError(f"{quoted(name)} gives {quoted(own)} a second probability")
    if title is not None:
        _warn_of_twins(list(scenarios))
    return list(scenarios.values())


def _warn_of_twins(names: list[str]) -> None:
    """A name that was typed in two ways splits its scenario."""
    spellings: dict[str, str] = {}
    for name in names:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if spellings.setdefault(key, name) != name:
            warn(f"{quoted(spellings[key])} and {quoted(name)} were read as two scenarios")
            return


@contextmanager
def _table(path: str, sheet: str, encoding: str | None) -> Iterator[list[Row]]:
    """The rows of the file. Errors in the block get its name."""
    source = Input(path)
    try:
        content = read_content(source.file(), limit=SIZE_LIMIT)
        assert isinstance(content, bytes)
        if is_workbook(content):
            rows = _sheet(workbook_rows(content, None), sheet)
        else:
            rows = read_rows(io.BytesIO(content), encoding=encoding)
        if not rows:
            raise FormatError("the file is empty")
        yield rows
    except InvalidInput as error:
        message = _ADVICE.sub(lambda advice: _REMEDIES[advice[1]], str(error))
        raise type(error)(f"{source.name}: {message}") from None


def _sheet(sheets: dict[str, list[Row]], name: str) -> list[Row]:
    named = [rows for title, rows in sheets.items() if squeezed(title) in (name, name[:-1])]
    if len(sheets) > 1 and len(named) != 1:
        raise FormatError(f"the workbook has the sheets {listed(list(sheets))}: name one {name!r}")
    return next(iter(named or sheets.values()), [])


@contextmanager
def _on(row: Row) -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        raise type(error)(f"row {row.number}: {error}") from None


def _split(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    return (
        (None, rows) if find_header(rows, Options()) is None else split_at_header(rows, Options())
    )


def _below_titles(rows: list[Row], nodes: Labels) -> list[Row]:
    """A title fills one cell. So does a pair without its target, but that cell is a node."""
    rows = [row for row in rows if not row.remark]
    starts = (at for at, row in enumerate(rows) if row.filled() > 1 or row.cell(0) in nodes)
    return rows[next(starts, 0) :]


def _ends(header: Row) -> tuple[int, int]:
    sources, targets = end_columns(header.cells)
    if len(sources) != 1 or len(targets) != 1:
        raise FormatError(
            f"row {header.number}: it is not clear which of the columns {listed(header.cells)} "
            "are the two ends: name one source and one target"
        )
    return sources[0], targets[0]


def _check_width(row: Row, header: Row | None) -> None:
    if header is None and any(row.cells[2:]):
        raise FormatError("more than two cells need a header that names the source and the target")
    if header is not None and any(row.cells[len(header.cells) :]):
        raise FormatError(
            f"{len(row.cells)} cells under a header of {len(header.cells)}; put quotation marks "
            "around a cell that holds the delimiter or a decimal comma"
        )


def _filled(row: Row, column: int, role: str) -> str:
    if not row.cell(column):
        raise FormatError(f"the {role} is missing in {listed(row.cells)}")
    return row.cell(column)


def _chances(header: Row, body: list[Row], taken: set[int | None]) -> list[float]:
    """Each row's probability of working. A table without any lists what is out."""
    cells = {
        column: [row.cell(column) for row in body]
        for column in range(len(header.cells))
        if column not in taken
    }
    meanings = Options().probability_columns(header.cells).items()
    if columns := [(header.cells[at], fails, cells[at]) for at, fails in meanings if at in cells]:
        return Options().probabilities(columns, lambda index: f"row {body[index].number}")
    for column, values in cells.items():
        if any(values):
            raise FormatError(
                f"column {header.cells[column] or column!r} may say what happens, but its name "
                "does not say how: name it probability or failure, or remove it if all are out"
            )
    return [0.0] * len(body)


def _rule_out_scenario_names(header: Row, body: list[Row], taken: set[int | None]) -> None:
    """Rows that were meant to happen together must not be answered one by one."""
    for column, name in enumerate(header.cells):
        if column not in taken and means_failure(name) is None:
            cells = [row.cell(column) for row in body if row.cell(column)]
            if len(set(cells)) < len(cells):
                raise FormatError(
                    f"column {name or column!r} may say which rows happen together: name it "
                    "scenario, or remove it if each row is a scenario of its own"
                )
