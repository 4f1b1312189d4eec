# distutils: language = c++
"""Find sums that many products of a join can share: a*x + a*y becomes a*(x + y).

An inner state often takes several outer states to one target. If its vertices are connected
already, say, it does not matter how the outer child connects them. Which outer states it treats
alike is its *pattern*. That depends only on the vertices that the two children share, so a few
patterns serve many inner states, and each pattern's sums are made once.
"""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile.compiler.reach.emission.sums import Pattern, TableKey, TablePlace
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import ABSENT, PairTable, Tabulated, row_of
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Transitions

# With fewer inner states, no pattern saves a product.
FEWEST_STATES = cython.declare(uint32_t, 4)


class SharedSums:
    """The patterns of one join. A pattern's *terms* are outer states, each in one of its sums.

    A pattern with as many sums as terms stands for the outer states themselves.
    """

    def __init__(self, transitions: Transitions) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.numbering = StateSet(self.budget)
        self.patterns = vector[Pattern]()
        self.term_states = vector[uint32_t]()
        self.term_sums = vector[uint32_t]()
        # The first term of each inner state's pattern.
        self.inner_terms = vector[uint32_t]()
        self.places = vector[TablePlace]()
        self.order = vector[TableKey]()
        # The tables at hand, which have one inner case and lead into one block.
        self.tables = vector[PairTable]()
        self.outer_states = vector[uint32_t]()
        self.candidates = vector[Pattern]()
        self.candidate_of = vector[uint32_t]()
        self.codes = vector[uint64_t]()
        self.sum_counts = vector[uint32_t]()
        # The inner state at hand: the sum of each term. For each target, `seen` has the number of
        # its sum plus the `visit` in which it was last met, so it never needs clearing.
        self.sums = vector[uint32_t]()
        self.seen = vector[uint64_t]()
        self.visit = 0

    def find(self, subtree: cython.pointer[Tabulated]) -> cython.int:
        """Return whether sharing any sum saves products.

        In the tables, all but the first term of each shared sum then lead to `subtree.states`.
        """
        if self.transitions.subtrees[subtree.inner].states < FEWEST_STATES:
            return False
        self.subtree = subtree
        self.patterns.clear()
        self.term_states.clear()
        self.term_sums.clear()
        self.inner_terms.clear()
        self.places.resize(subtree.stop_table - subtree.first_table)
        if self.seen.size() < subtree.states:
            self.budget.claim(8 * (subtree.states - self.seen.size()))
            self.seen.resize(subtree.states)
        self.order.clear()
        for index in range(subtree.first_table, subtree.stop_table):
            table: PairTable = self.transitions.tables[index]
            self.order.push_back(TableKey(table.first_inner, table.outer_block, index))
        sort(self.order.begin(), self.order.end(), _precedes)
        shared: cython.int = 0
        for index in range(self.order.size()):
            key = self.order.data() + index
            self._add_table(key.index)
            if index + 1 == self.order.size() or (
                key[1].first_inner != key.first_inner or key[1].outer_block != key.outer_block
            ):
                self._find_candidates()
                shared |= self._share()
                self.tables.clear()
                self.outer_states.clear()
        return shared

    def _add_table(self, index: cython.size_t) -> None:
        table: PairTable = self.transitions.tables[index]
        place: TablePlace = TablePlace(self.inner_terms.size(), self.outer_states.size())
        self.places[index - self.subtree.first_table] = place
        self.tables.push_back(table)
        for state in range(table.first_outer, table.first_outer + table.outer_count):
            self.outer_states.push_back(state)

    def _find_candidates(self) -> None:
        """List the patterns that the inner states have, telling them apart by a hash."""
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
        self.numbering.clear(1)
        self.numbering.begin_case(0)
        for first in range(0, count, 256):
            size: cython.int = min(256, count - first)
            self.numbering.number(self.codes.data() + first, size, self.candidate_of.data() + first)
        self.candidates.assign(self.numbering.count, Pattern(ABSENT, terms, 0, 0))
        for column in range(count):
            candidate = cython.address(self.candidates[self.candidate_of[column]])
            candidate.sums = self.sum_counts[column]
            candidate.users += 1

    def _share(self) -> cython.int:
        """Give each inner state its pattern if that saves products, and else the plain one."""
        terms: uint32_t = self.outer_states.size()
        plain: Pattern = Pattern(ABSENT, terms, terms, 0)
        self._keep(cython.address(plain))
        shared: cython.bint = False
        for column in range(self.candidate_of.size()):
            pattern = cython.address(self.candidates[self.candidate_of[column]])
            first_term: uint32_t = plain.first_term
            # The sums cost a product a term, and about as much again for being nodes.
            if pattern.users * (terms - pattern.sums) > terms + pattern.sums:
                self._read(column)
                if pattern.first_term == ABSENT:
                    self._keep(pattern)
                # The two differ only after a hash collision.
                kept = self.term_sums.data() + pattern.first_term
                if not memcmp(self.sums.data(), kept, 4 * terms):
                    self._drop_repeats(column)
                    first_term, shared = pattern.first_term, True
                self.budget.poll(2 * terms)
            self.inner_terms.push_back(first_term)
        return shared

    def _read(self, column: uint32_t) -> uint32_t:
        """Put an inner state's pattern in `sums`, and return how many sums it has."""
        self.visit += cython.cast(uint64_t, 1) << 32
        visit: uint64_t = self.visit
        seen = self.seen.data()
        sums = self.sums.data()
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

    def _keep(self, pattern: cython.pointer[Pattern]) -> None:
        pattern.first_term = self.term_sums.size()
        self.patterns.push_back(pattern[0])
        self.term_sums.insert(self.term_sums.end(), self.sums.begin(), self.sums.end())
        self.term_states.insert(
            self.term_states.end(), self.outer_states.begin(), self.outer_states.end()
        )

    def _drop_repeats(self, column: uint32_t) -> None:
        """Keep only the first entry of each sum in an inner state's column."""
        sums = self.sums.data()
        count: uint32_t = 0
        for table in self.tables:
            for row in range(table.outer_count):
                is_new: cython.bint = sums[row] == count
                entry = row_of(table, row) + column
                entry[0] = entry[0] if is_new else self.subtree.states
                count += is_new
            sums += table.outer_count


def _precedes(one: TableKey, other: TableKey) -> cython.bint:
    if one.first_inner != other.first_inner:
        return one.first_inner < other.first_inner
    if one.outer_block != other.outer_block:
        return one.outer_block < other.outer_block
    return one.index < other.index
