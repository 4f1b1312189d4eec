"""`pgcompile bounds`: proved bounds, or a confidence interval, for a graph of any width."""

import argparse
from typing import Any

from pgcompile._base.display import NEAR_ONE
from pgcompile.cli.answers import Answers, quantity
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
    if isinstance(subject, Saved):
        exact = Answers.of_system(subject.system(question)).asked(options)
        record = {"lower": exact, "upper": exact, "estimate": exact}
    else:
        method = _proved if options.samples is None else _sampled
        record = method(subject, question.pair("bounds"), options)
        if 0 < record["upper"] < LEAST_NORMAL:
            warn_of_underflow(UNRELIABILITY if options.unreliability else RELIABILITY)
    shown = _readable(record, options) if is_for_people(options) else record
    return Report(fields(shown), question.record() | {"quantity": quantity(options)} | record)


def _readable(record: dict[str, Any], options: argparse.Namespace) -> dict[str, Any]:
    """Near 1 a float's distance from 1 is exact, so the bounds stay bounds."""
    if 1 - record["lower"] >= NEAR_ONE:
        return record
    ends = {name: f"1 - {1 - record[name]!r}" for name in ("lower", "upper", "estimate")}
    advice = f"{'leave out' if options.unreliability else 'pass'} --unreliability for more digits"
    return record | ends | {"note": advice}


def _proved(subject: Subject, ends: tuple[Any, Any], options: argparse.Namespace) -> dict[str, Any]:
    from pgcompile.approximate.anytime import reliability_bounds

    try:
        bounds = reliability_bounds(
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
    return {"lower": bounds.lower, "upper": bounds.upper, "estimate": bounds.estimate}


def _sampled(
    subject: Subject, ends: tuple[Any, Any], options: argparse.Namespace
) -> dict[str, Any]:
    from pgcompile.approximate.sampling import estimate_reliability

    left = subject.limits.left()
    found = estimate_reliability(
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
    lower, upper = found.interval
    record = {"lower": lower, "upper": upper, "estimate": found.estimate}
    return record | {"confidence": found.confidence, "samples": found.samples}
