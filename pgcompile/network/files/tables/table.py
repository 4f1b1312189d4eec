"""Edge tables: what each column means, and writing CSV."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any

from pgcompile._base.text import quoted, warn
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import (
    Columns,
    cell_text,
    csv_line,
    is_probability,
    read_float,
    read_number,
)
from pgcompile.network.files.listing import Listing
from pgcompile.network.files.names import (
    end_columns,
    may_be_rate,
    says_which_way,
    speaks_of_failure,
    squeezed,
    warn_of_twins,
)
from pgcompile.network.files.options import Options, find_column, listed
from pgcompile.network.files.tables.header import split_at_header
from pgcompile.network.files.tables.rows import Row

# A node with no edges gets a row of its own, and a column of its own too: a label alone in the
# first column is more often a footnote or a faulty row.
ISOLATED = "isolated node"
# The columns that may state a direction, and the cells that then do.
_WORDS = {"directed": True, "undirected": False}
DIRECTIONS = {
    "type": _WORDS,
    "direction": _WORDS,
    "directed": _WORDS
    | dict.fromkeys(["true", "yes", "y", "1"], True)
    | dict.fromkeys(["false", "no", "n", "0"], False),
}
# Cells left off the ends of rows take no room in the file, so the size limit misses them.
MAX_OMITTED_CELLS = 10**7
# What a spreadsheet shows where a formula, such as the look-up of a node's name, failed.
ERROR_VALUES = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!")
_INTEGER = re.compile(r"-?(0|[1-9][0-9]{0,17})")
# Leading zeros make a code, and 1,234 has two readings, so both stay text.
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+|,(?![0-9]{3}$)[0-9]+)?([eE][-+]?[0-9]+)?")


def read_table(rows: list[Row], options: Options) -> Listing:
    if not rows:
        raise FormatError("the file is empty")
    header, body = split_at_header(rows, options)
    titles = list(takewhile(lambda row: row.number is not (header or body[0]).number, rows))
    listing = Table(header, body, options, titles).listing()
    # Short codes differ by letter case on purpose.
    warn_of_twins(listing.nodes, "different nodes", 4)
    for label in filter(listing.nodes.__contains__, ERROR_VALUES):
        warn(f"the spreadsheet error {label} was read as one node, which joins all its edges")
    if listing.directed is None:
        _warn_if_mirrored(listing)
    return listing


class Table:
    """The rows below the header. Columns that no `_take` method claims become attributes."""

    def __init__(
        self, header: Row | None, body: list[Row], options: Options, titles: Sequence[Row] = ()
    ) -> None:
        self.header, self.rows, self.options = header, body, options
        self.titles = {title.number: " ".join(title.cells).strip() for title in titles}
        self.names = header.cells if header else [""] * max(len(row.cells) for row in body)
        self.taken: set[int] = set()
        width = len(self.names)
        if width * len(body) - sum(len(row.cells) for row in body) > MAX_OMITTED_CELLS:
            raise FormatError(f"the table has {width:,} columns, but most rows are far shorter")
        for row in body:
            if any(row.cells[width:]):
                raise FormatError(
                    f"row {row.number}: {len(row.cells)} cells under a header of {width}; put "
                    "quotation marks around a cell that holds the delimiter or a decimal comma"
                )

    def cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def filled(self, column: int, role: str) -> list[str]:
        """The cells of a column that must have no gap."""
        if not all(cells := self.cells(column)):
            row = self.rows[cells.index("")]
            raise FormatError(f"row {row.number}: the {role} is missing in {listed(row.cells)}")
        return cells

    def place(self, index: int) -> str:
        return f"row {self.rows[index].number}"

    def free(self) -> Columns:
        """The table without the names of the columns that are taken."""
        names = ["" if at in self.taken else name for at, name in enumerate(self.names)]
        return Columns(names, self.cells, self.place, list(self.titles.values()))

    def listing(self) -> Listing:
        stated = self._take_direction()
        listing = Listing(stated if self.options.directed is None else self.options.directed)
        isolated = self._take_isolated_nodes()
        source, target = self.find_ends()
        if source == target:
            raise FormatError("source= and target= must be different columns")
        self.taken |= {source, target}
        ends = zip(self.filled(source, "source"), self.filled(target, "target"), strict=True)
        listing.edges = [(u, v, {}) for u, v in ends]
        listing.nodes = {end: {} for u, v, _ in listing.edges for end in (u, v)}
        listing.nodes |= {label: {} for label in isolated}
        attributes: dict[str, list[Any]] = {"p": self._take_probabilities()}
        for column, name in enumerate(self.names):
            if name and column not in self.taken:
                attributes.setdefault(name, _typed(self.cells(column)))
        for name, values in attributes.items():
            for (_, _, data), value in zip(listing.edges, values, strict=False):
                if value != "":
                    data[name] = value
        return listing

    def _take_direction(self) -> bool | None:
        # The last one counts, because `table_lines` puts its own after the attributes.
        for column, name in reversed(list(enumerate(self.names))):
            if meanings := DIRECTIONS.get(squeezed(name)):
                found = [meanings.get(cell.casefold()) for cell in self.cells(column)]
                if True in found and not all(found) and self.options.directed is None:
                    odd = list(map(bool, found)).index(not found[0])
                    raise FormatError(
                        f"{self.place(odd)}: {name!r} mixes directed edges with "
                        "others: pass directed= to read all one way"
                    )
                if found and None not in found:
                    self.taken.add(column)
                    return found[0]
        return None

    def _take_isolated_nodes(self) -> list[str]:
        if ISOLATED not in self.names:
            return []
        column = self.names.index(ISOLATED)
        labels = list(filter(None, self.cells(column)))
        self.taken.add(column)
        others = [at for at in range(len(self.names)) if at not in self.taken]
        self.rows = [row for row in self.rows if any(map(row.cell, others))]
        return labels

    def find_ends(self) -> tuple[int, int]:
        source, target = self.options.source, self.options.target
        if source is not None and target is not None:
            return find_column(source, self.names), find_column(target, self.names)
        if self.header is None:
            return 0, 1
        sources, targets = end_columns(self.names)
        if len(sources) == len(targets) == 1:
            return sources[0], targets[0]
        given = self.options.probability_columns(self.names)
        others = [at for at, name in enumerate(self.names) if name and at not in given]
        if len(others) > 2 and not sources and not given:
            rates = self.options.rate_columns(self.names)
            others = [at for at in others if at not in rates]
        if len(others) == 2 and not sources:
            return others[0], others[1]
        doubt = ""
        if not sources and not given and len(self.names) > 2:
            doubt = f", or mend {listed(self.names[2:3])} if this row is an edge"
        raise FormatError(
            f"row {self.header.number}: it is not clear which of the columns "
            f"{listed(self.names)} are the two ends: pass source= and target={doubt}"
        )

    def _take_probabilities(self) -> list[float]:
        options, table, named = self.options, self.free(), self.options.names_probability()
        if named:
            table = table._replace(names=self.names)
        columns = options.probability_columns(table.names)
        if self.taken & set(options.rate_columns(self.names) if options.names_rates() else columns):
            raise FormatError("the probability needs a column of its own")
        if not columns:
            free = [at for at in range(len(self.names)) if at not in self.taken]
            free = [] if named else [at for at in free if any(self.cells(at))]
            if self.header or not free:
                return self._from_other_columns(table, free)
            self._rule_out_matrix()
            self._rule_out_split_decimals(free[0])
            columns = {free[0]: False}
        if not named and not any(says_which_way(self.names[at]) for at in columns):
            self._rule_out_failure_title(min(columns))
        self.taken |= set(columns)
        return options.probabilities(table, columns)

    def _from_other_columns(self, table: Columns, free: list[int]) -> list[float]:
        """Rates give probabilities, and stay as attributes. Any other likely column is an error."""
        likely = [self.names[at] or at for at in free if _may_be_probabilities(self.cells(at))]
        values = self.options.from_rates(table, needed=bool(likely))
        if values or not likely:
            return values
        if may_be_rate(name := likely[0]):
            raise FormatError(
                f"column {name!r} may hold a rate, which is no probability: pass "
                f"failure_rate={name!r} and repair_time= if it counts failures, "
                f"probability={name!r} if it is that of working, or probability=False"
            )
        raise FormatError(
            f"column {name!r} may hold probabilities, but its name does not say of what: "
            f"pass probability={name!r} if of working, failure={name!r} if of failing, "
            "or probability=False if neither"
        )

    def _rule_out_failure_title(self, column: int) -> None:
        name = self.names[column] or column
        for number, title in self.titles.items():
            if speaks_of_failure(title):
                raise FormatError(
                    f"row {number}: {quoted(title)} is above the table: pass failure={name!r} if "
                    f"that column is of failing, or probability={name!r} if of working"
                )

    def _rule_out_matrix(self) -> None:
        diagonal = {read_number(row.cell(at)) for at, row in enumerate(self.rows)}
        square = len(self.rows) == len(self.names) and diagonal in ({0}, {1})
        if square and all(is_probability(cell) for row in self.rows for cell in row.cells):
            raise FormatError(
                f"row {self.rows[0].number}: this looks like an adjacency matrix: list one edge "
                "a row, or pass probability=2 if it already does"
            )

    def _rule_out_split_decimals(self, column: int) -> None:
        """In `a,b,0,95` the comma is a delimiter too, which would leave a probability of 0."""
        if set(self.cells(column)) <= {"0", "1"}:
            for row in self.rows:
                if row.cell(column) == "0" and row.cell(column + 1)[:1].isdigit():
                    raise FormatError(
                        f"row {row.number}: 0,{row.cell(column + 1)} may be one number or two "
                        f"cells: write it with a point, or pass probability={column}"
                    )


def _may_be_probabilities(cells: list[str]) -> bool:
    """Nothing but 0 and 1 is a flag or a short index."""
    return all(map(is_probability, set(cells) - {""})) and not set(cells) <= {"", "0", "1"}


def _typed(cells: list[str]) -> list[Any]:
    """A column as numbers if it holds nothing else. Empty cells stay empty."""
    filled = set(cells) - {""}
    if all(map(_INTEGER.fullmatch, filled)):
        return [cell and int(cell) for cell in cells]
    if all(map(_DECIMAL.fullmatch, filled)):
        return [cell and read_float(cell.replace(",", ".")) for cell in cells]
    return cells


def _warn_if_mirrored(listing: Listing) -> None:
    arcs = Counter((u, v, data.get("p")) for u, v, data in listing.edges if u != v)
    if len(arcs) > 2 and all(arcs[v, u, p] == count for (u, v, p), count in arcs.items()):
        warn(
            "every edge is listed in both directions, and was read as two parallel edges: pass "
            "directed=True if the rows are arcs, or directed=False if that is right"
        )


def _direction_cells(listing: Listing, names: list[Any]) -> list[str]:
    """An undirected table says so only where an attribute could be taken for its direction."""
    if listing.directed:
        return ["directed"]
    for name in names:
        if (meanings := DIRECTIONS.get(squeezed(name))) and any(
            cell_text(data.get(name)).casefold() in meanings for _, _, data in listing.edges
        ):
            return ["undirected"]
    return []


def table_lines(listing: Listing, delimiter: str) -> Iterator[str]:
    """The lines of a CSV or TSV file, with a column for each attribute of the edges."""
    for label in listing.nodes:
        if not label or label != cell_text(label) or re.search("[\r\0\x1a]", label):
            raise InvalidInput(f"a table cannot hold the label {label!r}: write JSON or GML")
    names = list(dict.fromkeys(name for _, _, data in listing.edges for name in data))
    names.sort(key=lambda name: name != "p")
    isolated = listing.isolated_nodes()
    direction = _direction_cells(listing, names)
    last = ["directed"] * bool(direction) + [ISOLATED] * bool(isolated)
    yield csv_line(["source", "target", *names, *last], delimiter)
    for u, v, data in listing.edges:
        yield csv_line([u, v, *map(data.get, names), *direction], delimiter)
    for label in isolated:
        yield csv_line([None, None, *[None] * len(names), *direction, label], delimiter)
