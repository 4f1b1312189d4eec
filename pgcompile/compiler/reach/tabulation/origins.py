# distutils: language = c++
# cython: infer_types=True
"""Find what leads to each case of a step: an assignment of a link, or a case of each child."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.algorithm import lower_bound, sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.reach.frontier.stack import Boundaries
from cython.cimports.pgcompile.compiler.reach.structs import (
    FORBIDDEN,
    MARKS,
    Case,
    Field,
    Link,
    Operand,
    Step,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

from pgcompile.errors import MemoryLimitExceeded

# A source holds two of their numbers in one word.
MAX_CASES = 2**32 - 1


@cython.final
@cython.cclass
class Sources:
    """`found` lists the tag of a joint case with one of its sources, sorted by tag.

    A join's source holds the inner case in its high half, and the outer case in its low half.
    """

    def __init__(self, boundaries: Boundaries, recorder: Recorder) -> None:
        self.boundaries = boundaries
        self.recorder = recorder
        self.most = MAX_CASES
        self.found = vector[pair[uint64_t, uint64_t]]()
        # The outer cases, by the values of the choices that both children assume.
        self.by_common = vector[pair[uint64_t, uint32_t]]()
        self.outer_tags = vector[uint64_t]()

    def of_link(
        self, link: cython.pointer[Link], joint: cython.pointer[Operand]
    ) -> cython.Py_ssize_t:
        """List the assignments that are allowed, and count them."""
        self.found.clear()
        for assignment in range(self.recorder.links.assignments(link)):
            if not self.recorder.links.effect(link, assignment) & FORBIDDEN:
                self._add(joint, self._link_tag(link, assignment, joint), assignment)
        sort(self.found.begin(), self.found.end())
        return self.found.size()

    def of_join(
        self,
        inner: cython.pointer[Operand],
        outer: cython.pointer[Operand],
        joint: cython.pointer[Operand],
    ) -> cython.Py_ssize_t:
        """List the pairs of cases that agree, and count their pairs of states."""
        common: uint64_t = self._index_outer(inner, outer)
        merged: cython.pointer[vector[Field]] = cython.address(self.boundaries.merged)
        cases: cython.pointer[Case] = self.recorder.cases.data()
        step: cython.pointer[Step] = cython.address(self.recorder.steps[inner.step])
        first_outer: cython.size_t = self.recorder.steps[outer.step].first_case
        self.found.clear()
        products: cython.double = 0
        for index in range(step.first_case, step.stop_case):
            tag: uint64_t = self.boundaries.moved(
                cases[index].tag, cython.address(inner.fields), merged
            )
            wanted: pair[uint64_t, uint32_t] = pair[uint64_t, uint32_t](tag & common, 0)
            match: cython.size_t = (
                lower_bound(self.by_common.begin(), self.by_common.end(), wanted)
                - self.by_common.begin()
            )
            while match < self.by_common.size() and self.by_common[match].first == wanted.first:
                other: uint32_t = self.by_common[match].second
                match += 1
                other_tag: uint64_t = self.outer_tags[other - first_outer]
                if tag & other_tag & MARKS:
                    continue
                joint_tag: uint64_t = self.boundaries.moved(
                    tag | other_tag, merged, cython.address(joint.fields)
                )
                if self._add(joint, joint_tag, (index << 32) + other):
                    states: cython.double = cases[index].stop - cases[index].first
                    products += states * (cases[other].stop - cases[other].first)
        sort(self.found.begin(), self.found.end())
        return cython.cast(cython.Py_ssize_t, min(products, 1e17))

    def _link_tag(
        self, link: cython.pointer[Link], assignment: cython.int, joint: cython.pointer[Operand]
    ) -> uint64_t:
        value: uint64_t = assignment % self.recorder.links.values(link.own)
        # The first leaf of a Boolean choice is the true one.
        tag: uint64_t = link.mark if value == 0 else 0
        rest: cython.int = assignment // self.recorder.links.values(link.own)
        for field in joint.fields:
            if field.carried:
                return value << field.shift
            values: cython.int = self.recorder.links.values(field.choice)
            tag |= cython.cast(uint64_t, rest % values) << field.shift
            rest //= values
        return tag

    def _index_outer(
        self, inner: cython.pointer[Operand], outer: cython.pointer[Operand]
    ) -> uint64_t:
        """Fill `by_common` and `outer_tags`. Return the bits of the fields that both sides have."""
        merged: cython.pointer[vector[Field]] = cython.address(self.boundaries.merged)
        fields: cython.pointer[vector[Field]] = cython.address(outer.fields)
        every: uint64_t = ~cython.cast(uint64_t, MARKS)
        common: uint64_t = self.boundaries.moved(every, cython.address(inner.fields), merged)
        common &= self.boundaries.moved(every, fields, merged)
        self.by_common.clear()
        self.outer_tags.clear()
        step: cython.pointer[Step] = cython.address(self.recorder.steps[outer.step])
        for index in range(step.first_case, step.stop_case):
            tag: uint64_t = self.boundaries.moved(self.recorder.cases[index].tag, fields, merged)
            self.outer_tags.push_back(tag)
            self.by_common.push_back(pair[uint64_t, uint32_t](tag & common, index))
        sort(self.by_common.begin(), self.by_common.end())
        return common

    def _add(self, joint: cython.pointer[Operand], tag: uint64_t, source: uint64_t) -> cython.int:
        if not self.boundaries.sees_marks(joint, tag):
            return False
        if self.recorder.cases.size() + self.found.size() >= self.most:
            with cython.gil:
                raise MemoryLimitExceeded(f"it needs more than {self.most:,} cases")
        if self.found.size() == self.found.capacity():
            # Doubling adds as much as there is.
            self.recorder.budget.claim(16 * self.found.size())
        self.recorder.budget.poll(32)
        self.found.push_back(pair[uint64_t, uint64_t](tag, source))
        return True
