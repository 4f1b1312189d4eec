# distutils: language = c++
"""Read a formula as links among its hidden variables, if it is a reachability problem."""

from typing import Any

import cython
from cython.cimports.libc.stdint import uint8_t, uint64_t
from cython.cimports.libc.stdlib import abs as magnitude
from cython.cimports.libcpp.algorithm import equal
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.recognition.clauses import ClauseReader, drop_repeats
from cython.cimports.pgcompile.compiler.reach.structs import (
    BACKWARD,
    ENDS,
    FORBIDDEN,
    FORWARD,
    NONE,
    SINK,
    SOURCE,
    Arc,
    Link,
)

from pgcompile.circuit.leaves import Leaves
from pgcompile.formula.formula import Formula

# A link lists every assignment of its choices, so long guards belong to the search engine.
MAX_ASSIGNMENTS = cython.declare(cython.longlong, 1 << 12)
# Effects and literals are numbered in 32 bits, as are the subtrees, of which a link has two.
MAX_ENTRIES = 1 << 28


def recognise(formula: Formula, budget: Budget) -> Any:
    """The formula's Links, or None if it has another form."""
    if len(formula._literals) + len(formula._clause_start) > MAX_ENTRIES:
        return None
    reader = ClauseReader(formula, budget)
    if not reader.read():
        return None
    marks = [reader.find_mark(SOURCE), reader.find_mark(SINK)]
    builder = LinkBuilder(reader, Leaves.of(formula, [m for m in marks if m != NONE]), marks)
    with cython.nogil:
        reader.arcs.prune()
        fits = builder.build()
    return builder.links if fits else None


