# distutils: language = c++
"""A flat hash set that numbers states in the order in which they are found."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memset
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.processor import prefetch
from cython.cimports.pgcompile.compiler.reach.structs import ABSENT, Keys

from pgcompile.errors import MemoryLimitExceeded

# Some callers count states in signed 32 bits.
MAX_STATES = 2**31 - 1
# Prefetching was measured to pay only in tables larger than this.
CACHED_BUCKETS = cython.declare(cython.size_t, 1 << 21)


class StateSet:
    """Open addressing over state numbers. `keys` holds the keys in order of their numbers.

    The numbers run on from one case to the next, but only the states of the current case are
    looked up. Keys have one word, unless `clear` says otherwise.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.words = 1
        self.most = MAX_STATES
        self.keys = vector[uint64_t]()
        self.buckets = vector[uint32_t]()

    def clear(self, words: cython.int) -> None:
        self.words = words
        self.count = 0

    def begin_case(self, expected: cython.size_t) -> cython.int:
        self.first = self.count
        return self.rehash(expected)

    def number(
        self, keys: Keys, count: cython.int, numbers: cython.pointer[uint32_t]
    ) -> cython.int:
        """Write the number of each key, giving new keys the next free ones."""
        if self.count + count > self.most:
            raise MemoryLimitExceeded(f"one join has more than {self.most:,} states")
        needed: cython.size_t = (self.count + count) * self.words
        if needed > self.keys.size():
            # Growing holds the old and the new array at once.
            old: cython.size_t = self.keys.size()
            self.budget.claim(8 * 2 * needed)
            self.keys.reserve(2 * needed)
            self.keys.resize(2 * needed)
            self.budget.release(8 * old)
        if 2 * (self.count - self.first + count) > self.capacity:
            self.rehash(self.count - self.first + count)
        if self.words == 1:
            return self._number_short(keys, count, numbers)
        return self._number_long(keys, count, numbers)

    def number_of(self, key: Keys) -> cython.int:
        number: uint32_t = 0
        self.number(key, 1, cython.address(number))
        return number

    def claimed(self) -> cython.longlong:
        """The bytes that the set holds of its budget."""
        return 8 * self.keys.size() + 4 * self.buckets.size()

    def _number_short(
        self, keys: Keys, count: cython.int, numbers: cython.pointer[uint32_t]
    ) -> cython.int:
        """The common case of one word, with everything held in registers."""
        buckets = self.buckets.data()
        known = self.keys.data()
        mask: cython.size_t = self.capacity - 1
        shift: cython.int = self.shift
        fresh: cython.size_t = self.count
        if self.capacity > CACHED_BUCKETS:
            # Fetch each key's bucket, and then the key in it, so that the cache misses overlap.
            for index in range(count):
                prefetch(buckets + (scrambled(keys[index]) >> shift))
            for index in range(count):
                prefetch(known + min(fresh, buckets[scrambled(keys[index]) >> shift]))
        for index in range(count):
            key: uint64_t = keys[index]
            bucket: cython.size_t = scrambled(key) >> shift
            while buckets[bucket] != ABSENT and known[buckets[bucket]] != key:
                bucket = (bucket + 1) & mask
            if buckets[bucket] == ABSENT:
                buckets[bucket] = fresh
                known[fresh] = key
                fresh += 1
            numbers[index] = buckets[bucket]
        self.count = fresh
        return 0

    def _number_long(
        self, keys: Keys, count: cython.int, numbers: cython.pointer[uint32_t]
    ) -> cython.int:
        words: cython.size_t = self.words
        for index in range(count):
            key = keys + index * words
            bucket: cython.size_t = self._home(key)
            while self.buckets[bucket] != ABSENT:
                differences: uint64_t = 0
                for word in range(words):
                    differences |= key[word] ^ self.keys[self.buckets[bucket] * words + word]
                if not differences:
                    break
                bucket = (bucket + 1) & (self.capacity - 1)
            if self.buckets[bucket] == ABSENT:
                self.buckets[bucket] = self.count
                for word in range(words):
                    self.keys[self.count * words + word] = key[word]
                self.count += 1
            numbers[index] = self.buckets[bucket]
        return 0

    def _home(self, key: Keys) -> cython.size_t:
        code: uint64_t = 0
        for word in range(self.words):
            code = scrambled(code + key[word])
        return code >> self.shift

    def rehash(self, states: cython.size_t) -> None:
        """Size the buckets for so many states, and enter those of the current case again."""
        self.capacity, self.shift = 8, 61
        while self.capacity < 4 * states:
            self.capacity *= 2
            self.shift -= 1
        if self.capacity > self.buckets.size():
            old: cython.size_t = self.buckets.size()
            self.budget.claim(4 * self.capacity)
            self.buckets.clear()
            self.buckets.resize(self.capacity)
            self.budget.release(4 * old)
        memset(self.buckets.data(), 0xFF, 4 * self.capacity)
        for state in range(self.first, self.count):
            bucket: cython.size_t = self._home(self.keys.data() + state * self.words)
            while self.buckets[bucket] != ABSENT:
                bucket = (bucket + 1) & (self.capacity - 1)
            self.buckets[bucket] = state
            self.budget.poll(2)
