"""What a command prints: aligned text on a terminal, CSV for a file or a pipe, or JSON."""

import argparse
import errno
import io
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import isfinite, isnan
from threading import Event, Thread
from typing import Any, NamedTuple

from pgcompile._base.progress import QUIET_SECONDS
from pgcompile.cli.arguments import UsageError

SHOWN_DIGITS = ".6g"


@dataclass(frozen=True)
class ResultTable:
    """Rows of labels and numbers. A terminal shows at most `most_rows` of them."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    most_rows: int | None = None

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


class Report(NamedTuple):
    """A command's result, as lines or a table, and as the value that `--json` prints."""

    plain: Sequence[str] | ResultTable
    # The default is the rows of the table.
    value: Any = None


def write_report(report: Report, *, as_json: bool) -> None:
    (plain, value), on_terminal = report, sys.stdout.isatty()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would redirect in its own code page, which lacks most letters.
        sys.stdout.reconfigure(encoding=None if on_terminal else "utf-8", errors="backslashreplace")
    lines: Iterable[str]
    if as_json:
        if value is None and isinstance(plain, ResultTable):
            value = plain.records()
        lines = [json.dumps(_as_json(value), allow_nan=False) + "\n"]
    elif isinstance(plain, ResultTable):
        from pgcompile.network.files.cells import csv_line

        rows = [plain.columns, *plain.rows]
        lines = _aligned_lines(plain) if on_terminal else map(csv_line, rows)
    else:
        lines = (printable(line) + "\n" for line in plain)
    sys.stdout.writelines(lines)
    sys.stdout.flush()


def is_for_people(options: argparse.Namespace) -> bool:
    return sys.stdout.isatty() and not options.json


def check_output(path: str, input_path: str) -> None:
    """Refuse before the work, and not after it, a file that cannot or must not be written."""
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    if not os.path.isdir(folder := os.path.dirname(path) or "."):
        raise FileNotFoundError(errno.ENOENT, "there is no such folder", folder)
    if os.path.isfile(path) and os.path.isfile(input_path) and os.path.samefile(path, input_path):
        raise UsageError(f"{path} is the input, and would be overwritten: choose another name")


def fields(record: Mapping[str, Any]) -> list[str]:
    """A line for each name and its value, at full precision."""
    width = max(map(len, record))
    return [f"{name:{width}}  {value}" for name, value in record.items()]


def printable(text: str) -> str:
    """`text` on one line, and with nothing that a terminal would take as an order."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _as_json(value: Any) -> Any:
    """JSON has no NaN and no infinity, and only a saved file has labels other than text."""
    if isinstance(value, float) and not isfinite(value):
        return None if isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, Mapping):
        return {str(name): _as_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    return _as_json(value.item()) if hasattr(value, "item") else str(value)


def _aligned_lines(table: ResultTable) -> Iterator[str]:
    rows = table.rows[: table.most_rows]
    cells = [list(map(_shown, row)) for row in [table.columns, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(map(str.ljust, row, widths)).rstrip() + "\n"
    if hidden := len(table.rows) - len(rows):
        yield f"and {hidden:,} more: pass --top N, or send the output to a file\n"


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return format(value, SHOWN_DIGITS)
    return "" if value is None else printable(str(value))


@contextmanager
def clock(stage: str) -> Iterator[None]:
    """A sign of life on a terminal, for work that reports no progress: how long it has run."""
    if not sys.stderr.isatty():
        yield
        return
    done = Event()
    thread = Thread(target=_tick, args=[stage, done], daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _tick(stage: str, done: Event) -> None:
    if done.wait(QUIET_SECONDS):
        return
    from tqdm import tqdm

    with tqdm(desc=stage, bar_format="{desc}: {elapsed}", leave=False) as bar:
        while not done.wait(QUIET_SECONDS):
            bar.refresh()
