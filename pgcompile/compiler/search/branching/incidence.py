# distutils: language = c++
"""The formula as a graph, and questions about the items of it that are open.

Variables, long clauses and distributions are the *items* of the graph, numbered in that order. A
binary clause is an edge between its variables. A set of items is kept as words of bits, and the
variables are numbered so that few words hold a connected one.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import count_bits, lowest_bit
from cython.cimports.pgcompile.compiler.search.records import HIDDEN, Bits, Word, bit_of
from cython.cimports.pgcompile.compiler.search.sat.propagate import Propagator

# Of the clauses with one sign of a hidden variable, the most that are compared in pairs.
MAX_SIDE = cython.declare(cython.size_t, 12)


class IncidenceGraph:
    def __init__(self, propagator: Propagator) -> None:
        """The propagator has learned nothing yet, so its implications are the binary clauses."""
        self.cnf = propagator.cnf
        self.variable_words = (self.cnf.num_vars() + 63) >> 6
        # Clause i of the formula is item first_clause + i. The long ones come first there.
        self.first_clause = self.first_distribution = 64 * self.variable_words
        for index in range(self.cnf.clauses.size()):
            self.first_distribution += self.cnf.clauses[index].size() > 2
        items: cython.size_t = self.first_distribution + self.cnf.distributions.size()
        self.everything = vector[Word]()
        self.neighbours = vector[vector[Word]](items)
        # For each literal: its long clauses, and the other literals of its binary ones.
        self.occurrences = vector[vector[Word]](2 * self.cnf.kind.size())
        self.partners = vector[vector[cython.int]](2 * self.cnf.kind.size())
        size = (items + 63) >> 6
        self.shown, self.hidden = vector[Bits](size), vector[Bits](size)
        # `ComponentStack` keeps these: the items of the loaded component, and shortened clauses.
        self.open, self.shortened = vector[Bits](size), vector[Bits](size)
        # The clauses of each sign of a hidden variable, and the literals of one of them.
        self.sides = vector[vector[cython.int]](2)
        self.marked = vector[cython.schar](2 * self.cnf.kind.size())
        self.steps = 0
        with cython.nogil:
            self.connect(propagator)

    def connect(self, propagator: Propagator) -> None:
        """Fill the sets of neighbours. Each gets its members in ascending order."""
        for literal in range(2 * self.cnf.num_vars()):
            for implied in propagator.implications[literal ^ 1]:
                self.partners[literal].push_back(implied)
                self.insert(cython.address(self.neighbours[implied >> 1]), literal >> 1)
        for variable in range(self.cnf.num_vars()):
            self.insert(cython.address(self.everything), variable)
            if self.cnf.kind[variable] == HIDDEN:
                self.hidden[variable >> 6] |= bit_of(variable)
            else:
                self.shown[variable >> 6] |= bit_of(variable)
        for item in range(self.first_clause, self.first_distribution):
            self.insert(cython.address(self.everything), item)
            for literal in self.cnf.clauses[item - self.first_clause]:
                self.insert(cython.address(self.occurrences[literal]), item)
                self.insert(cython.address(self.neighbours[literal >> 1]), item)
                self.insert(cython.address(self.neighbours[item]), literal >> 1)
        for item in range(self.first_distribution, cython.cast(cython.int, self.neighbours.size())):
            self.insert(cython.address(self.everything), item)
            for variable in self.cnf.distributions[item - self.first_distribution]:
                self.insert(cython.address(self.neighbours[variable]), item)
                self.insert(cython.address(self.neighbours[item]), variable)

    def insert(self, members: cython.pointer[vector[Word]], member: cython.int) -> cython.int:
        if members.empty() or members.back().index != member >> 6:
            members.push_back(Word(member >> 6, 0))
        members.back().bits = members.back().bits | bit_of(member)
        return self.cnf.budget.poll(4)

    def is_blocked(self, variable: cython.int) -> cython.int:
        """Whether all its resolvents are tautologies, as for a pure literal or an unused gate."""
        self.steps += 8
        for sign in range(2):
            if not self.list_clauses(2 * variable + sign, cython.address(self.sides[sign])):
                return True
        if self.sides[0].size() > MAX_SIDE or self.sides[1].size() > MAX_SIDE:
            return False
        blocked: cython.bint = True
        for clause in self.sides[0]:
            self.set_marks(clause, True)
            self.marked[2 * variable] = False
            for other in self.sides[1]:
                blocked = blocked and self.clashes(other)
            self.set_marks(clause, False)
            if not blocked:
                break
        return blocked

    def list_clauses(
        self, literal: cython.int, found: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        """List open clauses of a literal, until there are too many. Return whether it has any.

        A long clause is its index in the formula, and a binary one is ~ of its other literal.
        """
        found.clear()
        for other in self.partners[literal]:
            if self.open[other >> 7] & bit_of(other >> 1):
                found.push_back(~other)
                if found.size() > MAX_SIDE:
                    return True
        for word in self.occurrences[literal]:
            bits: Bits = word.bits & self.open[word.index]
            while bits:
                found.push_back(64 * word.index + lowest_bit(bits) - self.first_clause)
                if found.size() > MAX_SIDE:
                    return True
                bits &= bits - 1
        return not found.empty()

    def set_marks(self, clause: cython.int, state: cython.bint) -> cython.void:
        if clause < 0:
            self.marked[~clause] = state
        else:
            self.steps += self.cnf.clauses[clause].size() >> 1
            for literal in self.cnf.clauses[clause]:
                self.marked[literal] = state

    def clashes(self, clause: cython.int) -> cython.bint:
        """Whether a clause has the negation of a marked literal."""
        if clause < 0:
            return self.marked[~clause ^ 1]
        for literal in self.cnf.clauses[clause]:
            if self.marked[literal ^ 1]:
                return True
        return False

    def has_open_partner(self, variable: cython.int) -> cython.bint:
        """Whether a binary clause joins it to an open variable."""
        for word in self.neighbours[variable]:
            if word.index < self.variable_words and word.bits & self.open[word.index]:
                return True
        return False

    def count_occurrences(self, variable: cython.int) -> cython.int:
        """A variable's open clauses. Binary and shortened ones count twice."""
        count = 0
        for word in self.neighbours[variable]:
            bits: Bits = word.bits & self.open[word.index]
            twice: Bits = bits
            if word.index >= self.variable_words:
                twice &= self.shortened[word.index]
            count += count_bits(bits) + count_bits(twice)
        self.steps += 2
        return count
