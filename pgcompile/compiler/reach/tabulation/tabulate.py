# distutils: language = c++
# cython: infer_types=True
"""Walk a plan from its leaves up, and find every state and transition."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.algorithm import swap
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.decomposition.decompose import Plan
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.frontier.stack import Boundaries
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import (
    CUT,
    DROPPED,
    ENDS,
    JOINED,
    MARK_BITS,
    NONE,
    TILE,
    Case,
    Field,
    Link,
    Operand,
    Step,
    Table,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.origins import Sources
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

from pgcompile.compiler.reach.decomposition.feasibility import Room


def tabulate(plan: Plan, algebra: Algebra, recorder: Recorder, room: Room) -> None:
    """Record the transitions of `plan`. On a path, a shared choice comes before its first link."""
    tabulator = Tabulator(recorder, algebra, room)
    with cython.nogil:
        tabulator.run(plan)


@cython.final
@cython.cclass
class Tabulator:
    """A stack machine over the postfix plan.

    A shared choice is only assumed by the links that use it. Its leaves come in once, by a join
    with a *carrier*: a link that owns the choice and has no arcs.
    """

    links: Links
    algebra: Algebra
    boundaries: Boundaries
    budget: Budget
    room: Room
    states: StateSet
    sources: Sources
    recorder: Recorder
    # Operands above `depth` are spare, and keep their buffers for reuse.
    stack: vector[Operand]
    depth: cython.int
    empty: Operand
    opened: Operand
    joint: Operand
    results: vector[uint64_t]
    finals: vector[uint32_t]
    guessed: cython.double
    next_review: cython.longlong

    def __init__(self, recorder: Recorder, algebra: Algebra, room: Room) -> None:
        self.links = recorder.links
        self.algebra = algebra
        self.boundaries = Boundaries(self.links, algebra)
        self.room = room
        self.budget = room.budget
        self.states = StateSet(self.budget)
        self.recorder = recorder
        self.sources = Sources(self.boundaries, recorder)
        self.boundaries.clear(cython.address(self.empty))
        self.empty.keys.resize(self.empty.layout.words)
        algebra.write_empty(self.empty.keys.data())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def run(self, plan: Plan) -> cython.int:
        self.recorder.steps.reserve(plan.order.size() + 2)
        self.recorder.cases.reserve(plan.order.size() + 2)
        if plan.path or plan.order.empty():
            self._push_link(self._add_carrier(NONE))
        for index in range(plan.order.size()):
            self.guessed += plan.guesses[index]
            self.budget.done = self.guessed
            if plan.path and plan.order[index] != NONE:
                self._decide_shared(plan.order[index])
                self._push_link(plan.order[index])
                self._join(1)
            elif not plan.path:
                if plan.order[index] == NONE:
                    self._join(NONE)
                else:
                    self._push_link(plan.order[index])
                self._carry_finished()
        root: cython.pointer[Operand] = self._top(0)
        for state in range(self.recorder.steps.back().states):
            if root.keys[state * root.layout.words] == JOINED:
                self.recorder.joined = state
            else:
                self.recorder.cut = state
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _decide_shared(self, index: cython.int) -> cython.int:
        """Join the carriers of the link's shared choices that the path has not met yet."""
        link: Link = self.links.links[index]
        for position in range(link.first_shared, link.stop_shared):
            known: cython.bint = False
            path: cython.pointer[Operand] = self._top(0)
            for field in path.fields:
                known |= field.choice == self.links.shared[position]
            if not known:
                self._push_link(self._add_carrier(self.links.shared[position]))
                self._join(1)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _carry_finished(self) -> cython.int:
        """Join the carrier of each shared choice whose links are all in the top operand."""
        index: cython.size_t = 0
        while index < self._top(0).fields.size():
            field: Field = self._top(0).fields[index]
            if field.uses < self.links.uses[field.choice]:
                index += 1
                continue
            self._push_link(self._add_carrier(field.choice))
            self._join(0)
            index = 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _add_carrier(self, choice: cython.int) -> cython.int:
        self.links.links.push_back(Link(NONE, NONE, 0, choice, 0, 0, 0, NONE))
        return self.links.links.size() - 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _push_link(self, index: cython.int) -> cython.int:
        link: cython.pointer[Link] = cython.address(self.links.links[index])
        self.boundaries.open_link(index, cython.address(self.opened))
        self.boundaries.merge(
            cython.address(self.empty), cython.address(self.opened), cython.address(self.joint)
        )
        self._begin_step(
            index, NONE, NONE, True, self.sources.of_link(link, cython.address(self.joint))
        )
        for position in range(self.sources.found.size()):
            self._enter_case(position, 1)
            assignment: cython.int = self.sources.found[position].second
            value: uint32_t = assignment % self.links.values(link.own)
            self._load_link(link, self.links.effect(link, assignment))
            self.algebra.apply(self.empty.keys.data(), 1, self.results.data())
            self.recorder.begin_table(Table(value, 1, 0, 1, 0, cython.NULL))
            self.states.number(self.results.data(), 1, self.recorder.targets)
            self.recorder.take(value, 1, 0, self.states.count)
        return self._end_step()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _load_link(self, link: cython.pointer[Link], effect: cython.int) -> cython.int:
        # The link's ordinary vertices took the slots after the ends, tail first.
        tail: cython.int = min(link.tail, ENDS)
        head: cython.int = link.head if link.head < ENDS else max(tail + 1, ENDS)
        terminals: uint64_t = 0
        if link.tail != NONE:
            terminals |= bit(tail) if self.links.is_terminal[link.tail] else 0
            terminals |= bit(head) if self.links.is_terminal[link.head] else 0
        return self.algebra.load_link(tail, head, effect, terminals)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _join(self, left: cython.int) -> cython.int:
        """Replace the top two operands by their join. The one with more states is the inner.

        `left` is the depth of the operand that must give the left factors, or NONE.
        """
        inner: cython.pointer[Operand] = self._top(1)
        outer: cython.pointer[Operand] = self._top(0)
        inner_is_left: cython.bint = left != 0
        if self._step(outer).states > self._step(inner).states:
            inner, outer, inner_is_left = outer, inner, left != 1
        self.boundaries.merge(inner, outer, cython.address(self.joint))
        products: cython.longlong = self.sources.of_join(inner, outer, cython.address(self.joint))
        self._begin_step(NONE, inner.step, outer.step, inner_is_left, products)
        for position in range(self.sources.found.size()):
            one: Case = self.recorder.cases[self.sources.found[position].second >> 32]
            other: Case = self.recorder.cases[self.sources.found[position].second & DROPPED]
            table: Table = Table(
                one.first,
                one.stop - one.first,
                other.first,
                other.stop - other.first,
                other.block,
                cython.NULL,
            )
            self._enter_case(position, table.inner_count)
            self.recorder.begin_table(table)
            self._fill(table, inner, outer)
        self.depth -= 2
        return self._end_step()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _fill(
        self, table: Table, inner: cython.pointer[Operand], outer: cython.pointer[Operand]
    ) -> cython.int:
        words: cython.size_t = inner.layout.words
        stop: cython.size_t = table.first_inner + table.inner_count
        self.finals.clear()
        for state in range(table.first_inner, stop):
            if _is_final(inner.keys[state * words]):
                self.finals.push_back(state)
        for state in range(table.first_outer, table.first_outer + table.outer_count):
            key: cython.pointer[uint64_t] = (
                outer.keys.data() + cython.cast(cython.size_t, state) * outer.layout.words
            )
            if not _is_final(key[0]):
                self.algebra.load(key)
            first: cython.size_t = table.first_inner
            while first < stop:
                size: cython.size_t = min(cython.cast(cython.size_t, TILE), stop - first)
                if _is_final(key[0]):
                    self._repeat_final(key[0], size)
                else:
                    self._fill_tile(inner, first, size)
                self.recorder.take(first, size, state, self.states.count)
                self.budget.poll(2 * size)
                first += size
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _fill_tile(
        self, inner: cython.pointer[Operand], first: cython.size_t, size: cython.size_t
    ) -> cython.int:
        words: cython.size_t = inner.layout.words
        self.algebra.apply(inner.keys.data() + first * words, size, self.results.data())
        for state in self.finals:
            if first <= state < first + size:
                self._write_final(state - first, inner.keys[state * words])
        return self.states.number(self.results.data(), size, self.recorder.targets)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _repeat_final(self, final: uint64_t, size: cython.size_t) -> cython.int:
        targets: cython.pointer[uint32_t] = self.recorder.targets
        self._write_final(0, final)
        self.states.number(self.results.data(), 1, targets)
        for index in range(1, size):
            targets[index] = targets[0]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _write_final(self, index: cython.size_t, final: uint64_t) -> cython.int:
        words: cython.size_t = self.joint.layout.words
        for word in range(words):
            self.results[index * words + word] = 0 if word else final
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _begin_step(
        self,
        link: cython.int,
        inner: cython.int,
        outer: cython.int,
        inner_is_left: cython.bint,
        products: cython.longlong,
    ) -> cython.int:
        """Start the step for `joint` and `sources`."""
        self.recorder.products += products
        if self.recorder.products >= self.next_review:
            with cython.gil:
                self.next_review = self.room.review(
                    self.recorder.products, self.recorder.states, self.guessed
                )
        self.states.begin_step(self.joint.layout.words)
        if self.results.size() < TILE * self.joint.layout.words:
            self.results.resize(TILE * self.joint.layout.words)
        cases: cython.size_t = self.recorder.cases.size()
        self.recorder.steps.push_back(
            Step(link, inner, outer, inner_is_left, 0, cases, cases, 0, 0, False)
        )
        return self.recorder.begin_step(products)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _enter_case(self, source: cython.size_t, expected: cython.size_t) -> cython.int:
        """Start a case if this source is the first with its tag."""
        tag: uint64_t = self.sources.found[source].first
        if source and tag == self.sources.found[source - 1].first:
            return 0
        block: uint32_t = 0
        if source:
            last: cython.pointer[Case] = cython.address(self.recorder.cases.back())
            last.stop = self.states.count
            block = last.block + ((last.tag ^ tag) >> MARK_BITS != 0)
        self.budget.claim(cython.sizeof(Case))
        self.recorder.cases.push_back(Case(tag, self.states.count, 0, block))
        self.boundaries.close_ends(cython.address(self.joint), tag)
        return self.states.begin_case(expected)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _end_step(self) -> cython.int:
        """Close the step, and push `joint` with its states."""
        if not self.sources.found.empty():
            self.recorder.cases[self.recorder.cases.size() - 1].stop = self.states.count
        step: cython.pointer[Step] = cython.address(self.recorder.steps.back())
        step.states = self.states.count
        step.stop_case = self.recorder.cases.size()
        self.recorder.states += step.states
        self.recorder.end_step()

        self.depth += 1
        if self.depth > cython.cast(cython.int, self.stack.size()):
            self.stack.resize(self.depth)
        top: cython.pointer[Operand] = self._top(0)
        # The spare buffer of this operand goes to the next step.
        self.joint.keys.swap(self.states.keys)
        self.states.keys.swap(top.keys)
        self.joint.step = self.recorder.steps.size() - 1
        swap(top[0], self.joint)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _top(self, below: cython.int) -> cython.pointer[Operand]:
        return cython.address(self.stack[self.depth - 1 - below])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _step(self, operand: cython.pointer[Operand]) -> cython.pointer[Step]:
        return cython.address(self.recorder.steps[operand.step])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_final(word: uint64_t) -> cython.bint:
    return word == JOINED or word == CUT
