"""`pgcompile importance`: the weak links, ranked."""

import argparse
import re
from itertools import chain, zip_longest
from typing import Any

from pgcompile._base.display import chance
from pgcompile._base.text import warn
from pgcompile.cli.answers import Answers
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, ResultTable, is_for_people
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.labels import component_cells
from pgcompile.cli.reading.subjects import Subject, open_subject
from pgcompile.errors import InvalidInput
from pgcompile.network.files.names import squeezed
from pgcompile.system.analyses.importance import COMPLEMENTS, HEADINGS, MEASURES, readable_measures

ROWS_ON_A_TERMINAL = 20
# What people call the column that names an edge.
_NAME = re.compile("(line|link|edge|branch|circuit|cable|pipe|asset)(name|id|no)?|name|label|id")


def run(options: argparse.Namespace, limits: Limits) -> Report:
    picture = Picture(options)
    subject = open_subject(options, limits)
    question = subject.question
    if picture and not subject.components.edge_count:
        raise InvalidInput(f"{subject.name} has no edges to draw")
    system = subject.system(reused=False)
    importance, answers = system.importance(), Answers.of_system(system)
    if options.json:
        answers.asked(options)
    # A measure of working gives way to its complement if the user asks about failing.
    swaps = COMPLEMENTS if options.unreliability else {}
    if not importance.birnbaum.any() and not (importance.criticality > 0).any():
        value = chance(answers.reliability, answers.unreliability, "g")
        warn(f"no single component changes the reliability, which is {value}")
    if picture:
        source, target = question.pair("importance") if question.is_pair() else (None, None)
        by = swaps.get(options.by, options.by)
        picture.draw("importance", subject.graph, importance, by=by, source=source, target=target)

    columns, names = component_cells(subject.components)
    if titles := _edge_names(subject):
        columns.insert(0, "name")
        names = [[title, *cells] for title, cells in zip_longest(titles, names)]
    measures = headings = list(MEASURES)
    if is_for_people(options):
        measures = [swaps.get(name, name) for name in readable_measures(importance)]
        headings = [HEADINGS.get(name, name) for name in measures]
    values = zip(*(getattr(importance, name).tolist() for name in measures), strict=True)
    cells = dict(zip(importance.components, map(chain, names, values), strict=True))
    rows = [list(cells[component]) for component in importance.ranked(options.by)[: options.top]]
    most_rows = ROWS_ON_A_TERMINAL if options.top is None else None
    table = ResultTable([*columns, *headings], rows, most_rows)
    totals = {"reliability": answers.reliability, "unreliability": answers.unreliability}
    return Report(table, question.record() | totals | {"components": table.records()})


def _edge_names(subject: Subject) -> list[Any]:
    """The user's own name for each edge, if the file has any."""
    edges = [data for _, _, data in subject.graph.edges(data=True)]
    for attribute in dict.fromkeys(attribute for data in edges for attribute in data):
        if _NAME.fullmatch(squeezed(attribute)):
            return [data.get(attribute) for data in edges]
    return []
