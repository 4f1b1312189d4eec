# distutils: language = c++
"""States for any arcs: which entrances reach which exits, as rows of bits.

Whatever cannot matter is cleared, so that equal states have equal keys. A vertex that SOURCE
reaches keeps only its bit in SOURCE's row, and one that reaches SINK keeps only that fact.
"""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit, count_bits, lowest_bit
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.frontier.preorders import ArcsFrom
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import (
    BACKWARD,
    CUT,
    FORWARD,
    JOINED,
    SINK,
    SOURCE,
    Keys,
    Layout,
)

# The low bits of a key's first word tell the final states from the others.
RESERVED_BITS = cython.declare(cython.int, 2)


class Preorders(Algebra):
    """A key packs the row of each entrance. With terminals, its last word numbers its demands.

    A *demand* is a set of slots, one of which SOURCE must yet reach in order to reach a terminal.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        # Numbers the lists of demands, from 1. The key of a list is its last demand and the number
        # of the list before that. The empty list has the number 0.
        self.lists = StateSet(budget)
        self.lists.clear(2)

    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        width: cython.int = layout.slots.size()
        # No row is split between two words.
        in_first: cython.int = (64 - RESERVED_BITS) // width
        in_others: cython.int = 64 // width
        others: cython.int = max(0, count_bits(layout.entrances) - in_first)
        return 1 + (others + in_others - 1) // in_others + self.has_terminals

    def load(self, key: Keys) -> None:
        self._unpack(key, self.outer, self.outer.slots.size())
        self.arcs.clear()
        for slot in range(self.outer.slots.size()):
            if self.rows[slot]:
                heads: uint64_t = self.in_parent_slots(self.rows[slot])
                self.arcs.push_back(ArcsFrom(self.parent_slot[slot], heads))
        self.outer_demands.clear()
        if self.has_terminals:
            self._append_demands(key[self.outer.words - 1], cython.address(self.outer_demands))
            for index in range(self.outer_demands.size()):
                self.outer_demands[index] = self.in_parent_slots(self.outer_demands[index])

    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> None:
        self.arcs.clear()
        if effect & FORWARD:
            self.arcs.push_back(ArcsFrom(tail, bit(head)))
        if effect & BACKWARD:
            self.arcs.push_back(ArcsFrom(head, bit(tail)))
        self.outer_demands.clear()
        while terminals:
            self.outer_demands.push_back(bit(lowest_bit(terminals)))
            terminals &= terminals - 1

    def apply(self, keys: Keys, count: cython.int, results: Keys) -> cython.int:
        width: cython.int = self.parent.slots.size()
        for index in range(count):
            key = keys + index * self.inner.words
            result = results + index * self.parent.words
            self._unpack(key, self.inner, width)
            for arc in self.arcs:
                self._add_arcs(arc.tail, arc.heads, width)
            final: uint64_t = JOINED if self.rows[SOURCE] & bit(SINK) else 0
            if self.has_terminals:
                final = self._update_demands(key[self.inner.words - 1], width)
            if not final:
                final = self._pack(result, width)
            if final:
                for word in range(self.parent.words):
                    result[word] = 0
                result[0] = final
            elif self.has_terminals:
                result[self.parent.words - 1] = self._number_demands()
        return self.budget.poll(count * width)

    def _unpack(self, key: Keys, layout: cython.pointer[Layout], clear: cython.int) -> None:
        """Fill `rows` from a key, after clearing so many of them."""
        for slot in range(clear):
            self.rows[slot] = 0
        width: cython.int = layout.slots.size()
        mask: uint64_t = (bit(width - 1) << 1) - 1
        shift: cython.int = RESERVED_BITS
        entrances: uint64_t = layout.entrances
        while entrances:
            if shift + width > 64:
                key, shift = key + 1, 0
            self.rows[lowest_bit(entrances)] = (key[0] >> shift) & mask
            shift += width
            entrances &= entrances - 1

    def _add_arcs(self, tail: cython.int, heads: uint64_t, width: cython.int) -> None:
        """Add arcs from `tail` to each of `heads`, and keep the rows transitive."""
        gained: uint64_t = heads
        while heads:
            gained |= self.rows[lowest_bit(heads)]
            heads &= heads - 1
        self.rows[tail] |= gained
        for slot in range(width):
            self.rows[slot] |= gained & -((self.rows[slot] >> tail) & 1)

    def _pack(self, key: Keys, width: cython.int) -> uint64_t:
        """Write the canonical rows. Return CUT if the ends can no longer meet, else 0."""
        reached: uint64_t = self.rows[SOURCE]
        reaching_sink: uint64_t = 0
        for slot in range(width):
            reaching_sink |= ((self.rows[slot] >> SINK) & 1) << slot
        if self.source_closed and not reached & self.parent.exits:
            return CUT
        if self.sink_closed and not reaching_sink & self.parent.entrances:
            return CUT
        useful: uint64_t = self.parent.exits & ~reached & ~reaching_sink
        word: uint64_t = (reached & self.parent.exits) << RESERVED_BITS
        shift: cython.int = RESERVED_BITS + width
        entrances: uint64_t = self.parent.entrances & ~bit(SOURCE)
        while entrances:
            slot = lowest_bit(entrances)
            entrances &= entrances - 1
            row: uint64_t = self.rows[slot] & useful & ~bit(slot)
            row = bit(SINK) if reaching_sink & bit(slot) else row
            row = 0 if reached & bit(slot) else row
            if shift + width > 64:
                key[0] = word
                key, word, shift = key + 1, 0, 0
            word |= row << shift
            shift += width
        key[0] = word
        return 0

    def _update_demands(self, number: uint64_t, width: cython.int) -> cython.int:
        """Bring both states' demands up to date in `demands`. Return the final state, or 0."""
        # `apply` also sees final keys, whose number is 0.
        self.demands.assign(self.outer_demands.begin(), self.outer_demands.end())
        self._append_demands(number, cython.address(self.demands))
        kept: cython.size_t = 0
        for index in range(self.demands.size()):
            demand: uint64_t = self.demands[index]
            for slot in range(width):
                if self.rows[slot] & self.demands[index]:
                    demand |= bit(slot)
            if demand & bit(SOURCE):
                continue
            if not demand & self.parent.enterable:
                return CUT
            self.demands[kept] = demand & self.parent.enterable
            kept += 1
        self.demands.resize(kept)
        self._drop_implied_demands()
        return JOINED if self.all_terminals_inside and self.demands.empty() else 0

    def _drop_implied_demands(self) -> None:
        """Sort the demands, and drop each that contains another. A subset always sorts first."""
        sort(self.demands.begin(), self.demands.end())
        kept: cython.size_t = 0
        for index in range(self.demands.size()):
            implied: cython.bint = False
            for earlier in range(kept):
                implied |= (self.demands[earlier] & ~self.demands[index]) == 0
            if not implied:
                self.demands[kept] = self.demands[index]
                kept += 1
        self.demands.resize(kept)

    def _number_demands(self) -> cython.int:
        key = cython.declare(uint64_t[2])
        key[1] = 0
        for demand in self.demands:
            key[0] = demand
            key[1] = self.lists.number_of(key) + 1
        return key[1]

    def _append_demands(self, number: uint64_t, into: cython.pointer[vector[uint64_t]]) -> None:
        while number:
            into.push_back(self.lists.keys[2 * number - 2])
            number = self.lists.keys[2 * number - 1]
