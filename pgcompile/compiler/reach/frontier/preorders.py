# distutils: language = c++
# cython: infer_types=True
"""States for any arcs: which entrances reach which exits, as rows of bits.

Whatever cannot matter is cleared, so that equal states have equal keys. A vertex that SOURCE
reaches keeps only its bit in SOURCE's row, and one that reaches SINK keeps only that fact.
"""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit, lowest_bit
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.frontier.table import StateSet
from cython.cimports.pgcompile.compiler.reach.structs import (
    BACKWARD,
    CUT,
    FORWARD,
    JOINED,
    SINK,
    SOURCE,
    Layout,
)

# The low bits of a key's first word tell the final states from the others.
RESERVED_BITS = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class Preorders(Algebra):
    """A key packs the row of each entrance. With terminals, its last word names its demands.

    A *demand* is a set of slots, one of which must still be reached for some terminal to be.
    """

    budget: Budget
    # The loaded state: each entrance with what it reaches, and its demands, in joint slots.
    arcs: vector[pair[cython.int, uint64_t]]
    outer_demands: vector[uint64_t]
    rows: uint64_t[64]
    demands: vector[uint64_t]
    # A list of demands has a number: 0 if it is empty, else 1 more than that of its key here, which
    # is its last demand and the number of the list before that.
    lists: StateSet

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.lists = StateSet(budget)
        self.lists.begin_step(2)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        width: cython.int = layout.slots.size()
        words: cython.int = 1
        shift: cython.int = RESERVED_BITS
        for slot in range(width):
            if layout.entrances & bit(slot):
                if shift + width > 64:
                    words, shift = words + 1, 0
                shift += width
        return words + self.has_terminals

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def write_empty(self, key: cython.pointer[uint64_t]) -> cython.int:
        for word in range(1 + self.has_terminals):
            key[word] = 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def load(self, key: cython.pointer[cython.const[uint64_t]]) -> cython.int:
        self._unpack(key, self.outer, self.outer.slots.size())
        self.arcs.clear()
        for slot in range(self.outer.slots.size()):
            if self.rows[slot]:
                heads: uint64_t = self._in_joint_slots(self.rows[slot])
                self.arcs.push_back(pair[cython.int, uint64_t](self.joint_slot[slot], heads))
        self.outer_demands.clear()
        if self.has_terminals:
            self._append_demands(key[self.outer.words - 1], cython.address(self.outer_demands))
            for index in range(self.outer_demands.size()):
                self.outer_demands[index] = self._in_joint_slots(self.outer_demands[index])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> cython.int:
        self.arcs.clear()
        if effect & FORWARD:
            self.arcs.push_back(pair[cython.int, uint64_t](tail, bit(head)))
        if effect & BACKWARD:
            self.arcs.push_back(pair[cython.int, uint64_t](head, bit(tail)))
        self.outer_demands.clear()
        while terminals:
            self.outer_demands.push_back(bit(lowest_bit(terminals)))
            terminals &= terminals - 1
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def apply(
        self,
        keys: cython.pointer[cython.const[uint64_t]],
        count: cython.int,
        results: cython.pointer[uint64_t],
    ) -> cython.int:
        width: cython.int = self.joint.slots.size()
        for index in range(count):
            key: cython.pointer[cython.const[uint64_t]] = keys + index * self.inner.words
            result: cython.pointer[uint64_t] = results + index * self.joint.words
            self._unpack(key, self.inner, width)
            for arc in self.arcs:
                self._add_arcs(arc.first, arc.second, width)
            final: uint64_t = JOINED if self.rows[SOURCE] & bit(SINK) else 0
            if self.has_terminals:
                final = self._settle_demands(key[self.inner.words - 1], width)
            if not final:
                final = self._pack(result, width)
            if final:
                for word in range(self.joint.words):
                    result[word] = 0
                result[0] = final
            elif self.has_terminals:
                result[self.joint.words - 1] = self._number_demands()
        return self.budget.poll(count * width)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _unpack(
        self,
        key: cython.pointer[cython.const[uint64_t]],
        layout: cython.pointer[Layout],
        clear: cython.int,
    ) -> cython.int:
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
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _add_arcs(self, tail: cython.int, heads: uint64_t, width: cython.int) -> cython.int:
        """Add arcs from `tail` to each of `heads`, and keep the rows transitive."""
        gained: uint64_t = heads
        while heads:
            gained |= self.rows[lowest_bit(heads)]
            heads &= heads - 1
        self.rows[tail] |= gained
        for slot in range(width):
            self.rows[slot] |= gained & -((self.rows[slot] >> tail) & 1)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _pack(self, key: cython.pointer[uint64_t], width: cython.int) -> uint64_t:
        """Write the canonical rows. Return CUT if the ends can no longer meet, else 0."""
        reached: uint64_t = self.rows[SOURCE]
        doomed: uint64_t = 0
        for slot in range(width):
            doomed |= ((self.rows[slot] >> SINK) & 1) << slot
        if self.source_closed and not reached & self.joint.exits:
            return CUT
        if self.sink_closed and not doomed & self.joint.entrances:
            return CUT
        useful: uint64_t = self.joint.exits & ~reached & ~doomed
        word: uint64_t = (reached & self.joint.exits) << RESERVED_BITS
        shift: cython.int = RESERVED_BITS + width
        entrances: uint64_t = self.joint.entrances & ~bit(SOURCE)
        while entrances:
            slot = lowest_bit(entrances)
            entrances &= entrances - 1
            row: uint64_t = self.rows[slot] & useful & ~bit(slot)
            row = bit(SINK) if doomed & bit(slot) else row
            row = 0 if reached & bit(slot) else row
            if shift + width > 64:
                key[0] = word
                key, word, shift = key + 1, 0, 0
            word |= row << shift
            shift += width
        key[0] = word
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _settle_demands(self, number: uint64_t, width: cython.int) -> uint64_t:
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
            if not demand & self.joint.enterable:
                return CUT
            self.demands[kept] = demand & self.joint.enterable
            kept += 1
        self.demands.resize(kept)
        self._drop_implied_demands()
        return JOINED if self.all_terminals_inside and self.demands.empty() else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _drop_implied_demands(self) -> cython.int:
        """Leave an antichain in ascending order. A subset always sorts before its supersets."""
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
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _number_demands(self) -> uint64_t:
        key = cython.declare(uint64_t[2])
        key[1] = 0
        number: uint32_t = 0
        for demand in self.demands:
            key[0] = demand
            self.lists.number(key, 1, cython.address(number))
            key[1] = number + 1
        return key[1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _append_demands(
        self, number: uint64_t, demands: cython.pointer[vector[uint64_t]]
    ) -> cython.int:
        while number:
            demands.push_back(self.lists.keys[2 * number - 2])
            number = self.lists.keys[2 * number - 1]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _in_joint_slots(self, slots: uint64_t) -> uint64_t:
        moved: uint64_t = 0
        while slots:
            moved |= bit(self.joint_slot[lowest_bit(slots)])
            slots &= slots - 1
        return moved
