"""perturbative_expansion, and the four kinds of problem that it takes."""

from collections import Counter
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

from pgcompile._base.arguments import checked_choice, checked_count, checked_generator
from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.approximate.perturbative.arguments import Allowance, Given, checked_pair
from pgcompile.approximate.perturbative.bounder import Bounder
from pgcompile.approximate.perturbative.expansion import SMALLER, Expansion
from pgcompile.approximate.perturbative.problems.black_box import OracleProblem
from pgcompile.approximate.perturbative.problems.clauses import ClauseProblem
from pgcompile.approximate.perturbative.problems.graphs import GraphProblem
from pgcompile.approximate.perturbative.problems.problem import Problem, Side
from pgcompile.approximate.perturbative.problems.sampling import BIASES, SampledProblem, sample_sets
from pgcompile.approximate.perturbative.problems.systems import SystemProblem
from pgcompile.approximate.perturbative.sums.truncation import Truncator
from pgcompile.errors import InvalidInput, UnknownLabel, WrongType
from pgcompile.logic.expression import EVENT_BYTES, checked_expression
from pgcompile.network.graph.edges import NumberedEdges, Probability
from pgcompile.network.graph.snapshot import Groups, node_values, snapshot_of
from pgcompile.network.network import Network
from pgcompile.system.compiled import components_of
from pgcompile.system.inputs.chances import failing
from pgcompile.system.inputs.components import Components
from pgcompile.system.system import System

# Each event that occurs in both senses doubles the cost of a query.
MOST_SPLITS = 16

# A problem, its components, and their probabilities, which are NaN where it has none.
_Input = tuple[Problem, Components, Given]


