"""Numbers as people type them, and text that a spreadsheet will not run."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from numbers import Integral, Real
from typing import Any

from pgcompile._base.text import as_typed, quoted, warn
from pgcompile.errors import FormatError

_NUMBER = re.compile(
    r"(?P<value>[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d{1,4})?)"
    r"\s*+(?:(?P<percent>%)|/\s*+(?P<divisor>0*+[1-9]\d*+))?"
)
_WIDE_SIGNS = str.maketrans("\uff0e\uff0c\u2212", ".,-")
# The caller's own decimal context may round coarsely or trap.
_ARITHMETIC = Context(prec=40, traps=[])
# A spreadsheet runs a cell that starts like a formula, and `#` would start a comment. An
# apostrophe in front makes it text; one more is added to those already there, so it can be undone.
_RISKY = re.compile(r"'*+\s*+[-=+@#\uff1d\uff0b\uff0d\uff20]|'*+[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


def read_number(cell: str) -> Decimal | None:
    """The value of `0.95`, `0,95`, `9.5E-01`, `95 %` or `19/20`, or None for other text."""
    found = _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_WIDE_SIGNS))
    if found is None:
        return None
    value = Decimal(found["value"].replace(",", "."))
    divisor = "100" if found["percent"] else found["divisor"]
    return _ARITHMETIC.divide(value, Decimal(divisor)) if divisor else value


def is_probability(cell: str) -> bool:
    value = read_number(cell)
    return value is not None and 0 <= value <= 1


def read_probability(cell: str, *, failure: bool = False, percent: bool = False) -> float:
    """The probability of working that a cell gives.

    With `failure` the cell holds that of failing, and with `percent` a bare number is per cent.
    Both are undone before rounding, so that 5% of failure is the same float as 0.95.
    """
    value = read_number(cell)
    if value is None:
        raise FormatError(
            f"{quoted(cell)} is not a probability" if cell else "the probability is missing"
        )
    if percent and not cell.endswith("%"):
        value = _ARITHMETIC.divide(value, 100)
    if not 0 <= value <= 1:
        scale = "0 to 100%" if percent or cell.endswith("%") else "0 to 1"
        raise FormatError(f"the probability {quoted(cell)} is not from {scale}")
    working = abs(float(_ARITHMETIC.subtract(1, value) if failure else value))
    if working in (0, 1) and value not in (0, 1):
        warn(f"a probability is too close to {working:g} for a float, and was rounded to it")
    return working


def cell_text(value: Any) -> str:
    """A typed cell as the text that it shows. Spreadsheets store the label 7 as 7.0."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return "" if value is None else as_typed(str(value)).strip()


def csv_line(values: Iterable[Any], delimiter: str = ",") -> str:
    """One row with its line end. Numbers keep full precision, and text stays text when opened."""
    return delimiter.join(map(_csv_cell, values)) + "\n"


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Real):
        return str(value if isinstance(value, Integral) else float(value))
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
