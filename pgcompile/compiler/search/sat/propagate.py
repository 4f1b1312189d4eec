# distutils: language = c++
"""The solver's clauses, a partial assignment, and unit propagation by watched literals."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import (
    BINARY,
    GLUE,
    HEADER,
    IGNORED,
    NONE,
    RESUME,
    SIZE,
    USED,
    Scored,
    Watch,
)

from pgcompile.errors import LimitExceeded

# A clause's place in the arena takes 31 bits.
MAX_ARENA = 2**31 - 1
BYTES_PER_ARENA_ENTRY = cython.declare(cython.longlong, 12)


class Propagator:
    """`decide` opens a level, `propagate` fills it, and `backtrack` takes levels back."""

    def __init__(self, cnf: Cnf) -> None:
        num_vars = cnf.kind.size()
        self.cnf = cnf
        self.budget = cnf.budget
        # By literal: 1, -1, or 0 for open.
        self.value = vector[cython.schar](2 * num_vars)
        self.trail = vector[cython.int]()
        self.level_start = vector[cython.int]()
        self.level = vector[cython.int](num_vars)
        self.reason = vector[cython.int](num_vars)
        self.conflict = vector[cython.int]()

        # Units wait here until the solver is back at level 0, where they stay assigned.
        self.units = vector[cython.int]()
        self.implications = vector[vector[cython.int]](2 * num_vars)
        self.arena = vector[cython.int]()
        self.max_arena = MAX_ARENA
        self.watches = vector[vector[Watch]](2 * num_vars)
        # The places of the formula's own long clauses, by their index there.
        self.address = vector[cython.int]()

        self.propagated = self.steps = self.polled = self.claimed = 0
        with cython.nogil:
            self.load()
        self.first_learned = self.arena.size()

    def load(self) -> None:
        for index in range(self.cnf.clauses.size()):
            self.address.push_back(self.arena.size())
            self.add_original(cython.address(self.cnf.clauses[index]))
        # That no two values of a distribution hold is built into `propagate`.
        some_value = vector[cython.int]()
        for index in range(self.cnf.distributions.size()):
            some_value.clear()
            for value in self.cnf.distributions[index]:
                some_value.push_back(2 * value)
            self.add_original(cython.address(some_value))

    def add_original(self, clause: cython.pointer[vector[cython.int]]) -> cython.int:
        if not clause.empty():
            self.attach(clause, 0)
        return self.budget.poll(8 * clause.size())

    def attach(self, clause: cython.pointer[vector[cython.int]], glue: cython.int) -> cython.int:
        """Store a clause, and return its place in the arena if it needs one."""
        literals = clause.data()
        if clause.size() == 1:
            self.units.push_back(literals[0])
            return NONE
        if clause.size() == 2:
            self.implications[literals[0] ^ 1].push_back(literals[1])
            self.implications[literals[1] ^ 1].push_back(literals[0])
            return NONE
        if self.arena.size() + HEADER + clause.size() > self.max_arena:
            raise LimitExceeded(f"the solver's clauses need more than {MAX_ARENA:,} entries")
        address: cython.int = self.arena.size()
        self.arena.resize(address + HEADER)
        self.arena[address + SIZE] = clause.size()
        self.arena[address + GLUE] = glue
        self.arena[address + USED] = True
        self.arena[address + RESUME] = 2
        self.arena.insert(self.arena.end(), clause.begin(), clause.end())
        self.watch(address)
        return address

    def watch(self, clause: cython.int) -> None:
        literals = self.arena.data() + clause + HEADER
        self.watches[literals[0]].push_back(Watch(literals[1], clause))
        self.watches[literals[1]].push_back(Watch(literals[0], clause))

    def set_ignored(self, index: cython.int, ignored: cython.bint) -> cython.void:
        """Hide one of the formula's long clauses from `propagate`, or show it again."""
        self.arena[self.address[index] + GLUE] = IGNORED if ignored else 0

    def depth(self) -> cython.int:
        return self.level_start.size()

    def assign(self, literal: cython.int, reason: cython.int) -> None:
        self.value[literal] = 1
        self.value[literal ^ 1] = -1
        self.level[literal >> 1] = self.depth()
        self.reason[literal >> 1] = reason
        self.trail.push_back(literal)

    def decide(self, literal: cython.int) -> cython.int:
        """Open a level with a literal that has no value yet."""
        self.level_start.push_back(self.trail.size())
        return self.assign(literal, NONE)

    def backtrack(self, depth: cython.int) -> cython.void:
        while self.depth() > depth:
            self.propagated = self.level_start.back()
            self.level_start.pop_back()
            while self.trail.size() > self.propagated:
                self.value[self.trail.back()] = self.value[self.trail.back() ^ 1] = 0
                self.trail.pop_back()

    def assert_units(self) -> cython.int:
        """Assign the waiting units. Return whether none of them is false."""
        for literal in self.units:
            if self.value[literal] < 0:
                return False
            if not self.value[literal]:
                self.assign(literal, NONE)
                self.level[literal >> 1] = 0
        if not self.depth():
            self.units.clear()
        return True

    def propagate(self) -> cython.int:
        """Assign what unit clauses force. Return False, and fill `conflict`, if one fails."""
        consistent: cython.bint = True
        while consistent and self.propagated < self.trail.size():
            literal: cython.int = self.trail[self.propagated]
            self.propagated += 1
            self.steps += 2 + self.implications[literal].size()
            for implied in self.implications[literal]:
                if self.value[implied] <= 0 and not self.imply(implied, literal):
                    consistent = False
                    break
            kind = self.cnf.kind[literal >> 1]
            if kind >= 0 and not literal & 1:
                self.steps += self.cnf.distributions[kind].size()
                for sibling in self.cnf.distributions[kind]:
                    if consistent and 2 * sibling != literal and self.value[2 * sibling] >= 0:
                        consistent = self.imply(2 * sibling + 1, literal)
            consistent = consistent and self.visit_watches(literal ^ 1)
        self.budget.poll(self.steps - self.polled)
        self.polled = self.steps
        return consistent

    def imply(self, literal: cython.int, cause: cython.int) -> cython.int:
        if not self.value[literal]:
            self.assign(literal, BINARY - (cause ^ 1))
            return True
        self.conflict.clear()
        self.conflict.push_back(literal)
        self.conflict.push_back(cause ^ 1)
        return False

    def visit_watches(self, falsified: cython.int) -> cython.int:
        value = self.value.data()
        watches = cython.address(self.watches[falsified])
        entries = watches.data()
        size = watches.size()
        kept: cython.size_t = 0
        consistent: cython.bint = True
        self.steps += size
        for place in range(size):
            entries[kept] = entries[place]
            kept += 1
            if value[entries[place].blocker] > 0 or not consistent:
                continue
            address = entries[place].clause
            clause = self.arena.data() + address
            literals = clause + HEADER
            other = literals[0] ^ literals[1] ^ falsified
            entries[kept - 1].blocker = other
            self.steps += 2
            if value[other] > 0 or clause[GLUE] == IGNORED:
                continue
            literals[0], literals[1] = other, falsified
            found = self.find_watch(clause)
            if found:
                literals[1], literals[found] = literals[found], falsified
                self.watches[literals[1]].push_back(Watch(other, address))
                kept -= 1
            elif not value[other]:
                self.assign(other, address)
            else:
                self.conflict.assign(literals, literals + clause[SIZE])
                consistent = False
        watches.resize(kept)
        return consistent

    def find_watch(self, clause: cython.p_int) -> cython.int:
        """The place of an unwatched literal that is not false, or 0."""
        place = clause[RESUME]
        for _ in range(2, clause[SIZE]):
            if self.value[clause[HEADER + place]] >= 0:
                clause[RESUME] = place
                return place
            place = place + 1 if place + 1 < clause[SIZE] else 2
        self.steps += clause[SIZE] >> 2
        return 0

    def reduce(self) -> cython.int:
        """Forget the worse half of the learned clauses."""
        needed: cython.longlong = BYTES_PER_ARENA_ENTRY * (self.arena.size() - self.first_learned)
        if needed > self.claimed:
            self.budget.claim(needed - self.claimed)
            self.claimed = needed
        self.mark_better_half()
        for falsified in range(self.watches.size()):
            kept: cython.size_t = 0
            for entry in self.watches[falsified]:
                self.watches[falsified][kept] = entry
                kept += cython.cast(cython.size_t, entry.clause) < self.first_learned
            self.watches[falsified].resize(kept)
        self.close_gaps()
        return self.budget.poll(self.watches.size() + self.arena.size())

    def mark_better_half(self) -> None:
        arena = self.arena.data()
        ranking = vector[Scored]()
        address = self.first_learned
        while address < self.arena.size():
            badness: cython.longlong = arena[address + GLUE] * (1 if arena[address + USED] else 3)
            ranking.push_back(Scored(badness, address))
            address += HEADER + arena[address + SIZE]
        sort(ranking.begin(), ranking.end())
        for place in range(ranking.size()):
            arena[ranking[place].item + USED] = 2 * place < ranking.size()

    def close_gaps(self) -> None:
        """Move up the learned clauses that are marked or are reasons, and watch them again."""
        arena = self.arena.data()
        address: cython.int = self.first_learned
        kept: cython.int = address
        stop: cython.int = self.arena.size()
        while address < stop:
            length: cython.int = HEADER + arena[address + SIZE]
            first = arena[address + HEADER]
            locked: cython.bint = self.value[first] > 0 and self.reason[first >> 1] == address
            if locked or arena[address + USED]:
                if locked:
                    self.reason[first >> 1] = kept
                for offset in range(length):
                    arena[kept + offset] = arena[address + offset]
                arena[kept + USED] = False
                self.watch(kept)
                kept += length
            address += length
        self.arena.resize(kept)
