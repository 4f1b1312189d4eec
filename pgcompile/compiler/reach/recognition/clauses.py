# distutils: language = c++
"""Read the clauses of a reachability formula.

Such a formula's clauses each say "these values of choices, and at most one hidden variable, imply
at most one hidden variable". That is an arc among the hidden variables, SOURCE and SINK, and the
values are its guard. Three more kinds of clause are admitted: "some terminal is not reached", "some
terminal is reached", and small constraints that tie a shown variable to a single partner.
"""

import cython
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libc.stdlib import abs as magnitude
from cython.cimports.libcpp.algorithm import sort, unique
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView
from cython.cimports.pgcompile.compiler.reach.recognition.arcs import Arcs
from cython.cimports.pgcompile.compiler.reach.structs import NONE, SINK, SOURCE, Arc

from pgcompile.formula.formula import Formula


class ClauseReader:
    """Sorts the clauses into arcs, terminals and constraints."""

    def __init__(self, formula: Formula, budget: Budget) -> None:
        self.budget = budget
        self.literals: IntView = formula._literals
        self.clause_start = formula._clause_start
        self.distribution_start = formula._distribution_start
        self.arcs = Arcs()
        # The shown literals of all the clauses.
        self.shown = vector[cython.int]()
        self.constraints = vector[Arc]()
        self.some_reached = vector[cython.int]()
        self.linked = False
        # The hidden variables of the clause at hand, negative and positive.
        self.tails = vector[cython.int]()
        self.heads = vector[cython.int]()
        size: cython.size_t = formula.num_vars + 1
        # For each variable: NONE if shown, else its vertex, which is 0 until it occurs.
        self.vertex_of = vector[cython.int](size)
        self.occurrences = vector[cython.int](size)
        self.partner = vector[cython.int](size)
        booleans: IntView = formula._booleans
        index: cython.Py_ssize_t
        for index in range(len(formula._distribution_weights)):
            self.vertex_of[index + 1] = NONE
        for index in range(booleans.shape[0]):
            self.vertex_of[booleans[index]] = NONE

    def read(self) -> cython.bint:
        """Whether the clauses fit, one by one and together. This sets `linked`."""
        with cython.nogil:
            for clause in range(self.clause_start.shape[0] - 1):
                self.budget.poll(8)
                if not self._read_clause(clause):
                    return False
        if not self.some_reached.empty() and not self._fix_first_terminal():
            return False
        entered = vector[uint8_t](cython.cast(cython.size_t, self.arcs.vertices))
        for arc in self.arcs.arcs:
            entered[arc.head] = True
        for arc in self.arcs.arcs:
            self.linked |= entered[arc.tail]
        for terminal in self.arcs.terminals:
            self.linked |= entered[terminal]
        return self.arcs.terminals.empty() or not entered[SINK]

    def _fix_first_terminal(self) -> cython.bint:
        """Replace "some terminal is reached" by "the first one is", where that means the same.

        It does when every arc has its reverse: negating all hidden variables then keeps a model.
        """
        if self.some_reached != self.arcs.terminals:
            return False
        arcs = set()
        for arc in self.arcs.arcs:
            guard = [self.shown[index] for index in range(arc.first_shown, arc.stop_shown)]
            arcs.add((arc.tail, arc.head, frozenset(guard)))
        if arcs != {(head, tail, guard) for tail, head, guard in arcs}:
            return False
        self.arcs.arcs.push_back(Arc(SOURCE, self.some_reached.front(), 0, 0))
        return True

    def _read_clause(self, clause: cython.int) -> cython.int:
        first: cython.size_t = self.shown.size()
        self.tails.clear()
        self.heads.clear()
        for position in range(self.clause_start[clause], self.clause_start[clause + 1]):
            literal: cython.int = self.literals[position]
            variable: cython.int = magnitude(literal)
            self.occurrences[variable] += 1
            if self.vertex_of[variable] == 0:
                self.vertex_of[variable] = self.arcs.vertices
                self.arcs.vertices += 1
            if self.vertex_of[variable] == NONE:
                self.shown.push_back(literal)
            elif literal < 0:
                self.tails.push_back(self.vertex_of[variable])
            else:
                self.heads.push_back(self.vertex_of[variable])
        tails: cython.size_t = drop_repeats(cython.address(self.tails), 0)
        heads: cython.size_t = drop_repeats(cython.address(self.heads), 0)
        if tails > 1 or heads > 1:
            terminals = (
                cython.address(self.some_reached) if heads else cython.address(self.arcs.terminals)
            )
            if self.shown.size() > first or (tails and heads) or not terminals.empty():
                return False
            terminals.insert(terminals.end(), self.heads.begin(), self.heads.end())
            terminals.insert(terminals.end(), self.tails.begin(), self.tails.end())
        elif not tails and not heads:
            return self._read_constraint(first)
        else:
            tail: cython.int = self.tails.front() if tails else SOURCE
            head: cython.int = self.heads.front() if heads else SINK
            if tail != head:
                self.arcs.arcs.push_back(Arc(tail, head, first, self.shown.size()))
        return True

    def _read_constraint(self, first: cython.int) -> cython.int:
        """Admit a unit, or a clause on two variables that are tied to no other."""
        length: cython.int = self.shown.size() - first
        if length > 2:
            return False
        for side in range(2 if length == 2 else 0):
            variable: cython.int = magnitude(self.shown[first + side])
            other: cython.int = magnitude(self.shown[first + 1 - side])
            if self.partner[variable] != 0 and self.partner[variable] != other:
                return False
            self.partner[variable] = other
        self.constraints.push_back(Arc(NONE, NONE, first, first + length))
        return True

    def find_mark(self, end: cython.int) -> cython.int:
        """The distribution that picks which one arc at `end` is on, or NONE.

        Each arc at `end` must have a value of its own in its guard, and the values no other use.
        """
        arc_of: dict[int, int] = {}
        count: cython.int = 0
        starts = self.distribution_start
        taken: cython.int = starts[starts.shape[0] - 1]
        for arc in self.arcs.arcs:
            if arc.tail != end and arc.head != end:
                continue
            if arc.first_shown == arc.stop_shown:
                return NONE
            count += 1
            for position in range(arc.first_shown, arc.stop_shown):
                literal: cython.int = self.shown[position]
                if -taken <= literal < 0 and self.occurrences[-literal] == 1:
                    arc_of[-literal] = count
        for index in range(starts.shape[0] - 1 if count > 1 else 0):
            values = range(starts[index] + 1, starts[index + 1] + 1)
            arcs = [arc_of.get(value) for value in values if self.occurrences[value]]
            if len(arcs) == count and len(set(arcs) - {None}) == count:
                return index
        return NONE


def drop_repeats(items: cython.pointer[vector[cython.int]], first: cython.size_t) -> cython.int:
    """Sort the items from `first` on, keep one of each, and return the new size."""
    sort(items.begin() + first, items.end())
    items.erase(unique(items.begin() + first, items.end()), items.end())
    return items.size()
