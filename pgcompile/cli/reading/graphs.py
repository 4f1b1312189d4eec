"""Read a graph as the options say, with a probability on every edge."""

import argparse
from typing import Any

import networkx as nx

from pgcompile.cli.arguments import READ_OPTIONS, UsageError, refuse_options
from pgcompile.cli.reading.inputs import Input
from pgcompile.errors import FormatError, InvalidInput
from pgcompile.network.files.cells import read_number, read_probability
from pgcompile.network.files.names import means_failure
from pgcompile.network.files.read import read_graph

_COLUMNS = ["probability_column", "failure_column"]


def read_weighted_graph(source: Input, options: argparse.Namespace) -> tuple[nx.Graph, Any]:
    """The graph, and the `node_probability` to compile it with."""
    reading = {keyword: getattr(options, name) for keyword, name in READ_OPTIONS.items()}
    if options.state:
        refuse_options(options, [*_COLUMNS, "probability"], "beside --state")
        graph = _read_states(source, reading, list(_states(options)))
    elif options.probability is not None:
        refuse_options(options, [*_COLUMNS, "percent", "prior"], "beside --probability")
        chance = flag_probability(options.probability, "--probability")
        reading["probability"] = False
        graph = read_graph(source.file(), **reading)
        nx.set_edge_attributes(graph, chance, "p")
    else:
        graph = read_graph(source.file(), **reading)
    _check_complete(graph, source.name)
    return graph, _node_probability(graph, options.node_probability)


def flag_probability(text: str, flag: str) -> float:
    try:
        return read_probability(text.strip())
    except FormatError as error:
        is_name = flag == "--probability" and read_number(text.strip()) is None
        advice = "; a column is named with --probability-column" * is_name
        raise UsageError(f"{flag}: {error}{advice}") from None


def prior(options: argparse.Namespace) -> Any:
    """The `prior` that `--state` or `--prior` gives, if any."""
    if options.state:
        return list(_states(options).values())
    if not options.prior:
        return None
    priors = {
        name: [flag_probability(cell, "--prior") for cell in cells.split(",")]
        for name, cells in options.prior
    }
    if len(priors) < len(options.prior) or ("" in priors and len(priors) > 1):
        raise UsageError("each --prior needs a name of its own, as in --prior storm=0.9,0.1")
    return priors.get("", priors)


def _states(options: argparse.Namespace) -> dict[str, float]:
    if "" in dict(options.state) or len(dict(options.state)) < len(options.state):
        raise UsageError("each --state needs a column of its own, as in --state storm=0.1")
    return {column: flag_probability(cell, "--state") for column, cell in options.state}


def _read_states(source: Input, reading: dict[str, Any], columns: list[str]) -> nx.Graph:
    """Each column is read as if it were the only one, so each gets the same checks."""
    graphs = []
    for column in columns:
        picked: dict[str, Any] = {"failure" if means_failure(column) else "probability": column}
        graphs.append(read_graph(source.file(), **reading | picked))
        _check_complete(graphs[-1], source.name)
    for edges in zip(*(graph.edges(data=True) for graph in graphs), strict=True):
        edges[0][2]["p"] = [data["p"] for _, _, data in edges]
    return graphs[0]


def _check_complete(graph: nx.Graph, name: str) -> None:
    if not graph:
        raise InvalidInput(f"{name}: the graph has no nodes")
    bare = [(u, v) for u, v, data in graph.edges(data=True) if "p" not in data]
    if bare:
        owner = "no edge has a" if len(bare) == len(graph.edges) else f"edge {bare[0]!r} has no"
        raise InvalidInput(
            f"{name}: {owner} probability: name the column with --probability-column or "
            "--failure-column, or pass --probability P for every edge"
        )


def _node_probability(graph: nx.Graph, text: str | None) -> Any:
    if text is None:
        return None
    if read_number(text.strip()) is not None:
        return flag_probability(text, "--node-probability")
    if not any(text in data for _, data in graph.nodes(data=True)):
        raise InvalidInput(f"--node-probability: {text!r} is no number, and no attribute of a node")
    if means_failure(text):
        raise InvalidInput(
            f"--node-probability is that of working, but {text!r} sounds like failing"
        )
    return text
