# distutils: language = c++
"""A map from sequences of numbers to numbers, which evicts entries when memory runs short."""

import cython
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.search.branching.cache import CacheSlot
from cython.cimports.pgcompile.compiler.search.records import Bits, mixed

# One generation may take this share of the memory that is left. The circuit needs the rest.
SHARE_OF_MEMORY = 0.5
# Asking the system what is free takes longer than filling a table of this size.
ALWAYS_FREE = 1 << 22
# Entries are addressed in 32 bits.
MAX_BYTES = 1 << 33
ITEMS_BETWEEN_POLLS = cython.declare(cython.size_t, 1 << 20)
MIN_SLOTS = cython.declare(cython.size_t, 64)


def hashed(key: cython.p_uint, length: cython.size_t) -> Bits:
    code: Bits = length
    for pair in range(length >> 1):
        code = mixed(code + (cython.cast(Bits, key[2 * pair]) << 32 | key[2 * pair + 1]))
    return mixed(code + key[length - 1]) >> 32


def reserve(
    items: cython.pointer[vector[cython.uint]], capacity: cython.size_t, budget: Budget
) -> None:
    """Like `vector.reserve`, but it can be interrupted: to move gigabytes takes seconds."""
    if capacity > items.capacity():
        old = vector[cython.uint]()
        old.swap(items[0])
        items.reserve(capacity)
        while items.size() < old.size():
            count = min(old.size() - items.size(), ITEMS_BETWEEN_POLLS)
            items.insert(items.end(), old.data() + items.size(), old.data() + items.size() + count)
            budget.poll(count)


class Generation:
    """A hash table with open addressing. Whole keys are compared, so a hit is never a collision."""

    def __init__(self) -> None:
        self.slots = vector[CacheSlot](1)
        # An entry is a length, a value and a key. None starts at place 0.
        self.entries = vector[cython.uint](1)
        self.count = 0

    def find(self, key: cython.p_uint, length: cython.size_t, code: Bits) -> cython.uint:
        last = self.slots.size() - 1
        place = code & last
        while self.slots[place].entry:
            if self.slots[place].code == code:
                entry = self.entries.data() + self.slots[place].entry
                if entry[0] == length and not memcmp(entry + 2, key, 4 * length):
                    return entry[1]
            place = (place + 1) & last
        return 0

    def add(
        self, key: cython.p_uint, length: cython.size_t, code: Bits, value: cython.uint
    ) -> None:
        self.place(CacheSlot(code, self.entries.size()))
        self.entries.push_back(length)
        self.entries.push_back(value)
        self.entries.insert(self.entries.end(), key, key + length)
        self.count += 1

    def place(self, slot: CacheSlot) -> cython.void:
        last = self.slots.size() - 1
        place = slot.code & last
        while self.slots[place].entry:
            place = (place + 1) & last
        self.slots[place] = slot

    def size(self) -> cython.size_t:
        return 8 * self.slots.size() + 4 * self.entries.capacity()

    def slots_for_next(self) -> cython.size_t:
        if 2 * (self.count + 1) <= self.slots.size():
            return self.slots.size()
        return max(MIN_SLOTS, 2 * self.slots.size())

    def entries_for(self, length: cython.size_t) -> cython.size_t:
        needed = self.entries.size() + 2 + length
        return self.entries.capacity() if needed <= self.entries.capacity() else 2 * needed

    def grow(self, length: cython.size_t, budget: Budget) -> None:
        """Reserve space for one more key."""
        reserve(cython.address(self.entries), self.entries_for(length), budget)
        if self.slots_for_next() > self.slots.size():
            slots = vector[CacheSlot]()
            size = self.slots_for_next()
            slots.swap(self.slots)
            self.slots.reserve(size)
            while self.slots.size() < size:
                self.slots.resize(min(size, self.slots.size() + ITEMS_BETWEEN_POLLS))
                budget.poll(min(size, ITEMS_BETWEEN_POLLS))
            for slot in slots:
                if slot.entry:
                    self.place(slot)
                    budget.poll(4)


class Cache:
    """Two generations of entries. Values are not 0.

    When the young one cannot grow, the old one is dropped and the young one takes its place. An
    old entry that is asked for becomes young again, so what goes is what was not used lately.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.young, self.old = Generation(), Generation()
        self.evictions = 0

    def get(self, key: cython.p_uint, length: cython.size_t) -> cython.Py_ssize_t:
        """The value of a key, or 0."""
        code = hashed(key, length)
        value = self.young.find(key, length, code)
        if not value and self.old.count:
            value = self.old.find(key, length, code)
            if value:
                self.put(key, length, value)
        return value

    def put(self, key: cython.p_uint, length: cython.size_t, value: cython.uint) -> cython.int:
        if self.needed(length) > self.young.size():
            with cython.gil:
                self.grow_or_evict(length)
        return self.young.add(key, length, hashed(key, length), value)

    def needed(self, length: cython.size_t) -> cython.size_t:
        return 8 * self.young.slots_for_next() + 4 * self.young.entries_for(length)

    def grow_or_evict(self, length: cython.size_t) -> None:
        needed = self.needed(length)
        if self.young.count and needed > min(SHARE_OF_MEMORY * self._left(needed), MAX_BYTES):
            self._evict()
        self.budget.claim(self.needed(length) - self.young.size())
        with cython.nogil:
            self.young.grow(length, self.budget)

    def give_way(self, size: cython.size_t) -> None:
        """Forget as much as it takes for someone else to claim `size` bytes."""
        while (self.young.count or self.old.count) and size > self._left(size):
            self._evict()

    def _left(self, wanted: int) -> float:
        if wanted > ALWAYS_FREE:
            return self.budget.memory_left()
        limit = self.budget.memory_limit
        return MAX_BYTES if limit is None else limit - self.budget.claimed

    def _evict(self) -> None:
        self.budget.release(self.old.size())
        self.old, self.young = self.young, Generation()
        self.budget.claim(self.young.size())
        self.evictions += 1
