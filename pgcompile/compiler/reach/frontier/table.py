# distutils: language = c++
# cython: infer_types=True
"""A flat hash set that numbers the states of a step as they are found."""

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memset
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.processor import prefetch
from cython.cimports.pgcompile.compiler.reach.structs import DROPPED

from pgcompile.errors import MemoryLimitExceeded

# States are counted in signed 32 bits here and there.
MAX_STATES = 2**31 - 1
# Measured: only with a larger table does fetching ahead pay.
CACHED_BUCKETS = cython.declare(cython.size_t, 1 << 21)


@cython.final
@cython.cclass
class StateSet:
    """Open addressing over state numbers. `keys` holds the keys in order of their numbers.

    The numbers run on through a step, but only the states of the current case are looked up. A new
    set is in a step of one-word keys.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.words = 1
        self.most = MAX_STATES
        self.keys = vector[uint64_t]()
        self.buckets = vector[uint32_t]()

    def begin_step(self, words: cython.int) -> cython.int:
        self.words = words
        self.count = 0
        return 0

    def begin_case(self, expected: cython.size_t) -> cython.int:
        self.first = self.count
        return self._rehash(expected)

    def number(
        self,
        keys: cython.pointer[cython.const[uint64_t]],
        count: cython.int,
        numbers: cython.pointer[uint32_t],
    ) -> cython.int:
        """Write the number of each key, giving new keys the next free ones."""
        if self.count + count > self.most:
            with cython.gil:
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
            self._rehash(self.count - self.first + count)
        if self.words == 1:
            return self._number_short(keys, count, numbers)
        return self._number_long(keys, count, numbers)

    def _number_short(
        self,
        keys: cython.pointer[cython.const[uint64_t]],
        count: cython.int,
        numbers: cython.pointer[uint32_t],
    ) -> cython.int:
        """The common case of one word, with everything held in registers."""
        buckets: cython.pointer[uint32_t] = self.buckets.data()
        known: cython.pointer[uint64_t] = self.keys.data()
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
            while buckets[bucket] != DROPPED and known[buckets[bucket]] != key:
                bucket = (bucket + 1) & mask
            if buckets[bucket] == DROPPED:
                buckets[bucket] = fresh
                known[fresh] = key
                fresh += 1
            numbers[index] = buckets[bucket]
        self.count = fresh
        return 0

    def _number_long(
        self,
        keys: cython.pointer[cython.const[uint64_t]],
        count: cython.int,
        numbers: cython.pointer[uint32_t],
    ) -> cython.int:
        words: cython.size_t = self.words
        for index in range(count):
            key: cython.pointer[cython.const[uint64_t]] = keys + index * words
            bucket: cython.size_t = self._home(key)
            while self.buckets[bucket] != DROPPED:
                differences: uint64_t = 0
                for word in range(words):
                    differences |= key[word] ^ self.keys[self.buckets[bucket] * words + word]
                if not differences:
                    break
                bucket = (bucket + 1) & (self.capacity - 1)
            if self.buckets[bucket] == DROPPED:
                self.buckets[bucket] = self.count
                for word in range(words):
                    self.keys[self.count * words + word] = key[word]
                self.count += 1
            numbers[index] = self.buckets[bucket]
        return 0

    def _home(self, key: cython.pointer[cython.const[uint64_t]]) -> cython.size_t:
        code: uint64_t = 0
        for word in range(self.words):
            code = scrambled(code + key[word])
        return code >> self.shift

    def _rehash(self, states: cython.size_t) -> cython.int:
        """Make room for `states` states, and put those of the current case back."""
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
            while self.buckets[bucket] != DROPPED:
                bucket = (bucket + 1) & (self.capacity - 1)
            self.buckets[bucket] = state
            self.budget.poll(2)
        return 0
