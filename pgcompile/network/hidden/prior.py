"""Hidden state: independent variables with priors, given which the edges fail independently."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from math import fsum
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from pgcompile._base.arrays import Floats, Ints
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.network.graph.edges import (
    Edge,
    Probability,
    check_graph,
    checked_probabilities,
    edge_values,
)

# One number a state, or a mapping from the variables' names to such sequences.
Prior: TypeAlias = Any

PRIOR_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Variable:
    """A hidden variable, and its factor in the probability of each edge that depends on it."""

    name: Hashable
    prior: Floats
    # The positions of those edges, ascending.
    edges: Ints
    # One row for each of those edges, one column for each state.
    factors: Floats


@dataclass(frozen=True, eq=False)
class Mixture:
    """Given all states, an edge works with its `base` times its factor from each variable."""

    edges: list[Edge]
    base: Floats
    variables: list[Variable]
    # Whether the prior was a mapping.
    named: bool

    def simplified(self) -> "Mixture":
        """The same distribution, without impossible states and factors that never vary."""
        base, variables = self.base.copy(), []
        for variable in self.variables:
            possible = variable.prior > 0
            factors = variable.factors[:, possible]
            varies = (factors != factors[:, :1]).any(axis=1)
            base[variable.edges[~varies]] *= factors[~varies, 0]
            if varies.any():
                prior, edges = variable.prior[possible], variable.edges[varies]
                variables.append(Variable(variable.name, prior, edges, factors[varies]))
        return Mixture(self.edges, base, variables, self.named)


def read_mixture(graph: nx.Graph, probability: Probability, prior: Prior) -> Mixture:
    """Check `prior` and each edge's probabilities by state. Without a prior there is no state."""
    named = isinstance(prior, Mapping)
    if named and _is_one_value(graph, probability, prior):
        edges, values = edge_values(graph, lambda *_: probability)
    else:
        edges, values = edge_values(graph, probability)
    given = prior if named else {} if prior is None else {None: prior}
    titles = {name: f"the prior of {name!r}" if named else "the prior" for name in given}
    priors = {name: _checked_prior(given[name], titles[name]) for name in given}

    rows: dict[Hashable, dict[int, Any]] = {name: {} for name in given}
    numbers = [1.0] * len(edges)
    for position, (edge, value) in enumerate(zip(edges, values, strict=True)):
        if isinstance(value, float) or not (_is_sequence(value) or isinstance(value, Mapping)):
            numbers[position] = value
            continue
        if prior is None or _is_sequence(value) == named:
            raise WrongType(f"edge {edge!r} has the probability {value!r}: {_advice(prior)}")
        for name, row in value.items() if named else ((None, value),):
            if name not in rows:
                raise UnknownLabel(f"edge {edge!r} depends on {name!r}, which is not in the prior")
            rows[name][position] = _sized(row, len(priors[name]), edge, titles[name])

    base = checked_probabilities(numbers, lambda position: f"edge {edges[position]!r}")
    variables = [_variable(name, priors[name], rows[name], edges, named) for name in given]
    return Mixture(edges, base, variables, named)


def _is_one_value(graph: nx.Graph, probability: Probability, prior: Prior) -> bool:
    """Whether a mapping is `{name: sequence}` for all edges. A name that is an edge is the edge."""
    check_graph(graph)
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
    weights = checked_probabilities(list(prior), lambda state: f"state {state} in {title}")
    total = fsum(weights)
    if abs(total - 1) > PRIOR_TOLERANCE:
        raise InvalidInput(f"{title} must add up to 1, not {total!r}")
    return weights / total


def _advice(prior: Prior) -> str:
    if prior is None:
        return "give one number, or pass prior="
    if isinstance(prior, Mapping):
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


def _variable(
    name: Hashable, prior: Floats, rows: dict[int, Any], edges: list[Edge], named: bool
) -> Variable:
    positions = np.fromiter(rows, np.int32, len(rows))

    def describe(index: int) -> str:
        row, state = divmod(index, len(prior))
        return f"edge {edges[positions[row]]!r} in state {state}" + named * f" of {name!r}"

    factors = checked_probabilities(list(chain.from_iterable(rows.values())), describe)
    return Variable(name, prior, positions, factors.reshape(len(rows), len(prior)))
