"""`pgcompile encode`: write a question on a graph as DIMACS."""

import argparse
import io

from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, check_output
from pgcompile.cli.reading.labels import component_cells
from pgcompile.cli.reading.subjects import open_subject
from pgcompile.formula.dimacs.write import write_dimacs


def run(options: argparse.Namespace, limits: Limits) -> Report:
    to_file = options.output not in (None, "-")
    if to_file:
        check_output(options.output, options.file)
    subject = open_subject(options, limits)
    formula = subject.formula()
    text = io.StringIO()
    write_dimacs(formula, options.output if to_file else text)
    if not options.json:
        return Report(text.getvalue().splitlines())
    columns, rows = component_cells(subject.components)
    record = {
        "variables": formula.num_vars,
        "clauses": formula.clauses,
        "distributions": formula.distributions,
        "components": [dict(zip(columns, row, strict=True)) for row in rows],
    }
    if formula.weights:
        record["weights"] = formula.weights
    return Report([], record)