def perturbative_expansion(
    problem: Any,
    *,
    depth: Any = 1,
    samples: Any = None,
    seed: Any = None,
    bias: str | None = None,
    max_order: Any = None,
    source: Any = None,
    target: Any = None,
    probability: Probability = None,
    node_probability: Probability = None,
    groups: Groups | None = None,
    events: Any = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> Expansion:
    """Expand the probability of a monotone problem at 0 and at 1, for bounds in between.

    This is the method of Eubank, Nath, Ren and Adiga. Inclusion-exclusion over the minimal struts
    (sets of events whose occurring is enough) gives the first Bernstein coefficients, and over the
    minimal cuts the last. The rest lie between. Only sets that are small enough to matter at the
    depth are found. The cost is their number times that of their small unions.

    Parameters
    ----------
    problem : DNF, System, networkx graph or function
        A DNF is a list of clauses, as for `compile_expression`. A few events may occur in both
        senses. A function is given the frozenset of the events that occur, and must be monotone.
    depth : int, None, or (for struts, for cuts)
        The most sets in one term of inclusion-exclusion. None is all of them, which is exact.
    samples : int, or (for struts, for cuts), optional
        Draw this many minimal sets at random, instead of enumerating them. `bounds` is then not
        strict, and `compiled_bounds` is.
    seed : int or numpy Generator, optional
    bias : "smallest", "disjoint" or "overlapping", optional
        Which sets the draws favour.
    max_order : int, or (for struts, for cuts), optional
        Stop the series at this order, even if the depth fixes more.
    source, target : node
        For a graph, which holds when the source reaches the target.
    probability, node_probability, groups : optional
        For a graph, as in `compile_graph`. The default is the attribute "p", if edges have it.
    events : int or collection
        For a function: its events, or their number if they are 1, 2, 3 and so on.
    time_limit, memory_limit, progress
        As for `compile_graph`. They hold for this call, and for each query on the result.

    Returns
    -------
    Expansion
        With `bernstein`, `taylor`, `kappa`, `bounds`, `compiled_bounds`, `sensitivity` and more.

    Examples
    --------
    >>> import pgcompile as pg
    >>> expansion = pg.perturbative_expansion([[1, 2, 3], [1, 4, 5], [6, 7]])
    >>> [str(coefficient) for coefficient in expansion.bernstein]
    ['0', '0', '1/21', '1/5', '18/35', '19/21', '1', '1']
    >>> expansion.bounds(0.5)
    Bounds(lower=0.4140625, upper=0.4140625, estimate=0.4140625, strict=True)
    """
    depths, orders = checked_pair(depth, "depth"), checked_pair(max_order, "max_order")
    checked_choice(bias, "bias", BIASES)
    generator = checked_generator(seed)
    if samples is not None:
        samples = checked_pair(samples, "samples", 1, optional=False)
    elif bias is not None:
        raise InvalidInput("bias is for sampled sets: pass samples= too")
    for_graphs = {
        "source": source,
        "target": target,
        "probability": probability,
        "node_probability": node_probability,
        "groups": groups,
    }
    allowance = Allowance(time_limit, memory_limit, progress)
    with allowance.budget(SMALLER) as budget:
        read, components, probabilities = _read(problem, for_graphs, events, budget)
        literals = read.literals if isinstance(read, ClauseProblem) else range(1, read.size + 1)
        if samples is not None:
            sets = [sample_sets(read, s, samples[s], bias, generator, budget) for s in Side]
            read = SampledProblem(read, sets)
        bounder = Bounder(Truncator(read, depths, orders), literals, budget)
    return Expansion(bounder, components, probabilities, allowance)


def _read(problem: Any, for_graphs: dict[str, Any], events: Any, budget: Budget) -> _Input:
    if events is not None and not callable(problem):
        raise InvalidInput("events= is only for a problem that is a function")
    if isinstance(problem, nx.Graph):
        return _graph(problem, **for_graphs)
    if isinstance(problem, Network):
        raise WrongType("a Network has many pairs: pass network.between(source, target)")
    for name, value in for_graphs.items():
        if value is not None:
            raise InvalidInput(f"{name}= is only for a problem that is a graph")
    if isinstance(problem, System):
        if components_of(problem).negated:
            raise InvalidInput("this system negates events: pass its clauses instead")
        # The smaller weight has the digits.
        weights = zip(problem.probabilities.tolist(), problem.failures.tolist(), strict=True)
        stated = [works if works <= fails else failing(fails) for works, fails in weights]
        return SystemProblem(problem), components_of(problem), np.array(stated, dtype=object)
    if callable(problem):
        return _function(problem, events, budget)
    if not isinstance(problem, Iterable):
        raise WrongType(
            f"a problem is a DNF, a System, a graph or a function, not {type(problem).__name__}"
        )
    return _expression(problem, budget)


def _graph(
    graph: nx.Graph, source: Any, target: Any, probability: Any, node_probability: Any, groups: Any
) -> _Input:
    if source is None or target is None:
        raise InvalidInput("a graph needs source= and target=")
    if probability is None and any("p" in data for *_, data in graph.edges(data=True)):
        probability = "p"
    # The snapshot holds floats, and a proved bound needs the numbers as they were given.
    listed = NumberedEdges(graph)
    values = listed.values(1.0 if probability is None else probability)
    nodes = node_values(graph, node_probability)
    snapshot = snapshot_of(graph, listed, values, nodes, groups)
    values += [*nodes.values(), *(value for value, _ in (groups or {}).values())]
    probabilities = np.array(values, dtype=object)
    if probability is None:
        probabilities[: snapshot.components.edge_count] = np.nan
    ends = snapshot.ends(source, target)
    return GraphProblem(snapshot.graph, *ends), snapshot.components, probabilities


def _expression(clauses: Any, budget: Budget) -> _Input:
    expression = checked_expression(clauses)
    budget.claim(EVENT_BYTES * expression.events)
    problem = ClauseProblem(expression)
    if (splits := problem.size - expression.events) > MOST_SPLITS:
        raise InvalidInput(
            f"{splits} events occur in both senses, and each doubles the work, so at most "
            f"{MOST_SPLITS} may: use compile_expression"
        )
    return problem, expression.components(), np.full(expression.events, np.nan)


def _function(function: Any, events: Any, budget: Budget) -> _Input:
    if isinstance(events, Integral):
        budget.claim(EVENT_BYTES * min(checked_count(events, "events", 0), 2**50))
        events = range(1, int(events) + 1)
    if not isinstance(events, Iterable):
        raise WrongType(f"a function needs events=, a number or a collection, not {events!r}")
    try:
        counts = Counter(iter(events))
    except TypeError:
        raise WrongType("events must be hashable") from None
    for event, count in counts.items():
        if count > 1:
            raise InvalidInput(f"event {event!r} is given {count} times")
    problem = OracleProblem(function, list(counts))
    problem.spot_check(budget)
    return problem, _NamedEvents([], counts, False), np.full(len(counts), np.nan)


class _NamedEvents(Components):
    """Events with any labels. A tuple among them is not an edge."""

    def find(self, name: Any) -> int:
        if isinstance(name, Hashable) and name in self._others:
            return self._others[name]
        raise UnknownLabel(f"{name!r} is not an event")

    def __reduce__(self) -> tuple[Any, ...]:
        return _NamedEvents, super().__reduce__()[1]
