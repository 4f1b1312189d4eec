# distutils: language = c++
# cython: infer_types=True
"""The probabilities of a part's states, with the light states folded into less connected ones."""

from __future__ import annotations

import cython
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit, count_bits, lowest_bit, scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView
from cython.cimports.pgcompile.approximate.anytime.blocks import (
    BLOCKS,
    BOTH_ENDS,
    SLOTS,
    State,
)

from pgcompile._base import indices

MOST_SLOTS = SLOTS
ALL_SLOTS = cython.declare(uint32_t, 0xFFFFFFFF)
# So few states are never folded.
FEW_STATES = cython.declare(cython.size_t, 16)
# A state with its share of the buckets and of the lists that sort it, in vectors half empty.
STATE_BYTES = cython.declare(cython.longlong, 112)
# How many times dearer it is to cut a vertex off from the source or the target.
END_WORTH = cython.declare(cython.double, 20.0)
# A pair of states may be this much lighter than a state, since several pairs add up to one state.
PAIR_SHARE = cython.declare(cython.double, 0.015)


@cython.final
@cython.cclass
class StateMasses:
    """The states of a part: who is connected to whom on its boundary.

    Two outcomes are settled, and have no state: `joined`, and `cut` for good. `steps` counts the
    products and the folds behind it, which is also more than the roundings in any term.
    """

    budget: Budget
    states: vector[State]
    # Open addressing. A bucket holds one more than a state's index, or zero.
    buckets: vector[uint32_t]
    shift: cython.int
    most_states: cython.size_t
    claimed: cython.longlong
    # What it costs to cut off the vertex in each slot.
    worth: vector[cython.double]
    joined = cython.declare(cython.double, visibility="readonly")
    cut: cython.double
    steps = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, worth: list[float], budget: Budget) -> None:
        for value in worth:
            self.worth.push_back(value)
        self.most_states = indices.MOST_INDEXED
        self.budget = budget
        self._index(1)

    def __len__(self) -> int:
        return self.states.size()

    def add(self, block: uint32_t, mass: cython.double) -> None:
        """Add a state with one block, or none."""
        self._settle(cython.address(block), 1, block, 0, mass)

    def close(self) -> None:
        self.budget.release(self.claimed)

    def unjoined(self) -> float:
        return self.cut + self._unsettled()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _unsettled(self) -> cython.double:
        total: cython.double = 0.0
        for index in range(self.states.size()):
            total += self.states[index].mass
        return total

    def move(self, slots: IntView) -> None:
        """Put the vertex of slot i in `slots[i]`. The ends keep their slots."""
        worth = vector[cython.double](cython.cast(cython.size_t, SLOTS))
        blocks = cython.declare(uint32_t[6])
        with cython.nogil:
            for slot in range(slots.shape[0]):
                if slots[slot] >= 0:
                    worth[slots[slot]] = self.worth[slot]
            self.worth.swap(worth)
            for index in range(self.states.size()):
                for place in range(BLOCKS):
                    old: uint32_t = self.states[index].blocks[place]
                    blocks[place] = 0
                    while old:
                        blocks[place] |= bit(slots[lowest_bit(old)])
                        old &= old - 1
                _write(cython.address(self.states[index]), blocks, BLOCKS, ALL_SLOTS)

    def join(
        self,
        inner: StateMasses,
        outer: StateMasses,
        staying: uint32_t,
        closed: uint32_t,
        light: cython.double,
    ) -> None:
        """Become the join of two parts, and use them up.

        Only the slots in `staying` remain. The ends in `closed` have no edge outside. The lighter
        an outer state is, the further the inner ones are folded before they meet it.
        """
        order = vector[pair[cython.double, cython.size_t]]()
        with cython.nogil:
            inner_mass: cython.double = inner._unsettled()
            # One part cannot be joined while the other is cut: that holds all the edges of an end.
            self.joined = inner.joined + inner_mass * outer.joined
            self.cut = inner.cut + inner_mass * outer.cut
            for index in range(outer.states.size()):
                order.push_back(
                    pair[cython.double, cython.size_t](-outer.states[index].mass, index)
                )
            sort(order.begin(), order.end())
            lightest_pair: cython.double = PAIR_SHARE * light * inner_mass * outer._unsettled()
            folded: cython.double = light * inner_mass
            self._index(inner.states.size())
            for entry in order:
                if 4 * folded * -entry.first < lightest_pair:
                    folded = lightest_pair / -entry.first
                    inner._index(inner.states.size())
                    inner._fold(folded)
                self._add_row(inner, cython.address(outer.states[entry.second]), staying, closed)
            self.steps += inner.steps + outer.steps + 2 * (order.size() + inner.states.size() + 2)
            self._fold(light * self._unsettled())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _add_row(
        self, inner: StateMasses, other: cython.pointer[State], staying: uint32_t, closed: uint32_t
    ) -> cython.int:
        blocks = cython.declare(uint32_t[12])
        for index in range(inner.states.size()):
            state: cython.pointer[State] = cython.address(inner.states[index])
            for place in range(BLOCKS):
                blocks[place] = state.blocks[place]
            count: cython.int = BLOCKS
            for place in range(BLOCKS):
                merged: uint32_t = other.blocks[place]
                if merged == 0:
                    break
                for earlier in range(count):
                    touched: uint32_t = (
                        blocks[earlier] if blocks[earlier] & other.blocks[place] else 0
                    )
                    merged |= touched
                    blocks[earlier] ^= touched
                blocks[count] = merged
                count += 1
            self._settle(blocks, count, staying, closed, state.mass * other.mass)
            self.budget.poll(16)
        self.steps += inner.states.size()
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _settle(
        self,
        blocks: cython.pointer[uint32_t],
        count: cython.int,
        staying: uint32_t,
        closed: uint32_t,
        mass: cython.double,
    ) -> cython.int:
        state = cython.declare(State)
        _write(cython.address(state), blocks, count, staying)
        if state.blocks[0] & BOTH_ENDS == BOTH_ENDS:
            self.joined += mass
        elif closed & ~(state.blocks[0] | state.blocks[1]):
            self.cut += mass
        else:
            index: cython.size_t = self._insert(cython.address(state))
            self.states[index].mass += mass
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _fold(self, light: cython.double) -> cython.int:
        """Hand each mass below `light` to a state with one vertex cut off, until it is heavy.

        The most connected states go first, so each has all that it will get when it is judged.
        """
        if self.states.size() <= FEW_STATES:
            return 0
        by_size = vector[vector[uint32_t]](cython.cast(cython.size_t, SLOTS + 1))
        for index in range(self.states.size()):
            if self.states[index].mass < light:
                by_size[_connected(cython.address(self.states[index]))].push_back(index)
        finer = cython.declare(State)
        for size in range(SLOTS, 0, -1):
            for index in by_size[size]:
                mass: cython.double = self.states[index].mass
                if mass >= light:
                    continue
                state: cython.pointer[State] = cython.address(self.states[index])
                _write(cython.address(finer), state.blocks, BLOCKS, ~bit(self._cheapest(state)))
                known: cython.size_t = self.states.size()
                heir: cython.size_t = self._insert(cython.address(finer))
                if heir == known:
                    by_size[_connected(cython.address(finer))].push_back(heir)
                self.states[heir].mass += mass
                self.states[index].mass = 0
                self.steps += 4
                self.budget.poll(32)
        kept: cython.size_t = 0
        for index in range(self.states.size()):
            self.states[kept] = self.states[index]
            kept += self.states[index].mass > 0
        self.states.resize(kept)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _cheapest(self, state: cython.pointer[State]) -> cython.int:
        """The slot of the connected vertex that it costs least to cut off. It is never an end."""
        best: cython.int = -1
        least: cython.double = 0.0
        for place in range(BLOCKS):
            scale: cython.double = END_WORTH if state.blocks[place] & BOTH_ENDS else 1.0
            members: uint32_t = state.blocks[place] & ~BOTH_ENDS
            while members:
                slot: cython.int = lowest_bit(members)
                if best < 0 or scale * self.worth[slot] < least:
                    best, least = slot, scale * self.worth[slot]
                members &= members - 1
        return best

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _insert(self, state: cython.pointer[State]) -> cython.longlong:
        """The index of a state, which starts without mass if it is new."""
        bucket: cython.size_t = self._bucket(state)
        if self.buckets[bucket]:
            return self.buckets[bucket] - 1
        state.mass = 0
        self.states.push_back(state[0])
        self.buckets[bucket] = self.states.size()
        if 2 * self.states.size() > self.buckets.size():
            self._index(self.states.size())
        return self.states.size() - 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _bucket(self, state: cython.pointer[State]) -> cython.size_t:
        """The bucket that holds `state`, or the free one that would."""
        code: uint64_t = 0
        for place in range(0, 6, 2):
            high: uint64_t = state.blocks[place]
            code = scrambled(code + (high << 32 | state.blocks[place + 1]))
        bucket: cython.size_t = code >> self.shift
        while self.buckets[bucket] and memcmp(
            self.states[self.buckets[bucket] - 1].blocks, state.blocks, cython.sizeof(state.blocks)
        ):
            bucket = (bucket + 1) & (self.buckets.size() - 1)
        return bucket

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _index(self, room: cython.size_t) -> cython.int:
        """Build the buckets anew, with room for more than so many states."""
        # The states at most triple before the next call, so a bucket can hold their number.
        if room > self.most_states:
            with cython.gil:
                indices.check_indexable(room, "states")
        size: cython.size_t = 8
        self.shift = 61
        while size < 3 * room:
            size *= 2
            self.shift -= 1
        more: cython.longlong = STATE_BYTES * size // 2 - self.claimed
        if more > 0:
            self.budget.claim(more)
            self.claimed += more
        self.buckets.assign(size, 0)
        for index in range(self.states.size()):
            self.buckets[self._bucket(cython.address(self.states[index]))] = index + 1
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _write(
    state: cython.pointer[State],
    blocks: cython.pointer[uint32_t],
    count: cython.int,
    staying: uint32_t,
) -> cython.int:
    """Set `state` to the `staying` part of `blocks`. If they are too many, the last dissolve."""
    ordered = cython.declare(uint32_t[12])
    size: cython.int = 0
    for place in range(BLOCKS):
        ordered[place] = 0
    for index in range(count):
        block: uint32_t = blocks[index] & staying
        if block & (block - 1):
            place = size
            while place and _lowest(ordered[place - 1]) > _lowest(block):
                ordered[place] = ordered[place - 1]
                place -= 1
            ordered[place] = block
            size += 1
    for place in range(BLOCKS):
        state.blocks[place] = ordered[place]
    return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _connected(state: cython.pointer[State]) -> cython.int:
    slots: uint32_t = 0
    for place in range(BLOCKS):
        slots |= state.blocks[place]
    return count_bits(slots)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _lowest(block: uint32_t) -> uint32_t:
    return block & (~block + 1)
