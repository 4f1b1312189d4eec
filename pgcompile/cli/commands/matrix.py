"""`pgcompile matrix`: the reliability from each source to each target."""

import argparse
from itertools import product
from typing import Any

from pgcompile._base.display import NEAR_ONE
from pgcompile._base.limits import Budget
from pgcompile.cli.answers import cells
from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, ResultTable, clock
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
    whole = (tuple(sources), tuple(targets)) == (network.sources, network.targets)
    if not whole:
        refuse_options(options, ["plot"], "for a part of a saved network")

    def ask(name: str) -> Any:
        with clock("all pairs"):
            if whole:
                return getattr(network, f"{name}_matrix")()
            flat = getattr(network, f"{name}_of_pairs")(product(sources, targets))
            return flat.reshape(len(sources), len(targets))

    matrix = ask(options.quantity)
    if picture:
        # Reliabilities near 1 lack the digits for a picture, which then asks for its own numbers.
        coarse = (matrix > 1 - NEAR_ONE).sum() > len(set(sources) & set(targets))
        given = None if coarse and not options.unreliability else matrix
        picture.draw("matrix", network, given, unreliability=options.unreliability)
    values = cells(matrix, ask, options)
    rows = [[source, *row] for source, row in zip(sources, values, strict=True)]
    record = {"sources": sources, "targets": targets, options.quantity: values}
    return Report(ResultTable(["source", *map(str, targets)], rows), record)
