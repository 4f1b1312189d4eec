"""The real inputs and their known answers, which live outside the repository."""

import csv
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("PGCOMPILE_SHARED", Path(__file__).parents[3] / "shared"))
DATA = SHARED / "data"

needs_shared = pytest.mark.skipif(
    not DATA.is_dir(), reason="the reference data is not in ../shared or $PGCOMPILE_SHARED"
)


def rows(table, keep=lambda row: True):
    """The rows of a reference table as test parameters, or one skipped parameter without it."""
    if not DATA.is_dir():
        return [pytest.param(None, marks=needs_shared, id=table)]
    with open(SHARED / "reference" / f"{table}.tsv", newline="") as file:
        found = list(csv.DictReader(file, delimiter="\t"))
    return [pytest.param(row, id=next(iter(row.values()))) for row in found if keep(row)]
