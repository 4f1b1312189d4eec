# distutils: language = c++
"""A clause-learning SAT solver that keeps one model of the formula, and repairs it.

The search asks at every branch whether its assumptions still have a model. A solver that assigns
every variable would spend the size of the formula on each answer. This one looks only at the
clauses that lose a true literal of the last model, and at the variables of this call's conflicts.
"""

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import BINARY, HEADER, NONE, SIZE
from cython.cimports.pgcompile.compiler.search.sat.analyse import Analysis
from cython.cimports.pgcompile.compiler.search.sat.propagate import Propagator
from cython.cimports.pgcompile.compiler.search.sat.solver import SATISFIABLE, UNKNOWN, UNSATISFIABLE

RESTART_UNIT = cython.declare(cython.longlong, 64)
REDUCTION_INTERVAL = cython.declare(cython.longlong, 400)
REDUCTION_GROWTH = cython.declare(cython.double, 10)


class Solver:
    """Call `find_model` first. Then `assume` adds levels, and the propagator takes them back."""

    def __init__(self, cnf: Cnf) -> None:
        num_vars = cnf.kind.size()
        self.cnf = cnf
        self.propagator = Propagator(cnf)
        self.analysis = Analysis(self.propagator)
        self.order_heap = self.analysis.order_heap
        # By literal: 1 or 0 in the last model.
        self.model = vector[cython.schar](2 * num_vars)
        # The variables on which that model differs from the one before.
        self.flipped = vector[cython.int]()
        self.phase = vector[cython.schar]()
        self.phase.assign(cnf.phase.begin(), cnf.phase.end())
        # By literal, the places of the formula's own long clauses.
        self.occurrences = vector[vector[cython.int]](2 * num_vars)
        self.repaired = self.repair_place = self.conflicts = 0
        # The most conflicts that one call has had.
        self.hardest = 0
        self.next_reduction = REDUCTION_INTERVAL
        with cython.nogil:
            self.list_occurrences()

    def list_occurrences(self) -> None:
        arena = self.propagator.arena.data()
        clause: cython.size_t = 0
        while clause < self.propagator.first_learned:
            size: cython.int = arena[clause + SIZE]
            for place in range(size):
                self.occurrences[arena[clause + HEADER + place]].push_back(clause)
            clause += HEADER + size
            self.cnf.budget.poll(4 * size)

    def find_model(self) -> cython.int:
        """Find the first model, or refute the formula. Return whether there is one."""
        self.analysis.call += 1
        for variable in range(self.cnf.num_vars()):
            self.analysis.involved[variable] = self.analysis.call
            self.order_heap.insert(variable)
        if self.cnf.refuted or self.solve(-1) == UNSATISFIABLE:
            self.cnf.refuted = True
            return False
        for variable in range(self.cnf.num_vars()):
            self.cnf.phase[variable] = self.model[2 * variable + 1]
        return True

    def assume(self, literal: cython.int, max_conflicts: cython.longlong = -1) -> cython.int:
        """Open a level with `literal`, and find a model. The caller closes it, whatever the answer.

        The last model must agree with the levels below. If this one is SATISFIABLE, it holds all
        that `propagate` finds.
        """
        self.analysis.call += 1
        self.propagator.decide(literal)
        return self.solve(max_conflicts)

    def solve(self, max_conflicts: cython.longlong) -> cython.int:
        base = self.propagator.depth()
        start: cython.size_t = self.propagator.level_start.back() if base else 0
        self.repaired, self.repair_place = start, 0
        # Restarts follow the Luby sequence, by Knuth's reluctant doubling.
        rounds: cython.longlong = 1
        length: cython.longlong = 1
        restart = self.conflicts + RESTART_UNIT
        before = self.conflicts
        answer: cython.int = UNSATISFIABLE
        while self.propagator.depth() > base or self.propagator.assert_units():
            if not self.propagator.propagate():
                self.conflicts += 1
                self.hardest = max(self.hardest, self.conflicts - before)
                if not self.learn(base):
                    break
                self.repaired, self.repair_place = start, 0
            elif max_conflicts >= 0 and self.conflicts - before > max_conflicts:
                answer = UNKNOWN
                break
            elif self.conflicts >= restart:
                if rounds & -rounds == length:
                    rounds, length = rounds + 1, 1
                else:
                    length *= 2
                restart = self.conflicts + RESTART_UNIT * length
                self.retreat(base)
                self.repaired, self.repair_place = start, 0
            else:
                self.reduce_if_due()
                literal = self.next_decision()
                if literal == NONE:
                    self.keep_model(start)
                    answer = SATISFIABLE
                    break
                self.propagator.decide(literal)
        self.propagator.backtrack(base)
        self.order_heap.clear()
        return answer

    def retreat(self, depth: cython.int) -> None:
        """Backtrack within a call, saving phases and refilling the heap."""
        if depth < self.propagator.depth():
            start: cython.size_t = self.propagator.level_start[depth]
            for place in range(start, self.propagator.trail.size()):
                variable = self.propagator.trail[place] >> 1
                self.phase[variable] = self.propagator.trail[place] & 1
                if self.analysis.involved[variable] == self.analysis.call:
                    self.order_heap.insert(variable)
            self.propagator.backtrack(depth)

    def next_decision(self) -> cython.int:
        """A literal to try, or NONE if the trail and the rest of the last model make a model."""
        while not self.order_heap.heap.empty():
            variable = self.order_heap.pop()
            self.propagator.steps += 4
            if not self.propagator.value[2 * variable]:
                return 2 * variable + self.phase[variable]
        while self.repaired < self.propagator.trail.size():
            lost = self.propagator.trail[self.repaired] ^ 1
            if self.model[lost]:
                while self.repair_place < self.occurrences[lost].size():
                    literal = self.repair(self.occurrences[lost][self.repair_place])
                    self.repair_place += 1
                    if literal != NONE:
                        return literal
            self.repaired += 1
            self.repair_place = 0
        return NONE

    def repair(self, clause: cython.int) -> cython.int:
        """NONE if the clause holds, or else its open literal with the rarest negation."""
        literals = self.propagator.arena.data() + clause + HEADER
        size = self.propagator.arena[clause + SIZE]
        for place in range(size):
            if self.propagator.value[literals[place]] + self.model[literals[place]] > 0:
                self.propagator.steps += 2 + (place >> 2)
                return NONE
        self.propagator.steps += size
        best = NONE
        least: cython.size_t = 0
        for place in range(size):
            literal = literals[place]
            if not self.propagator.value[literal]:
                danger = self.occurrences[literal ^ 1].size()
                danger += self.propagator.implications[literal].size()
                if best == NONE or danger < least:
                    best, least = literal, danger
        return best

    def keep_model(self, start: cython.size_t) -> None:
        self.flipped.clear()
        for place in range(start, self.propagator.trail.size()):
            literal = self.propagator.trail[place]
            if not self.model[literal]:
                self.model[literal], self.model[literal ^ 1] = 1, 0
                self.flipped.push_back(literal >> 1)

    def learn(self, base: cython.int) -> cython.int:
        """Learn from the conflict and jump back, but not below `base`. Return False if stuck."""
        glue = self.analysis.analyse()
        if not glue:
            return False
        lemma = self.analysis.lemma.data()
        address = self.propagator.attach(cython.address(self.analysis.lemma), glue)
        if self.propagator.depth() == base:
            return False
        if self.analysis.lemma.size() == 1:
            self.retreat(base)
        else:
            self.retreat(max(base, self.propagator.level[lemma[1] >> 1]))
            self.propagator.assign(lemma[0], BINARY - lemma[1] if address == NONE else address)
        return True

    def reduce_if_due(self) -> None:
        """A hard call needs many clauses. Over many easy ones they only slow propagation down."""
        originals = self.propagator.first_learned
        halfway = (originals + self.propagator.max_arena) // 2
        if self.propagator.arena.size() > halfway or self.conflicts >= self.next_reduction:
            self.propagator.reduce()
            growth = cython.cast(cython.longlong, REDUCTION_GROWTH * sqrt(self.hardest))
            self.next_reduction = self.conflicts + REDUCTION_INTERVAL + growth + (originals >> 6)
