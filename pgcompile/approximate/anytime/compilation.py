"""One graph on its way through the reach engine."""

from itertools import count

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile._base.processor import rounded
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.circuit.circuit import contents_of
from pgcompile.circuit.passes.forward import forward
from pgcompile.compiler.reach.decomposition.decompose import decompose
from pgcompile.compiler.reach.engine import compile_links
from pgcompile.compiler.reach.recognition.recognise import recognise
from pgcompile.network.encode.encoding import encode_terminals
from pgcompile.network.graph.graph import Graph
from pgcompile.system.inputs.weights import FAILS, WORKS, paired, rounding_errors


class TooWide(Exception):
    """The search for a branch decomposition was given up."""


def capped(budget: Budget, reports: float) -> Budget:
    """A budget that raises TooWide after so many progress reports.

    The search for a branch decomposition takes longest on the widest graphs. A budget reports after
    fixed numbers of steps, so counting reports makes results repeat, which timing would not.
    """
    made = count(1)

    def report(*_: object) -> None:
        budget.check()
        if next(made) > reports:
            raise TooWide

    return Budget(progress=report)


class Compilation:
    """A graph that is decomposed at once, and compiled on demand at a cost of about `products`."""

    def __init__(self, graph: Graph, source: int, target: int, budget: Budget) -> None:
        self._weights = graph.weights
        self._formula = encode_terminals(graph, [source], [target])
        links = recognise(self._formula, budget)
        assert links is not None
        self.links = links
        self.decomposition = decompose(links, budget, decision=False, reused=False)
        self.products: float = self.decomposition.products

    def solve(self, budget: Budget) -> Enclosure:
        """Compile, and evaluate rounding each way. Sums of products keep the direction."""
        claimed = budget.claimed
        try:
            circuit = compile_links(self._formula, self.links, self.decomposition, budget)
        finally:
            budget.release(budget.claimed - claimed)

        contents = contents_of(circuit)
        assert contents.complement is not None
        roots = [contents.complement, contents.root]

        works, fails = self._weights[WORKS::2], self._weights[FAILS::2]
        errors, mostly_fails = rounding_errors(self._weights), works < fails

        def evaluate(change: Floats, up: bool) -> list[float]:
            """Both outcomes, if each component's chance of working changes so."""
            smaller = np.maximum(np.where(mostly_fails, works + change, fails - change), 0)
            larger = rounded(lambda: 1 - smaller, up=up)
            weights = paired(*np.where(mostly_fails, (smaller, larger), (larger, smaller)))
            # Its own budget keeps the caller's progress function out of the directed rounding.
            values = rounded(lambda: forward(contents.nodes, weights, Budget()), up=up)
            return values[roots].tolist()

        if not errors.any():
            return Enclosure(*evaluate(errors, up=False), *evaluate(errors, up=True))
        # No component does harm by working, so the extremes of the inputs give those of the result.
        return Enclosure(
            evaluate(-errors, up=False)[WORKS],
            evaluate(errors, up=False)[FAILS],
            evaluate(errors, up=True)[WORKS],
            evaluate(-errors, up=True)[FAILS],
        )
