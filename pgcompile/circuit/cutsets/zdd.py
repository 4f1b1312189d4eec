# distutils: language = c++
"""Families of sets as zero-suppressed decision diagrams, or ZDDs (Minato, 1993)."""

from collections.abc import Iterable, Iterator

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.cutsets.zdd import (
    BUILD,
    EMPTY,
    JOIN,
    THEN_WITHOUT,
    UNION,
    UNIT,
    UNKNOWN,
    WITHOUT,
    Memo,
    ZddNode,
    ZddTask,
)

from pgcompile.errors import MemoryLimitExceeded

FIRST_SLOTS = cython.declare(cython.size_t, 256)
# The unique table is at most half full, so the number of a node stays below UNKNOWN.
MAX_SLOTS = 1 << 31
# A slot of the unique table, with half a node and half an entry of the operation cache.
SLOT_BYTES = cython.declare(cython.size_t, 18)


def _hashed(a: uint64_t, b: uint64_t, c: uint64_t) -> cython.size_t:
    odd: uint64_t = 0x5851F42D4C957F2D
    code: uint64_t = ((b << 32 | c) + a * odd) * odd
    return (code ^ code >> 32) * odd >> 32


class Zdd:
    """A store of families over the elements 0, 1, ... A family is the number of its top node.

    A node holds the sets of `low`, and those of `high` with its element added. The elements below
    it are larger. Operations run on a stack of tasks, because a set can have any size.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.nodes = vector[ZddNode](2, ZddNode(UNKNOWN, EMPTY, EMPTY))
        self.slots, self.memos = vector[uint32_t](), vector[Memo]()
        self.tasks, self.results = vector[ZddTask](), vector[uint32_t]()
        self._resize(FIRST_SLOTS)

    def __len__(self) -> int:
        return self.nodes.size()

    def of(self, sets: Iterable[Iterable[int]]) -> int:
        """The family of `sets`."""
        family: uint32_t = EMPTY
        for members in sets:
            one: uint32_t = UNIT
            for element in sorted(members, reverse=True):
                one = self.node(element, EMPTY, one)
            family = self.apply(UNION, family, one)
        return family

    def without(self, family: int, others: int) -> int:
        """The sets of `family` that contain none of `others`."""
        return self.apply(WITHOUT, family, others)

    def sets(self, family: int) -> Iterator[list[int]]:
        """Each set of a family. No path is a dead end, so a set costs no more than its size."""
        members: list[int] = []
        pending = [] if family == EMPTY else [(family, 0)]
        while pending:
            top, depth = pending.pop()
            del members[depth:]
            at: uint32_t = top
            while at != UNIT:
                if self.nodes[at].low != EMPTY:
                    pending.append((self.nodes[at].low, len(members)))
                members.append(self.nodes[at].element)
                at = self.nodes[at].high
            yield members.copy()

    def node(self, element: uint32_t, low: uint32_t, high: uint32_t) -> cython.Py_ssize_t:
        if high == EMPTY:
            return low
        if 2 * self.nodes.size() >= self.slots.size():
            self._resize(2 * self.slots.size())
        slot = self._slot(element, low, high)
        if not self.slots[slot]:
            self.slots[slot] = self.nodes.size()
            self.nodes.push_back(ZddNode(element, low, high))
        return self.slots[slot]

    def apply(self, operation: uint32_t, a: uint32_t, b: uint32_t) -> cython.Py_ssize_t:
        """UNION, WITHOUT, or JOIN: each set of a with each of b, which has other elements."""
        self._start(operation, a, b)
        while not self.tasks.empty():
            task: ZddTask = self.tasks.back()
            self.tasks.pop_back()
            if task.operation == THEN_WITHOUT:
                self._start(WITHOUT, self._pop(), task.b)
            elif task.operation & BUILD:
                self._build(task.operation ^ BUILD, task.a, task.b)
            else:
                self._start(task.operation, task.a, task.b)
        return self._pop()

    def _start(self, operation: uint32_t, a: uint32_t, b: uint32_t) -> cython.int:
        """Leave a result if it is at hand, and otherwise the tasks that make it."""
        steps: cython.longlong = 16
        if operation == WITHOUT:
            while a != EMPTY and self.nodes[b].element < self.nodes[a].element:
                b = self.nodes[b].low
                steps += 1
        elif self.nodes[b].element < self.nodes[a].element:
            a, b = b, a
        self.budget.poll(steps)
        known = self._known(operation, a, b)
        if known != UNKNOWN:
            self.results.push_back(known)
            return 0
        upper: ZddNode = self.nodes[a]
        lower: ZddNode = self.nodes[b]
        if upper.element != lower.element:
            lower.low, lower.high = b, b
            if operation == UNION:
                lower.high = EMPTY
        self.tasks.push_back(ZddTask(operation | BUILD, a, b))
        if operation == WITHOUT and upper.element == lower.element:
            self.tasks.push_back(ZddTask(THEN_WITHOUT, EMPTY, lower.low))
        self.tasks.push_back(ZddTask(operation, upper.high, lower.high))
        self.tasks.push_back(ZddTask(operation, upper.low, lower.low))
        return 0

    def _known(self, operation: uint32_t, a: uint32_t, b: uint32_t) -> uint32_t:
        if operation == UNION:
            if a == EMPTY or b == EMPTY or a == b:
                return max(a, b)
        elif operation == JOIN:
            if b == EMPTY or b == UNIT:
                return a * b
        elif a == EMPTY or b == UNIT or a == b:
            return EMPTY
        elif b == EMPTY:
            return a
        memo: Memo = self.memos[self._memo(operation, a, b)]
        if memo.task.operation == operation and memo.task.a == a and memo.task.b == b:
            return memo.result
        return UNKNOWN

    def _build(self, operation: uint32_t, a: uint32_t, b: uint32_t) -> None:
        high = self._pop()
        low = self._pop()
        result: uint32_t = a
        if low != self.nodes[a].low or high != self.nodes[a].high:
            result = self.node(self.nodes[a].element, low, high)
        self.memos[self._memo(operation, a, b)] = Memo(ZddTask(operation, a, b), result)
        self.results.push_back(result)

    def _pop(self) -> uint32_t:
        result: uint32_t = self.results.back()
        self.results.pop_back()
        return result

    def _memo(self, operation: uint32_t, a: uint32_t, b: uint32_t) -> cython.size_t:
        return _hashed(operation, a, b) & (self.memos.size() - 1)

    def _slot(self, element: uint32_t, low: uint32_t, high: uint32_t) -> cython.size_t:
        """The slot that holds a node, or the free one where it belongs."""
        last = self.slots.size() - 1
        slot = _hashed(element, low, high) & last
        while self.slots[slot]:
            found: ZddNode = self.nodes[self.slots[slot]]
            if found.element == element and found.low == low and found.high == high:
                break
            slot = (slot + 1) & last
        return slot

    def _resize(self, slots: cython.size_t) -> None:
        with cython.gil:
            if slots > MAX_SLOTS:
                raise MemoryLimitExceeded("the sets of the next size are too many to index")
        self.budget.claim(SLOT_BYTES * slots)
        self.budget.release(SLOT_BYTES * self.slots.size())
        self.nodes.reserve(slots // 2)
        self.memos.assign(slots // 2, Memo(ZddTask(UNION, EMPTY, EMPTY), EMPTY))
        self.slots.assign(slots, 0)
        for number in range(2, self.nodes.size()):
            at: ZddNode = self.nodes[number]
            self.slots[self._slot(at.element, at.low, at.high)] = number
            self.budget.poll(8)
