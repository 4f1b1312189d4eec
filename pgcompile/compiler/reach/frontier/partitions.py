# distutils: language = c++
# cython: infer_types=True
"""States for symmetric arcs: a partition of up to 16 slots, in one word.

Nibble i holds the lowest slot of slot i's block. That form is canonical, and merging blocks or
dropping a vertex keeps it so with a few operations on the whole word. The loops over keys have no
branches, and `setup.py` builds this file again for AVX2 and AVX-512, which vectorise them.
"""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import NIBBLE_ONES, SINGLETONS, bit, lowest_bit
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.structs import (
    CUT,
    JOINED,
    SINK,
    SOURCE,
    TILE,
    Layout,
)

PARTITION_SLOTS = 16
# Where the flag of a terminal goes when its block leaves the boundary.
STRANDED = cython.declare(uint64_t, PARTITION_SLOTS)


@cython.cclass
class Partitions(Algebra):
    """The key is the partition alone."""

    # The loaded state, as the pairs of slots that it puts in one block.
    merges: vector[pair[cython.int, cython.int]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        return 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def write_empty(self, key: cython.pointer[uint64_t]) -> cython.int:
        key[0] = SINGLETONS
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def load(self, key: cython.pointer[cython.const[uint64_t]]) -> cython.int:
        self.merges.clear()
        for slot in range(self.outer.slots.size()):
            label: cython.size_t = _label(key[0], slot)
            if label != slot:
                self.merges.push_back(
                    pair[cython.int, cython.int](self.joint_slot[label], self.joint_slot[slot])
                )
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> cython.int:
        self.merges.clear()
        if effect:
            self.merges.push_back(pair[cython.int, cython.int](tail, head))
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
        # One operation over all the keys at a time: the iterations are then independent.
        for merge in self.merges:
            for index in range(count):
                key: uint64_t = keys[index]
                results[index] = _merged(key, _label(key, merge.first), _label(key, merge.second))
            keys = results
        for slot in self.leaving:
            for index in range(count):
                results[index] = _without(keys[index], slot)
            keys = results
        lone_source: uint64_t = bit(4 * SOURCE) if self.source_closed else 0
        lone_sink: uint64_t = bit(4 * SINK) if self.sink_closed else 0
        for index in range(count):
            key = keys[index]
            is_cut: cython.bint = (_block(key, SOURCE) == lone_source) | (
                _block(key, SINK) == lone_sink
            )
            result: uint64_t = CUT if is_cut else key
            results[index] = JOINED if _label(key, SINK) == SOURCE else result
        return 0


@cython.final
@cython.cclass
class TerminalPartitions(Partitions):
    """A second word has a bit for the label of each block that holds an unreached terminal."""

    waiting: vector[cython.int]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        return 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def write_empty(self, key: cython.pointer[uint64_t]) -> cython.int:
        key[0], key[1] = SINGLETONS, 0
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def load(self, key: cython.pointer[cython.const[uint64_t]]) -> cython.int:
        self.waiting.clear()
        for slot in range(self.outer.slots.size()):
            if key[1] & bit(slot):
                self.waiting.push_back(self.joint_slot[slot])
        return Partitions.load(self, key)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> cython.int:
        self.waiting.clear()
        while terminals:
            self.waiting.push_back(lowest_bit(terminals))
            terminals &= terminals - 1
        return Partitions.load_link(self, tail, head, effect, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def apply(
        self,
        keys: cython.pointer[cython.const[uint64_t]],
        count: cython.int,
        results: cython.pointer[uint64_t],
    ) -> cython.int:
        blocks = cython.declare(uint64_t[TILE])
        flags = cython.declare(uint64_t[TILE])
        for index in range(count):
            blocks[index], flags[index] = keys[2 * index], keys[2 * index + 1]
        for slot in self.waiting:
            for index in range(count):
                flags[index] |= cython.cast(uint64_t, 1) << _label(blocks[index], slot)
        for merge in self.merges:
            for index in range(count):
                one: uint64_t = _label(blocks[index], merge.first)
                other: uint64_t = _label(blocks[index], merge.second)
                flags[index] = _moved(flags[index], max(one, other), min(one, other))
                blocks[index] = _merged(blocks[index], one, other)
        for slot in self.leaving:
            for index in range(count):
                heirs: uint64_t = _block(blocks[index], slot) & ~bit(4 * slot)
                heir: uint64_t = _first_slot(heirs)
                flags[index] = _moved(flags[index], slot, heir if heirs else STRANDED)
                blocks[index] = _without(blocks[index], slot)
        lone_source: uint64_t = bit(4 * SOURCE) if self.source_closed else 0
        # No flags are all ones.
        finished: uint64_t = 0 if self.all_terminals_inside else ~cython.cast(uint64_t, 0)
        for index in range(count):
            waiting: uint64_t = flags[index] & ~bit(SOURCE)
            is_cut: cython.bint = (waiting >> STRANDED != 0) | (
                _block(blocks[index], SOURCE) == lone_source
            )
            result: uint64_t = CUT if is_cut else blocks[index]
            results[2 * index] = JOINED if waiting == finished else result
            results[2 * index + 1] = 0 if is_cut else waiting
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _label(key: uint64_t, slot: cython.int) -> uint64_t:
    return (key >> 4 * slot) & 15


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _block(key: uint64_t, label: uint64_t) -> uint64_t:
    """A one in each nibble that holds `label`."""
    differences: uint64_t = key ^ (label * NIBBLE_ONES)
    differences |= differences >> 2
    return ~(differences | differences >> 1) & NIBBLE_ONES


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _first_slot(block: uint64_t) -> uint64_t:
    """The lowest slot of `block`, or 0. Counting zero bits would not vectorise."""
    number: uint64_t = (block & (0 - block)) * 15 & SINGLETONS
    return number * NIBBLE_ONES >> 60


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _merged(key: uint64_t, one: uint64_t, other: uint64_t) -> uint64_t:
    high: uint64_t = max(one, other)
    return key - _block(key, high) * (high - min(one, other))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _without(key: uint64_t, slot: uint64_t) -> uint64_t:
    """Make `slot` a block by itself. If it was the label, the next member takes over."""
    heirs: uint64_t = _block(key, slot) & ~bit(4 * slot)
    key += heirs * (_first_slot(heirs) - slot)
    return key + ((slot - _label(key, slot)) << 4 * slot)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _moved(flags: uint64_t, old: uint64_t, heir: uint64_t) -> uint64_t:
    flag: uint64_t = (flags >> old) & 1
    return (flags ^ flag << old) | flag << heir
