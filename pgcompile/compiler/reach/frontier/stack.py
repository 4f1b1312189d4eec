# distutils: language = c++
# cython: infer_types=True
"""Where a part keeps its boundary: vertices in the slots of a key, choices in a tag's fields."""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import (
    ENDS,
    MARK_BITS,
    MARKS,
    NONE,
    SINK,
    SINK_MARK,
    SOURCE,
    SOURCE_MARK,
    Field,
    Layout,
    Link,
    Operand,
    Port,
)

from pgcompile.errors import MemoryLimitExceeded


@cython.final
@cython.cclass
class Boundaries:
    """Lays out the boundary of each join, and tells the algebra about it."""

    def __init__(self, links: Links, algebra: Algebra) -> None:
        self.links = links
        self.algebra = algebra
        self.merged = vector[Field]()
        algebra.has_terminals = links.terminals > 0

    def clear(self, operand: cython.pointer[Operand]) -> cython.int:
        """Give `operand` the boundary of a part with no links."""
        operand.layout.slots.clear()
        for end in range(ENDS):
            operand.layout.slots.push_back(Port(end, 0, 0))
            operand.end_links[end] = operand.mark_links[end] = 0
        operand.layout.entrances = bit(SOURCE)
        operand.layout.words = self.algebra.words(cython.address(operand.layout))
        operand.fields.clear()
        operand.closed_terminals = 0
        return 0

    def open_link(self, index: cython.int, operand: cython.pointer[Operand]) -> cython.int:
        """Give `operand` all that link `index` touches, even what no other link does."""
        link: cython.pointer[Link] = cython.address(self.links.links[index])
        self.clear(operand)
        for side in range(0 if link.tail == NONE else 2):
            vertex: cython.int = link.head if side else link.tail
            if vertex < ENDS:
                operand.end_links[vertex] = 1
            else:
                operand.layout.slots.push_back(self.links.port(index, vertex))
        if link.mark:
            operand.mark_links[link.mark >> 1] = 1
        for position in range(link.first_shared, link.stop_shared):
            operand.fields.push_back(Field(self.links.shared[position], 1, 0, False))
        if link.own != NONE and self.links.uses[link.own]:
            operand.fields.push_back(Field(link.own, 0, 0, True))
        return self._pack_fields(cython.address(operand.fields))

    def merge(
        self,
        inner: cython.pointer[Operand],
        outer: cython.pointer[Operand],
        joint: cython.pointer[Operand],
    ) -> cython.int:
        """Give `joint` the boundary of the other two together."""
        for end in range(ENDS):
            joint.end_links[end] = inner.end_links[end] + outer.end_links[end]
            joint.mark_links[end] = inner.mark_links[end] + outer.mark_links[end]
        joint.closed_terminals = inner.closed_terminals + outer.closed_terminals
        self._merge_slots(inner, outer, joint)
        self._close_slots(joint)
        self.algebra.inner = cython.address(inner.layout)
        self.algebra.outer = cython.address(outer.layout)
        self.algebra.joint = cython.address(joint.layout)
        joint.layout.words = self.algebra.words(self.algebra.joint)
        return self._merge_fields(inner, outer, joint)

    def _merge_slots(
        self,
        inner: cython.pointer[Operand],
        outer: cython.pointer[Operand],
        joint: cython.pointer[Operand],
    ) -> cython.int:
        joint.layout.slots.assign(inner.layout.slots.begin(), inner.layout.slots.end())
        slots: cython.pointer[vector[Port]] = cython.address(joint.layout.slots)
        while slots.back().variable == NONE:
            slots.pop_back()
        self.algebra.joint_slot.clear()
        for port in outer.layout.slots:
            slot: cython.int = NONE
            if port.variable != NONE:
                slot = _slot_for(slots, port.variable)
                slots[0][slot].ins += port.ins
                slots[0][slot].outs += port.outs
            self.algebra.joint_slot.push_back(slot)
        return 0

    def _close_slots(self, joint: cython.pointer[Operand]) -> cython.int:
        """Free the slots of vertices with no link outside, and note how the others can be used."""
        layout: cython.pointer[Layout] = cython.address(joint.layout)
        layout.enterable, layout.entrances, layout.exits = 0, bit(SOURCE), bit(SINK)
        self.algebra.leaving.clear()
        open_terminals: cython.int = 0
        for slot in range(ENDS, layout.slots.size()):
            port: Port = layout.slots[slot]
            if port.variable == NONE:
                continue
            is_terminal: cython.bint = self.links.is_terminal[port.variable]
            enterable: cython.bint = port.ins < self.links.degrees[port.variable].ins
            leavable: cython.bint = port.outs < self.links.degrees[port.variable].outs
            if not enterable and not leavable:
                layout.slots[slot] = Port(NONE, 0, 0)
                self.algebra.leaving.push_back(slot)
                joint.closed_terminals += is_terminal
                continue
            open_terminals += is_terminal
            if enterable:
                layout.enterable |= bit(slot)
                layout.entrances |= bit(slot) if port.outs else 0
            if port.ins and (leavable or is_terminal):
                layout.exits |= bit(slot)
        inside: cython.int = joint.closed_terminals + open_terminals
        self.algebra.all_terminals_inside = inside == self.links.terminals
        return 0

    def _merge_fields(
        self,
        inner: cython.pointer[Operand],
        outer: cython.pointer[Operand],
        joint: cython.pointer[Operand],
    ) -> cython.int:
        """List the fields of both in `merged`, and those that stay open in `joint`."""
        self.merged.assign(inner.fields.begin(), inner.fields.end())
        for field in outer.fields:
            index: cython.size_t = 0
            while index < self.merged.size() and self.merged[index].choice != field.choice:
                index += 1
            if index == self.merged.size():
                self.merged.push_back(field)
            else:
                self.merged[index].uses += field.uses
                self.merged[index].carried |= field.carried
        joint.fields.clear()
        for field in self.merged:
            if not field.carried or field.uses < self.links.uses[field.choice]:
                joint.fields.push_back(field)
        self._pack_fields(cython.address(self.merged))
        return self._pack_fields(cython.address(joint.fields))

    def _pack_fields(self, fields: cython.pointer[vector[Field]]) -> cython.int:
        shift: cython.int = MARK_BITS
        for index in range(fields.size()):
            fields[0][index].shift = shift
            shift += self.field_bits(fields[0][index].choice)
        if shift > 63:
            with cython.gil:
                raise MemoryLimitExceeded(
                    f"{fields.size()} failing nodes or groups lie on one cut, which is too many"
                )
        return 0

    def field_bits(self, choice: cython.int) -> cython.int:
        bits: cython.int = 0
        while (1 << bits) < self.links.values(choice):
            bits += 1
        return bits

    def moved(
        self,
        tag: uint64_t,
        old: cython.pointer[vector[Field]],
        fresh: cython.pointer[vector[Field]],
    ) -> uint64_t:
        """`tag` with its marks, and with the fields that both layouts have in their new places."""
        result: uint64_t = tag & MARKS
        for before in old[0]:
            for after in fresh[0]:
                if before.choice == after.choice:
                    mask: uint64_t = bit(self.field_bits(before.choice)) - 1
                    result |= ((tag >> before.shift) & mask) << after.shift
        return result

    def sees_marks(self, joint: cython.pointer[Operand], tag: uint64_t) -> cython.bint:
        """Whether the case has seen each mark that cannot be outside."""
        for end in range(ENDS):
            total: cython.int = self.links.mark_links[end]
            if total and joint.mark_links[end] == total and not tag & bit(end):
                return False
        return True

    def close_ends(self, joint: cython.pointer[Operand], tag: uint64_t) -> cython.int:
        """Tell the algebra which ends no link outside can touch, in the case `tag`."""
        self.algebra.source_closed = (tag & SOURCE_MARK) != 0 or (
            joint.end_links[SOURCE] == self.links.end_links[SOURCE]
        )
        self.algebra.sink_closed = not self.links.terminals and (
            (tag & SINK_MARK) != 0 or joint.end_links[SINK] == self.links.end_links[SINK]
        )
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def _slot_for(slots: cython.pointer[vector[Port]], vertex: cython.int) -> cython.int:
    """The slot of `vertex`. A new one takes the lowest free slot."""
    free: cython.size_t = slots.size()
    for slot in range(slots.size()):
        if slots[0][slot].variable == vertex:
            return slot
        if slots[0][slot].variable == NONE:
            free = min(free, slot)
    if free == slots.size():
        slots.push_back(Port(vertex, 0, 0))
    slots[0][free].variable = vertex
    return free
