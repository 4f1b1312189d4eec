"""`pgcompile bounds`: proved bounds, or a confidence interval, for a graph of any width."""

import argparse
from typing import Any

from pgcompile.approximate.bounds import Bounds
from pgcompile.cli.answers import OPPOSITE, Answers, quantity
from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, fields, is_for_people
from pgcompile.cli.reading.subjects import Saved, Subject, open_subject
from pgcompile.system.evaluate.questions import (
    LEAST_NORMAL,
    RELIABILITY,
    UNRELIABILITY,
    warn_of_underflow,
)


def run(options: argparse.Namespace, limits: Limits) -> Report:
    if options.samples is None:
        refuse_options(options, ["confidence", "seed"], "without --samples")
    else:
        refuse_options(options, ["epsilon", "memory_limit"], "beside --samples")
    subject = open_subject(options, limits)
    question = subject.question(options)
    found: Any
    if isinstance(subject, Saved):
        answers = Answers.of_system(subject.system(question))
        exact, rest = answers.asked(options), getattr(answers, OPPOSITE[quantity(options)])
        found = Bounds(exact, exact, exact).with_complements(rest, rest, rest)
    else:
        method = _proved if options.samples is None else _sampled
        found = method(subject, question.pair("bounds"), options)
    lower, upper = (found.lower, found.upper) if isinstance(found, Bounds) else found.interval
    if 0 < upper < LEAST_NORMAL and not isinstance(subject, Saved):
        warn_of_underflow(UNRELIABILITY if options.unreliability else RELIABILITY)
    record = {"lower": lower, "upper": upper, "estimate": found.estimate}
    if is_for_people(options):
        record = dict(zip(record, found.readable(tuple(record.values()), ""), strict=True))
    if not isinstance(found, Bounds):
        record |= {"confidence": found.confidence, "samples": found.samples}
    return Report(fields(record), question.record() | {"quantity": quantity(options)} | record)


def _proved(subject: Subject, ends: tuple[Any, Any], options: argparse.Namespace) -> Any:
    from pgcompile.approximate.anytime import reliability_bounds

    try:
        return reliability_bounds(
            subject.graph,
            *ends,
            node_probability=subject.node_probability,
            epsilon=options.epsilon,
            unreliability=options.unreliability,
            **subject.limits.left(),
        )
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "bounds", None):
            interrupt.args = (f"the bounds so far are {best.lower!r} and {best.upper!r}",)
        raise


def _sampled(subject: Subject, ends: tuple[Any, Any], options: argparse.Namespace) -> Any:
    from pgcompile.approximate.sampling import estimate_reliability

    left = subject.limits.left()
    return estimate_reliability(
        subject.graph,
        *ends,
        node_probability=subject.node_probability,
        samples=options.samples,
        confidence=0.95 if options.confidence is None else options.confidence,
        unreliability=options.unreliability,
        seed=options.seed,
        time_limit=left["time_limit"],
        progress=left["progress"],
    )
