"""Which branching orders to try on a formula, and how much of the effort each deserves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import log2

from pgcompile.compiler.search.cnf import Cnf
from pgcompile.compiler.search.ordering.decomposition import Elimination
from pgcompile.compiler.search.ordering.linear import Derivation, Refinement

# The score of one level of the order and of one recent conflict, where an open clause scores 1.
FIRM = 100.0, 1.0
LOOSE = 0.2, 8.0
# A place in a linear order outweighs any count of clauses.
STRICT = 1e9, 0.0

# Up to this predicted cost, in bits, following a decomposition beats any other guide.
NARROW = 20
# Beyond this many bits its bound is out of reach, and conflicts are the better guide.
WIDE = 32
# The same holds if its bits exceed this share of the variables.
WIDE_SHARE = 0.22
# A derivation leads even with this many more bits, as its bound holds with hidden variables.
MARGIN = 4
# With this many literals per variable, and per clause, a decomposition is one large bag.
DENSE = 40
LONG = 4
MAX_REFINEMENT_STEPS = 200_000_000

# The effort for a strategy that is seldom the best, against the favourite's.
MINOR = 0.25

# The steps that making any order costs, however small the formula.
ORDER_STEPS = 5000
ELIMINATION_STEPS = 100_000_000
ELIMINATION_STEPS_PER_LITERAL = 200
# Before any search, spend this much on more seeds for each predicted state, up to a cap.
STEPS_PER_STATE = 50
MAX_FIRST_STEPS = 300_000
# A search is given up for an order that predicts at most this share of its bits.
RESTART_SHARE = 0.95


@dataclass(frozen=True)
class Strategy:
    """An order and how firmly to follow it. Equal strategies make equal searches."""

    heuristic: Elimination | Derivation | Refinement
    level_score: float
    conflict_score: float

    def priorities(self) -> tuple[list[int], list[float]]:
        """The variables in order, and their scores before clauses and conflicts are added."""
        order, levels = self.heuristic.ranked()
        return order, [-self.level_score * level for level in levels]


class BestOrder:
    """The best of the seeded runs of one heuristic. `chosen` changes only for a clear gain."""

    def __init__(self, heuristic: Callable[[int], Elimination | Derivation]) -> None:
        self._heuristic = heuristic
        self._seed = 0
        self.chosen = self._best = heuristic(0)
        self._credit = -float(ORDER_STEPS + self._best.steps)
        self.improve(min(STEPS_PER_STATE * self._best.cost, MAX_FIRST_STEPS))
        self.chosen = self._best

    @property
    def bits(self) -> float:
        return log2(1 + self.chosen.cost)

    def improve(self, steps: float) -> None:
        self._credit += steps
        while self._credit > 0:
            self._seed += 1
            order = self._heuristic(self._seed)
            self._credit -= ORDER_STEPS + order.steps
            if order.cost < self._best.cost:
                self._best = order
        if log2(1 + self._best.cost) < RESTART_SHARE * self.bits:
            self.chosen = self._best


class Portfolio:
    def __init__(self, cnf: Cnf) -> None:
        size, self._num_vars = cnf.size(), cnf.num_vars()
        steps = ELIMINATION_STEPS + ELIMINATION_STEPS_PER_LITERAL * size
        self._tree = BestOrder(lambda seed: Elimination(cnf, seed, steps))
        self._derivation = BestOrder(partial(Derivation, cnf)) if cnf.has_hidden() else None
        self._horn = cnf.is_horn()
        dense = size > max(DENSE * self._num_vars, LONG * cnf.num_clauses())
        affordable = size * self._num_vars < MAX_REFINEMENT_STEPS
        self._refinement = Refinement(cnf) if dense and affordable else None

    def improve(self, steps: float) -> None:
        """Spend about `steps` on better orders."""
        if self._derivation is not None:
            steps /= 2
            self._derivation.improve(steps)
        self._tree.improve(steps / 4 if self._is_wide() else steps)

    def shares(self) -> dict[Strategy, float]:
        """The strategies to run now, the most promising first, with their shares of effort."""
        firm, loose = Strategy(self._tree.chosen, *FIRM), Strategy(self._tree.chosen, *LOOSE)
        shares = {loose: 1.0, firm: MINOR} if self._is_wide() else {firm: 1.0, loose: MINOR}
        if self._derivation is not None:
            # Hidden variables cannot be branched on, so here the width bounds nothing.
            derivation = Strategy(self._derivation.chosen, *STRICT)
            if self._horn or self._derivation.bits <= min(NARROW, self._tree.bits + MARGIN):
                return {derivation: 1.0} | {other: MINOR * shares[other] for other in shares}
            return shares | {derivation: MINOR}
        if self._tree.bits <= NARROW:
            shares = {firm: 1.0}
        if self._refinement is None:
            return shares
        refinement = Strategy(self._refinement, *STRICT)
        if self._is_wide():
            return {refinement: 1.0} | {other: shares[other] / 2 for other in shares}
        return shares | {refinement: MINOR}

    def _is_wide(self) -> bool:
        return self._tree.bits > min(WIDE, WIDE_SHARE * self._num_vars)
