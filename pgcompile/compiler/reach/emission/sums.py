# distutils: language = c++
# cython: infer_types=True
"""Find sums that many products of a join can share: a*x + a*y becomes a*(x + y).

An inner state often takes several outer states to one target. If its vertices are connected
already, say, it does not care how the outer part connects them. Which outer states it lumps
together is its *pattern*. That depends only on the vertices that the two parts share, so a few
patterns serve many inner states, and each pattern's sums are made once.
"""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import DROPPED, Pattern, Step, Table, row_of
from cython.cimports.pgcompile.compiler.reach.tabulation.transitions import Transitions

# Fewer inner states cannot repay a pattern.
FEWEST_STATES = cython.declare(uint32_t, 4)


@cython.final
@cython.cclass
class SharedSums:
    """The patterns of one join. A pattern's *terms* are outer states, each in one of its sums.

    A pattern with as many sums as terms lumps nothing, and stands for the outer states themselves.
    """

    def __init__(self, transitions: Transitions) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.numbering = StateSet(self.budget)
        self.patterns = vector[Pattern]()
        self.term_states = vector[uint32_t]()
        self.term_sums = vector[uint32_t]()
        # The first term of each inner state's pattern, and where each table's entries start in
        # that list and among a pattern's terms.
        self.inner_terms = vector[uint32_t]()
        self.places = vector[pair[cython.size_t, cython.size_t]]()
        self.order = vector[pair[uint64_t, cython.size_t]]()
        # The tables at hand, which have one inner case and lead into one block.
        self.tables = vector[Table]()
        self.outer_states = vector[uint32_t]()
        self.candidates = vector[Pattern]()
        self.candidate_of = vector[uint32_t]()
        self.codes = vector[uint64_t]()
        self.sum_counts = vector[uint32_t]()
        # The inner state at hand: the sum of each term, and for each target its visit and its sum.
        self.sums = vector[uint32_t]()
        self.seen = vector[uint64_t]()
        self.visit = 0

    def find(self, step: cython.pointer[Step]) -> cython.int:
        """Return whether any sum is worth sharing.

        In the tables, all but the first term of each shared sum then lead to `step.states`.
        """
        if self.transitions.steps[step.inner].states < FEWEST_STATES:
            return False
        self.step = step
        self.patterns.clear()
        self.term_states.clear()
        self.term_sums.clear()
        self.inner_terms.clear()
        self.places.resize(step.stop_table - step.first_table)
        if self.seen.size() < step.states:
            self.budget.claim(8 * (step.states - self.seen.size()))
            self.seen.resize(step.states)
        self.order.clear()
        for index in range(step.first_table, step.stop_table):
            table: Table = self.transitions.tables[index]
            key: uint64_t = (cython.cast(uint64_t, table.first_inner) << 32) + table.outer_block
            self.order.push_back(pair[uint64_t, cython.size_t](key, index))
        sort(self.order.begin(), self.order.end())
        shared: cython.int = 0
        for index in range(self.order.size()):
            self._add_table(self.order[index].second)
            if (
                index + 1 == self.order.size()
                or self.order[index + 1].first != self.order[index].first
            ):
                self._find_candidates()
                shared |= self._share()
                self.tables.clear()
                self.outer_states.clear()
        return shared

    def first_terms(self, table: cython.size_t) -> cython.pointer[uint32_t]:
        return self.inner_terms.data() + self.places[table - self.step.first_table].first

    def term_offset(self, table: cython.size_t) -> cython.size_t:
        return self.places[table - self.step.first_table].second

    def _add_table(self, index: cython.size_t) -> cython.int:
        table: Table = self.transitions.tables[index]
        self.places[index - self.step.first_table] = pair[cython.size_t, cython.size_t](
            self.inner_terms.size(), self.outer_states.size()
        )
        self.tables.push_back(table)
        for state in range(table.first_outer, table.first_outer + table.outer_count):
            self.outer_states.push_back(state)
        return 0

    def _find_candidates(self) -> cython.int:
        """Group the inner states by a hash of their patterns."""
        count: uint32_t = self.tables.front().inner_count
        terms: uint32_t = self.outer_states.size()
        self.sums.resize(terms)
        self.codes.resize(count)
        self.sum_counts.resize(count)
        self.candidate_of.resize(count)
        for column in range(count):
            self.sum_counts[column] = self._read(column)
            code: uint64_t = 0
            for number in self.sums:
                code = scrambled(code + number + 1)
            self.codes[column] = code
            self.budget.poll(2 * terms)
        self.numbering.begin_step(1)
        self.numbering.begin_case(0)
        for first in range(0, count, 256):
            size: cython.int = min(256, count - first)
            self.numbering.number(self.codes.data() + first, size, self.candidate_of.data() + first)
        self.candidates.assign(self.numbering.count, Pattern(DROPPED, terms, 0, 0))
        for column in range(count):
            candidate: cython.pointer[Pattern] = cython.address(
                self.candidates[self.candidate_of[column]]
            )
            candidate.sums = self.sum_counts[column]
            candidate.users += 1
        return 0

    def _share(self) -> cython.int:
        """Give each inner state its pattern if that saves products, and else the plain one."""
        terms: uint32_t = self.outer_states.size()
        plain: Pattern = Pattern(DROPPED, terms, terms, 0)
        self._keep(cython.address(plain))
        shared: cython.bint = False
        for column in range(self.candidate_of.size()):
            pattern: cython.pointer[Pattern] = cython.address(
                self.candidates[self.candidate_of[column]]
            )
            first_term: uint32_t = plain.first_term
            # The sums cost a product a term, and about as much again for being nodes.
            if pattern.users * (terms - pattern.sums) > terms + pattern.sums:
                self._read(column)
                if pattern.first_term == DROPPED:
                    self._keep(pattern)
                # Only a hash collision can differ.
                if not memcmp(
                    self.sums.data(), self.term_sums.data() + pattern.first_term, 4 * terms
                ):
                    self._drop_repeats(column)
                    first_term, shared = pattern.first_term, True
                self.budget.poll(2 * terms)
            self.inner_terms.push_back(first_term)
        return shared

    def _read(self, column: uint32_t) -> uint32_t:
        """Put an inner state's pattern in `sums`, and return how many sums it has."""
        self.visit += cython.cast(uint64_t, 1) << 32
        visit: uint64_t = self.visit
        seen: cython.pointer[uint64_t] = self.seen.data()
        sums: cython.pointer[uint32_t] = self.sums.data()
        count: uint32_t = 0
        for table in self.tables:
            for row in range(table.outer_count):
                target: uint32_t = row_of(table, row)[column]
                is_new: cython.bint = seen[target] < visit
                seen[target] = visit + count if is_new else seen[target]
                sums[row] = cython.cast(uint32_t, seen[target])
                count += is_new
            sums += table.outer_count
        return count

    def _keep(self, pattern: cython.pointer[Pattern]) -> cython.int:
        pattern.first_term = self.term_sums.size()
        self.patterns.push_back(pattern[0])
        self.term_sums.insert(self.term_sums.end(), self.sums.begin(), self.sums.end())
        self.term_states.insert(
            self.term_states.end(), self.outer_states.begin(), self.outer_states.end()
        )
        return 0

    def _drop_repeats(self, column: uint32_t) -> cython.int:
        sums: cython.pointer[uint32_t] = self.sums.data()
        count: uint32_t = 0
        for table in self.tables:
            for row in range(table.outer_count):
                is_new: cython.bint = sums[row] == count
                entry: cython.pointer[uint32_t] = row_of(table, row) + column
                entry[0] = entry[0] if is_new else self.step.states
                count += is_new
            sums += table.outer_count
        return 0
