"""Compile the links of a reachability formula."""

from collections.abc import Callable
from importlib import import_module
from math import inf
from typing import Any, TypeVar

from pgcompile._base.limits import Budget
from pgcompile._base.processor import builds_of
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.nodes import Nodes
from pgcompile.compiler.reach.decomposition.decompose import Plan
from pgcompile.compiler.reach.decomposition.feasibility import Room
from pgcompile.compiler.reach.emission.decide import emit_decisions
from pgcompile.compiler.reach.emission.emit import emit
from pgcompile.compiler.reach.emission.minimise import minimise
from pgcompile.compiler.reach.frontier.partitions import PARTITION_SLOTS
from pgcompile.compiler.reach.frontier.preorders import Preorders
from pgcompile.compiler.reach.links import Links
from pgcompile.compiler.reach.tabulation.stream import Stream
from pgcompile.compiler.reach.tabulation.tabulate import tabulate
from pgcompile.compiler.reach.tabulation.transitions import Transitions
from pgcompile.errors import MemoryLimitExceeded
from pgcompile.formula.formula import Formula

_Result = TypeVar("_Result")
_partitions = import_module(builds_of("pgcompile.compiler.reach.frontier.partitions")[0])


def compile_plan(formula: Formula, links: Links, plan: Plan, budget: Budget) -> Circuit:
    """The formula's circuit, with both roots unless the formula has constraints."""
    nodes, cut, joined = _explained(_build, links, plan, budget)
    return Circuit(links.leaves, nodes, cut, None if links.constrained else joined, formula)


def stream_plan(links: Links, plan: Plan, budget: Budget) -> tuple[float, float]:
    """The probabilities of the formula and of its negation, without a circuit."""
    return _explained(_stream, links, plan, budget)


def _explained(
    run: Callable[[Links, Plan, Budget], _Result], links: Links, plan: Plan, budget: Budget
) -> _Result:
    budget.begin("compiling", plan.products)
    try:
        return run(links, plan, budget)
    except MemoryLimitExceeded as error:
        cause = str(error)
    # Raised out here, its traceback does not keep the tables alive.
    raise MemoryLimitExceeded(_refusal(plan, cause))


def _refusal(plan: Plan, cause: str) -> str:
    width = f"at least {plan.width}" if plan.products == inf else plan.width
    risks = f", with {plan.shared} failing nodes or groups across one cut" if plan.shared else ""
    smaller = "Without decision=True the circuit can be far smaller. " if plan.path else ""
    return (
        f"the best plan for this graph has width {width} (the nodes on its widest cut){risks}, "
        f"and {cause}. {smaller}For one pair of nodes, reliability_bounds and "
        "estimate_reliability take a graph of any width"
    )


def _build(links: Links, plan: Plan, budget: Budget) -> tuple[Nodes, int, int]:
    room = Room(budget, plan, streamed=False)
    transitions = Transitions(links, budget)
    tabulate(plan, _algebra(links, plan.slots, budget), transitions, room)
    if plan.reused:
        minimise(transitions)
    return emit_decisions(transitions) if plan.path else emit(transitions, plan.reused)


def _stream(links: Links, plan: Plan, budget: Budget) -> tuple[float, float]:
    room = Room(budget, plan, streamed=True)
    stream = Stream(links, budget)
    tabulate(plan, _algebra(links, plan.slots, budget), stream, room)
    return stream.outcomes()


def _algebra(links: Links, slots: int, budget: Budget) -> Any:
    if not links.symmetric or slots > PARTITION_SLOTS:
        return Preorders(budget)
    return _partitions.TerminalPartitions() if links.terminals else _partitions.Partitions()
