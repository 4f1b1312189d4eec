"""A compiled system as a problem."""

import numpy as np

from pgcompile._base.arrays import Ints, Mask
from pgcompile._base.limits import Budget
from pgcompile.approximate.perturbative.problems.family import NEVER, SURE
from pgcompile.approximate.perturbative.problems.problem import Oracle, Problem, Side, Stream
from pgcompile.approximate.perturbative.problems.search import STEPS_A_NODE, is_minimal, node_bytes
from pgcompile.system.analyses.minimal import minimal_positions
from pgcompile.system.inputs.weights import FAILS, WORKS
from pgcompile.system.system import System, outcomes_of


class SystemProblem(Problem):
    """The system lists its own minimal sets, smallest first."""

    def __init__(self, system: System) -> None:
        self.size = len(system.components)
        self._system = system

    def oracle(self, budget: Budget) -> Oracle:
        def works(occurs: Mask) -> bool:
            budget.poll(STEPS_A_NODE + self._system.circuit.size)
            return self._system.reliability(occurs) > 0.5

        return works

    def minimal_sets(self, side: Side, orders: Ints, budget: Budget) -> Stream:
        state, suffices = WORKS if side is Side.STRUTS else FAILS, self.suffices(side, budget)
        # The least order of a set of each size.
        floors = [0, *np.sort(orders[orders != NEVER]).cumsum().tolist()]
        order, sure, seen = orders.tolist(), orders == SURE, set()
        # Without its sure events, a set can repeat or hold another.
        shrinks = sure.any()
        for found in minimal_positions(outcomes_of(self._system), state, len(floors) - 1, budget):
            budget.poll(STEPS_A_NODE)
            yield floors[len(found)], None
            events = tuple(sorted(event for event in found if order[event] != SURE))
            if events in seen or any(order[event] == NEVER for event in events):
                continue
            budget.claim(node_bytes(len(events)))
            seen.add(events)
            if not shrinks or is_minimal(suffices, sure, events):
                yield floors[len(found)], events
