# distutils: language = c++
"""Merge the states that no continuation can tell apart, from the root down."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import (
    NONE,
    Case,
    PairTable,
    Tabulated,
    entries_of,
    row_of,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Transitions


class Classes:
    """The states of one child of a join, sorted into classes by their entries in the tables."""

    def __init__(self) -> None:
        # For each state: the hash of its entries, and its class.
        self.codes = vector[uint64_t]()
        self.classes = vector[uint32_t]()
        # The first state of each class.
        self.representatives = vector[uint32_t]()

    def count_in(self, first: uint32_t, states: uint32_t) -> uint32_t:
        """How many classes one case has. The next case's first state opens the next class."""
        if first + states == self.classes.size():
            return self.representatives.size() - self.classes[first]
        return self.classes[first + states] - self.classes[first]


class Minimiser:
    """Two states of one case are equivalent if each sibling state takes both to the same state.

    The classes are formed by a hash, and then verified entry by entry.
    """

    def __init__(self, transitions: Transitions) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.numbering = StateSet(self.budget)
        self.inner = Classes()
        self.outer = Classes()

    def run(self) -> None:
        """Shrink the transitions in place. It takes a few passes over each table."""
        subtrees = self.transitions.subtrees.data()
        count: cython.int = self.transitions.subtrees.size()
        with cython.nogil:
            for index in reversed(range(count)):
                subtree = subtrees + index
                if subtree.link != NONE:
                    continue
                self._hash_rows(subtree)
                merged: cython.int = self._classify(self.inner, subtrees + subtree.inner)
                merged += self._classify(self.outer, subtrees + subtree.outer)
                if merged and self._verify(subtree):
                    self._compact(subtree)
                    self._renumber(self.inner, subtrees + subtree.inner)
                    self._renumber(self.outer, subtrees + subtree.outer)

    def _hash_rows(self, subtree: cython.pointer[Tabulated]) -> None:
        self.inner.codes.assign(self.transitions.subtrees[subtree.inner].states, 0)
        self.outer.codes.assign(self.transitions.subtrees[subtree.outer].states, 0)
        for index in range(subtree.first_table, subtree.stop_table):
            table: PairTable = self.transitions.tables[index]
            codes = self.inner.codes.data() + table.first_inner
            for state in range(table.first_outer, table.first_outer + table.outer_count):
                code: uint64_t = self.outer.codes[state]
                for column in range(table.inner_count):
                    codes[column] = scrambled(codes[column] + table.targets[column] + 1)
                    code = scrambled(code + table.targets[column] + 1)
                self.outer.codes[state] = code
                table.targets += table.inner_count
                self.budget.poll(table.inner_count)

    def _classify(self, side: Classes, child: cython.pointer[Tabulated]) -> cython.int:
        """Fill `classes` and `representatives`, and return whether any class has two states."""
        side.classes.resize(child.states)
        self.numbering.clear(1)
        for index in range(child.first_case, child.stop_case):
            case: Case = self.transitions.cases[index]
            count: cython.int = case.stop - case.first
            self.numbering.begin_case(count)
            self.numbering.number(
                side.codes.data() + case.first, count, side.classes.data() + case.first
            )
        side.representatives.clear()
        for state in range(child.states):
            if side.classes[state] == side.representatives.size():
                side.representatives.push_back(state)
        return side.representatives.size() < child.states

    def _verify(self, subtree: cython.pointer[Tabulated]) -> cython.int:
        """Whether each entry equals its representatives'. Only a hash collision makes it differ."""
        differences: uint32_t = 0
        columns = self.inner.representatives.data()
        for index in range(subtree.first_table, subtree.stop_table):
            table: PairTable = self.transitions.tables[index]
            classes = self.inner.classes.data() + table.first_inner
            for row in range(table.outer_count):
                entries = row_of(table, row)
                row_class: uint32_t = self.outer.classes[table.first_outer + row]
                expected = row_of(table, self.outer.representatives[row_class] - table.first_outer)
                for column in range(table.inner_count):
                    same: uint32_t = columns[classes[column]] - table.first_inner
                    differences |= entries[column] ^ expected[same]
                self.budget.poll(table.inner_count)
        return differences == 0

    def _compact(self, subtree: cython.pointer[Tabulated]) -> None:
        """Keep the representatives' rows and columns."""
        for index in range(subtree.first_table, subtree.stop_table):
            old: PairTable = self.transitions.tables[index]
            table = cython.address(self.transitions.tables[index])
            table.first_inner = self.inner.classes[old.first_inner]
            table.first_outer = self.outer.classes[old.first_outer]
            table.inner_count = self.inner.count_in(old.first_inner, old.inner_count)
            table.outer_count = self.outer.count_in(old.first_outer, old.outer_count)
            columns = self.inner.representatives.data() + table.first_inner
            for row in range(table.outer_count):
                representative: uint32_t = self.outer.representatives[table.first_outer + row]
                entries = row_of(old, representative - old.first_outer)
                kept = row_of(table[0], row)
                for column in range(table.inner_count):
                    kept[column] = entries[columns[column] - old.first_inner]
                self.budget.poll(table.inner_count)
            self.transitions.products -= entries_of(old) - entries_of(table[0])

    def _renumber(self, side: Classes, child: cython.pointer[Tabulated]) -> cython.int:
        """Replace each state by its class, in the child's tables and cases."""
        count: uint32_t = side.representatives.size()
        if count == child.states:
            return 0
        classes = side.classes.data()
        for index in range(child.first_table, child.stop_table):
            table: PairTable = self.transitions.tables[index]
            for entry in range(entries_of(table)):
                table.targets[entry] = classes[table.targets[entry]]
            self.budget.poll(entries_of(table))
        for index in range(child.first_case, child.stop_case):
            case = cython.address(self.transitions.cases[index])
            case.first = classes[case.first]
            case.stop = classes[case.stop] if case.stop < child.states else count
        self.transitions.states -= child.states - count
        child.states = count
        return 0
