"""`pgcompile bounds`: proved bounds, or a confidence interval, for a graph of any width."""

import argparse
from typing import Any

from pgcompile.cli.arguments import refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, fields
from pgcompile.cli.reading.subjects import Saved, Subject, open_subject


def run(options: argparse.Namespace, limits: Limits) -> Report:
    if options.samples is None:
        refuse_options(options, ["confidence", "seed"], "without --samples")
    else:
        refuse_options(options, ["epsilon", "memory_limit"], "beside --samples")
    subject = open_subject(options, limits)
    question = subject.question(options)
    if isinstance(subject, Saved):
        system = subject.system(question)
        exact = system.unreliability() if options.unreliability else system.reliability()
        record = {"lower": exact, "upper": exact, "estimate": exact}
    else:
        method = _proved if options.samples is None else _sampled
        record = method(subject, question.pair("bounds"), options)
    quantity = "unreliability" if options.unreliability else "reliability"
    return Report(fields(record), question.record() | {"quantity": quantity} | record)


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
