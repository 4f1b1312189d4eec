# distutils: language = c++
# cython: infer_types=True
"""Merge the states that no continuation can tell apart, from the root down."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import (
    NONE,
    Case,
    Step,
    Table,
    entries_of,
    row_of,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.transitions import Transitions


def minimise(transitions: Transitions) -> None:
    """Shrink the transitions in place. It takes a few passes over each table."""
    minimiser = Minimiser(transitions)
    with cython.nogil:
        minimiser.run()


@cython.final
@cython.cclass
class Classes:
    """The states of one child of a join, sorted into classes by their rows of the tables."""

    codes: vector[uint64_t]
    classes: vector[uint32_t]
    # The first state of each class.
    leaders: vector[uint32_t]


@cython.final
@cython.cclass
class Minimiser:
    """Two states of one case are alike if every partner takes them to the same state.

    Rows are grouped by a hash, and the groups are then verified entry by entry.
    """

    transitions: Transitions
    budget: Budget
    numbering: StateSet
    inner: Classes
    outer: Classes

    def __init__(self, transitions: Transitions) -> None:
        self.transitions = transitions
        self.budget = transitions.budget
        self.numbering = StateSet(self.budget)
        self.inner = Classes()
        self.outer = Classes()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self) -> cython.int:
        steps: cython.pointer[Step] = self.transitions.steps.data()
        for index in range(cython.cast(cython.int, self.transitions.steps.size()) - 1, -1, -1):
            step: cython.pointer[Step] = steps + index
            if step.link != NONE:
                continue
            self._hash_rows(step)
            merged: cython.int = self._classify(self.inner, steps + step.inner)
            merged += self._classify(self.outer, steps + step.outer)
            if merged and self._verify(step):
                self._compact(step)
                self._renumber(self.inner, steps + step.inner)
                self._renumber(self.outer, steps + step.outer)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _hash_rows(self, step: cython.pointer[Step]) -> cython.int:
        self.inner.codes.assign(self.transitions.steps[step.inner].states, 0)
        self.outer.codes.assign(self.transitions.steps[step.outer].states, 0)
        for index in range(step.first_table, step.stop_table):
            table: Table = self.transitions.tables[index]
            codes: cython.pointer[uint64_t] = self.inner.codes.data() + table.first_inner
            for state in range(table.first_outer, table.first_outer + table.outer_count):
                code: uint64_t = self.outer.codes[state]
                for column in range(table.inner_count):
                    codes[column] = scrambled(codes[column] + table.targets[column] + 1)
                    code = scrambled(code + table.targets[column] + 1)
                self.outer.codes[state] = code
                table.targets += table.inner_count
                self.budget.poll(table.inner_count)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _classify(self, side: Classes, child: cython.pointer[Step]) -> cython.int:
        """Fill `classes` and `leaders`, and return whether any class has two states."""
        side.classes.resize(child.states)
        self.numbering.begin_step(1)
        for index in range(child.first_case, child.stop_case):
            case: Case = self.transitions.cases[index]
            count: cython.int = case.stop - case.first
            self.numbering.begin_case(count)
            self.numbering.number(
                side.codes.data() + case.first, count, side.classes.data() + case.first
            )
        side.leaders.clear()
        for state in range(child.states):
            if side.classes[state] == side.leaders.size():
                side.leaders.push_back(state)
        return side.leaders.size() < child.states

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _verify(self, step: cython.pointer[Step]) -> cython.int:
        """Whether each entry equals that of its two leaders. Only a hash collision fails."""
        differences: uint32_t = 0
        leaders: cython.pointer[uint32_t] = self.inner.leaders.data()
        for index in range(step.first_table, step.stop_table):
            table: Table = self.transitions.tables[index]
            classes: cython.pointer[uint32_t] = self.inner.classes.data() + table.first_inner
            for row in range(table.outer_count):
                entries: cython.pointer[uint32_t] = row_of(table, row)
                leader: uint32_t = self.outer.leaders[self.outer.classes[table.first_outer + row]]
                model: cython.pointer[uint32_t] = row_of(table, leader - table.first_outer)
                for column in range(table.inner_count):
                    differences |= (
                        entries[column] ^ model[leaders[classes[column]] - table.first_inner]
                    )
                self.budget.poll(table.inner_count)
        return differences == 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _compact(self, step: cython.pointer[Step]) -> cython.int:
        """Keep the leaders' rows and columns."""
        for index in range(step.first_table, step.stop_table):
            old: Table = self.transitions.tables[index]
            table: cython.pointer[Table] = cython.address(self.transitions.tables[index])
            table.first_inner = self.inner.classes[old.first_inner]
            table.first_outer = self.outer.classes[old.first_outer]
            table.inner_count = _classes_in(self.inner, old.first_inner, old.inner_count)
            table.outer_count = _classes_in(self.outer, old.first_outer, old.outer_count)
            columns: cython.pointer[uint32_t] = self.inner.leaders.data() + table.first_inner
            for row in range(table.outer_count):
                leader: uint32_t = self.outer.leaders[table.first_outer + row]
                entries: cython.pointer[uint32_t] = row_of(old, leader - old.first_outer)
                kept: cython.pointer[uint32_t] = row_of(table[0], row)
                for column in range(table.inner_count):
                    kept[column] = entries[columns[column] - old.first_inner]
                self.budget.poll(table.inner_count)
            self.transitions.products = (
                self.transitions.products - entries_of(old) + entries_of(table[0])
            )
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _renumber(self, side: Classes, child: cython.pointer[Step]) -> cython.int:
        """Make the child's tables and cases speak of classes."""
        if side.leaders.size() == child.states:
            return 0
        classes: cython.pointer[uint32_t] = side.classes.data()
        for index in range(child.first_table, child.stop_table):
            table: Table = self.transitions.tables[index]
            for entry in range(entries_of(table)):
                table.targets[entry] = classes[table.targets[entry]]
            self.budget.poll(entries_of(table))
        for index in range(child.first_case, child.stop_case):
            case: cython.pointer[Case] = cython.address(self.transitions.cases[index])
            case.first = classes[case.first]
            case.stop = classes[case.stop] if case.stop < child.states else side.leaders.size()
        self.transitions.states = self.transitions.states - child.states + side.leaders.size()
        child.states = side.leaders.size()
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _classes_in(side: Classes, first: uint32_t, count: uint32_t) -> uint32_t:
    """The classes of one case. The next case's first state opens the next class."""
    at_end: cython.bint = first + count == side.classes.size()
    return (side.leaders.size() if at_end else side.classes[first + count]) - side.classes[first]
