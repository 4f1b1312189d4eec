# distutils: language = c++
"""Walk a branch decomposition from its leaves up, and find every state and transition."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.reach.decomposition.decompose import Decomposition
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import is_final
from cython.cimports.pgcompile.compiler.reach.frontier.stack import FrontierStack
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import (
    JOINED,
    MARK_BITS,
    NONE,
    TILE,
    Case,
    ChoiceField,
    Link,
    PairTable,
    Tabulated,
)
from cython.cimports.pgcompile.compiler.reach.tabulation.origins import Origins
from cython.cimports.pgcompile.compiler.reach.tabulation.recorder import Recorder

from pgcompile.compiler.reach.decomposition.feasibility import Feasibility

# Which child of a join must give the left factors of its products.
EITHER = cython.declare(cython.int, 0)
EARLIER = cython.declare(cython.int, 1)
LATER = cython.declare(cython.int, 2)


class Tabulator:
    """A stack machine that runs a decomposition in postfix order.

    The links that share a choice only assume its value. Its leaves are multiplied in once, by a
    join with an extra link that owns the choice and has no arcs.
    """

    def __init__(
        self, frontiers: FrontierStack, recorder: Recorder, feasibility: Feasibility
    ) -> None:
        self.links = recorder.links
        self.recorder = recorder
        self.budget = recorder.budget
        self.feasibility = feasibility
        self.frontiers = frontiers
        self.origins = Origins(frontiers, recorder)
        self.states = StateSet(self.budget)
        # The keys that one tile of pairs leads to, and the final states of the inner case.
        self.results = vector[uint64_t]()
        self.finals = vector[uint32_t]()
        self.guessed = 0.0
        self.next_review = 0

    def run(self, decomposition: Decomposition) -> None:
        """Hand every transition to the recorder."""
        self.recorder.subtrees.reserve(decomposition.order.size() + 2)
        self.recorder.cases.reserve(decomposition.order.size() + 2)
        if decomposition.path or decomposition.order.empty():
            self._push_choice(NONE)
        with cython.nogil:
            for index in range(decomposition.order.size()):
                self.guessed += decomposition.guesses[index]
                self.budget.done = self.guessed
                link: cython.int = decomposition.order[index]
                if not decomposition.path:
                    if link == NONE:
                        self._join(EITHER)
                    else:
                        self._push_link(link)
                    self._join_finished_choices()
                elif link != NONE:
                    self._extend_path(link)
        root = self.frontiers.top()
        for state in range(root.states):
            if root.keys[state * root.layout.words] == JOINED:
                self.recorder.joined = state
            else:
                self.recorder.cut = state

    def _extend_path(self, index: cython.int) -> cython.int:
        """Join a link to the path. A shared choice is decided before the first of its links."""
        link: Link = self.links.links[index]
        for position in range(link.first_shared, link.stop_shared):
            decided: cython.bint = False
            path = self.frontiers.top()
            for field in path.fields:
                decided |= field.choice == self.links.shared[position]
            if not decided:
                self._push_choice(self.links.shared[position])
                self._join(EARLIER)
        self._push_link(index)
        return self._join(EARLIER)

    def _join_finished_choices(self) -> None:
        """Multiply in the leaves of each shared choice whose links are all in the top subtree."""
        index: cython.size_t = 0
        while index < self.frontiers.top().fields.size():
            field: ChoiceField = self.frontiers.top().fields[index]
            if field.uses < self.links.uses[field.choice]:
                index += 1
                continue
            self._push_choice(field.choice)
            self._join(LATER)
            index = 0

    def _push_choice(self, choice: cython.int) -> cython.int:
        link: Link = Link(NONE, NONE, 0, choice, 0, 0, 0, self.links.values(choice), NONE)
        self.links.links.push_back(link)
        return self._push_link(self.links.links.size() - 1)

    def _push_link(self, index: cython.int) -> cython.int:
        link = cython.address(self.links.links[index])
        self.frontiers.begin_link(link)
        self._begin_subtree(index, True, self.origins.of_link(link))
        for origin in range(self.origins.found.size()):
            self._enter_case(origin, 1)
            assignment: cython.int = self.origins.found[origin].inner
            value: uint32_t = assignment % self.links.values(link.own)
            self.frontiers.apply_link(link, assignment, self.results.data())
            self.recorder.begin_table(PairTable(value, 1, 0, 1, 0, cython.NULL))
            self.states.number(self.results.data(), 1, self.recorder.targets)
            self.recorder.take(value, 1, 0, self.states.count)
        return self._end_subtree()

    def _join(self, left: cython.int) -> cython.int:
        """Replace the top two subtrees by their join."""
        outer_child: cython.int = EARLIER if self.frontiers.begin_join() else LATER
        self._begin_subtree(NONE, left != outer_child, self.origins.of_join())
        for origin in range(self.origins.found.size()):
            inner: Case = self.recorder.cases[self.origins.found[origin].inner]
            outer: Case = self.recorder.cases[self.origins.found[origin].outer]
            columns: uint32_t = inner.stop - inner.first
            rows: uint32_t = outer.stop - outer.first
            self._enter_case(origin, columns)
            self._fill(PairTable(inner.first, columns, outer.first, rows, outer.block, cython.NULL))
        return self._end_subtree()

    def _fill(self, table: PairTable) -> None:
        """Find the entries of `table`, row by row. A final state stays final with any partner."""
        self.recorder.begin_table(table)
        inner, outer = self.frontiers.inner, self.frontiers.outer
        stop: cython.size_t = table.first_inner + table.inner_count
        state: cython.size_t
        self.finals.clear()
        for state in range(table.first_inner, stop):
            if is_final(inner.keys[state * inner.layout.words]):
                self.finals.push_back(state)
        for state in range(table.first_outer, table.first_outer + table.outer_count):
            key = outer.keys.data() + state * outer.layout.words
            if not is_final(key[0]):
                self.frontiers.algebra.load(key)
            first: cython.size_t = table.first_inner
            while first < stop:
                size: cython.size_t = min(cython.cast(cython.size_t, TILE), stop - first)
                if is_final(key[0]):
                    self._repeat_final(key[0], size)
                else:
                    self._fill_tile(first, size)
                self.recorder.take(first, size, state, self.states.count)
                self.budget.poll(2 * size)
                first += size

    def _fill_tile(self, first: cython.size_t, size: cython.size_t) -> cython.int:
        keys = self.frontiers.inner.keys.data()
        words: cython.size_t = self.frontiers.inner.layout.words
        self.frontiers.algebra.apply(keys + first * words, size, self.results.data())
        for state in self.finals:
            if first <= state < first + size:
                self._write_final(state - first, keys[state * words])
        return self.states.number(self.results.data(), size, self.recorder.targets)

    def _repeat_final(self, final: uint64_t, size: cython.size_t) -> None:
        targets = self.recorder.targets
        self._write_final(0, final)
        self.states.number(self.results.data(), 1, targets)
        for index in range(1, size):
            targets[index] = targets[0]

    def _write_final(self, index: cython.size_t, final: uint64_t) -> None:
        words: cython.size_t = self.states.words
        for word in range(words):
            self.results[index * words + word] = 0 if word else final

    def _begin_subtree(
        self, link: cython.int, inner_is_left: cython.bint, products: cython.longlong
    ) -> cython.int:
        self.recorder.products += products
        if self.recorder.products >= self.next_review:
            with cython.gil:
                self.next_review = self.feasibility.review(
                    self.recorder.products, self.recorder.states, self.guessed
                )
        self.states.clear(self.frontiers.parent.layout.words)
        if self.results.size() < TILE * self.states.words:
            self.results.resize(TILE * self.states.words)
        inner, outer = self.frontiers.inner.subtree, self.frontiers.outer.subtree
        cases: cython.size_t = self.recorder.cases.size()
        self.frontiers.parent.subtree = self.recorder.subtrees.size()
        self.recorder.subtrees.push_back(
            Tabulated(link, inner, outer, inner_is_left, 0, cases, cases, 0, 0, False)
        )
        return self.recorder.begin_subtree(products)

    def _enter_case(self, origin: cython.size_t, expected: cython.size_t) -> cython.int:
        """Start a case, unless this origin leads to the same one as the last."""
        assumptions: uint64_t = self.origins.found[origin].assumptions
        block: uint32_t = 0
        if origin:
            last = cython.address(self.recorder.cases.back())
            if assumptions == last.assumptions:
                return 0
            last.stop = self.states.count
            block = last.block + ((last.assumptions ^ assumptions) >> MARK_BITS != 0)
        self.budget.claim(cython.sizeof(Case))
        self.recorder.cases.push_back(Case(assumptions, self.states.count, 0, block))
        self.frontiers.set_marks(assumptions)
        return self.states.begin_case(expected)

    def _end_subtree(self) -> None:
        if not self.origins.found.empty():
            self.recorder.cases[self.recorder.cases.size() - 1].stop = self.states.count
        subtree = cython.address(self.recorder.subtrees.back())
        subtree.states = self.states.count
        subtree.stop_case = self.recorder.cases.size()
        self.recorder.states += subtree.states
        self.recorder.end_subtree()
        self.frontiers.push(subtree.states)
        # The subtree takes its keys along, and the set reuses the memory of the spare operand.
        self.states.keys.swap(self.frontiers.top().keys)
        self.states.keys.swap(self.frontiers.parent.keys)
