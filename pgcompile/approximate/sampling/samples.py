# distutils: language = c++
# cython: infer_types=True
"""Search random worlds: states of all the components, each drawn only when a search meets it."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import count_bits
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, IntView
from cython.cimports.pgcompile.approximate.splitmix import random_bits, uniform

from pgcompile._base.arrays import Floats, Ints
from pgcompile.approximate.two_terminal import TwoTerminal

LANES = cython.declare(cython.int, 64)
ALL_LANES = cython.declare(uint64_t, 0xFFFFFFFFFFFFFFFF)
UNKNOWN = cython.declare(uint8_t, 0)
COMMON = cython.declare(uint8_t, 1)
RARE = cython.declare(uint8_t, 2)


@cython.cclass
class Searcher:
    """The graph, and a place in the sequence of random numbers."""

    budget: Budget
    source: cython.int
    target: cython.int
    first: IntView
    heads: IntView
    edges: IntView
    first_guard: IntView
    guards: IntView
    counter: uint64_t

    def __init__(self, pair: TwoTerminal, seed: int, budget: Budget) -> None:
        self.budget = budget
        self.source, self.target = pair.source, pair.target
        self.first, self.heads, self.edges = pair.forward
        self.first_guard, self.guards = pair.first_guard, pair.guards
        self.counter = seed


@cython.final
@cython.cclass
class Lanes(Searcher):
    """Plain sampling of 64 worlds at once, one in each bit of a word."""

    probabilities: FloatView
    works: vector[uint64_t]
    drawn: vector[uint8_t]
    reached: vector[uint64_t]
    waiting: vector[uint8_t]
    # No vertex waits outside this range, but those that the current sweep is yet to pass.
    lowest: cython.int
    highest: cython.int

    def __init__(self, pair: TwoTerminal, seed: int, budget: Budget) -> None:
        super().__init__(pair, seed, budget)
        self.probabilities = pair.probabilities
        self.works.resize(len(pair.probabilities))
        self.reached.resize(pair.vertices)
        self.waiting.resize(pair.vertices)

    def count_joined(self, worlds: cython.longlong) -> int:
        """In how many of so many worlds the source reaches the target."""
        count: cython.longlong = 0
        with cython.nogil:
            while worlds > 0:
                self._spread(ALL_LANES >> max(0, LANES - worlds))
                count += count_bits(self.reached[self.target])
                worlds -= LANES
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _spread(self, lanes: uint64_t) -> cython.int:
        """A vertex waits for a visit whenever more worlds have reached it.

        Sweeps away from the source and back take turns, so that the worlds travel together.
        """
        self.drawn.assign(self.works.size(), False)
        self.reached.assign(self.reached.size(), 0)
        self.reached[self.source] = lanes
        self.waiting[self.source] = True
        self.lowest = self.highest = self.source
        while self.lowest <= self.highest:
            vertex: cython.int = self.lowest
            self.lowest = self.reached.size()
            while vertex <= self.highest:
                self._visit(vertex)
                vertex += 1
            self.budget.poll(8 * cython.cast(cython.longlong, vertex))
            self.highest = -1
            while vertex > self.lowest:
                vertex -= 1
                self._visit(vertex)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _visit(self, vertex: cython.int) -> cython.int:
        if not self.waiting[vertex]:
            return 0
        self.waiting[vertex] = False
        lanes: uint64_t = self.reached[vertex] & ~self.reached[self.target]
        for arc in range(self.first[vertex], self.first[vertex + 1]):
            head: cython.int = self.heads[arc]
            news: uint64_t = lanes & ~self.reached[head]
            if news == 0:
                continue
            edge: cython.int = self.edges[arc]
            for index in range(self.first_guard[edge], self.first_guard[edge + 1]):
                guard: cython.int = self.guards[index]
                if not self.drawn[guard]:
                    self.drawn[guard] = True
                    self.works[guard] = self._draw(self.probabilities[guard])
                news &= self.works[guard]
            self.reached[head] |= news
            if news:
                self.waiting[head] = True
                if head < vertex:
                    self.lowest = min(self.lowest, head)
                else:
                    self.highest = max(self.highest, head)
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _draw(self, probability: cython.double) -> uint64_t:
        """Compare 64 uniform numbers with `probability`, a binary digit at a time."""
        below: uint64_t = 0
        equal: uint64_t = ALL_LANES
        while equal and probability > 0:
            self.counter += 1
            digits: uint64_t = random_bits(self.counter)
            probability *= 2
            if probability >= 1:
                probability -= 1
                below |= equal & ~digits
                equal &= digits
            else:
                equal &= ~digits
        return below


@cython.final
@cython.cclass
class Population(Searcher):
    """Worlds with the rare outcome, followed while the components' rare states grow rarer.

    The rare outcome and the rare state are both "fails", or both "works". A world is stored as the
    states that its search met, which prove its outcome. The others are independent of that outcome,
    so they are drawn afresh at each step. That makes the copies of a world drift apart.
    """

    rare_works: cython.bint
    first_back: IntView
    heads_back: IntView
    edges_back: IntView
    # The probability of each component's rare state: in the stored worlds, and in the next ones.
    before: FloatView
    after: FloatView
    # A stored state is twice the component, plus one if it is rare.
    worlds: vector[vector[cython.int]]
    survivors: vector[vector[cython.int]]
    claimed: cython.longlong
    state: vector[uint8_t]
    met: vector[cython.int]
    # The last search to meet each component, and the last search and side to reach each vertex.
    met_in: vector[uint64_t]
    reached_in: vector[uint64_t]
    search: uint64_t
    stacks: vector[vector[cython.int]]

    def __init__(self, pair: TwoTerminal, rare_works: bool, seed: int, budget: Budget) -> None:
        super().__init__(pair, seed, budget)
        self.rare_works = rare_works
        self.first_back, self.heads_back, self.edges_back = pair.backward
        self.before = pair.probabilities
        self.worlds.resize(1)
        self.state.resize(len(pair.probabilities))
        self.met_in.resize(len(pair.probabilities))
        self.reached_in.resize(pair.vertices)
        self.stacks.resize(2)

    def advance(self, rare: Floats, trials: cython.int, fewest: cython.int) -> int:
        """Take `trials` copies of the worlds to the probabilities `rare`, and count the survivors.

        They replace the worlds, unless there are fewer than `fewest`, which is at least 1.
        """
        self.after = rare
        self.survivors.clear()
        size: cython.longlong = 0
        with cython.nogil:
            # Each world gets an equal share of the trials, and those left over go to a random run.
            start: cython.size_t = cython.cast(cython.size_t, self._uniform() * self.worlds.size())
            for trial in range(trials):
                if self._survives(
                    cython.address(self.worlds[(start + trial) % self.worlds.size()])
                ):
                    size += self.met.size() * cython.sizeof(cython.int)
                    self.budget.claim(self.met.size() * cython.sizeof(cython.int))
                    self.survivors.push_back(self.met)
        count = self.survivors.size()
        if count >= fewest:
            self.worlds.swap(self.survivors)
            self.before = self.after
            size, self.claimed = self.claimed, size
        self.budget.release(size)
        return count

    def share_without(self, sets: list[Ints]) -> float:
        """The share of the worlds in which none of the `sets` of components is wholly rare."""
        count: cython.longlong = 0
        for index in range(self.worlds.size()):
            self.state.assign(self.state.size(), UNKNOWN)
            world: cython.pointer[vector[cython.int]] = cython.address(self.worlds[index])
            for stored in world[0]:
                self.state[stored >> 1] = RARE if stored & 1 else COMMON
            count += 1
            for members in sets:
                if self._are_rare(members):
                    count -= 1
                    break
            self.budget.poll(world.size() + 64 * len(sets))
        self.state.assign(self.state.size(), UNKNOWN)
        return count / cython.cast(cython.double, self.worlds.size())

    def close(self) -> None:
        self.budget.release(self.claimed)

    @cython.cfunc
    def _are_rare(self, members: IntView) -> cython.bint:
        for index in range(members.shape[0]):
            guard: cython.int = members[index]
            if self.state[guard] == UNKNOWN:
                self.state[guard] = RARE if self._uniform() < self.before[guard] else COMMON
            if self.state[guard] != RARE:
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _survives(self, world: cython.pointer[vector[cython.int]]) -> cython.int:
        for stored in world[0]:
            guard: cython.int = stored >> 1
            stays: cython.bint = (stored & 1) and (
                self._uniform() * self.before[guard] < self.after[guard]
            )
            self.state[guard] = RARE if stays else COMMON
        joined: cython.bint = self._is_joined()
        for stored in world[0]:
            self.state[stored >> 1] = UNKNOWN
        for stored in self.met:
            self.state[stored >> 1] = UNKNOWN
        self.budget.poll(8 + 4 * self.met.size())
        return joined == self.rare_works

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _is_joined(self) -> cython.int:
        """Depth first from both ends in turn, so a cut costs about twice its smaller side."""
        self.search += 2
        self.met.clear()
        self.stacks[0].assign(1, self.source)
        self.stacks[1].assign(1, self.target)
        self.reached_in[self.source] = self.search
        self.reached_in[self.target] = self.search + 1
        side: cython.int = 0
        while not (self.stacks[0].empty() or self.stacks[1].empty()):
            if self._step(side):
                return True
            side ^= 1
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _step(self, side: cython.int) -> cython.int:
        """Visit one vertex. Return whether it leads to one that the other side has reached."""
        first = cython.address(self.first_back[0]) if side else cython.address(self.first[0])
        heads = cython.address(self.heads_back[0]) if side else cython.address(self.heads[0])
        edges = cython.address(self.edges_back[0]) if side else cython.address(self.edges[0])
        vertex: cython.int = self.stacks[side].back()
        self.stacks[side].pop_back()
        for arc in range(first[vertex], first[vertex + 1]):
            head: cython.int = heads[arc]
            if self.reached_in[head] != self.search + side and self._works(edges[arc]):
                if self.reached_in[head] >= self.search:
                    return True
                self.reached_in[head] = self.search + side
                self.stacks[side].push_back(head)
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _works(self, edge: cython.int) -> cython.int:
        for index in range(self.first_guard[edge], self.first_guard[edge + 1]):
            guard: cython.int = self.guards[index]
            if self.met_in[guard] != self.search:
                self.met_in[guard] = self.search
                if self.state[guard] == UNKNOWN:
                    self.state[guard] = RARE if self._uniform() < self.after[guard] else COMMON
                self.met.push_back(2 * guard + (self.state[guard] == RARE))
            if (self.state[guard] == RARE) != self.rare_works:
                return False
        return True

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _uniform(self) -> cython.double:
        self.counter += 1
        return uniform(self.counter)
