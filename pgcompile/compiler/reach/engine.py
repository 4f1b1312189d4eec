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
from pgcompile.compiler.reach.emission.decide import DecisionEmitter
from pgcompile.compiler.reach.emission.emit import Emitter
from pgcompile.compiler.reach.emission.minimise import Minimiser
from pgcompile.compiler.reach.frontier.partitions import PARTITION_SLOTS
from pgcompile.compiler.reach.frontier.preorders import Preorders
from pgcompile.compiler.reach.frontier.stack import FrontierStack
from pgcompile.compiler.reach.links import Links
from pgcompile.compiler.reach.tabulation.recorder import Stream, Transitions
from pgcompile.compiler.reach.tabulation.tabulate import Tabulator
from pgcompile.errors import MemoryLimitExceeded
from pgcompile.formula.formula import Formula

_Result = TypeVar("_Result")
# The fastest build of the partitions that this processor can run.
partitions = import_module(builds_of("pgcompile.compiler.reach.frontier.partitions")[0])


def compile_links(
    formula: Formula, links: Links, decomposition: Decomposition, budget: Budget
) -> Circuit:
    """The formula's circuit, with both roots unless the formula has constraints."""

    def build() -> tuple[Nodes, int, int]:
        transitions = _tabulated(Transitions, links, decomposition, budget)
        if decomposition.reused:
            Minimiser(transitions).run()
        if decomposition.path:
            return DecisionEmitter(transitions).run()
        return Emitter(transitions, decomposition.reused).run()

    nodes, cut, joined = _explained(build, decomposition)
    return Circuit(links.leaves, nodes, cut, None if links.constrained else joined, formula)


def stream_links(links: Links, decomposition: Decomposition, budget: Budget) -> tuple[float, float]:
    """The probabilities of the formula and of its negation, without a circuit."""
    stream = _explained(lambda: _tabulated(Stream, links, decomposition, budget), decomposition)
    return stream.outcomes()


def _tabulated(kind: Any, links: Links, decomposition: Decomposition, budget: Budget) -> Any:
    """A recorder of this `kind` that has taken every transition."""
    budget.begin("compiling", decomposition.products)
    feasibility = Feasibility(budget, decomposition, streamed=kind is Stream)
    partitioned = links.symmetric and decomposition.slots <= PARTITION_SLOTS
    algebra = partitions.Partitions() if partitioned else Preorders(budget)
    frontiers = FrontierStack(links, algebra)
    recorder = kind(frontiers, budget)
    Tabulator(frontiers, recorder, feasibility).run(decomposition)
    return recorder


def _explained(run: Callable[[], _Result], decomposition: Decomposition) -> _Result:
    """Call `run`, and say in its memory error how wide the graph is."""
    try:
        return run()
    except MemoryLimitExceeded as error:
        cause = str(error)
    width, shared = decomposition.width, decomposition.shared
    at_least = "at least " if decomposition.products == inf else ""
    risks = f", with {shared} failing nodes or groups across one cut" if shared else ""
    smaller = "Without decision=True the circuit can be far smaller. " if decomposition.path else ""
    # Raising outside the handler lets go of the traceback, which keeps the tables alive.
    raise MemoryLimitExceeded(
        f"the best plan for this graph has width {at_least}{width} (the nodes on its widest cut)"
        f"{risks}, and {cause}. {smaller}For one pair of nodes, reliability_bounds and "
        "estimate_reliability take a graph of any width"
    )
