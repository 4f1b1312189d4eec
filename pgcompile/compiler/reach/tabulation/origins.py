# distutils: language = c++
"""Find the cases of a subtree, and what leads to each.

A choice that guards links both inside and outside a subtree is *assumed* there: the subtree has a
case for each of its values. A case of a join comes from a case of each child, where the two agree
on the choices that both assume. A case of a link comes from assignments of its choices.
"""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.algorithm import lower_bound, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit
from cython.cimports.pgcompile.compiler.reach.frontier.stack import FrontierStack
from cython.cimports.pgcompile.compiler.reach.structs import (
    ENDS,
    FORBIDDEN,
    MARK_BITS,
    MARKS,
    NONE,
    ChoiceField,
    Link,
    Operand,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.origins import (
    ChoiceFields,
    Origin,
    OuterCase,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

from pgcompile.errors import MemoryLimitExceeded

# Cases are numbered in 32 bits.
MAX_CASES = 2**32 - 1


class Origins:
    """`found` lists the origins of the stack's `parent`, with those of one case side by side."""

    def __init__(self, frontiers: FrontierStack, recorder: Recorder) -> None:
        self.frontiers = frontiers
        self.recorder = recorder
        self.links = recorder.links
        self.most_cases = MAX_CASES
        self.found = vector[Origin]()
        # The fields of both children together. Their cases are compared in this form.
        self.merged = ChoiceFields()
        self.outer_cases = vector[OuterCase]()

    def of_link(self, link: cython.pointer[Link]) -> cython.Py_ssize_t:
        """List the assignments that are allowed, and count them."""
        fields = cython.address(self.frontiers.parent.fields)
        fields.clear()
        for position in range(link.first_shared, link.stop_shared):
            fields.push_back(ChoiceField(self.links.shared[position], 1, False, 0, 0))
        if link.own != NONE and self.links.uses[link.own]:
            fields.push_back(ChoiceField(link.own, 0, True, 0, 0))
        self._place(fields)
        self.found.clear()
        for assignment in range(link.assignments):
            if not self.links.effect(link, assignment) & FORBIDDEN:
                self._add(Origin(self._assumptions_of(link, assignment), assignment, 0))
        sort(self.found.begin(), self.found.end(), _by_assumptions)
        return self.found.size()

    def of_join(self) -> cython.Py_ssize_t:
        """List the pairs of cases that agree, and count their pairs of states."""
        self._merge_fields()
        self._sort_outer_cases()
        self.found.clear()
        child = cython.address(self.recorder.subtrees[self.frontiers.inner.subtree])
        for index in range(child.first_case, child.stop_case):
            self._pair_up(index)
        sort(self.found.begin(), self.found.end(), _by_assumptions)
        cases = self.recorder.cases.data()
        products: cython.double = 0
        for origin in self.found:
            states: cython.double = cases[origin.inner].stop - cases[origin.inner].first
            products += states * (cases[origin.outer].stop - cases[origin.outer].first)
        return cython.cast(cython.Py_ssize_t, min(products, 1e17))

    def _assumptions_of(self, link: cython.pointer[Link], assignment: cython.int) -> uint64_t:
        own_value: uint64_t = assignment % self.links.values(link.own)
        rest: cython.int = assignment // self.links.values(link.own)
        # The first leaf of a Boolean choice is the true one.
        assumptions: uint64_t = link.mark if own_value == 0 else 0
        for field in self.frontiers.parent.fields:
            if field.has_leaves:
                return own_value << field.shift
            value: uint64_t = rest % self.links.values(field.choice)
            rest //= self.links.values(field.choice)
            assumptions |= value << field.shift
        return assumptions

    def _merge_fields(self) -> cython.int:
        """Fill `merged`. The parent keeps a field until it has all its links and its leaves."""
        inner, parent = self.frontiers.inner, self.frontiers.parent
        self.merged.assign(inner.fields.begin(), inner.fields.end())
        for field in self.frontiers.outer.fields:
            index: cython.size_t = 0
            while index < self.merged.size() and self.merged[index].choice != field.choice:
                index += 1
            if index == self.merged.size():
                self.merged.push_back(field)
            else:
                self.merged[index].uses += field.uses
                self.merged[index].has_leaves |= field.has_leaves
        parent.fields.clear()
        for field in self.merged:
            if not field.has_leaves or field.uses < self.links.uses[field.choice]:
                parent.fields.push_back(field)
        self._place(cython.address(self.merged))
        return self._place(cython.address(parent.fields))

    def _place(self, fields: cython.pointer[ChoiceFields]) -> None:
        """Put the fields side by side in a word, above the marks."""
        shift: cython.int = MARK_BITS
        for index in range(fields.size()):
            field = fields.data() + index
            while (1 << field.bits) < self.links.values(field.choice):
                field.bits += 1
            field.shift = shift
            shift += field.bits
        if shift > 63:
            raise MemoryLimitExceeded(
                f"{fields.size()} failing nodes or groups lie on one cut, which is too many"
            )

    def _sort_outer_cases(self) -> None:
        """Set `common` to the bits that both children use, and sort the outer cases by those."""
        inner, outer = self.frontiers.inner, self.frontiers.outer
        all_fields: uint64_t = ~cython.cast(uint64_t, MARKS)
        self.common = self._to_merged(all_fields, inner) & self._to_merged(all_fields, outer)
        self.outer_cases.clear()
        child = cython.address(self.recorder.subtrees[outer.subtree])
        for index in range(child.first_case, child.stop_case):
            assumptions = self._to_merged(self.recorder.cases[index].assumptions, outer)
            self.outer_cases.push_back(OuterCase(assumptions & self.common, assumptions, index))
        sort(self.outer_cases.begin(), self.outer_cases.end(), _by_common)

    def _pair_up(self, inner: uint32_t) -> None:
        """Add the origins that one case of the inner child makes with the outer child's cases."""
        assumptions = self._to_merged(self.recorder.cases[inner].assumptions, self.frontiers.inner)
        wanted: OuterCase = OuterCase(assumptions & self.common, 0, 0)
        match = lower_bound(self.outer_cases.begin(), self.outer_cases.end(), wanted, _by_common)
        first: cython.size_t = match - self.outer_cases.begin()
        fields = cython.address(self.frontiers.parent.fields)
        for position in range(first, self.outer_cases.size()):
            outer: OuterCase = self.outer_cases[position]
            if outer.common != wanted.common:
                break
            # Only one node is picked, so only one child can have the mark.
            if not assumptions & outer.assumptions & MARKS:
                both: uint64_t = assumptions | outer.assumptions
                kept = _repacked(both, cython.address(self.merged), fields)
                self._add(Origin(kept, inner, outer.index))

    def _to_merged(self, assumptions: uint64_t, child: cython.pointer[Operand]) -> uint64_t:
        return _repacked(assumptions, cython.address(child.fields), cython.address(self.merged))

    def _add(self, origin: Origin) -> cython.int:
        """Add `origin`, unless it lacks a mark that no link outside can set."""
        for end in range(ENDS):
            inside: cython.int = self.frontiers.parent.mark_links[end]
            if 0 < inside == self.links.mark_links[end] and not origin.assumptions & bit(end):
                return 0
        if self.recorder.cases.size() + self.found.size() >= self.most_cases:
            raise MemoryLimitExceeded(f"it needs more than {self.most_cases:,} cases")
        if self.found.size() == self.found.capacity():
            # The vector is about to double.
            self.recorder.budget.claim(cython.sizeof(Origin) * self.found.size())
        self.found.push_back(origin)
        return self.recorder.budget.poll(32)


def _repacked(
    assumptions: uint64_t, old: cython.pointer[ChoiceFields], fresh: cython.pointer[ChoiceFields]
) -> uint64_t:
    """Keep the marks, and move each field that both lists have to its place in `fresh`."""
    result: uint64_t = assumptions & MARKS
    for before in old[0]:
        for after in fresh[0]:
            if before.choice == after.choice:
                result |= ((assumptions >> before.shift) & (bit(before.bits) - 1)) << after.shift
    return result


def _by_assumptions(one: Origin, other: Origin) -> cython.bint:
    if one.assumptions != other.assumptions:
        return one.assumptions < other.assumptions
    return one.inner < other.inner or (one.inner == other.inner and one.outer < other.outer)


def _by_common(one: OuterCase, other: OuterCase) -> cython.bint:
    return one.common < other.common