class LinkBuilder:
    """Gathers arcs into links, and tabulates what each link does."""

    def __init__(self, reader: ClauseReader, leaves: Leaves, marks: list[int]) -> None:
        self.reader = reader
        self.most_effects = MAX_ENTRIES
        self.links = Links(leaves, reader.arcs.vertices)
        self.links.linked = reader.linked
        self.links.constrained = not reader.constraints.empty()
        # A shown variable is true when its choice takes its value.
        self.choice_of = vector[cython.int](cython.cast(cython.size_t, leaves.num_vars + 1))
        self.value_of = vector[cython.int](self.choice_of.size())
        self.mark_of = vector[uint8_t](self.links.uses.size())
        self.strides = vector[cython.int](self.links.uses.size())
        # A new link has all its choices in `guards`, until `_assign_choices` sorts them out.
        self.guards = vector[cython.int]()
        self.link_of = vector[cython.int]()  # by arc
        # A link is looked up by its first choice, and by a hash if another link has that too. The
        # entries are one more than its index, so that 0 means none.
        self.by_first_choice = vector[cython.int](self.links.uses.size() + 1)
        self.hashes = StateSet(Budget())
        self.by_hash = vector[cython.int]()
        literals: IntView = leaves.literals
        choice: cython.int
        for choice in range(self.links.uses.size()):
            for value in range(self.links.values(choice)):
                literal: cython.int = literals[self.links.first_leaf[choice] + value]
                if literal > 0:
                    self.choice_of[literal] = choice
                    self.value_of[literal] = value
        for end in range(ENDS):
            index: cython.int = marks[end]
            if index != NONE:
                start = reader.distribution_start
                for variable in range(start[index] + 1, start[index + 1] + 1):
                    self.mark_of[self.choice_of[variable]] = 1 << end

    def build(self) -> cython.int:
        """Fill `links`, and return whether every guard is short enough."""
        arcs = cython.address(self.reader.arcs.arcs)
        arcs.insert(arcs.end(), self.reader.constraints.begin(), self.reader.constraints.end())
        self.links.links.reserve(self.links.uses.size())
        for arc in arcs[0]:
            self.reader.budget.poll(16)
            self.link_of.push_back(self._find_link(arc))
        for choice in range(self.links.uses.size()):
            if self.links.uses[choice] == 0:
                self.guards.push_back(choice)
                self._add_link(NONE, NONE, self.guards.size() - 1)
        for index in range(self.links.links.size()):
            if not self._assign_choices(cython.address(self.links.links[index])):
                return False
        for index in range(arcs.size()):
            self._add_effects(arcs[0][index], cython.address(self.links.links[self.link_of[index]]))
        self.links.tally()
        self.links.terminals = self.reader.arcs.terminals.size()
        for terminal in self.reader.arcs.terminals:
            self.links.is_terminal[terminal] = True
        return True

    def _find_link(self, arc: Arc) -> cython.int:
        """The link with the vertices and choices of `arc`, which is made if it is new."""
        first: cython.size_t = self.guards.size()
        for position in range(arc.first_shown, arc.stop_shown):
            self.guards.push_back(self.choice_of[magnitude(self.reader.shown[position])])
        drop_repeats(cython.address(self.guards), first)
        tail: cython.int = min(arc.tail, arc.head)
        head: cython.int = max(arc.tail, arc.head)
        # Most choices guard a single link, and then no hash is needed to find it.
        known = cython.address(
            self.by_first_choice[self.guards[first] + 1 if self.guards.size() > first else 0]
        )
        if known[0] and not self._matches(known[0] - 1, tail, head, first):
            code: uint64_t = (cython.cast(uint64_t, tail) << 32) + head
            for index in range(first, self.guards.size()):
                code = scrambled(code) + self.guards[index]
            number = self.hashes.number_of(cython.address(code))
            self.by_hash.resize(self.hashes.count)
            known = cython.address(self.by_hash[number])
        # After a collision an edge's two arcs stay apart, which is slower but still right.
        if known[0] and self._matches(known[0] - 1, tail, head, first):
            self.guards.resize(first)
        else:
            known[0] = self._add_link(tail, head, first) + 1
        return known[0] - 1

    def _matches(
        self, number: cython.int, tail: cython.int, head: cython.int, first: cython.int
    ) -> cython.bint:
        link = cython.address(self.links.links[number])
        guards = self.guards.data()
        return (
            link.tail == tail
            and link.head == head
            and link.stop_shared - link.first_shared == self.guards.size() - first
            and equal(guards + link.first_shared, guards + link.stop_shared, guards + first)
        )

    def _add_link(self, tail: cython.int, head: cython.int, first: cython.int) -> cython.int:
        uses = self.links.uses.data()
        for index in range(first, self.guards.size()):
            uses[self.guards[index]] += 1
        self.links.links.push_back(Link(tail, head, 0, NONE, 0, first, self.guards.size(), 0, 0))
        return self.links.links.size() - 1

    def _assign_choices(self, link: cython.pointer[Link]) -> cython.int:
        """Let the link own one choice that nothing else uses, and share the others."""
        first: cython.int = link.first_shared
        stop: cython.int = link.stop_shared
        for index in range(first, stop):
            choice: cython.int = self.guards[index]
            if self.mark_of[choice] or (link.own == NONE and self.links.uses[choice] == 1):
                link.own = choice
                link.mark = self.mark_of[choice]
        assignments: cython.longlong = self.links.values(link.own)
        link.first_shared = self.links.shared.size()
        for index in range(first, stop):
            if self.guards[index] == link.own:
                self.links.uses[link.own] = 0
                continue
            self.links.shared.push_back(self.guards[index])
            assignments *= self.links.values(self.guards[index])
            if assignments > MAX_ASSIGNMENTS:
                return False
        link.stop_shared = self.links.shared.size()
        link.assignments, link.first_effect = assignments, self.links.effects.size()
        if self.links.effects.size() + assignments > self.most_effects:
            return False
        self.links.effects.resize(link.first_effect + assignments)
        return True

    def _set_strides(self, link: cython.pointer[Link]) -> None:
        """Note each choice's stride among the link's assignments."""
        count: cython.int = self.links.values(link.own)
        if link.own != NONE:
            self.strides[link.own] = 1
        for index in range(link.first_shared, link.stop_shared):
            self.strides[self.links.shared[index]] = count
            count *= self.links.values(self.links.shared[index])

    def _add_effects(self, arc: Arc, link: cython.pointer[Link]) -> None:
        effect: cython.int = FORWARD if arc.tail == link.tail else BACKWARD
        if arc.tail == NONE:
            effect = FORBIDDEN
        else:
            link.directions |= effect
        effects = self.links.effects.data() + link.first_effect
        self._set_strides(link)
        for assignment in range(link.assignments):
            self.reader.budget.poll(4)
            if self._is_on(arc, assignment):
                effects[assignment] |= effect

    def _is_on(self, arc: Arc, assignment: cython.int) -> cython.bint:
        """Whether the assignment makes all the arc's shown literals false."""
        for position in range(arc.first_shown, arc.stop_shown):
            literal: cython.int = self.reader.shown[position]
            variable: cython.int = magnitude(literal)
            choice: cython.int = self.choice_of[variable]
            value: cython.int = assignment // self.strides[choice] % self.links.values(choice)
            if (value == self.value_of[variable]) == (literal > 0):
                return False
        return True
