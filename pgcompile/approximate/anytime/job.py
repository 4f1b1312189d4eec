"""One graph on its way through the reach engine."""

from itertools import count

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.approximate.anytime.native import joining_order, rounded
from pgcompile.approximate.pair import Pair
from pgcompile.circuit.circuit import contents_of
from pgcompile.circuit.passes.forward import forward
from pgcompile.compiler.reach.decomposition.decompose import decompose
from pgcompile.compiler.reach.engine import compile_links
from pgcompile.compiler.reach.recognition.recognise import recognise
from pgcompile.network.encode.encoding import encode_terminals
from pgcompile.network.graph.model import NEVER_FAILS, Model
from pgcompile.system.inputs.components import Components


class TooWide(Exception):
    """Planning was given up."""


def impatient(budget: Budget, reports: float) -> Budget:
    """A budget that raises TooWide after so many reports: the planner works longest on the widest.

    A budget reports after fixed numbers of steps, so counting reports makes results repeat.
    """
    made = count(1)

    def report(*_: object) -> None:
        budget.check()
        if next(made) > reports:
            raise TooWide

    return Budget(progress=report)


class Job:
    """Planned at once, and compiled on demand. `products` is the guessed cost of that.

    `failures` are the components' probabilities of failing, where `1 - p` would be less exact.
    """

    def __init__(
        self, model: Model, source: int, target: int, budget: Budget, failures: Floats | None = None
    ) -> None:
        self._works, self._fails = model.probabilities, failures
        self._formula = encode_terminals(model, [source], [target])
        links = recognise(self._formula, budget)
        assert links is not None
        self._links = links
        self._plan = decompose(links, budget, decision=False, reused=False)
        self.products: float = self._plan.products

    @classmethod
    def of(cls, pair: Pair, budget: Budget) -> "Job":
        """An edge's first guard is the edge, and the others serve as groups."""
        first, guards = pair.first_guard.tolist(), pair.guards.tolist()
        (grouped,) = (np.diff(pair.first_guard) > 1).nonzero()
        model = Model(
            {vertex: vertex for vertex in range(pair.vertices)},
            pair.tails,
            pair.heads,
            np.full(pair.vertices, NEVER_FAILS, dtype=np.int32),
            {edge: guards[first[edge] + 1 : first[edge + 1]] for edge in grouped.tolist()},
            Components([], range(len(pair.probabilities)), pair.directed),
            pair.probabilities,
        )
        return cls(model, pair.source, pair.target, budget, pair.failures)

    def order(self) -> list[int | None]:
        return joining_order(self._links, self._plan)

    def solve(self, budget: Budget) -> Enclosure:
        """Compile, and evaluate rounding each way. Sums of products keep the direction."""
        claimed = budget.claimed
        try:
            circuit = compile_links(self._formula, self._links, self._plan, budget)
        finally:
            budget.release(budget.claimed - claimed)

        contents = contents_of(circuit)
        assert contents.complement is not None
        roots = [contents.complement, contents.root]

        def evaluate() -> list[float]:
            fails = 1 - self._works if self._fails is None else self._fails
            leaves = np.stack([self._works, np.abs(fails)], axis=1).ravel()
            # Its own budget keeps the caller's progress function out of the odd rounding.
            values = forward(contents.nodes, leaves, Budget())
            return values[roots].tolist()

        return Enclosure(*rounded(evaluate, up=False), *rounded(evaluate, up=True))
