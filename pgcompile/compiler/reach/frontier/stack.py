# distutils: language = c++
"""Follow the frontiers up a branch decomposition, and give each of their vertices a slot."""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.algorithm import swap
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import (
    ENDS,
    NONE,
    SINK,
    SOURCE,
    Incidence,
    Keys,
    Link,
    Operand,
)


class FrontierStack:
    """The subtrees that wait for a sibling, as a decomposition is walked in postfix order.

    `begin_link` and `begin_join` lay out the next subtree, `parent`, from the children `inner` and
    `outer`, and prepare the algebra for it. The caller finds its states, and then calls `push`.
    """

    def __init__(self, links: Links, algebra: Algebra) -> None:
        self.links = links
        self.algebra = algebra
        algebra.has_terminals = links.terminals > 0
        # Operands from `depth` on are spare, and keep their memory for reuse.
        self.waiting = vector[Operand]()
        self.depth = 0
        self.scratch = vector[Operand](3)
        self.empty = cython.address(self.scratch[0])
        self.single = cython.address(self.scratch[1])
        self.parent = cython.address(self.scratch[2])
        self._clear(self.empty)
        self.empty.layout.entrances = bit(SOURCE)
        self.empty.layout.words = algebra.words(cython.address(self.empty.layout))
        self.empty.keys.resize(self.empty.layout.words)
        algebra.write_empty(self.empty.keys.data())

    def top(self) -> cython.pointer[Operand]:
        return cython.address(self.waiting[self.depth - 1])

    def begin_link(self, link: cython.pointer[Link]) -> cython.int:
        """A leaf of the decomposition is laid out as the join of no links with a single one."""
        self._clear(self.single)
        for side in range(0 if link.tail == NONE else 2):
            incidence: Incidence = self.links.incidence(link, side)
            if incidence.variable < ENDS:
                self.single.layout.slots[incidence.variable] = incidence
            else:
                self.single.layout.slots.push_back(incidence)
        if link.mark:
            self.single.mark_links[link.mark >> 1] = 1
        self.inner, self.outer = self.empty, self.single
        return self._lay_out()

    def apply_link(
        self, link: cython.pointer[Link], assignment: cython.int, result: Keys
    ) -> cython.int:
        """Write the state that the link has under one assignment of its choices."""
        # The link's ordinary vertices took the slots after the ends, tail first.
        tail: cython.int = min(link.tail, ENDS)
        head: cython.int = link.head if link.head < ENDS else max(tail + 1, ENDS)
        terminals: uint64_t = 0
        if link.tail != NONE:
            terminals |= bit(tail) if self.links.is_terminal[link.tail] else 0
            terminals |= bit(head) if self.links.is_terminal[link.head] else 0
        self.algebra.load_link(tail, head, self.links.effect(link, assignment), terminals)
        return self.algebra.apply(self.empty.keys.data(), 1, result)

    def begin_join(self) -> cython.int:
        """Pop two subtrees. Return whether the later one has more states, and so is the inner."""
        later = self.top()
        earlier = later - 1
        self.depth -= 2
        swapped: cython.bint = later.states > earlier.states
        self.inner = later if swapped else earlier
        self.outer = earlier if swapped else later
        self._lay_out()
        return swapped

    def set_marks(self, marks: uint64_t) -> None:
        """Tell the algebra which ends no link outside can touch, if `parent` has these marks."""
        closed: uint64_t = marks
        for end in range(ENDS):
            inside, total = self.parent.layout.slots[end], self.links.degrees[end]
            closed |= bit(end) if inside.ins == total.ins and inside.outs == total.outs else 0
        self.algebra.source_closed = (closed & bit(SOURCE)) != 0
        self.algebra.sink_closed = (closed & bit(SINK)) != 0 and not self.links.terminals

    def push(self, states: cython.size_t) -> None:
        """Put `parent` on top of the stack, in exchange for a spare operand."""
        self.parent.states = states
        self.depth += 1
        if self.depth > self.waiting.size():
            self.waiting.resize(self.depth)
        swap(self.top()[0], self.parent[0])

    def _clear(self, operand: cython.pointer[Operand]) -> None:
        """Give `operand` the frontier of a subtree with no links."""
        operand.layout.slots.clear()
        for end in range(ENDS):
            operand.layout.slots.push_back(Incidence(end, 0, 0))
            operand.mark_links[end] = 0

    def _lay_out(self) -> None:
        inner, outer, parent = self.inner, self.outer, self.parent
        for end in range(ENDS):
            parent.mark_links[end] = inner.mark_links[end] + outer.mark_links[end]
        parent.closed_terminals = inner.closed_terminals + outer.closed_terminals
        self._merge_slots()
        self._close_slots()
        self.algebra.inner = cython.address(inner.layout)
        self.algebra.outer = cython.address(outer.layout)
        self.algebra.parent = cython.address(parent.layout)
        parent.layout.words = self.algebra.words(self.algebra.parent)

    def _merge_slots(self) -> None:
        """The inner child's vertices keep their slots, so that its many states need not move."""
        layout = cython.address(self.parent.layout)
        layout.slots.assign(self.inner.layout.slots.begin(), self.inner.layout.slots.end())
        while layout.slots.back().variable == NONE:
            layout.slots.pop_back()
        self.algebra.parent_slot.clear()
        for incidence in self.outer.layout.slots:
            slot: cython.int = NONE
            if incidence.variable != NONE:
                slot = self._slot_for(incidence.variable)
                layout.slots[slot].ins += incidence.ins
                layout.slots[slot].outs += incidence.outs
            self.algebra.parent_slot.push_back(slot)

    def _slot_for(self, vertex: cython.int) -> cython.int:
        """The slot of `vertex` in `parent`. A new vertex takes the lowest free slot."""
        layout = cython.address(self.parent.layout)
        free: cython.size_t = layout.slots.size()
        for slot in range(layout.slots.size()):
            if layout.slots[slot].variable == vertex:
                return slot
            if layout.slots[slot].variable == NONE:
                free = min(free, slot)
        if free == layout.slots.size():
            layout.slots.push_back(Incidence(vertex, 0, 0))
        layout.slots[free].variable = vertex
        return free

    def _close_slots(self) -> None:
        """Free the slots of vertices with no link outside, and note how the others can be used."""
        layout = cython.address(self.parent.layout)
        layout.enterable, layout.entrances, layout.exits = 0, bit(SOURCE), bit(SINK)
        self.algebra.leaving.clear()
        open_terminals: cython.int = 0
        for slot in range(ENDS, layout.slots.size()):
            inside: Incidence = layout.slots[slot]
            if inside.variable == NONE:
                continue
            is_terminal: cython.bint = self.links.is_terminal[inside.variable]
            enterable: cython.bint = inside.ins < self.links.degrees[inside.variable].ins
            leavable: cython.bint = inside.outs < self.links.degrees[inside.variable].outs
            if not enterable and not leavable:
                layout.slots[slot] = Incidence(NONE, 0, 0)
                self.algebra.leaving.push_back(slot)
                self.parent.closed_terminals += is_terminal
                continue
            open_terminals += is_terminal
            if enterable:
                layout.enterable |= bit(slot)
                layout.entrances |= bit(slot) if inside.outs else 0
            if inside.ins and (leavable or is_terminal):
                layout.exits |= bit(slot)
        terminals: cython.int = self.parent.closed_terminals + open_terminals
        self.algebra.all_terminals_inside = terminals == self.links.terminals
