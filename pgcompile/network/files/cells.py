"""Numbers as people type them, and text that a spreadsheet will not run."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from pgcompile._base.text import as_typed, quoted, warn
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.system.inputs.weights import (
    ARITHMETIC,
    LEAST_PLAIN_FAILURE,
    NearOne,
    as_probability,
    one_minus,
)

_NUMBER = re.compile(
    r"(?P<value>[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d{1,4})?)"
    r"\s*+(?:(?P<percent>%)|/\s*+(?P<divisor>0*+[1-9]\d*+))?"
)
_WIDE_SIGNS = str.maketrans("\uff0e\uff0c\u2212", ".,-")
# A spreadsheet runs a cell that starts like a formula, and `#` would start a comment. An
# apostrophe in front makes it text; one more is added to those already there, so it can be undone.
_RISKY = re.compile(r"'*+\s*+[-=+@#\uff1d\uff0b\uff0d\uff20]|'*+[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


class Columns(NamedTuple):
    """The cells of a table, or the attributes of edges, as text."""

    names: Sequence[Any]
    cells: Callable[[int], list[str]]
    # Names a row, for an error.
    place: Callable[[int], str]
    titles: Sequence[str] = ()


class Verbatim(NearOne):
    """A number near 1, or near 100 per cent, that prints as the text that it was made from."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __reduce__(self) -> tuple[Any, ...]:
        return Verbatim, (self.text,)

    def __repr__(self) -> str:
        return self.text


def read_number(cell: str) -> Decimal | None:
    """The value of `0.95`, `0,95`, `9.5E-01`, `95 %` or `19/20`, or None for other text."""
    found = _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_WIDE_SIGNS))
    if found is None:
        return None
    value = Decimal(found["value"].replace(",", "."))
    divisor = "100" if found["percent"] else found["divisor"]
    return ARITHMETIC.divide(value, Decimal(divisor)) if divisor else value


def split_number(cell: str) -> tuple[Decimal | None, str]:
    """The number that a cell starts with, and the rest, such as its unit."""
    found = _NUMBER.match(cell.translate(_WIDE_SIGNS).partition("%")[0])
    return (read_number(found[0]), cell[found.end() :].strip()) if found else (None, cell)


def read_float(text: str) -> float:
    """`float` for an attribute, which may be a probability whose last digits matter."""
    value = float(text)
    if 1 - LEAST_PLAIN_FAILURE < value <= 1 and (number := Decimal(text)) < 1:
        value = as_probability(value, float(ARITHMETIC.subtract(1, number)))
    elif not 99.9 < value <= 100:
        return value
    is_kept = isinstance(value, NearOne) or Decimal(text) == Decimal(repr(value))
    return value if is_kept else Verbatim(f"{Decimal(text):f}")


def read_cells(cells: list[Any], read: Callable[[Any], Any], place: Callable[[int], str]) -> Any:
    """Each different cell is read once. An error says where the first such cell is."""
    values = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = read(cell)
        except InvalidInput as error:
            raise FormatError(f"{place(cells.index(cell))}: {error}") from None
    return [values[cell] for cell in cells]


def is_probability(cell: str) -> bool:
    value = read_number(cell)
    return value is not None and 0 <= value <= 1


def read_probability(cell: str, *, failure: bool = False, percent: bool = False) -> float:
    """The probability of working that a cell gives, which remembers its chance of failing.

    With `failure` the cell holds that of failing, and with `percent` a bare number is per cent.
    Both are undone before rounding, so that 5% of failure is the same float as 0.95.
    """
    value = read_number(cell)
    if value is None:
        raise FormatError(
            f"{quoted(cell)} is not a probability" if cell else "the probability is missing"
        )
    if percent and not cell.endswith("%"):
        value = ARITHMETIC.divide(value, 100)
    if not 0 <= value <= 1:
        scale = "0 to 100%" if percent or cell.endswith("%") else "0 to 1"
        raise FormatError(f"the probability {quoted(cell)} is not from {scale}")
    works = abs(float(ARITHMETIC.subtract(1, value) if failure else value))
    if 0 < works < 1 - LEAST_PLAIN_FAILURE:
        return works
    fails = abs(float(value if failure else ARITHMETIC.subtract(1, value)))
    if 0 in (works, fails) and value not in (0, 1):
        warn(f"a probability is too close to {works:g} for a float, and was rounded to it")
    return as_probability(works, fails)


def rounding_of(cell: str, percent: bool) -> float:
    """How far a probability may lie from the number that was rounded to give this cell."""
    value = read_number(cell) or Decimal(0)
    _, digits, exponent = value.as_tuple()
    # A number of up to 17 digits may also have been through a float.
    error = 10.0 ** min(int(exponent), 0) / 2 + float(value) * 2**-52 * (len(digits) <= 17)
    return error / 100 if percent and not cell.endswith("%") else error


def printable_probability(works: float, fails: float) -> float:
    """A float whose text gives back both weights. A short decimal is taken to be meant as such."""
    if fails >= LEAST_PLAIN_FAILURE or (fails == 1 - works and len(repr(works)) < 17):
        return works
    return Verbatim(one_minus(fails))


def cell_text(value: Any) -> str:
    """A typed cell as the text that it shows. Spreadsheets store the label 7 as 7.0."""
    if isinstance(value, NearOne):
        return repr(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return "" if value is None else as_typed(str(value)).strip()


def csv_line(values: Iterable[Any], delimiter: str = ",") -> str:
    """One row with its line end. Numbers keep full precision, and text stays text when opened."""
    # A matrix has millions of floats, and those need no guarding.
    return delimiter.join([repr(x) if type(x) is float else _csv_cell(x) for x in values]) + "\n"


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Real):
        return str(value if isinstance(value, Integral | NearOne) else float(value))
    text = str(value)
    if _RISKY.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unguarded(cell: str) -> str:
    """A CSV cell without what protects it from a spreadsheet: an apostrophe, or `="007"`."""
    if cell.startswith("'") and _RISKY.match(cell):
        return cell[1:]
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    return cell
