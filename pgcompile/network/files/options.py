"""What the caller says about a graph file, and the probabilities that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from pgcompile._base.text import quoted, warn
from pgcompile.errors import FormatError, InvalidInput, WrongType
from pgcompile.network.files.cells import (
    Columns,
    is_probability,
    read_cells,
    read_number,
    read_probability,
    rounding_of,
)
from pgcompile.network.files.names import means_failure, means_percent, squeezed
from pgcompile.network.files.rates import FAILURE, REPAIR, availabilities, find_rates, heading
from pgcompile.system.inputs.weights import FAILS, LEAST_PLAIN_FAILURE, WORKS, two_weights

# A name, or a position from 0.
Column: TypeAlias = str | int

# Two columns that a spreadsheet computed from each other differ by no more than this.
AGREEMENT = 1e-12
COLUMN_OPTIONS = "source", "target", "probability", "failure", "failure_rate", "repair_time"


@dataclass(frozen=True)
class Options:
    """The options of `read_graph` that say what the content means."""

    directed: bool | None = None
    source: Column | None = None
    target: Column | None = None
    probability: Column | None = None
    failure: Column | None = None
    failure_rate: Column | None = None
    repair_time: Column | None = None
    percent: bool | None = None
    header: bool | None = None
    # Whether the caller cannot do without probabilities, so that a doubtful rate is an error.
    needs_probabilities: bool = False

    def __post_init__(self) -> None:
        for name in ("directed", "percent", "header"):
            if getattr(self, name) not in (None, True, False):
                raise WrongType(f"{name} must be True or False, not {getattr(self, name)!r}")
        for name in COLUMN_OPTIONS:
            column = getattr(self, name)
            if name == "probability" and column is False:
                continue
            if isinstance(column, bool) or not isinstance(column, str | int | None):
                raise WrongType(f"{name} must be a column's name or position, not {column!r}")
        if (self.source is None) != (self.target is None):
            raise InvalidInput("pass source= and target= together")
        if self.probability is not None and self.failure is not None:
            raise InvalidInput("pass probability= or failure=, not both")
        if self.names_rates() and (self.probability, self.failure) != (None, None):
            raise InvalidInput("name either a probability or a failure rate and a repair time")

    def names_probability(self) -> bool:
        """Whether the caller says where the probabilities come from."""
        return self.probability is not None or self.failure is not None or self.names_rates()

    def names_rates(self) -> bool:
        return self.failure_rate is not None or self.repair_time is not None

    def probability_columns(self, names: Sequence[Any]) -> dict[int, bool]:
        """The columns of probabilities, and for each whether it is that of failing."""
        if self.probability is False or self.names_rates():
            return {}
        if self.failure is not None:
            column = find_column(self.failure, names)
            is_rate = heading(names[column], FAILURE) and "forced" not in squeezed(names[column])
            if is_rate and any(heading(name, REPAIR) for name in names):
                warn(f"{names[column]!r} was read as a probability: for a rate, pass failure_rate=")
            return {column: True}
        if self.probability is not None:
            column = find_column(self.probability, names)
            if isinstance(self.probability, str) and means_failure(names[column]):
                raise FormatError(
                    f"{names[column]!r} sounds like the probability of failing: pass it as "
                    f"failure=, or pass probability={column} if it is that of working"
                )
            return {column: False}
        meanings = enumerate(map(means_failure, names))
        return {column: failure for column, failure in meanings if failure is not None}

    def rate_columns(self, names: Sequence[Any]) -> list[int]:
        named = self.failure_rate, self.repair_time
        rate, time = (None if column is None else find_column(column, names) for column in named)
        return [] if self.probability is False else find_rates(names, rate, time)

    def from_rates(self, table: Columns, *, needed: bool = False) -> list[float]:
        """The probabilities that a failure rate and a repair time give, if the table has them."""
        try:
            columns = self.rate_columns(table.names)
            return availabilities(table, columns) if columns else []
        except FormatError as error:
            if needed or self.needs_probabilities or self.names_rates():
                raise
            # A rate alone is an attribute like any other.
            if any(heading(name, REPAIR) for name in table.names):
                warn(f"the edges got no probabilities, because {error}")
            return []

    def probabilities(self, table: Columns, columns: dict[int, bool]) -> list[float]:
        """The probabilities of working, from the columns that `probability_columns` gave."""
        values = [self._column(table, *column, len(columns) > 1) for column in columns.items()]
        if len(columns) == 1:
            return values[0]
        names, cells = [table.names[at] for at in columns], list(map(table.cells, columns))
        chosen, doubt = [], ""
        for index, row in enumerate(zip(*values, strict=True)):
            small = [two_weights(p, "an edge")[FAILS if row[0] > 0.5 else WORKS] for p in row]
            errors = [AGREEMENT] * len(row)
            if min(small) < LEAST_PLAIN_FAILURE:
                # Here the digits of the smaller weight matter, so the most precise cell is taken.
                given = zip(cells, map(self._is_percent, names), strict=True)
                errors = [rounding_of(column[index], percent) for column, percent in given]
            best = errors.index(min(errors))
            for at, error in enumerate(errors):
                is_far = abs(row[at] - row[0]) > AGREEMENT
                if is_far or abs(small[at] - small[best]) > error + AGREEMENT * small[best]:
                    rivals = f"{names[0]!r} and {names[at or best]!r}"
                    doubt = f"{table.place(index)}: {rivals} give different probabilities"
                if is_far:
                    raise FormatError(f"{doubt}: pass probability= or failure= to pick one")
            chosen.append(row[best])
        if doubt:
            warn(f"{doubt} in their last digits, and {names[0]!r} was read")
        return values[0] if doubt else chosen

    def _is_percent(self, name: Any) -> bool:
        return means_percent(name) if self.percent is None else self.percent

    def _column(self, table: Columns, column: int, failure: bool, rivals: bool) -> list[float]:
        name, cells = table.names[column], table.cells(column)
        percent = self._is_percent(name)
        if self.percent is None and percent and not failure:
            bare = [cell for cell in cells if not cell.endswith("%")]
            if all(map(is_probability, bare)) and any(map(read_number, bare)):
                raise FormatError(
                    f"{name!r} says per cent, but its values look like fractions of 1: pass "
                    "percent=True or percent=False"
                )

        def read(cell: str) -> float:
            try:
                return read_probability(cell, failure=failure, percent=percent)
            except FormatError as error:
                advice = ""
                if rivals:
                    advice = f" in {name!r}: pass probability= or failure= to pick a column"
                elif not percent and is_probability(cell + "%"):
                    advice = ": pass percent=True if the values are per cent"
                raise FormatError(f"{error}{advice}") from None

        return read_cells(cells, read, table.place)


def matching_columns(column: Column, names: Sequence[Any]) -> list[int]:
    """The columns with this position or name, or else with this name spelled more loosely."""
    if isinstance(column, int):
        return [column] if 0 <= column < len(names) else []
    exact = [at for at, name in enumerate(names) if name == column]
    return exact or [
        at for at, name in enumerate(names) if squeezed(name) == squeezed(column) != ""
    ]


def find_column(column: Column, names: Sequence[Any]) -> int:
    found = matching_columns(column, names)
    if len(found) > 1:
        raise FormatError(f"{len(found)} columns are named {column!r}: pass a position, from 0")
    if not found:
        raise FormatError(f"there is no column or attribute {column!r} among {listed(names)}")
    return found[0]


def listed(names: Sequence[Any]) -> str:
    shown = [quoted(str(name)) for name in names if name != ""]
    return ", ".join(shown[:12] + ["..."] * (len(shown) > 12)) or "those of this file"
