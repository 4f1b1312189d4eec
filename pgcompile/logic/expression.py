"""Systems given as a DNF over independent events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.display import spelled
from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.circuit.complement import with_complement
from pgcompile.compiler.search.engine import compile_search
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import MAX_VARIABLES, is_integer
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.rows import Rows, resolve
from pgcompile.system.system import System

# The Python objects of one event, used or not: its name, its weights and its nodes.
EVENT_BYTES = 1000


@dataclass(frozen=True)
class Expression:
    """A checked DNF. Its clauses are as given, but that no literal is twice in one."""

    clauses: tuple[tuple[int, ...], ...]
    # The events are 1..events, used or not.
    events: int
    # The events that some clause negates, ascending.
    negated: tuple[int, ...]

    def components(self) -> Components:
        return Components([], range(1, self.events + 1), directed=False, negated=self.negated)


def compile_expression(
    expression: Iterable[Iterable[int]],
    probabilities: Any,
    *,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> System:
    """Compile the system that works when all the events of some clause occur.

    The cost is at worst exponential in the treewidth of the expression.

    Parameters
    ----------
    expression : iterable of iterables of int
        A DNF over independent events, numbered from 1. `-e` means that event e does not occur.
        The components are the events from 1 to the largest, unused ones included.
    probabilities : number, sequence or mapping
        The probability that each event occurs: one number for all, one for each in order, or a
        mapping from every event.
    decision : bool
        Has no effect: the circuit of an expression is always a strict decision-DNNF.
    time_limit, memory_limit, progress
        As for `compile_graph`.

    Examples
    --------
    >>> import pgcompile as pg
    >>> pg.compile_expression([[1, 2], [3]], 0.5).reliability()
    0.625
    >>> pg.compile_expression([[1, -2], [-1, 2]], [0.5, 0.25]).reliability()
    0.5
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        return compile_checked(checked_expression(expression), probabilities, budget)


def compile_checked(expression: Expression, probabilities: Any, budget: Budget) -> System:
    """`compile_expression` for a caller that has its own budget."""
    budget.claim(EVENT_BYTES * expression.events)
    components = expression.components()
    weights = event_weights(components, probabilities)
    circuit = with_complement(compile_search(_failure(expression, weights), budget), budget)
    return System(circuit, components, weights)


def checked_expression(expression: Any) -> Expression:
    """A caller's DNF, or an error that names the clause at fault."""
    if not _is_collection(expression):
        raise WrongType(
            "an expression is a list of clauses, such as [[1, 2], [3]], "
            f"not {type(expression).__name__}"
        )
    if hasattr(expression, "clauses"):
        raise WrongType("an expression is a DNF, but this is a CNF: use compile_formula")
    clauses = tuple(map(_checked_clause, expression))
    literals = set().union(*clauses)
    negated = sorted(-literal for literal in literals if literal < 0)
    return Expression(clauses, max(map(abs, literals), default=0), tuple(negated))


def event_weights(components: Components, probabilities: Any) -> Floats:
    """The two weights of every event."""
    weights = resolve(components, np.full(2 * len(components), np.nan), probabilities)
    if isinstance(weights, Rows):
        raise InvalidInput("an expression takes one probability an event: pass a batch to a query")
    for position in np.flatnonzero(np.isnan(weights[::2])):
        raise InvalidInput(
            f"event {position + 1} has no probability: each of 1..{len(components)} needs one"
        )
    return weights


def _is_collection(value: Any) -> bool:
    if isinstance(value, str | bytes | Mapping) or hasattr(value, "adj"):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def _checked_clause(clause: Any) -> tuple[int, ...]:
    if not _is_collection(clause):
        raise WrongType(f"a clause is a list of events, such as [1, 2], not {spelled(clause)}")
    literals = list(clause)
    for literal in literals:
        if not is_integer(literal):
            raise WrongType(
                f"an event is an integer, but clause {spelled(literals)} has {spelled(literal)}"
            )
        if not 0 < abs(int(literal)) <= MAX_VARIABLES:
            raise InvalidInput(
                f"events are numbered from 1 to {MAX_VARIABLES}, "
                f"but clause {spelled(literals)} has {spelled(int(literal))}"
            )
    return tuple(dict.fromkeys(map(int, literals)))


def literal_weights(weights: Floats) -> dict[int, float]:
    """The weights of the events by literal. Variable e is true when event e occurs."""
    literals = (sign * event for event in range(1, len(weights) // 2 + 1) for sign in (1, -1))
    return dict(zip(literals, weights.tolist(), strict=True))


def _failure(expression: Expression, weights: Floats) -> Formula:
    """The CNF that says that no clause holds."""
    clauses = [[-literal for literal in clause] for clause in expression.clauses]
    return Formula(clauses, num_vars=expression.events, weights=literal_weights(weights))
