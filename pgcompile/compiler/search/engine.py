"""From a formula to its circuit: simplify, then race the searches of a few strategies."""

from collections import Counter
from collections.abc import Container

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, Nodes
from pgcompile.compiler.search.branching.trace import Search
from pgcompile.compiler.search.cnf import Cnf, arranged
from pgcompile.compiler.search.ordering.portfolio import Portfolio, Strategy
from pgcompile.compiler.search.simplify.eliminate import eliminate
from pgcompile.compiler.search.simplify.probe import substitute_implied, vivify
from pgcompile.errors import MemoryLimitExceeded
from pgcompile.formula.formula import Formula

# The first round lets an easy formula finish before a second search is even set up.
FIRST_ROUND_STEPS = 1_500_000
FIRST_ROUND_STEPS_PER_LITERAL = 100
# Each round is longer by this share of all before it.
ROUND_GROWTH = 0.25
# Looking for better orders gets this share of the first rounds, and less as they grow.
ORDERING_SHARE = 0.5
ORDERING_SCALE = 20_000_000


def compile_search(formula: Formula, budget: Budget) -> Circuit:
    """Compile any formula to a smooth strict decision-DNNF over its shown choices."""
    claimed = budget.claimed
    budget.begin("simplifying")
    cnf = Cnf(formula, budget)
    leaves = Leaves.of(formula)
    for simplify in (eliminate, substitute_implied, eliminate, vivify):
        simplify(cnf)
    if cnf.refuted:
        no_products = np.empty(0, np.uint32)
        nodes = Nodes(FIRST_LEAF + len(leaves), np.zeros(1, np.uint32), no_products, no_products)
        root = FALSE
    else:
        nodes, root = Race(cnf, len(leaves), budget).run()
    kept = nodes.start.nbytes + nodes.left.nbytes + nodes.right.nbytes
    budget.release(budget.claimed - claimed - kept)
    return Circuit(leaves, nodes, root, formula=formula)


class Race:
    """Searches that take turns, counted in steps, until one of them finishes.

    No one order suits every formula, and a poor one costs exponentially more than a good one. The
    race costs at most a constant factor over the best.
    """

    def __init__(self, cnf: Cnf, num_leaves: int, budget: Budget) -> None:
        self._cnf = cnf
        self._num_leaves = num_leaves
        self._budget = budget
        self._searches: dict[Strategy, Search] = {}
        self._claimed: Counter[Strategy] = Counter()

    def run(self) -> tuple[Nodes, int]:
        """The winner's nodes and its root."""
        self._budget.begin("ordering")
        portfolio = Portfolio(self._cnf)
        self._budget.begin("searching", 1.0)
        first = FIRST_ROUND_STEPS + FIRST_ROUND_STEPS_PER_LITERAL * self._cnf.size()
        spent = 0.0
        while True:
            steps = first + ROUND_GROWTH * spent
            shares = portfolio.shares()
            self._keep(shares)
            favourite = next(iter(shares))
            try:
                for strategy, share in shares.items():
                    if (root := self._advance(strategy, int(share * steps))) is not None:
                        return self._searches[strategy].builder.finish(), root
                spent += steps
                portfolio.improve(ORDERING_SHARE * steps / (1 + spent / ORDERING_SCALE) ** 0.5)
            except MemoryLimitExceeded:
                if list(self._claimed) == [favourite] and favourite not in self._searches:
                    raise
                break
        # There is not enough memory for a race, so the favourite goes on alone.
        self._keep([favourite] if favourite in self._searches else [])
        while (root := self._advance(favourite, int(steps))) is None:
            pass
        return self._searches[favourite].builder.finish(), root

    def _advance(self, strategy: Strategy, steps: int) -> int | None:
        """Give a strategy its turn. Its search is lost if that raises."""
        before = self._budget.claimed
        try:
            search = self._searches.pop(strategy, None) or self._start(strategy)
            root = search.advance(steps)
        finally:
            self._claimed[strategy] += self._budget.claimed - before
        self._searches[strategy] = search
        return root

    def _start(self, strategy: Strategy) -> Search:
        order, priority = strategy.priorities()
        cnf = arranged(self._cnf, order)
        return Search(cnf, priority, strategy.conflict_score, self._num_leaves)

    def _keep(self, strategies: Container[Strategy]) -> None:
        for strategy in [strategy for strategy in self._claimed if strategy not in strategies]:
            self._searches.pop(strategy, None)
            self._budget.release(self._claimed.pop(strategy))
