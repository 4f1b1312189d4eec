"""Read a graph as the options say, with a probability on every edge."""

import argparse
from functools import partial
from typing import Any

import networkx as nx

from pgcompile.cli.arguments import READ_OPTIONS, UsageError, refuse_options
from pgcompile.cli.reading.inputs import Input
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import (
    cell_text,
    is_probability,
    read_cells,
    read_number,
    read_probability,
)
from pgcompile.network.files.names import may_be_rate, means_failure, means_percent
from pgcompile.network.files.options import Options
from pgcompile.network.files.read import graph_of

_COLUMNS = ["probability_column", "failure_column", "failure_rate_column", "repair_time_column"]


def read_weighted_graph(given: Input, options: argparse.Namespace) -> tuple[nx.Graph, Any]:
    """The graph, and the `node_probability` to compile it with."""
    if options.state:
        refuse_options(options, [*_COLUMNS, "probability", "failure"], "beside --state")
        # Each column is read as if it were the only one, so each gets the same checks.
        graph, *others = (
            _read(given, options, **{"failure" if means_failure(name) else "probability": name})
            for name in _states(options)
        )
        for edges in zip(*(each.edges(data=True) for each in [graph, *others]), strict=True):
            edges[0][2]["p"] = [data["p"] for _, _, data in edges]
    elif (chance := common_probability(options)) is not None:
        flag = "--probability" if options.failure is None else "--failure"
        refuse_options(options, [*_COLUMNS, "percent", "prior"], f"beside {flag}")
        graph = _read(given, options, chance, probability=False)
    else:
        graph = _read(given, options)
    return graph, _node_probability(graph, options)


def common_probability(options: argparse.Namespace) -> float | None:
    """The probability of working that `--probability` or `--failure` gives every edge."""
    if options.failure is not None:
        refuse_options(options, ["probability"], "beside --failure")
        return _flag_probability(options.failure, "--failure")
    given = options.probability
    return None if given is None else _flag_probability(given, "--probability")


def _flag_probability(text: str, flag: str) -> float:
    try:
        return read_probability(text.strip(), failure=flag.endswith("failure"))
    except FormatError as error:
        is_name = flag in ("--probability", "--failure") and read_number(text.strip()) is None
        advice = f"; a column is named with {flag}-column" * is_name
        raise UsageError(f"{flag}: {error}{advice}") from None


def prior(options: argparse.Namespace) -> Any:
    """The `prior` that `--state` or `--prior` gives, if any."""
    if options.state:
        return list(_states(options).values())
    if not options.prior:
        return None
    priors = {
        name: [_flag_probability(cell, "--prior") for cell in cells.split(",")]
        for name, cells in options.prior
    }
    if len(priors) < len(options.prior) or ("" in priors and len(priors) > 1):
        raise UsageError("each --prior needs a name of its own, as in --prior storm=0.9,0.1")
    return priors.get("", priors)


def _states(options: argparse.Namespace) -> dict[str, float]:
    if "" in dict(options.state) or len(dict(options.state)) < len(options.state):
        raise UsageError("each --state needs a column of its own, as in --state storm=0.1")
    return {column: _flag_probability(cell, "--state") for column, cell in options.state}


def _read(given: Input, options: argparse.Namespace, p: Any = None, **column: Any) -> nx.Graph:
    """A graph in which every edge has a probability: `p` if that is given."""
    reading = {keyword: getattr(options, name) for keyword, name in READ_OPTIONS.items()} | column
    form = [reading.pop(name) for name in ("format", "delimiter", "sheet", "encoding")]
    graph = graph_of(given.file(), Options(**reading, needs_probabilities=True), *form)
    if not graph:
        raise InvalidInput(f"{given.name}: the graph has no nodes")
    if p is not None:
        nx.set_edge_attributes(graph, p, "p")
    bare = [(u, v) for u, v, data in graph.edges(data=True) if "p" not in data]
    if bare:
        owner = "no edge has a" if len(bare) == len(graph.edges) else f"edge {bare[0]!r} has no"
        rated = any(may_be_rate(key) for _, _, data in graph.edges(data=True) for key in data)
        other = "--failure-rate-column and --repair-time-column" if rated else "--failure-column"
        raise InvalidInput(
            f"{given.name}: {owner} probability: name the column with --probability-column or "
            f"{other}, or pass --probability P for every edge"
        )
    return graph


def _node_probability(graph: nx.Graph, options: argparse.Namespace) -> Any:
    if failure := options.node_failure is not None:
        refuse_options(options, ["node_probability"], "beside --node-failure")
    flag = "--node-failure" if failure else "--node-probability"
    text = options.node_failure if failure else options.node_probability
    if text is None:
        return None
    if read_number(text.strip()) is not None:
        return _flag_probability(text, flag)
    given = {node: value for node, value in graph.nodes(data=text) if value is not None}
    if not given:
        raise InvalidInput(f"{flag}: {text!r} is no number, and no attribute of a node")
    if means_failure(text) and not failure:
        raise InvalidInput(
            f"{flag} is that of working, but {text!r} sounds like failing: pass --node-failure"
        )
    cells = [cell_text(+value if isinstance(value, bool) else value) for value in given.values()]
    percent = means_percent(text) and (failure or not all(map(is_probability, cells)))
    read = partial(read_probability, failure=failure, percent=percent)
    values = read_cells(cells, read, lambda index: f"node {list(given)[index]!r}")
    return dict(zip(given, values, strict=True))
