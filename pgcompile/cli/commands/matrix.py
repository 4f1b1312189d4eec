"""`pgcompile matrix`: the reliability from each source to each target."""

import argparse
from itertools import product

from pgcompile._base.limits import Budget
from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.clock import clock
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, ResultTable
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.subjects import open_subject

# A number in an array, as a Python float in two lists, and as text.
BYTES_A_PAIR = 80


def run(options: argparse.Namespace, limits: Limits) -> Report:
    picture = Picture(options)
    subject = open_subject(options, limits, nodes=True)
    sources = subject.sources.find_all(options.sources, "source")
    targets = subject.targets.find_all(options.targets, "target")
    with Budget(**limits.left()) as budget:
        budget.claim(BYTES_A_PAIR * len(sources) * len(targets))
    network = subject.network(sources, targets)
    with clock("all pairs"):
        if (tuple(sources), tuple(targets)) == (network.sources, network.targets):
            matrix = network.reliability_matrix()
        else:
            refuse_options(options, ["plot"], "for a part of a saved network")
            pairs = product(sources, targets)
            matrix = network.reliability_of_pairs(pairs).reshape(len(sources), len(targets))
    if picture:
        picture.draw("matrix", network, matrix)
    values = matrix.tolist()
    rows = [[source, *row] for source, row in zip(sources, values, strict=True)]
    record = {"sources": sources, "targets": targets, "reliability": values}
    return Report(ResultTable(["source", *map(str, targets)], rows), record)
