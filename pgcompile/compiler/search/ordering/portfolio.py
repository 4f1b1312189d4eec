"""Which branching orders to try on a formula, and how much of the effort each deserves."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log2

from pgcompile.compiler.search.cnf import Cnf
from pgcompile.compiler.search.ordering.decomposition import Elimination
from pgcompile.compiler.search.ordering.linear import Derivation, Refinement

# What one level of the decomposition and one recent conflict weigh, against one open clause.
FIRM = 100.0, 1.0
LOOSE = 0.2, 8.0
# A place in a linear order outweighs any count of clauses.
STRICT = 1e9, 0.0

# Up to this predicted cost, in bits, the bound of a decomposition is worth more than any guess.
NARROW = 20
# From here on it bounds nothing that could be reached, and conflicts are the better guide.
WIDE = 32
# Nor does one whose bits are this share of the variables.
WIDE_SHARE = 0.22
# A bound that holds is worth this many bits against one that hidden variables undermine.
MARGIN = 4
# Literals for each variable and for each clause, from which a decomposition is one large bag.
DENSE = 40
LONG = 4
MAX_REFINEMENT_STEPS = 200_000_000

# The effort for a plan that is seldom the best, against the favourite's.
OUTSIDER = 0.25

ELIMINATION_STEPS = 100_000_000
ELIMINATION_STEPS_PER_LITERAL = 200
# Before any search, spend this much on drafts for each predicted state, up to a cap.
STEPS_PER_STATE = 50
MAX_FIRST_STEPS = 300_000
# A search is given up for a draft that predicts at most this share of its bits.
WORTH_A_RESTART = 0.95


@dataclass(frozen=True)
class Plan:
    """An order and how firmly to follow it. Equal plans make equal searches."""

    source: Elimination | Derivation | Refinement
    level_weight: float
    conflict_weight: float

    def priorities(self) -> tuple[list[int], list[float]]:
        """The variables in order, and their scores before clauses and conflicts are added."""
        order, levels = self.source.ranked()
        return order, [-self.level_weight * level for level in levels]


class Drafts:
    """The best of the seeded runs of one heuristic. `chosen` follows it only for a clear gain."""

    def __init__(self, draft: Callable[[int], Elimination | Derivation]) -> None:
        self._draft = draft
        self._seed = 0
        self.chosen = self._best = draft(0)
        self._credit = -float(self._best.steps)
        self.improve(min(STEPS_PER_STATE * self._best.cost, MAX_FIRST_STEPS))
        self.chosen = self._best

    @property
    def bits(self) -> float:
        return log2(1 + self.chosen.cost)

    def improve(self, steps: float) -> None:
        self._credit += steps
        while self._credit > 0:
            self._seed += 1
            draft = self._draft(self._seed)
            self._credit -= draft.steps
            if draft.cost < self._best.cost:
                self._best = draft
        if log2(1 + self._best.cost) < WORTH_A_RESTART * self.bits:
            self.chosen = self._best


class Planner:
    def __init__(self, cnf: Cnf) -> None:
        size, self._num_vars = cnf.size(), cnf.num_vars()
        steps = ELIMINATION_STEPS + ELIMINATION_STEPS_PER_LITERAL * size
        self._trees = Drafts(lambda seed: Elimination(cnf, seed, steps))
        self._derivations = Drafts(lambda seed: Derivation(cnf, seed)) if cnf.has_hidden() else None
        self._horn = cnf.is_horn()
        dense = size > max(DENSE * self._num_vars, LONG * cnf.num_clauses())
        affordable = size * self._num_vars < MAX_REFINEMENT_STEPS
        self._refinement = Refinement(cnf) if dense and affordable else None

    def improve(self, steps: float) -> None:
        """Spend about `steps` on better orders."""
        if self._derivations is not None:
            steps /= 2
            self._derivations.improve(steps)
        self._trees.improve(steps / 4 if self._is_wide() else steps)

    def shares(self) -> dict[Plan, float]:
        """The plans worth running now, the most promising first, with their shares of effort."""
        firm, loose = Plan(self._trees.chosen, *FIRM), Plan(self._trees.chosen, *LOOSE)
        shares = {loose: 1.0, firm: OUTSIDER} if self._is_wide() else {firm: 1.0, loose: OUTSIDER}
        if self._derivations is not None:
            # Hidden variables cannot be branched on, so here the width bounds nothing.
            derivation = Plan(self._derivations.chosen, *STRICT)
            if self._horn or self._derivations.bits <= min(NARROW, self._trees.bits + MARGIN):
                return {derivation: 1.0} | {plan: OUTSIDER * shares[plan] for plan in shares}
            return shares | {derivation: OUTSIDER}
        if self._trees.bits <= NARROW:
            shares = {firm: 1.0}
        if self._refinement is None:
            return shares
        refinement = Plan(self._refinement, *STRICT)
        if self._is_wide():
            return {refinement: 1.0} | {plan: shares[plan] / 2 for plan in shares}
        return shares | {refinement: OUTSIDER}

    def _is_wide(self) -> bool:
        return self._trees.bits > min(WIDE, WIDE_SHARE * self._num_vars)
