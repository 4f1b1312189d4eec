"""The tables that go with a graph: pairs to ask about, and scenarios to ask under."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from pgcompile._base.text import decode, quoted, read_content
from pgcompile.cli.reading.inputs import Input
from pgcompile.cli.reading.labels import ComponentFinder, LabelFinder
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import read_cells
from pgcompile.network.files.names import end_columns, squeezed, warn_of_twins
from pgcompile.network.files.options import Options, listed
from pgcompile.network.files.tables.excel import is_workbook
from pgcompile.network.files.tables.header import find_header, split_at_header
from pgcompile.network.files.tables.rows import (
    LEADING_ROWS,
    SIZE_LIMIT,
    Row,
    text_rows,
    workbook_rows,
)
from pgcompile.network.files.tables.table import Table
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.weights import two_weights

# What people call the column that names a scenario, the most usual first.
SCENARIO_NAMES = ("scenario", "scenarios", "scenarioname", "scenarioid", "case", "contingency")
_OPTIONS = Options(needs_probabilities=True)
# The graph reader's advice names options that apply to the graph's file alone.
_REMEDIES = {
    "source": ": name one source and one target",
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
        named = [r for r in rows[:LEADING_ROWS] if r.filled() == 2 and all(end_columns(r.cells))]
        is_pair = named and named[0].cell(0) in sources and named[0].cell(1) in targets
        if is_pair or find_header(rows, _OPTIONS) is None:
            header, body = None, _bare_pairs(rows, sources)
        else:
            header, body = split_at_header(rows, _OPTIONS)
        if not body:
            raise FormatError("the table has no pairs")
        table = Table(header, body, _OPTIONS)
        sides = zip(table.find_ends(), ("source", "target"), (sources, targets), strict=True)
        starts, stops = (
            read_cells(table.filled(column, role), partial(nodes.find, role=role), table.place)
            for column, role, nodes in sides
        )
        return list(zip(starts, stops, strict=True))


def read_scenarios(path: str, components: Components, encoding: str | None) -> list[Scenario]:
    """A row changes one component. Rows with one name are one scenario, wherever they stand."""
    with _table(path, "scenarios", encoding) as rows:
        if find_header(rows, _OPTIONS) is None:
            raise FormatError(
                "a header must name the columns: scenario, source, target, probability"
            )
        table = Table(*split_at_header(rows, _OPTIONS), _OPTIONS)
        if not table.rows:
            raise FormatError("the table has no scenarios")
        keys = list(map(squeezed, table.names))
        title = next((keys.index(name) for name in SCENARIO_NAMES if name in keys), None)
        key = [keys.index("key")] if "key" in keys else []
        source, target = table.find_ends()
        table.taken = {at for at in (title, source, target, *key) if at is not None}
        chances = _chances(table, has_names=title is not None)
        cells = table.filled(source, "source"), *map(table.cells, [target, *key])
        changed, finder = list(zip(*cells, strict=True)), ComponentFinder(components)
        positions = read_cells(changed, lambda names: finder.find(*names), table.place)
        owners = [" - ".join(filter(None, names)) for names in changed]
        names = owners if title is None else table.filled(title, "scenario's name")
        scenarios: dict[Any, Scenario] = {}
        for at, (name, own, chance) in enumerate(zip(names, owners, chances, strict=True)):
            scenario = scenarios.setdefault(at if title is None else name, Scenario(name, {}))
            earlier = scenario.changes.setdefault(positions[at], chance)
            if earlier is not chance and two_weights(earlier, own) != two_weights(chance, own):
                raise FormatError(
                    f"{table.place(at)}: {quoted(name)} gives {quoted(own)} a second probability"
                )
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


def _bare_pairs(rows: list[Row], nodes: LabelFinder) -> list[Row]:
    """A title fills one cell. So does a pair without its target, but that cell is a node."""
    rows = [row for row in rows if not row.remark]
    for row in rows:
        if any(row.cells[2:]):
            raise FormatError(
                f"row {row.number}: more than two cells need a header that names the source and "
                "the target"
            )
    starts = (at for at, row in enumerate(rows) if row.filled() > 1 or row.cell(0) in nodes)
    return rows[next(starts, 0) :]


def _chances(table: Table, *, has_names: bool) -> list[float]:
    """Each row's probability of working. A table without any lists what is out."""
    free = table.free()
    columns = _OPTIONS.probability_columns(free.names)
    used = set(columns or _OPTIONS.rate_columns(free.names))
    # A column that says what happens, or which rows happen together, must not be passed over.
    for column, name in enumerate(table.names):
        cells = [] if column in table.taken | used else list(filter(None, table.cells(column)))
        if cells and not used:
            raise FormatError(
                f"column {name or column!r} may say what happens, but its name does not say how: "
                "name it probability or failure, or remove it if all are out"
            )
        if not has_names and len(set(cells)) < len(cells):
            raise FormatError(
                f"column {name or column!r} may say which rows happen together: name it "
                "scenario, or remove it if each row is a scenario of its own"
            )
    if not used:
        return [0.0] * len(table.rows)
    return _OPTIONS.probabilities(free, columns) if columns else _OPTIONS.from_rates(free)
