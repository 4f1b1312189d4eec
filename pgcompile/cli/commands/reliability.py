"""`pgcompile reliability`: one question, one source or a list of pairs, under any scenarios."""

import argparse
from collections.abc import Callable
from math import inf, log
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile._base.text import warn
from pgcompile.cli.arguments import QUESTION_OPTIONS, refuse_options
from pgcompile.cli.clock import clock
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, ResultTable
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.graphs import prior
from pgcompile.cli.reading.subjects import Chances, Subject, open_subject
from pgcompile.cli.reading.tables import Scenario, read_pairs, read_scenarios
from pgcompile.network.reliability import reliability
from pgcompile.system.compiled import Compiled

# Scenarios become full rows of probabilities, this many cells at a time.
CELLS_IN_A_BATCH = 1 << 21


def run(options: argparse.Namespace, limits: Limits) -> Report:
    for table in ("pairs", "scenarios"):
        if getattr(options, table) is not None:
            refuse_options(options, ["plot", "state", "prior"], f"beside --{table}")
    picture = Picture(options)
    one_source = options.source is not None and options.target is None
    subject = open_subject(options, limits, nodes=one_source or options.pairs is not None)
    if options.state or options.prior:
        return _under_hidden_state(subject, options)
    scenarios = None
    if options.scenarios is not None:
        scenarios = read_scenarios(options.scenarios, subject.components, options.encoding)
    if options.pairs is not None:
        refuse_options(options, QUESTION_OPTIONS, "beside --pairs")
        pairs = read_pairs(options.pairs, subject.sources, subject.targets, options.encoding)
        return Report(_of_pairs(subject, pairs, scenarios, options))
    if one_source:
        return _from_source(subject, scenarios, picture, options)
    return _of_system(subject, scenarios, picture, options)


def _quantity(options: argparse.Namespace) -> str:
    return "unreliability" if options.unreliability else "reliability"


def _of_system(
    subject: Subject,
    scenarios: list[Scenario] | None,
    picture: Picture,
    options: argparse.Namespace,
) -> Report:
    question, quantity = subject.question(options), _quantity(options)
    if scenarios:
        system = subject.system(question)
        values = _under(scenarios, system, getattr(system, quantity), subject.limits)
        rows = [[name, value] for (name, _), value in zip(scenarios, values, strict=True)]
        return Report(ResultTable(["scenario", quantity], rows))
    if picture:
        system = subject.system(question)
        picture.draw("curve", system, unreliability=options.unreliability)
    chances = Chances.of(system) if picture else subject.chances(question)
    if options.json:
        return Report([], question.record() | chances._asdict())
    value, power = getattr(chances, quantity), chances.log_reliability
    if value == 0 and quantity == "reliability" and power > -inf:
        warn(f"the reliability is 10^{power / log(10):.6f}, which is too small for a float")
    return Report([repr(value)])


def _under_hidden_state(subject: Subject, options: argparse.Namespace) -> Report:
    refuse_options(options, ["plot", "unreliability"], "under hidden state")
    question = subject.question(options)
    value = reliability(
        subject.graph,
        *question.pair("hidden state"),
        prior=prior(options),
        node_probability=subject.node_probability,
        **subject.limits.left(),
    )
    return Report([repr(value)], question.record() | {"reliability": value})


def _from_source(
    subject: Subject,
    scenarios: list[Scenario] | None,
    picture: Picture,
    options: argparse.Namespace,
) -> Report:
    refuse_options(options, QUESTION_OPTIONS[2:], "beside SOURCE")
    if picture:
        refuse_options(options, ["unreliability"], "for this picture")
    source = subject.sources.find(options.source, "source")
    pairs = [(source, target) for target in subject.targets.all]
    table = _of_pairs(subject, pairs, scenarios, options)
    if picture:
        reached = {target: value for _, target, value in table.rows}
        picture.draw("reach", subject.graph, reached, source=source)
    return Report(table)


def _of_pairs(
    subject: Subject,
    pairs: list[tuple[Any, Any]],
    scenarios: list[Scenario] | None,
    options: argparse.Namespace,
) -> ResultTable:
    sources, targets = (list(dict.fromkeys(ends)) for ends in zip(*pairs, strict=True))
    network = subject.network(sources, targets)

    def ask(rows: Floats) -> Any:
        if options.unreliability:
            return np.transpose([network.between(*pair).unreliability(rows) for pair in pairs])
        return network.reliability_of_pairs(pairs, rows)

    columns = ["source", "target", _quantity(options)]
    if scenarios is None:
        with clock("pairs"):
            values = ask(network.probabilities).tolist()
        return ResultTable(
            columns, [[*pair, value] for pair, value in zip(pairs, values, strict=True)]
        )
    answers = _under(scenarios, network, ask, subject.limits)
    rows = [
        [name, *pair, value]
        for (name, _), values in zip(scenarios, answers, strict=True)
        for pair, value in zip(pairs, values, strict=True)
    ]
    return ResultTable(["scenario", *columns], rows)


def _under(
    scenarios: list[Scenario], compiled: Compiled, ask: Callable[[Floats], Any], limits: Limits
) -> list[Any]:
    """What `ask` answers for each scenario."""
    step = max(1, CELLS_IN_A_BATCH // len(compiled.probabilities))
    answers: list[Any] = []
    with Budget(**limits.left()) as budget:
        budget.begin("scenarios", len(scenarios))
        for start in range(0, len(scenarios), step):
            batch = scenarios[start : start + step]
            rows = np.tile(compiled.probabilities, (len(batch), 1))
            for row, (_, changes) in zip(rows, batch, strict=True):
                row[list(changes)] = list(changes.values())
            answers += ask(rows).tolist()
            budget.done = len(answers)
            budget.check()
    return answers
