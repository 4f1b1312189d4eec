# distutils: language = c++
"""Subsumption, strengthening, and the elimination of hidden variables by resolution.

These are the three rules of SatELite (Eén and Biere, 2005). Resolving a variable away quantifies
it, so it is sound for hidden variables only.
"""

import cython
from cython.cimports.libcpp.algorithm import find
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import HIDDEN

BASE_STEPS = cython.declare(cython.longlong, 15_000_000)
STEPS_PER_LITERAL = cython.declare(cython.longlong, 100)
MAX_RESOLVENT = cython.declare(cython.size_t, 24)
MAX_PAIRS = cython.declare(cython.longlong, 2000)


def eliminate(cnf: Cnf) -> None:
    """Apply the rules until none applies or the effort is spent."""
    eliminator: Eliminator = Eliminator(cnf)
    with cython.nogil:
        eliminator.run()
        cnf.compact()


class Eliminator:
    def __init__(self, cnf: Cnf) -> None:
        self.cnf = cnf
        self.steps_left = self.allowance = BASE_STEPS + STEPS_PER_LITERAL * cnf.size()
        # The longest resolvent allowed for a variable in just two clauses. It doubles each round,
        # so that a chain of such variables is resolved as a balanced tree.
        self.longest_in_chain = MAX_RESOLVENT
        # The clauses that have each literal. Deleted ones leave when `live` next looks.
        self.occurrences = vector[vector[cython.int]](2 * cnf.kind.size())
        self.marked = vector[cython.schar](2 * cnf.kind.size())
        # Clauses that may subsume others, and variables whose elimination may have got cheaper.
        self.queue = vector[cython.int]()
        self.queued = vector[cython.schar]()
        self.changed = vector[cython.schar](cnf.kind.size(), 1)
        self.resolvents = vector[vector[cython.int]]()
        self.scratch = vector[cython.int]()

    def run(self) -> cython.int:
        for clause in range(self.cnf.clauses.size()):
            self.register(clause)
        self.subsume_queued()
        for clause in self.queue:
            self.queued[clause] = False
        self.queue.clear()
        self.steps_left = self.allowance
        progress: cython.bint = True
        while progress:
            progress = False
            for variable in range(self.cnf.num_vars()):
                if self.cnf.kind[variable] == HIDDEN and self.changed[variable]:
                    if self.steps_left < 0 or self.cnf.refuted:
                        return 0
                    progress |= self.eliminate(variable)
                    self.subsume_queued()
            self.spend(self.cnf.num_vars())
            self.longest_in_chain = min(2 * self.longest_in_chain, self.marked.size())
        return 0

    def spend(self, steps: cython.longlong) -> cython.int:
        self.steps_left -= steps
        return self.cnf.budget.poll(steps)

    def register(self, clause: cython.int) -> cython.int:
        for literal in self.cnf.clauses[clause]:
            self.occurrences[literal].push_back(clause)
        self.queued.push_back(False)
        self.spend(4 * self.cnf.clauses[clause].size())
        return self.enqueue(clause)

    def enqueue(self, clause: cython.int) -> None:
        if not self.queued[clause]:
            self.queued[clause] = True
            self.queue.push_back(clause)

    def remove(self, clause: cython.int) -> cython.void:
        for literal in self.cnf.clauses[clause]:
            self.changed[literal >> 1] = True
        self.cnf.clauses[clause].clear()

    def live(self, literal: cython.int) -> cython.int:
        """Count the clauses that have `literal`, and forget the deleted ones."""
        kept = 0
        for clause in self.occurrences[literal]:
            self.occurrences[literal][kept] = clause
            kept += not self.cnf.clauses[clause].empty()
        self.occurrences[literal].resize(kept)
        return kept

    def mark(self, clause: cython.int, state: cython.bint) -> cython.void:
        for literal in self.cnf.clauses[clause]:
            self.marked[literal] = state

    def subsume_queued(self) -> None:
        while not self.queue.empty() and self.steps_left > 0 and not self.cnf.refuted:
            clause = self.queue.back()
            self.queue.pop_back()
            self.queued[clause] = False
            if not self.cnf.clauses[clause].empty():
                self.subsume_with(clause)

    def subsume_with(self, clause: cython.int) -> cython.int:
        """Subsume or strengthen other clauses. Each of them has this one's rarest variable."""
        rarest = -1
        fewest: cython.size_t = 0
        for literal in self.cnf.clauses[clause]:
            count = self.occurrences[literal].size() + self.occurrences[literal ^ 1].size()
            if rarest < 0 or count < fewest:
                rarest, fewest = literal, count
        self.mark(clause, True)
        for sign in range(2):
            holders = cython.address(self.occurrences[rarest ^ sign])
            self.scratch.assign(holders.begin(), holders.end())
            for other in self.scratch:
                if other != clause:
                    self.compare(clause, other)
        self.mark(clause, False)
        return self.spend(2 * fewest)

    def compare(self, clause: cython.int, other: cython.int) -> cython.int:
        """Test `other` against the marked `clause`."""
        size = self.cnf.clauses[clause].size()
        literals = cython.address(self.cnf.clauses[other])
        if literals.size() < size:
            return 0
        shared: cython.size_t = 0
        opposed = -1
        for literal in literals[0]:
            shared += self.marked[literal]
            if self.marked[literal ^ 1]:
                opposed = literal
        self.spend(4 + literals.size())
        if shared == size:
            self.remove(other)
        elif shared == size - 1 and opposed >= 0:
            literals.erase(find(literals.begin(), literals.end(), opposed))
            holders = cython.address(self.occurrences[opposed])
            self.spend(holders.size() >> 2)
            holders.erase(find(holders.begin(), holders.end(), other))
            self.changed[opposed >> 1] = True
            self.cnf.refuted |= literals.empty()
            self.enqueue(other)
        return 0

    def eliminate(self, variable: cython.int) -> cython.int:
        """Replace the clauses of `variable` by their resolvents, unless those are more."""
        positive: cython.longlong = self.live(2 * variable)
        negative: cython.longlong = self.live(2 * variable + 1)
        clauses = positive + negative
        self.spend(1 + clauses)
        in_chain: cython.bint = positive == 1 and negative == 1
        self.changed[variable] = in_chain
        if clauses == 0 or positive * negative > MAX_PAIRS:
            return False
        self.resolvents.clear()
        for clause in self.occurrences[2 * variable]:
            self.mark(clause, True)
            longest = self.longest_in_chain if in_chain else MAX_RESOLVENT
            short = self.resolve(clause, 2 * variable, longest)
            self.mark(clause, False)
            if not short or cython.cast(cython.longlong, self.resolvents.size()) > clauses:
                return False
        for sign in range(2):
            for clause in self.occurrences[2 * variable + sign]:
                self.remove(clause)
        for index in range(self.resolvents.size()):
            self.cnf.add(cython.address(self.resolvents[index]))
            self.register(self.cnf.clauses.size() - 1)
        return True

    def resolve(self, clause: cython.int, pivot: cython.int, longest: cython.size_t) -> cython.int:
        """Collect the resolvents of the marked `clause`. Return whether they are all short."""
        self.spend(self.cnf.clauses[clause].size())
        for other in self.occurrences[pivot ^ 1]:
            self.spend(self.cnf.clauses[clause].size() + self.cnf.clauses[other].size())
            self.scratch.clear()
            clashes = 0
            for literal in self.cnf.clauses[other]:
                clashes += self.marked[literal ^ 1]
                if literal != pivot ^ 1 and not self.marked[literal]:
                    self.scratch.push_back(literal)
            if clashes > 1:
                continue
            for literal in self.cnf.clauses[clause]:
                if literal != pivot:
                    self.scratch.push_back(literal)
            if self.scratch.size() > longest:
                return False
            self.resolvents.push_back(self.scratch)
        return True
