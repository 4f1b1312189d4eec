"""`pgcompile reliability`: one question, one source or a list of pairs, under any scenarios."""

import argparse
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.cli.answers import OPPOSITE, Answers, cells
from pgcompile.cli.arguments import QUESTION_OPTIONS, refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.messages import ignoring_underflow
from pgcompile.cli.output import Report, ResultTable, clock
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.graphs import prior
from pgcompile.cli.reading.subjects import Subject, open_subject
from pgcompile.cli.reading.tables import Scenario, read_pairs, read_scenarios
from pgcompile.network.reliability import reliability, unreliability
from pgcompile.system.compiled import Compiled, current_weights
from pgcompile.system.inputs.rows import Rows
from pgcompile.system.inputs.weights import FAILS, WORKS, as_probability, put_weights

# Scenarios become full rows of weights, this many cells at a time.
CELLS_IN_A_BATCH = 1 << 22


def run(options: argparse.Namespace, limits: Limits) -> Report:
    for table in ("pairs", "scenarios"):
        if getattr(options, table) is not None:
            refuse_options(options, ["plot", "state", "prior"], f"beside --{table}")
    picture = Picture(options)
    one_source = options.source is not None and options.target is None
    subject = open_subject(options, limits, nodes=one_source or options.pairs is not None)
    if options.state or options.prior:
        return _under_hidden_state(subject, options)
    scenarios = []
    if options.scenarios is not None:
        scenarios = read_scenarios(options.scenarios, subject.components, options.encoding)
    if options.pairs is not None:
        refuse_options(options, QUESTION_OPTIONS, "beside --pairs")
        pairs = read_pairs(options.pairs, subject.sources, subject.targets, options.encoding)
    elif one_source:
        refuse_options(options, QUESTION_OPTIONS[2:], "beside SOURCE")
        source = subject.sources.find(options.source, "source")
        pairs = [(source, target) for target in subject.targets.all]
    else:
        return _of_system(subject, scenarios, picture)
    return _of_pairs(subject, pairs, scenarios, picture)


def _of_system(subject: Subject, scenarios: list[Scenario], picture: Picture) -> Report:
    options, question = subject.options, subject.question
    if scenarios:
        system = subject.system()

        def ask(name: str) -> Any:
            return _under(scenarios, system, getattr(system, name), subject.limits)

        values = cells(ask(options.quantity), ask, options)
        rows = [[name, value] for (name, _), value in zip(scenarios, values, strict=True)]
        return Report(ResultTable(["scenario", options.quantity], rows))
    if picture:
        system = subject.system()
        with ignoring_underflow():
            picture.draw("curve", system, unreliability=options.unreliability)
    states = (WORKS, FAILS) if options.json else (FAILS if options.unreliability else WORKS,)
    answers = Answers.of_system(system) if picture else subject.answers(states)
    if options.json:
        return Report([], question.record() | answers._asdict())
    return Report([repr(answers.asked(options))])


def _under_hidden_state(subject: Subject, options: argparse.Namespace) -> Report:
    refuse_options(options, ["plot", "logarithm"], "under hidden state")
    question = subject.question
    value = (unreliability if options.unreliability else reliability)(
        subject.graph,
        *question.pair("hidden state"),
        prior=prior(options),
        node_probability=subject.node_probability,
        **subject.limits.left(),
    )
    return Report([repr(value)], question.record() | {options.quantity: value})


def _of_pairs(
    subject: Subject, pairs: list[tuple[Any, Any]], scenarios: list[Scenario], picture: Picture
) -> Report:
    options = subject.options
    sources, targets = (list(dict.fromkeys(ends)) for ends in zip(*pairs, strict=True))
    network = subject.network(sources, targets)

    def of_rows(name: str, rows: Rows | None) -> Any:
        if name in OPPOSITE:
            return getattr(network, f"{name}_of_pairs")(pairs, rows)
        return np.transpose([getattr(network.between(*pair), name)(rows) for pair in pairs])

    @cache
    def ask(name: str) -> Any:
        if scenarios:
            return _under(scenarios, network, partial(of_rows, name), subject.limits).ravel()
        with clock("pairs"):
            return of_rows(name, None)

    values = cells(ask(options.quantity), ask, options)
    if picture:
        sides = ["reliability", "unreliability"][:: -1 if options.unreliability else 1]
        with ignoring_underflow():
            reached = dict(zip(targets, map(as_probability, *map(ask, sides)), strict=True))
        marks = {"source": sources[0], "unreliability": options.unreliability}
        picture.draw("reach", subject.graph, reached, **marks)
    columns = ["scenario"] * bool(scenarios) + ["source", "target", options.quantity]
    labels = [(name, *pair) for name, _ in scenarios for pair in pairs] if scenarios else pairs
    rows = [[*label, value] for label, value in zip(labels, values, strict=True)]
    return Report(ResultTable(columns, rows))


def _under(
    scenarios: list[Scenario], compiled: Compiled, ask: Callable[[Rows], Any], limits: Limits
) -> Any:
    """What `ask` answers, as an array with a row for each scenario."""
    weights = current_weights(compiled)
    size = max(1, CELLS_IN_A_BATCH // len(weights))
    answers = []
    with Budget(**limits.left()) as budget:
        budget.begin("scenarios", len(scenarios))
        for start in range(0, len(scenarios), size):
            batch = scenarios[start : start + size]
            rows = np.tile(weights, (len(batch), 1))
            for row, (_, changes) in zip(rows, batch, strict=True):
                put_weights(row, changes, str)
            answers.append(ask(Rows(rows)))
            budget.done = start + len(batch)
            budget.check()
    return np.concatenate(answers)
