# distutils: language = c++
"""The probability of each state of a subtree, with the unlikely states made less connected."""

from __future__ import annotations

import cython
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t
from cython.cimports.libc.string import memmove
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.approximate.anytime.masses import (
    FIRST_OPEN,
    TILE_WORDS,
    Current,
    StateMass,
)
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.frontier.partitions import (
    WIDE_SLOTS,
    WIDE_WORDS,
    detach,
)
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import CUT, ENDS, JOINED, TILE, Keys

# So few states are all kept.
FEW_STATES = cython.declare(cython.size_t, 16)
# The bytes of a mass, and of its state's entry in the lists that sort the states.
MASS_BYTES = cython.declare(cython.longlong, 24)
# It costs this many times more to detach a vertex from the source or the target.
END_COST = cython.declare(cython.double, 20.0)
# A pair of states may be this much less likely than a state, since several pairs add up to one.
PAIR_SHARE = cython.declare(cython.double, 0.015)


class StateMasses:
    """The states of a subtree as keys of `WidePartitions`, and their probabilities, or *masses*.

    `steps` counts the work behind them. It is also more than the roundings in any term.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.states = StateSet(budget)
        self.states.clear(WIDE_WORDS)
        self.masses = vector[cython.double]()
        # One for each slot.
        self.currents = vector[Current]()
        self.steps = 2
        finals = vector[uint64_t](2 * WIDE_WORDS)
        finals[0], finals[WIDE_WORDS] = JOINED, CUT
        self.add(finals.data(), 2, [0.0, 0.0], 0.0)

    def add(
        self,
        keys: Keys,
        count: cython.int,
        masses: cython.pointer[cython.double],
        factor: cython.double,
    ) -> cython.int:
        """Add `factor` times each of `masses` to the state of its key, for TILE keys at most."""
        numbers = cython.declare(uint32_t[TILE])
        self.states.number(keys, count, numbers)
        capacity: cython.size_t = self.states.keys.size() // WIDE_WORDS
        if capacity > self.masses.size():
            self.budget.claim(MASS_BYTES * (capacity - self.masses.size()))
            self.masses.resize(capacity)
        for index in range(count):
            self.masses[numbers[index]] += masses[index] * factor
        return self.budget.poll(16 * count)

    def open_mass(self) -> cython.double:
        total: cython.double = 0.0
        for state in range(FIRST_OPEN, self.states.count):
            total += self.masses[state]
        return total

    def join(
        self, inner: StateMasses, outer: StateMasses, algebra: Algebra, share: cython.double
    ) -> cython.int:
        """Become the join of two subtrees, keeping the states with at least `share` of the mass.

        The less likely an outer state is, the fewer inner states are kept to be paired with it.
        """
        inner_mass: cython.double = inner.open_mass()
        # One child cannot be joined while the other is cut, which has all the links of an end.
        for final in range(FIRST_OPEN):
            self.masses[final] = inner.masses[final] + inner_mass * outer.masses[final]
        rows = vector[StateMass]()
        for state in range(FIRST_OPEN, outer.states.count):
            rows.push_back(StateMass(state, outer.masses[state]))
        sort(rows.begin(), rows.end(), _is_likelier)
        least_pair: cython.double = PAIR_SHARE * share * inner_mass * outer.open_mass()
        threshold: cython.double = share * inner_mass
        self.states.rehash(inner.states.count)
        for row in rows:
            if 4 * threshold * row.mass < least_pair:
                threshold = least_pair / row.mass
                inner.states.rehash(inner.states.count)
                inner._detach_below(threshold)
            algebra.load(outer._key(row.state))
            self._add_row(inner, algebra, row.mass)
        self.steps += inner.steps + outer.steps + 2 * (rows.size() + inner.states.count)
        return self._detach_below(share * self.open_mass())

    def release(self) -> None:
        self.budget.release(self.states.claimed() + MASS_BYTES * self.masses.size())

    def _add_row(self, inner: StateMasses, algebra: Algebra, factor: cython.double) -> None:
        """Join the loaded outer state, whose mass is `factor`, with each open inner state."""
        results = cython.declare(uint64_t[TILE_WORDS])
        first: cython.size_t = FIRST_OPEN
        while first < inner.states.count:
            count: cython.int = min(cython.cast(cython.size_t, TILE), inner.states.count - first)
            algebra.apply(inner._key(first), count, results)
            self.add(results, count, inner.masses.data() + first, factor)
            self.steps += count
            first += count

    def _detach_below(self, threshold: cython.double) -> cython.int:
        """Move each mass below `threshold` to the state that has one more vertex detached.

        The most connected states go first, so each has all that it will get when it is judged.
        States left without mass are removed, and the set must then be rehashed before it is used.
        """
        if self.states.count <= FIRST_OPEN + FEW_STATES:
            return 0
        by_rank = vector[vector[uint32_t]](cython.cast(cython.size_t, WIDE_SLOTS))
        for state in range(FIRST_OPEN, self.states.count):
            if self.masses[state] < threshold:
                by_rank[self._rank(state)].push_back(state)
        key = cython.declare(uint64_t[WIDE_WORDS])
        labels = cython.cast(cython.p_uchar, key)
        for rank in range(WIDE_SLOTS - 1, 0, -1):
            known: cython.size_t = self.states.count
            for state in by_rank[rank]:
                mass: cython.double = self.masses[state]
                if mass < threshold:
                    memmove(key, self._key(state), WIDE_SLOTS)
                    detach(labels, self._cheapest(labels))
                    self.add(key, 1, cython.address(mass), 1.0)
                    self.masses[state] = 0
                    self.steps += 4
            for state in range(known, self.states.count):
                by_rank[rank - 1].push_back(state)
        kept: cython.size_t = FIRST_OPEN
        for state in range(FIRST_OPEN, self.states.count):
            if self.masses[state] > 0:
                memmove(self._key(kept), self._key(state), WIDE_SLOTS)
                mass, self.masses[state] = self.masses[state], 0
                self.masses[kept] = mass
                kept += 1
        self.states.count = kept
        return 0

    def _cheapest(self, labels: cython.pointer[uint8_t]) -> cython.int:
        """The slot of the connected vertex that it costs least to detach. It is never an end."""
        best: cython.int = 0
        least: cython.double = 0.0
        for slot in range(ENDS, self.currents.size()):
            label: cython.size_t = labels[slot]
            if label == slot:
                continue
            member: cython.size_t = slot
            if label >= ENDS and self.currents[label].cost <= self.currents[slot].cost:
                member = label
            cost: cython.double = self.currents[member].cost * (END_COST if label < ENDS else 1.0)
            if not best or cost < least:
                best, least = member, cost
        return best

    def _rank(self, state: cython.size_t) -> cython.int:
        """How many vertices can be detached, one after another."""
        labels = cython.cast(cython.p_uchar, self._key(state))
        rank: uint8_t = 0
        slot: uint8_t
        for slot in range(WIDE_SLOTS):
            rank += labels[slot] != slot
        return rank

    def _key(self, state: cython.size_t) -> Keys:
        return self.states.keys.data() + WIDE_WORDS * state


def _is_likelier(one: StateMass, other: StateMass) -> cython.bint:
    return one.mass > other.mass or (one.mass == other.mass and one.state < other.state)
