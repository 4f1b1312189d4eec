"""compile_formula, which picks the engine."""

import sys
from typing import Any

from pgcompile._base.limits import Budget
from pgcompile._base.progress import Progress
from pgcompile.circuit.circuit import Circuit
from pgcompile.compiler.reach.decomposition.decompose import Decomposition, decompose
from pgcompile.compiler.reach.engine import compile_links, stream_links
from pgcompile.compiler.reach.links import Links
from pgcompile.compiler.reach.recognition.recognise import recognise
from pgcompile.errors import MemoryLimitExceeded, WrongType
from pgcompile.formula.formula import Formula

# A graph has about one link for each choice. With more, most arcs are fixed or switch together.
MOST_LINKS_A_CHOICE = 1.5
# Past this, a formula that is not much like a graph has better chances in the search engine.
MOST_PRODUCTS_OFF_GRAPH = 1e9


def compile_formula(
    formula: Any,
    *,
    decision: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress = False,
) -> Circuit:
    """Compile a CNF formula into a circuit over its shown variables.

    An encoding of reachability in a graph, whoever wrote it, goes to the reach engine, whose cost
    is exponential only in the graph's width. Any other formula goes to the search engine.

    Parameters
    ----------
    formula : Formula, pysat CNF, or list of clauses
    decision : bool
        Whether the circuit must be a strict decision-DNNF. The search engine's always is.
    time_limit, memory_limit : number, optional
        In seconds and bytes. The memory that the machine has free is always a limit.
    progress : bool or function
        True draws a bar during long work. A function is called with `(stage, done, total)`.

    Examples
    --------
    >>> import pgcompile as pg
    >>> pg.compile_formula([[1, 2], [-1, 3]]).model_count()
    4
    """
    with Budget(time_limit, memory_limit, progress) as budget:
        formula = _as_formula(formula)
        links = recognise(formula, budget)
        if links is not None and links.linked:
            decomposition = decompose(links, budget, decision=decision, reused=True)
            if _suits_reach(links, decomposition):
                return compile_links(formula, links, decomposition, budget)
        from pgcompile.compiler.search.engine import compile_search

        return compile_search(formula, budget)


def compile_outcomes(
    formula: Formula, budget: Budget, *, decision: bool = False, reused: bool = True
) -> Circuit:
    """Compile a graph's encoding, with the root of its negation too.

    Without `reused`, the circuit is for one answer, and less time goes into making it small.
    """
    links = _graph_links(formula, budget)
    decomposition = decompose(links, budget, decision=decision, reused=reused)
    return compile_links(formula, links, decomposition, budget)


def stream_outcomes(formula: Formula, budget: Budget) -> tuple[float, float]:
    """The probabilities of a graph's encoding and of its negation, with no circuit kept."""
    links = _graph_links(formula, budget)
    return stream_links(links, decompose(links, budget, decision=False, reused=False), budget)


def _graph_links(formula: Formula, budget: Budget) -> Links:
    links: Links | None = recognise(formula, budget)
    if links is None:
        raise MemoryLimitExceeded("the graph has too many edges for the compiler's 32-bit tables")
    return links


def _suits_reach(links: Links, decomposition: Decomposition) -> bool:
    choices = len(links.leaves.choice_start) - 1
    if len(links) <= MOST_LINKS_A_CHOICE * choices + 2:
        return True
    enumeration = len(links) * 2.0 ** min(choices, 64)
    return decomposition.products <= min(MOST_PRODUCTS_OFF_GRAPH, enumeration)


def _as_formula(formula: Any) -> Formula:
    if isinstance(formula, Formula):
        return formula
    if isinstance(formula, str | bytes) or hasattr(formula, "__fspath__"):
        raise WrongType(f"expected a formula, not {formula!r}: read a file with read_dimacs")
    if "networkx" in sys.modules and isinstance(formula, sys.modules["networkx"].Graph):
        raise WrongType("expected a formula, not a graph: use compile_graph, or encode it")
    return Formula(formula)
