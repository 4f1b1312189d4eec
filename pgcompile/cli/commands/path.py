"""`pgcompile path`: the path that is most likely to work."""

import argparse
from math import expm1
from typing import Any

from pgcompile._base.display import chance
from pgcompile.cli.answers import OPPOSITE, Answers
from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, fields, is_for_people
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.graphs import prior
from pgcompile.cli.reading.subjects import Saved, open_subject
from pgcompile.errors import InvalidInput
from pgcompile.paths.methods import most_reliable_path


def run(options: argparse.Namespace, limits: Limits) -> Report:
    refuse_options(
        options, ["node_probability", "node_failure"], "for a path, where only edges fail"
    )
    picture = Picture(options)
    subject = open_subject(options, limits, nodes=True)
    if isinstance(subject, Saved) and len(subject.components) > subject.components.edge_count:
        raise InvalidInput(f"{subject.name} has nodes or groups that fail; on a path only edges do")
    question = subject.question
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
    answers = Answers.of_weights(best.reliability, abs(expm1(best.log_reliability)))
    answers = answers._replace(log_reliability=best.log_reliability)
    name, value = options.quantity, answers.asked(options)
    shown: dict[str, Any] = {"path": " -> ".join(map(str, best.nodes)), name: value}
    if is_for_people(options):
        shown[name] = chance(value, getattr(answers, OPPOSITE[name]))
    if any(subject.graph.number_of_edges(u, v) > 1 for u, v, *_ in best.edges):
        shown["keys"] = ", ".join(str(key) for _, _, key in best.edges)
    if not best.optimal:
        works, fails = best.upper_bound, abs(expm1(best.log_upper_bound))
        if options.unreliability:
            shown["lower_bound"] = fails
        else:
            shown["upper_bound"] = chance(works, fails) if is_for_people(options) else works
    record = question.record() | vars(best) | {"unreliability": answers.unreliability}
    return Report(fields(shown), record)
