"""`pgcompile path`: the path that is most likely to work."""

import argparse

from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, fields
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.graphs import prior
from pgcompile.cli.reading.subjects import Saved, open_subject
from pgcompile.errors import InvalidInput
from pgcompile.paths import most_reliable_path


def run(options: argparse.Namespace, limits: Limits) -> Report:
    refuse_options(options, ["node_probability"], "for a path, where only edges fail")
    picture = Picture(options)
    subject = open_subject(options, limits, nodes=True)
    if isinstance(subject, Saved) and len(subject.components) > subject.components.edge_count:
        raise InvalidInput(f"{subject.name} has nodes or groups that fail; on a path only edges do")
    question = subject.question(options)
    best = most_reliable_path(
        subject.graph,
        *question.pair("path"),
        prior=prior(options),
        method=options.method,
        epsilon=options.epsilon,
        **limits.left(),
    )
    if picture:
        picture.draw("path", subject.graph, best)
    shown = {"path": " -> ".join(map(str, best.nodes)), "reliability": best.reliability}
    if any(subject.graph.number_of_edges(u, v) > 1 for u, v, *_ in best.edges):
        shown["keys"] = ", ".join(str(key) for _, _, key in best.edges)
    if not best.optimal:
        shown["upper_bound"] = best.upper_bound
    return Report(fields(shown), question.record() | vars(best))
