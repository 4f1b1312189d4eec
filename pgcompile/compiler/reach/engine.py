"""Compile the links of a reachability formula."""

from collections.abc import Callable
from importlib import import_module
from math import inf
from typing import Any, TypeVar

from pgcompile._base.limits import Budget
from pgcompile._base.processor import builds_of
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.nodes import Nodes
from pgcompile.compiler.reach.decomposition.decompose import Decomposition
from pgcompile.compiler.reach.decomposition.feasibility import Feasibility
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
# The build of that module for this processor.
partitions = import_module(builds_of("pgcompile.compiler.reach.frontier.partitions")[0])


def compile_links(
    formula: Formula, links: Links, decomposition: Decomposition, budget: Budget
) -> Circuit:
    """The formula's circuit, with both roots unless the formula has constraints."""
    nodes, cut, joined = _explained(_build, links, decomposition, budget)
    return Circuit(links.leaves, nodes, cut, None if links.constrained else joined, formula)


def stream_links(links: Links, decomposition: Decomposition, budget: Budget) -> tuple[float, float]:
    """The probabilities of the formula and of its negation, without a circuit."""
    return _explained(_stream, links, decomposition, budget)


def _explained(
    run: Callable[[Links, Decomposition, Budget], _Result],
    links: Links,
    decomposition: Decomposition,
    budget: Budget,
) -> _Result:
    budget.begin("compiling", decomposition.products)
    try:
        return run(links, decomposition, budget)
    except MemoryLimitExceeded as error:
        cause = str(error)
    # Raising outside the handler lets go of the traceback, which keeps the tables alive.
    raise MemoryLimitExceeded(_refusal(decomposition, cause))


def _refusal(decomposition: Decomposition, cause: str) -> str:
    width = (
        f"at least {decomposition.width}" if decomposition.products == inf else decomposition.width
    )
    risks = (
        f", with {decomposition.shared} failing nodes or groups across one cut"
        if decomposition.shared
        else ""
    )
    smaller = "Without decision=True the circuit can be far smaller. " if decomposition.path else ""
    return (
        f"the best plan for this graph has width {width} (the nodes on its widest cut){risks}, "
        f"and {cause}. {smaller}For one pair of nodes, reliability_bounds and "
        "estimate_reliability take a graph of any width"
    )


def _build(links: Links, decomposition: Decomposition, budget: Budget) -> tuple[Nodes, int, int]:
    feasibility = Feasibility(budget, decomposition, streamed=False)
    transitions = Transitions(links, budget)
    tabulate(_algebra(links, decomposition.slots, budget), transitions, feasibility)
    if decomposition.reused:
        minimise(transitions)
    if decomposition.path:
        return emit_decisions(transitions)
    return emit(transitions, decomposition.reused)


def _stream(links: Links, decomposition: Decomposition, budget: Budget) -> tuple[float, float]:
    feasibility = Feasibility(budget, decomposition, streamed=True)
    stream = Stream(links, budget)
    tabulate(_algebra(links, decomposition.slots, budget), stream, feasibility)
    return stream.outcomes()


def _algebra(links: Links, slots: int, budget: Budget) -> Any:
    if not links.symmetric or slots > PARTITION_SLOTS:
        return Preorders(budget)
    return partitions.TerminalPartitions() if links.terminals else partitions.Partitions()
