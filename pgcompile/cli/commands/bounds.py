"""`pgcompile bounds`: proved bounds, or a confidence interval, for a graph of any width."""

import argparse
from typing import Any

import pgcompile as pg
from pgcompile.approximate.bounds import Bounds
from pgcompile.cli.answers import OPPOSITE, Answers
from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, fields, is_for_people
from pgcompile.cli.reading.subjects import Saved, Subject, open_subject
from pgcompile.system.evaluate import questions


def run(options: argparse.Namespace, limits: Limits) -> Report:
    if options.samples is None:
        refuse_options(options, ["confidence", "seed"], "without --samples")
    else:
        refuse_options(options, ["epsilon", "memory_limit"], "beside --samples")
    subject = open_subject(options, limits)
    question = subject.question
    if isinstance(subject, Saved):
        answers = Answers.of_system(subject.system())
        exact, rest = answers.asked(options), getattr(answers, OPPOSITE[options.quantity])
        found: Any = Bounds(exact, exact, exact).with_complements(rest, rest, rest)
    else:
        found = _approximated(subject, options)
    lower, upper = (found.lower, found.upper) if isinstance(found, Bounds) else found.interval
    if 0 < upper < questions.LEAST_NORMAL and not isinstance(subject, Saved):
        asked = questions.UNRELIABILITY if options.unreliability else questions.RELIABILITY
        questions.warn_of_underflow(asked)
    record = {"lower": lower, "upper": upper, "estimate": found.estimate}
    if is_for_people(options):
        record = dict(zip(record, found.readable(tuple(record.values()), ""), strict=True))
    if not isinstance(found, Bounds):
        record |= {"confidence": found.confidence, "samples": found.samples}
    return Report(fields(record), question.record() | {"quantity": options.quantity} | record)


def _approximated(subject: Subject, options: argparse.Namespace) -> Any:
    given = subject.graph, *subject.question.pair("bounds")
    settings = subject.limits.left() | {"node_probability": subject.node_probability}
    settings["unreliability"] = options.unreliability
    if options.samples is not None:
        del settings["memory_limit"]
        settings["confidence"] = 0.95 if options.confidence is None else options.confidence
        settings |= {"samples": options.samples, "seed": options.seed}
        return pg.estimate_reliability(*given, **settings)
    try:
        return pg.reliability_bounds(*given, epsilon=options.epsilon, **settings)
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "bounds", None):
            interrupt.args = (f"the bounds so far are {best.lower!r} and {best.upper!r}",)
        raise
