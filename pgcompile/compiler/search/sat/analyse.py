# distutils: language = c++
"""What a conflict teaches: a clause, and which variables to decide next."""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.records import (
    BINARY,
    HEADER,
    NONE,
    SIZE,
    USED,
    Antecedents,
    Visit,
)
from cython.cimports.pgcompile.compiler.search.sat.propagate import Propagator

# What is known of a variable in `seen`.
IMPLIED = cython.declare(cython.int, 1)
NEEDED = cython.declare(cython.int, 2)


class Activity:
    """A VSIDS score for each variable. Old bumps fade, because later increments are larger."""

    def __init__(self, num_vars: cython.size_t, growth: cython.double) -> None:
        self.score = vector[cython.double](num_vars)
        self.highest = 0.0
        self.increment = 1.0
        self.growth = growth

    def bump(self, variable: cython.int) -> cython.void:
        self.score[variable] += self.increment
        self.highest = max(self.highest, self.score[variable])

    def age(self) -> cython.void:
        self.increment *= self.growth
        if self.increment > 1e100:
            self.increment *= 1e-100
            self.highest *= 1e-100
            for variable in range(self.score.size()):
                self.score[variable] *= 1e-100


class VariableHeap:
    """A heap of variables, the most active first."""

    def __init__(self, num_vars: cython.size_t) -> None:
        self.activity = Activity(num_vars, 1.05)
        self.heap = vector[cython.int]()
        self.place = vector[cython.int](num_vars, NONE)

    def insert(self, variable: cython.int) -> None:
        if self.place[variable] == NONE:
            self.heap.push_back(variable)
            self.rise(variable, self.heap.size() - 1)

    def bump(self, variable: cython.int) -> cython.void:
        self.activity.bump(variable)
        if self.place[variable] != NONE:
            self.rise(variable, self.place[variable])

    def rise(self, variable: cython.int, place: cython.int) -> cython.void:
        score = self.activity.score.data()
        while place and score[self.heap[(place - 1) >> 1]] < score[variable]:
            self.heap[place] = self.heap[(place - 1) >> 1]
            self.place[self.heap[place]] = place
            place = (place - 1) >> 1
        self.heap[place] = variable
        self.place[variable] = place

    def pop(self) -> cython.int:
        score = self.activity.score.data()
        top: cython.int = self.heap[0]
        last: cython.int = self.heap.back()
        self.heap.pop_back()
        size: cython.int = self.heap.size()
        place: cython.int = 0
        while 2 * place + 1 < size:
            child: cython.int = 2 * place + 1
            child += child + 1 < size and score[self.heap[child + 1]] > score[self.heap[child]]
            self.heap[place] = self.heap[child]
            self.place[self.heap[place]] = place
            place = child
        if size:
            self.rise(last, place)
        self.place[top] = NONE
        return top

    def clear(self) -> cython.void:
        for variable in self.heap:
            self.place[variable] = NONE
        self.heap.clear()


