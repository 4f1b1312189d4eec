"""`pgcompile importance`: the weak links, ranked."""

import argparse
import re
from itertools import zip_longest
from typing import Any

from pgcompile._base.text import warn
from pgcompile.cli.arguments import MEASURES
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, ResultTable
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.components import component_cells
from pgcompile.cli.reading.subjects import Subject, open_subject
from pgcompile.errors import InvalidInput
from pgcompile.network.files.names import squeezed

ROWS_ON_A_TERMINAL = 20
# What people call the column that names an edge.
_NAME = re.compile("(line|link|edge|branch|circuit|cable|pipe|asset)(name|id|no)?|name|label|id")


def run(options: argparse.Namespace, limits: Limits) -> Report:
    picture = Picture(options)
    subject = open_subject(options, limits)
    question = subject.question(options)
    if picture and not subject.components.edge_count:
        raise InvalidInput(f"{subject.name} has no edges to draw")
    system = subject.system(question, reused=False)
    importance = system.importance()
    if not importance.birnbaum.any():
        warn(f"no single component changes the reliability, which is {system.reliability():g}")
    if picture:
        source, target = question.pair("importance") if question.is_pair() else (None, None)
        marks = {"source": source, "target": target}
        picture.draw("importance", subject.graph, importance, by=options.by, **marks)

    columns, names = component_cells(subject.components)
    if titles := _edge_names(subject):
        columns.insert(0, "name")
        names = [[title, *cells] for title, cells in zip_longest(titles, names)]
    cells = dict(zip(importance.components, names, strict=True))
    rows = [
        [*cells[component], *map(importance[component].get, MEASURES)]
        for component in importance.ranked(options.by)[: options.top]
    ]
    most_rows = ROWS_ON_A_TERMINAL if options.top is None else None
    table = ResultTable([*columns, *MEASURES], rows, [*columns, *MEASURES.values()], most_rows)
    totals = {"reliability": system.reliability(), "unreliability": system.unreliability()}
    return Report(table, question.record() | totals | {"components": table.records()})


def _edge_names(subject: Subject) -> list[Any]:
    """The user's own name for each edge, if the file has any."""
    edges = [data for _, _, data in subject.graph.edges(data=True)]
    for attribute in dict.fromkeys(attribute for data in edges for attribute in data):
        if _NAME.fullmatch(squeezed(attribute)):
            return [data.get(attribute) for data in edges]
    return []
