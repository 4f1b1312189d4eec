# distutils: language = c++
"""States for symmetric arcs: a partition of the slots into classes of connected vertices.

Each slot holds a *label*, the lowest slot of its class. That form is canonical. Up to 16 labels are
the nibbles of one word, where merging two classes or detaching a vertex takes a few operations on
the whole word. The loops over such keys have no branches, and `setup.py` builds this file again for
AVX2 and AVX-512, which vectorise them. Up to 32 labels take a byte each.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.stdint import uint8_t, uint64_t
from cython.cimports.libc.string import memchr, memcpy, memset
from cython.cimports.pgcompile._base.bits import bit, lowest_bit
from cython.cimports.pgcompile.compiler.reach.frontier.algebra import Algebra
from cython.cimports.pgcompile.compiler.reach.structs import (
    CUT,
    JOINED,
    SINK,
    SOURCE,
    TILE,
    Keys,
    Layout,
)

# The other builds have other names, so they must take these from their own copy of the `.pxd`.
if TYPE_CHECKING:
    from cython.cimports.pgcompile.compiler.reach.frontier.partitions import (
        NIBBLE_ONES,
        SINGLETONS,
        WIDE_SLOTS,
        WIDE_WORDS,
        Merge,
    )

PARTITION_SLOTS = 16
# The flag of an unreached terminal moves to this bit when its whole class leaves the frontier.
STRANDED = cython.declare(uint64_t, PARTITION_SLOTS)


class Partitions(Algebra):
    """The key is one word of labels.

    With terminals, a second word flags the label of each class that holds an unreached one.
    `merges` and `unreached` hold the loaded state and its flags, in the parent's slots.
    """

    def label(self, key: Keys, slot: cython.int) -> cython.int:
        return _label(key[0], slot)

    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        return 1 + self.has_terminals

    def write_empty(self, key: Keys) -> None:
        key[0] = SINGLETONS

    def load(self, key: Keys) -> None:
        self.unreached = self.in_parent_slots(key[1]) if self.has_terminals else 0
        self.merges.clear()
        for slot in range(self.outer.slots.size()):
            label: cython.size_t = self.label(key, slot)
            if label != slot:
                self.merges.push_back(Merge(self.parent_slot[label], self.parent_slot[slot]))

    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> None:
        self.unreached = terminals
        self.merges.clear()
        if effect:
            self.merges.push_back(Merge(tail, head))

    def apply(self, keys: Keys, count: cython.int, results: Keys) -> cython.int:
        if self.has_terminals:
            return self._apply_with_terminals(keys, count, results)
        # Each operation runs over all the keys before the next, so that its loop vectorises.
        for merge in self.merges:
            for index in range(count):
                key: uint64_t = keys[index]
                results[index] = _merged(key, _label(key, merge.one), _label(key, merge.other))
            keys = results
        for slot in self.leaving:
            for index in range(count):
                results[index] = _detached(keys[index], slot)
            keys = results
        lone_source: uint64_t = bit(4 * SOURCE) if self.source_closed else 0
        lone_sink: uint64_t = bit(4 * SINK) if self.sink_closed else 0
        for index in range(count):
            key = keys[index]
            is_cut: cython.bint = (_members(key, SOURCE) == lone_source) | (
                _members(key, SINK) == lone_sink
            )
            result: uint64_t = CUT if is_cut else key
            results[index] = JOINED if _label(key, SINK) == SOURCE else result
        return 0

    def _apply_with_terminals(self, keys: Keys, count: cython.int, results: Keys) -> None:
        labels = cython.declare(uint64_t[TILE])
        flags = cython.declare(uint64_t[TILE])
        for index in range(count):
            labels[index], flags[index] = keys[2 * index], keys[2 * index + 1]
        unreached: uint64_t = self.unreached
        while unreached:
            slot: cython.int = lowest_bit(unreached)
            unreached &= unreached - 1
            for index in range(count):
                flags[index] |= cython.cast(uint64_t, 1) << _label(labels[index], slot)
        for merge in self.merges:
            for index in range(count):
                one: uint64_t = _label(labels[index], merge.one)
                other: uint64_t = _label(labels[index], merge.other)
                flags[index] = _moved(flags[index], max(one, other), min(one, other))
                labels[index] = _merged(labels[index], one, other)
        for slot in self.leaving:
            for index in range(count):
                others: uint64_t = _members(labels[index], slot) & ~bit(4 * slot)
                label: uint64_t = _first_slot(others)
                flags[index] = _moved(flags[index], slot, label if others else STRANDED)
                labels[index] = _detached(labels[index], slot)
        lone_source: uint64_t = bit(4 * SOURCE) if self.source_closed else 0
        # While a terminal is still outside, this is a value that the flags never have.
        finished: uint64_t = 0 if self.all_terminals_inside else ~cython.cast(uint64_t, 0)
        for index in range(count):
            unreached = flags[index] & ~bit(SOURCE)
            is_cut: cython.bint = (unreached >> STRANDED != 0) | (
                _members(labels[index], SOURCE) == lone_source
            )
            result: uint64_t = CUT if is_cut else labels[index]
            results[2 * index] = JOINED if unreached == finished else result
            results[2 * index + 1] = 0 if is_cut else unreached


class WidePartitions(Partitions):
    """The key is WIDE_SLOTS bytes of labels."""

    def label(self, key: Keys, slot: cython.int) -> cython.int:
        return cython.cast(cython.p_uchar, key)[slot]

    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        return WIDE_WORDS

    def write_empty(self, key: Keys) -> None:
        for slot in range(WIDE_SLOTS):
            cython.cast(cython.p_uchar, key)[slot] = slot

    def apply(self, keys: Keys, count: cython.int, results: Keys) -> None:
        memcpy(results, keys, count * WIDE_SLOTS)
        first = cython.cast(cython.p_uchar, results)
        for merge in self.merges:
            for index in range(count):
                labels = first + index * WIDE_SLOTS
                one, other = labels[merge.one], labels[merge.other]
                _relabel(labels, max(one, other), min(one, other))
        for slot in self.leaving:
            for index in range(count):
                detach(first + index * WIDE_SLOTS, slot)
        for index in range(count):
            labels = first + index * WIDE_SLOTS
            is_joined: cython.bint = labels[SINK] == SOURCE
            lone_source: cython.bint = self.source_closed and not _second_member(labels, SOURCE)
            lone_sink: cython.bint = self.sink_closed and not _second_member(labels, SINK)
            if is_joined or lone_source or lone_sink:
                memset(labels, 0, WIDE_SLOTS)
                results[index * WIDE_WORDS] = JOINED if is_joined else CUT


def _label(key: uint64_t, slot: cython.int) -> uint64_t:
    return (key >> 4 * slot) & 15


def _members(key: uint64_t, label: uint64_t) -> uint64_t:
    """A one in each nibble that holds `label`."""
    differences: uint64_t = key ^ (label * NIBBLE_ONES)
    differences |= differences >> 2
    return ~(differences | differences >> 1) & NIBBLE_ONES


def _first_slot(members: uint64_t) -> uint64_t:
    """The lowest slot of `members`, or 0. Counting zero bits would not vectorise."""
    number: uint64_t = (members & (0 - members)) * 15 & SINGLETONS
    return number * NIBBLE_ONES >> 60


def _merged(key: uint64_t, one: uint64_t, other: uint64_t) -> uint64_t:
    high: uint64_t = max(one, other)
    return key - _members(key, high) * (high - min(one, other))


def _detached(key: uint64_t, slot: uint64_t) -> uint64_t:
    """Make `slot` a class by itself. If it was the label, the next member becomes that."""
    others: uint64_t = _members(key, slot) & ~bit(4 * slot)
    key += others * (_first_slot(others) - slot)
    return key + ((slot - _label(key, slot)) << 4 * slot)


def _moved(flags: uint64_t, old: uint64_t, label: uint64_t) -> uint64_t:
    """Move the flag of a class from its `old` label to its new one."""
    flag: uint64_t = (flags >> old) & 1
    return (flags ^ flag << old) | flag << label


def _relabel(labels: cython.pointer[uint8_t], old: uint8_t, label: uint8_t) -> None:
    for slot in range(WIDE_SLOTS):
        labels[slot] = label if labels[slot] == old else labels[slot]


def _second_member(labels: cython.pointer[uint8_t], slot: cython.int) -> cython.pointer[uint8_t]:
    """The next place that has `slot` as its label, or NULL."""
    return cython.cast(cython.p_uchar, memchr(labels + slot + 1, slot, WIDE_SLOTS - 1 - slot))


def detach(labels: cython.pointer[uint8_t], slot: cython.int) -> None:
    """Make `slot` a class by itself, in a key of `WidePartitions`."""
    second = _second_member(labels, slot)
    if second:
        _relabel(labels, slot, second - labels)
    labels[slot] = slot