class Analysis:
    def __init__(self, propagator: Propagator) -> None:
        num_vars = propagator.level.size()
        self.propagator = propagator
        self.order_heap = VariableHeap(num_vars)
        # Recent conflicts by variable. The search branches by these, and ages them itself.
        self.conflict_activity = Activity(num_vars, 1.005)
        self.lemma = vector[cython.int]()
        self.seen = vector[cython.schar](num_vars)
        self.visited = vector[cython.int]()
        self.pending = vector[Visit]()
        # The solver's last call in which a variable met a conflict, and each level's last lemma.
        self.involved = vector[cython.longlong](num_vars)
        self.level_seen = vector[cython.longlong](num_vars + 2)
        self.call = self.lemmas = self.depth = 0

    def analyse(self) -> cython.int:
        """Fill `lemma` from the propagator's conflict. Return its glue, or 0 if there is none.

        Its first literal is the one to assert, and its second has the highest level of the rest.
        """
        self.depth = self.propagator.depth()
        if not self.depth or not self.resolve():
            return 0
        self.minimise()
        self.order_heap.activity.age()
        self.lemmas += 1
        lemma, levels = self.lemma.data(), self.propagator.level.data()
        glue: cython.int = 1
        for place in range(1, self.lemma.size()):
            level = levels[lemma[place] >> 1]
            glue += self.level_seen[level] != self.lemmas
            self.level_seen[level] = self.lemmas
            if level > levels[lemma[1] >> 1]:
                lemma[1], lemma[place] = lemma[place], lemma[1]
        return glue

    def resolve(self) -> cython.int:
        """Fill `lemma` with the first-UIP clause. Return False if the conflict has none."""
        self.lemma.assign(1, NONE)
        unresolved = 0
        for literal in self.propagator.conflict:
            unresolved += self.note(literal)
        found: cython.bint = unresolved > 0
        place = self.propagator.trail.size()
        while unresolved:
            place -= 1
            variable = self.propagator.trail[place] >> 1
            if not self.seen[variable]:
                continue
            self.seen[variable] = 0
            self.lemma[0] = self.propagator.trail[place] ^ 1
            unresolved -= 1
            if unresolved:
                causes = self.antecedents(variable)
                reason = self.propagator.reason[variable]
                if reason >= 0:
                    self.propagator.arena[reason + USED] = True
                for index in range(causes.count):
                    unresolved += self.note(causes.literals[index])
        if not found:
            for place in range(1, self.lemma.size()):
                self.seen[self.lemma[place] >> 1] = 0
        return found

    def note(self, literal: cython.int) -> cython.int:
        """Take a false literal into the conflict. Return whether it is yet to be resolved."""
        variable = literal >> 1
        if self.seen[variable] or not self.propagator.level[variable]:
            return False
        self.seen[variable] = IMPLIED
        self.involved[variable] = self.call
        self.order_heap.bump(variable)
        self.conflict_activity.bump(variable)
        if self.propagator.level[variable] == self.depth:
            return True
        self.lemma.push_back(literal)
        return False

    def antecedents(self, variable: cython.int) -> Antecedents:
        """The result is valid until the next call."""
        reason = self.propagator.reason[variable]
        if reason <= BINARY:
            self.binary_antecedent = BINARY - reason
            return Antecedents(cython.address(self.binary_antecedent), 1)
        clause = self.propagator.arena.data() + reason
        self.propagator.steps += clause[SIZE]
        return Antecedents(clause + HEADER + 1, clause[SIZE] - 1)

    def minimise(self) -> None:
        """Drop the literals of `lemma` that its others imply."""
        self.visited.clear()
        kept = 1
        for place in range(1, self.lemma.size()):
            literal: cython.int = self.lemma[place]
            self.visited.push_back(literal >> 1)
            if not self.is_redundant(literal >> 1):
                self.lemma[kept] = literal
                kept += 1
        self.lemma.resize(kept)
        for variable in self.visited:
            self.seen[variable] = 0

    def is_redundant(self, variable: cython.int) -> cython.int:
        """Walk the reasons depth first. `pending` holds the path."""
        if self.propagator.reason[variable] == NONE:
            return False
        self.pending.clear()
        index: cython.int = 0
        while True:
            causes = self.antecedents(variable)
            cause: cython.int = NONE
            while index < causes.count and cause == NONE:
                other = causes.literals[index] >> 1
                index += 1
                if self.propagator.level[other] and self.seen[other] != IMPLIED:
                    cause = other
            if cause == NONE:
                if self.pending.empty():
                    return True
                self.seen[variable] = IMPLIED
                variable, index = self.pending.back().vertex, self.pending.back().place
                self.pending.pop_back()
            elif self.seen[cause] == NEEDED or self.propagator.reason[cause] == NONE:
                return False
            else:
                self.pending.push_back(Visit(variable, index))
                variable, index = cause, 0
                self.seen[variable] = NEEDED
                self.visited.push_back(variable)
