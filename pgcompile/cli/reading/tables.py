"""The tables that go with a graph: pairs to ask about, and scenarios to ask under."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pgcompile._base.text import decode, quoted, read_content
from pgcompile.cli.reading.components import ComponentFinder
from pgcompile.cli.reading.inputs import Input
from pgcompile.cli.reading.labels import LabelFinder
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.names import end_columns, squeezed, warn_of_twins
from pgcompile.network.files.options import Options, listed
from pgcompile.network.files.tables.excel import is_workbook
from pgcompile.network.files.tables.header import find_header, split_at_header
from pgcompile.network.files.tables.rows import (
    LEADING_ROWS,
    SIZE_LIMIT,
    Row,
    text_rows,
    too_wide,
    workbook_rows,
)
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.weights import two_weights

# What people call the column that names a scenario, the most usual first.
SCENARIO_NAMES = ("scenario", "scenarios", "scenarioname", "scenarioid", "case", "contingency")
# The graph reader's advice names options that apply to the graph's file alone.
_REMEDIES = {
    "percent": ": give per cent a % sign in each cell, and take it out of the name of fractions",
    "probability": ": keep one column of probabilities",
    "header": ": remove the rows above the header",
    "directed": ": remove that row",
    "failure": ": name it 'failure probability' if so, or else 'failures per year'",
    "failure_rate": ": keep one",
    "repair_time": ": keep one",
    None: "",
}
_ADVICE = re.compile(rf": pass ({'|'.join(filter(None, _REMEDIES))})=.*|, or pass repair_time=.*")


class Scenario(NamedTuple):
    name: str
    # The probability of working, by the position of the component.
    changes: dict[int, float]


def read_pairs(
    path: str, sources: LabelFinder, targets: LabelFinder, encoding: str | None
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
        chances = _chances(header, body, {title, key, source, target}, has_names=title is not None)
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
                earlier = scenario.changes.setdefault(position, chance)
                if earlier is not chance and two_weights(earlier, own) != two_weights(chance, own):
                    raise FormatError(f"{quoted(name)} gives {quoted(own)} a second probability")
    if title is not None:
        warn_of_twins(scenarios, "scenarios", 0)
    return list(scenarios.values())


@contextmanager
def _table(path: str, sheet: str, encoding: str | None) -> Iterator[list[Row]]:
    """The rows of the file. An error in the body of the `with` gets the name of the file."""
    given = Input(path)
    try:
        content = read_content(given.file(), limit=SIZE_LIMIT)
        assert isinstance(content, bytes)
        if is_workbook(content):
            rows = _sheet(workbook_rows(content, None), sheet)
        else:
            rows = text_rows(decode(content, encoding), None)
        if not rows:
            raise FormatError("the file is empty")
        yield rows
    except InvalidInput as error:
        message = _ADVICE.sub(lambda advice: _REMEDIES[advice[1]], str(error))
        raise type(error)(f"{given.name}: {message}") from None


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


def _below_titles(rows: list[Row], nodes: LabelFinder) -> list[Row]:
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
        raise FormatError(too_wide(row, len(header.cells)))


def _filled(row: Row, column: int, role: str) -> str:
    if not row.cell(column):
        raise FormatError(f"the {role} is missing in {listed(row.cells)}")
    return row.cell(column)


def _chances(header: Row, body: list[Row], taken: set[Any], *, has_names: bool) -> list[float]:
    """Each row's probability of working. A table without any lists what is out."""
    names = ["" if at in taken else name for at, name in enumerate(header.cells)]
    columns = Options().probability_columns(names)
    taken = taken | set(columns)
    # A column that says what happens, or which rows happen together, must not be passed over.
    for column, name in enumerate(header.cells):
        cells = [] if column in taken else [row.cell(column) for row in body if row.cell(column)]
        if cells and not columns:
            raise FormatError(
                f"column {name or column!r} may say what happens, but its name does not say how: "
                "name it probability or failure, or remove it if all are out"
            )
        if not has_names and len(set(cells)) < len(cells):
            raise FormatError(
                f"column {name or column!r} may say which rows happen together: name it "
                "scenario, or remove it if each row is a scenario of its own"
            )
    if not columns:
        return [0.0] * len(body)
    given = [(names[at], fails, [row.cell(at) for row in body]) for at, fails in columns.items()]
    return Options().probabilities(given, lambda index: f"row {body[index].number}")
