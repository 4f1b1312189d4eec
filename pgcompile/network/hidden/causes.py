# distutils: language = c++
"""Hidden causes: components with any number of states, given which edges fail independently."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from math import fsum
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.network.graph.edges import NumberedEdges, Probability
from pgcompile.network.graph.graph import Graph
from pgcompile.network.graph.snapshot import Groups, Snapshot, snapshot_of
from pgcompile.system.inputs.components import Edge
from pgcompile.system.inputs.weights import FAILS, WORKS, Stated, weights_of

# One number a state, or a mapping from the causes' names to such sequences.
Prior: TypeAlias = Any

PRIOR_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Cause:
    """A hidden component. An edge that depends on it must also survive the state that it is in."""

    # None for the one cause of a prior without names.
    name: Hashable
    # The weight of each state.
    prior: Floats
    # The edges that depend on it, ascending.
    edges: Ints
    # By edge and state, the chances of surviving and of not surviving.
    weights: Floats


def read_causes(
    G: nx.Graph,
    probability: Probability,
    prior: Prior,
    node_probability: Probability = None,
    groups: Groups | None = None,
) -> tuple[Snapshot, list[Cause]]:
    """The graph with the weights that depend on no cause, and the causes."""
    listed = NumberedEdges(G)
    if prior is None:
        values = listed.values(probability)
        try:
            return snapshot_of(G, listed, values, node_probability, groups), []
        except WrongType:
            _refuse_values_by_state(listed.edges, values)
            raise
    edges, named = listed.edges, isinstance(prior, Mapping)
    for_all = named and _is_one_value(G, probability, prior)
    values = [probability] * len(edges) if for_all else listed.values(probability)
    given = prior if named else {None: prior}
    titles = {name: f"the prior of {name!r}" if named else "the prior" for name in given}
    priors = {name: _checked_prior(given[name], titles[name]) for name in given}
    rows: dict[Hashable, dict[int, Any]] = {name: {} for name in given}
    for position, (edge, stated) in enumerate(zip(edges, values, strict=True)):
        value = distributed(stated)
        if not _is_by_state(value):
            continue
        if _is_sequence(value) == named:
            raise WrongType(f"edge {edge!r} has the probability {stated!r}: {_advice(named)}")
        values[position] = 1.0
        for name, row in value.items() if named else ((None, value),):
            if name not in rows:
                raise UnknownLabel(f"edge {edge!r} depends on {name!r}, which is not in the prior")
            rows[name][position] = _sized(distributed(row), len(priors[name]), edge, titles[name])
    snapshot = snapshot_of(G, listed, values, node_probability, groups)
    return snapshot, [_cause(name, priors[name], rows[name], edges, named) for name in given]


def simplified(graph: Graph, causes: list[Cause]) -> tuple[Graph, list[Cause]]:
    """The same distribution, without impossible states and without weights that never vary."""
    weights, kept = graph.weights.copy(), []
    pairs = weights.reshape(-1, 2)
    for cause in causes:
        possible = cause.prior > 0
        table = cause.weights[:, possible]
        varies = (table != table[:, :1]).any(axis=(1, 2))
        steady = cause.edges[~varies]
        pairs[steady] = in_series(pairs[steady], table[~varies, 0])
        if varies.any():
            kept.append(
                Cause(cause.name, cause.prior[possible], cause.edges[varies], table[varies])
            )
    return replace(graph, weights=weights), kept


def in_series(one: Floats, other: Floats) -> Floats:
    """The weights of two independent components that must both work. Nothing is subtracted."""
    both = other * one[..., WORKS, None]
    both[..., FAILS] += one[..., FAILS]
    return both


def _refuse_values_by_state(edges: list[Edge], values: list[Any]) -> None:
    for edge, value in zip(edges, values, strict=True):
        if _is_by_state(distributed(value)):
            advice = "give one number, or pass prior="
            raise WrongType(f"edge {edge!r} has the probability {value!r}: {advice}") from None


def _is_by_state(value: Any) -> bool:
    return not isinstance(value, float) and (_is_sequence(value) or isinstance(value, Mapping))


def distributed(value: Any) -> Any:
    """`failing` or `repairable` of sequences or mappings, as a sequence or a mapping of them."""
    if not isinstance(value, Stated):
        return value
    kind, given = type(value), [distributed(each) for each in value.arguments]
    mappings = [each for each in given if isinstance(each, Mapping)]
    shapes: list[Any] = [*map(set, mappings)] or [len(each) for each in given if _is_sequence(each)]
    if any(shape != shapes[0] for shape in shapes):
        raise InvalidInput(f"the arguments of {value!r} must have the same causes and states")
    if mappings:
        return {
            name: kind(*(each[name] if isinstance(each, Mapping) else each for each in given))
            for name in mappings[0]
        }
    if shapes:
        return list(map(kind, *(each if _is_sequence(each) else repeat(each) for each in given)))
    return value


def _is_one_value(graph: nx.Graph, probability: Probability, prior: Prior) -> bool:
    """Whether a mapping is `{name: sequence}` for all edges. A name that is an edge is the edge."""
    if isinstance(probability, Stated):
        return any(_is_one_value(graph, each, prior) for each in probability.arguments)
    return (
        isinstance(probability, Mapping)
        and any(name in prior for name in probability)
        and not any(
            isinstance(n, tuple) and len(n) > 1 and graph.has_edge(*n[:2]) for n in probability
        )
    )


def _is_sequence(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return True
    if isinstance(value, (dict, str, bytes)):
        return False
    return isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0


def _checked_prior(prior: Any, title: str) -> Floats:
    if not _is_sequence(prior):
        raise WrongType(f"{title} must be a sequence with one number a state, not {prior!r}")
    weights = weights_of(list(prior), lambda state: f"state {state} in {title}")[WORKS::2]
    total = fsum(weights)
    if abs(total - 1) > PRIOR_TOLERANCE:
        raise InvalidInput(f"{title} must add up to 1, not {total!r}")
    return weights / total


def _advice(named: bool) -> str:
    if named:
        return "the prior names its variables, so give one number or {name: sequence}"
    return "the prior names no variables, so give one number or a sequence"


def _sized(row: Any, states: int, edge: Edge, title: str) -> Any:
    """`row` with one entry a state. A lone number holds in all of them."""
    if not _is_sequence(row):
        return [row] * states
    if len(row) != states:
        raise InvalidInput(
            f"edge {edge!r} has a sequence of length {len(row)}, but {title} has length {states}"
        )
    return row


def _cause(
    name: Hashable, prior: Floats, rows: dict[int, Any], edges: list[Edge], named: bool
) -> Cause:
    positions = np.fromiter(rows, np.int32, len(rows))

    def describe(index: int) -> str:
        row, state = divmod(index, len(prior))
        return f"edge {edges[positions[row]]!r} in state {state}" + named * f" of {name!r}"

    weights = weights_of(list(chain.from_iterable(rows.values())), describe)
    return Cause(name, prior, positions, weights.reshape(len(rows), len(prior), 2))
