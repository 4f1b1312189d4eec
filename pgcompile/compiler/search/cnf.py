# distutils: language = c++
"""The working copy of a formula, which simplification rewrites in place."""

import cython
from cython.cimports.libcpp.algorithm import find, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView, OffsetView
from cython.cimports.pgcompile.compiler.search.records import ALWAYS, BOOLEAN, HIDDEN, NEVER, Scored

from pgcompile.circuit.nodes import FIRST_LEAF
from pgcompile.errors import LimitExceeded
from pgcompile.formula.formula import Formula

# Roughly the memory that all the search's kernels together keep for the input.
BYTES_PER_DECLARED_VARIABLE = 16
BYTES_PER_VARIABLE = 400
BYTES_PER_LITERAL = 64
# The solver addresses its clauses in 31 bits, and needs space for those it learns.
MAX_LITERALS = 1 << 28
# This counts deleted clauses too. Clauses and variables share a numbering of 31 bits.
MAX_CLAUSES = 1 << 30


class Cnf:
    """Clauses and distributions over the variables that are still open, numbered from 0.

    With `fixed` and `free`, and its hidden variables quantified, it is always equivalent to the
    formula. A clause is sorted and has no variable twice. An empty one has been deleted.
    """

    def __init__(self, formula: Formula, budget: Budget) -> None:
        if len(formula._literals) > MAX_LITERALS:
            raise LimitExceeded(f"the search takes at most {MAX_LITERALS:,} literals")
        budget.claim(BYTES_PER_DECLARED_VARIABLE * formula.num_vars)
        budget.claim(BYTES_PER_LITERAL * len(formula._literals))
        self.budget = budget
        self.max_clauses = MAX_CLAUSES
        self.refuted = False
        self.clauses = vector[vector[cython.int]]()
        self.distributions = vector[vector[cython.int]]()
        self.kind = vector[cython.int](cython.cast(cython.size_t, formula.num_vars), HIDDEN)
        # The node of a shown variable's positive literal. A Boolean's negative one is the next.
        self.leaf = vector[cython.uint](self.kind.size())
        # The sign of each variable in the last model found, where the next solver starts.
        self.phase = vector[cython.schar](self.kind.size(), 1)
        # Leaves that hold in every model, and the first leaves of Booleans that no clause has.
        self.fixed = vector[cython.uint]()
        self.free = vector[cython.uint]()
        self._read_choices(formula._distribution_start, formula._booleans)
        self._read_clauses(formula._literals, formula._clause_start)
        self.compact()
        budget.claim(BYTES_PER_VARIABLE * self.kind.size())

    def _read_choices(self, start: OffsetView, booleans: IntView) -> None:
        leaf: cython.uint = FIRST_LEAF
        for distribution in range(start.shape[0] - 1):
            for value in range(start[distribution], start[distribution + 1]):
                self.kind[value] = distribution
                self.leaf[value] = leaf
                leaf += 1
        for index in range(booleans.shape[0]):
            self.kind[booleans[index] - 1] = BOOLEAN
            self.leaf[booleans[index] - 1] = leaf
            leaf += 2

    def _read_clauses(self, literals: IntView, start: OffsetView) -> None:
        clause = vector[cython.int]()
        with cython.nogil:
            for index in range(start.shape[0] - 1):
                clause.clear()
                for place in range(start[index], start[index + 1]):
                    literal = literals[place]
                    clause.push_back(2 * literal - 2 if literal > 0 else -2 * literal - 1)
                self.add(cython.address(clause))

    def num_vars(self) -> cython.int:
        return self.kind.size()

    def size(self) -> cython.longlong:
        """The number of variables and literals, by which effort is budgeted."""
        total: cython.longlong = self.kind.size()
        for index in range(self.clauses.size()):
            total += self.clauses[index].size()
        return total

    def num_clauses(self) -> int:
        return self.clauses.size()

    def has_hidden(self) -> bool:
        hidden: cython.int = HIDDEN
        return find(self.kind.begin(), self.kind.end(), hidden) != self.kind.end()

    def is_horn(self) -> bool:
        """Whether no clause has two positive literals of hidden variables."""
        for index in range(self.clauses.size()):
            heads: cython.int = 0
            for literal in self.clauses[index]:
                heads += self.kind[literal >> 1] == HIDDEN and not literal & 1
            if heads > 1:
                return False
        return True

    def add(self, clause: cython.pointer[vector[cython.int]]) -> cython.int:
        """Add any list of literals, which is used up, unless it is a tautology."""
        self.budget.poll(16 + 4 * clause.size())
        sort(clause.begin(), clause.end())
        literals = clause.data()
        kept = 0
        for place in range(clause.size()):
            if kept and literals[place] == literals[kept - 1] ^ 1:
                return 0
            if not kept or literals[place] != literals[kept - 1]:
                literals[kept] = literals[place]
                kept += 1
        if self.clauses.size() == self.max_clauses:
            raise LimitExceeded(f"the search needs more than {MAX_CLAUSES:,} clauses")
        clause.resize(kept)
        self.refuted |= kept == 0
        self.clauses.resize(self.clauses.size() + 1)
        self.clauses.back().swap(clause[0])
        return 0

    def substitute(self, image: cython.pointer[vector[cython.int]]) -> None:
        """Replace each variable in the clauses by its image: a literal, ALWAYS or NEVER."""
        old = vector[vector[cython.int]]()
        old.swap(self.clauses)
        for index in range(old.size()):
            literals: cython.p_int = old[index].data()
            kept: cython.size_t = 0
            satisfied: cython.bint = old[index].empty()
            for place in range(old[index].size()):
                # The two constants differ in the last bit, as a literal and its negation do.
                literal = image[0][literals[place] >> 1] ^ (literals[place] & 1)
                satisfied |= literal == ALWAYS
                literals[kept] = literal
                kept += literal != NEVER
            if not satisfied:
                old[index].resize(kept)
                self.add(cython.address(old[index]))

    def fix(self, literal: cython.int) -> None:
        """Record a literal that holds in every model, and that no clause mentions any more."""
        variable = literal >> 1
        kind = self.kind[variable]
        if kind == BOOLEAN or (kind != HIDDEN and not literal & 1):
            self.fixed.push_back(self.leaf[variable] + (literal & 1))
        self.kind[variable] = HIDDEN

    def compact(self) -> cython.int:
        """Drop the variables that neither a clause nor a distribution has."""
        used = vector[cython.schar](self.kind.size())
        for index in range(self.clauses.size()):
            for literal in self.clauses[index]:
                used[literal >> 1] = True
        order = vector[cython.int]()
        for variable in range(self.num_vars()):
            if used[variable] or self.kind[variable] >= 0:
                order.push_back(variable)
            elif self.kind[variable] == BOOLEAN:
                self.free.push_back(self.leaf[variable])
        return self.renumber(cython.address(order))

    def sort_clauses(self) -> cython.int:
        """Put the long clauses first, in order of their last variables."""
        keys = vector[Scored]()
        for index in range(self.clauses.size()):
            size = self.clauses[index].size()
            last: cython.longlong = self.clauses[index].back() if size > 2 else 0x7FFFFFFF
            keys.push_back(Scored(last, index))
        sort(keys.begin(), keys.end())
        ordered = vector[vector[cython.int]](keys.size())
        for index in range(keys.size()):
            ordered[index].swap(self.clauses[keys[index].item])
        self.clauses.swap(ordered)
        return self.budget.poll(16 * keys.size())

    def renumber(self, order: cython.pointer[vector[cython.int]]) -> cython.int:
        """Keep the variables in `order`, and give each its place there as its number."""
        image = vector[cython.int](self.kind.size())
        kind, leaf, phase = vector[cython.int](), vector[cython.uint](), vector[cython.schar]()
        for index in range(self.distributions.size()):
            self.distributions[index].clear()
        for variable in order[0]:
            number: cython.int = kind.size()
            image[variable] = 2 * number
            kind.push_back(self.kind[variable])
            leaf.push_back(self.leaf[variable])
            phase.push_back(self.phase[variable])
            if kind.back() >= 0:
                if kind.back() >= cython.cast(cython.int, self.distributions.size()):
                    self.distributions.resize(kind.back() + 1)
                self.distributions[kind.back()].push_back(number)
        self.kind.swap(kind)
        self.leaf.swap(leaf)
        self.phase.swap(phase)
        return self.substitute(cython.address(image))


def arranged(cnf: Cnf, order: list[int]) -> Cnf:
    """A copy, numbered by `order`, with the long clauses first and near their variables."""
    cnf.budget.claim(BYTES_PER_VARIABLE * cnf.kind.size() + BYTES_PER_LITERAL * cnf.size())
    copy: Cnf = Cnf.__new__(Cnf)
    copy.budget, copy.max_clauses = cnf.budget, cnf.max_clauses
    variables = vector[cython.int]()
    for variable in order:
        variables.push_back(variable)
    with cython.nogil:
        copy.clauses.assign(cnf.clauses.begin(), cnf.clauses.end())
        copy.kind.assign(cnf.kind.begin(), cnf.kind.end())
        copy.leaf.assign(cnf.leaf.begin(), cnf.leaf.end())
        copy.phase.assign(cnf.phase.begin(), cnf.phase.end())
        copy.fixed.assign(cnf.fixed.begin(), cnf.fixed.end())
        copy.free.assign(cnf.free.begin(), cnf.free.end())
        copy.renumber(cython.address(variables))
        copy.sort_clauses()
    return copy
