# distutils: language = c++
"""Simplification by asking the solver: the backbone, equivalent literals and vivification.

Each keeps the formula equivalent (Lagniez and Marquis, 2017), and stops when its steps are spent.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import ALWAYS, BOOLEAN, HIDDEN
from cython.cimports.pgcompile.compiler.search.sat.solver import SATISFIABLE, UNSATISFIABLE, Solver

BASE_STEPS = cython.declare(cython.longlong, 10_000_000)
STEPS_PER_LITERAL = cython.declare(cython.longlong, 15)
# Each simplification that is found earns more steps, up to this many times the first allowance.
STEPS_PER_FIND = cython.declare(cython.longlong, 100_000)
MOST_ALLOWANCES = cython.declare(cython.longlong, 20)
CONFLICTS_PER_CANDIDATE = cython.declare(cython.longlong, 2000)


def substitute_implied(cnf: Cnf) -> None:
    """Remove the literals that hold in every model, and all but one of equivalent literals."""
    prober: Prober = Prober(cnf)
    with cython.nogil:
        if prober.solver.find_model():
            prober.find_backbone()
            prober.find_equivalences()
            prober.share_values()
            prober.apply()


def vivify(cnf: Cnf) -> None:
    """Remove the clauses and literals that unit propagation shows to be redundant."""
    # A new solver, because a learned clause may rest on the very clause under test.
    prober: Prober = Prober(cnf)
    with cython.nogil:
        if not cnf.refuted and prober.propagator.assert_units() and prober.propagator.propagate():
            prober.vivify_all()
            prober.apply()


class Prober:
    def __init__(self, cnf: Cnf) -> None:
        self.cnf = cnf
        self.solver = Solver(cnf)
        self.propagator = self.solver.propagator
        self.deadline = self.last_deadline = 0
        # A forest of equivalences: the literal that stands for each variable.
        self.image = vector[cython.int]()
        for variable in range(cnf.num_vars()):
            self.image.push_back(2 * variable)
        # For each literal, the last variable that was seen to imply it.
        self.implied_by = vector[cython.int](2 * cnf.kind.size(), -1)
        self.varies = vector[cython.schar](cnf.kind.size())
        self.kept = vector[cython.int]()

    def allow(self, steps: cython.longlong) -> cython.void:
        steps += STEPS_PER_LITERAL * self.cnf.size()
        self.deadline = self.propagator.steps + steps
        self.last_deadline = self.propagator.steps + MOST_ALLOWANCES * steps

    def reward(self) -> cython.void:
        self.deadline = min(self.deadline + STEPS_PER_FIND, self.last_deadline)

    def force(self, literal: cython.int) -> cython.int:
        """Add an implied unit. The formula has a model, so this meets no conflict."""
        self.reward()
        self.propagator.units.push_back(literal)
        self.propagator.assert_units()
        return self.propagator.propagate()

    def find_backbone(self) -> cython.int:
        """Ask for the other value of each variable that has had only one in the models so far."""
        # Where the first model was hard to find, every branch of the search will be too.
        self.allow(BASE_STEPS + 2 * self.propagator.steps)
        for variable in range(self.cnf.num_vars()):
            if self.propagator.steps > self.deadline:
                break
            if self.varies[variable] or self.propagator.value[2 * variable]:
                continue
            literal = 2 * variable + self.solver.model[2 * variable + 1]
            answer = self.solver.assume(literal ^ 1, CONFLICTS_PER_CANDIDATE)
            self.propagator.backtrack(0)
            if answer == UNSATISFIABLE:
                self.force(literal)
            elif answer == SATISFIABLE:
                for flipped in self.solver.flipped:
                    self.varies[flipped] = True
        self.propagator.assert_units()
        return self.propagator.propagate()

    def find_equivalences(self) -> None:
        self.allow(BASE_STEPS)
        for variable in range(self.cnf.num_vars()):
            if self.propagator.steps > self.deadline:
                break
            if self.image[variable] == 2 * variable and not self.propagator.value[2 * variable]:
                self.probe(variable)

    def probe(self, variable: cython.int) -> cython.int:
        """A literal that follows from a variable, and fails without it, is equivalent to it."""
        start = self.propagator.trail.size()
        for sign in range(2):
            self.propagator.decide(2 * variable + sign)
            if not self.propagator.propagate():
                self.propagator.backtrack(0)
                return self.force(2 * variable + 1 - sign)
            for place in range(start + 1, self.propagator.trail.size()):
                literal = self.propagator.trail[place]
                if not sign:
                    self.implied_by[literal] = variable
                elif self.implied_by[literal ^ 1] == variable:
                    self.merge(2 * variable, literal ^ 1)
            self.propagator.backtrack(0)
        return 0

    def representative(self, literal: cython.int) -> cython.int:
        while self.image[literal >> 1] != literal & ~1:
            parent = self.image[literal >> 1]
            self.image[literal >> 1] = self.image[parent >> 1] ^ (parent & 1)
            literal = parent ^ (literal & 1)
        return literal

    def merge(self, literal: cython.int, other: cython.int) -> cython.void:
        """A value of a distribution always stands for itself, and a shown variable for a hidden."""
        literal, other = self.representative(literal), self.representative(other)
        if self.cnf.kind[other >> 1] > self.cnf.kind[literal >> 1]:
            literal, other = other, literal
        if literal != other and self.cnf.kind[other >> 1] in (BOOLEAN, HIDDEN):
            self.image[other >> 1] = literal ^ (other & 1)
            self.reward()

    def share_values(self) -> None:
        """Fix whatever is equivalent to a fixed literal."""
        fixed = self.propagator.trail.size() + 1
        while fixed != self.propagator.trail.size():
            fixed = self.propagator.trail.size()
            for literal in range(2 * self.cnf.num_vars()):
                other = self.representative(literal)
                if self.propagator.value[literal] + self.propagator.value[other] == 1:
                    self.force(other if self.propagator.value[literal] else literal)
            self.cnf.budget.poll(self.cnf.num_vars())

    def apply(self) -> cython.int:
        """Rewrite the formula. A shown variable that is replaced keeps its two binary clauses."""
        for variable in range(self.cnf.num_vars()):
            self.image[variable] = self.representative(2 * variable)
        for literal in self.propagator.trail:
            self.image[literal >> 1] = ALWAYS ^ (literal & 1)
            self.cnf.fix(literal)
        self.cnf.substitute(cython.address(self.image))
        for variable in range(self.cnf.num_vars()):
            if self.cnf.kind[variable] == BOOLEAN and self.image[variable] != 2 * variable:
                for sign in range(2):
                    self.kept.assign(1, 2 * variable + sign)
                    self.kept.push_back(self.image[variable] ^ sign ^ 1)
                    self.cnf.add(cython.address(self.kept))
        return self.cnf.compact()

    def vivify_all(self) -> None:
        self.allow(BASE_STEPS)
        for index in range(self.cnf.clauses.size()):
            if self.propagator.steps > self.deadline:
                break
            if self.cnf.clauses[index].size() > 2:
                self.vivify(index)

    def vivify(self, index: cython.int) -> None:
        """Falsify the clause's literals in turn, and see what the other clauses make of that."""
        self.propagator.set_ignored(index, True)
        self.kept.clear()
        redundant: cython.bint = False
        for literal in self.cnf.clauses[index]:
            if self.propagator.value[literal] > 0:
                redundant = True
            elif not self.propagator.value[literal]:
                self.kept.push_back(literal)
                self.propagator.decide(literal ^ 1)
                redundant = not self.propagator.propagate()
            if redundant:
                break
        self.propagator.backtrack(0)
        self.propagator.set_ignored(index, redundant)
        if redundant:
            self.kept.clear()
        if self.kept.size() < self.cnf.clauses[index].size():
            self.reward()
        self.cnf.clauses[index].swap(self.kept)
