"""An expression in disjunctive normal form as a problem."""

import numpy as np

from pgcompile._base.arrays import Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import Family, conditioned
from pgcompile.approximate.perturbative.problems.problem import Oracle, Problem, Side, Stream
from pgcompile.approximate.perturbative.problems.search import HittingSearch
from pgcompile.logic.expression import Expression


class ClauseProblem(Problem):
    """The monotone expression in which the two senses of an event are two events.

    Event i stands for `literals[i]`. The first are the expression's own events in order, each in
    the sense in which it occurs. The negations of those that occur in both senses follow.
    """

    def __init__(self, expression: Expression) -> None:
        clauses = [c for c in expression.clauses if set(c).isdisjoint(-literal for literal in c)]
        used = set().union(*clauses)
        events = range(1, expression.events + 1)
        self.literals = [-e if -e in used and e not in used else e for e in events]
        self.literals += [-e for e in expression.negated if e in used and -e in used]
        self.size = len(self.literals)
        position = {literal: index for index, literal in enumerate(self.literals)}
        self.clauses = [tuple(sorted(map(position.__getitem__, clause))) for clause in clauses]

    def oracle(self, budget: Budget) -> Oracle:
        family = Family(self.clauses, budget)
        return lambda occurs: family.first_missed(~occurs) is not None

    def minimal_sets(self, side: Side, orders: Ints, budget: Budget) -> Stream:
        if side is Side.STRUTS:
            return iter(conditioned(self.clauses, orders, budget))
        # What is fixed for the cuts is fixed against the struts.
        opposite = np.where(orders > 0, 1, -1 - orders).astype(np.int32)
        struts = Family([strut for _, strut in conditioned(self.clauses, opposite, budget)], budget)
        transversals = HittingSearch(
            orders,
            budget,
            suffices=lambda taken: struts.first_missed(taken) is None,
            missed=lambda taken, _: struts.first_missed(taken),
            enter=lambda events, _: struts.each_meets_a_set_alone(events),
        )
        return iter(transversals)
