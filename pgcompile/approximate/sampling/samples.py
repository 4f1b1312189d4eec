# distutils: language = c++
"""Search random samples. A component's state is drawn only when a search meets it."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import count_bits
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView
from cython.cimports.pgcompile.approximate.sampling.samples import (
    COMMON,
    RARE,
    UNKNOWN,
    HalfSearch,
    Sample,
)
from cython.cimports.pgcompile.approximate.splitmix import random_bits, uniform

from pgcompile._base.arrays import Floats, Ints
from pgcompile.approximate.two_terminal import TwoTerminal

LANES = cython.declare(cython.int, 64)
ALL_LANES = cython.declare(uint64_t, 0xFFFFFFFFFFFFFFFF)


class Sampler:
    """The graph, and a place in the sequence of random numbers."""

    def __init__(self, graph: TwoTerminal, seed: int, budget: Budget) -> None:
        self.budget = budget
        self.source, self.target = graph.source, graph.target
        self.forward = graph.forward
        self.first_guard, self.guards = graph.first_guard, graph.guards
        self.counter = seed


class PlainSampler(Sampler):
    """Plain sampling of 64 samples at once, one in each *lane*, which is a bit of a word."""

    def __init__(self, graph: TwoTerminal, seed: int, budget: Budget) -> None:
        super().__init__(graph, seed, budget)
        self.probabilities = graph.probabilities
        self.works = vector[uint64_t](len(graph.probabilities))
        self.drawn = vector[uint8_t](self.works.size())
        self.reached = vector[uint64_t](cython.cast(cython.size_t, graph.vertices))
        self.waiting = vector[uint8_t](self.reached.size())
        # No vertex waits outside this range, but those that the current sweep is yet to pass.
        self.lowest = self.highest = 0

    def count_joined(self, samples: cython.longlong) -> int:
        """In how many of so many samples the source reaches the target."""
        count: cython.longlong = 0
        with cython.nogil:
            while samples > 0:
                self._search(ALL_LANES >> max(0, LANES - samples))
                count += count_bits(self.reached[self.target])
                samples -= LANES
        return count

    def _search(self, lanes: uint64_t) -> None:
        """A vertex waits for a visit whenever more samples have reached it.

        Sweeps away from the source and back take turns, so that the samples travel together.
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

    def _visit(self, vertex: cython.int) -> None:
        if not self.waiting[vertex]:
            return
        self.waiting[vertex] = False
        lanes: uint64_t = self.reached[vertex] & ~self.reached[self.target]
        neighbours = self.forward.neighbours.data()
        for arc in range(self.forward.first[vertex], self.forward.first[vertex + 1]):
            head: cython.int = neighbours[arc].vertex
            arriving: uint64_t = lanes & ~self.reached[head]
            if arriving == 0:
                continue
            edge: cython.int = neighbours[arc].edge
            for index in range(self.first_guard[edge], self.first_guard[edge + 1]):
                guard: cython.int = self.guards[index]
                if not self.drawn[guard]:
                    self.drawn[guard] = True
                    self.works[guard] = self._draw(self.probabilities[guard])
                arriving &= self.works[guard]
            self.reached[head] |= arriving
            if arriving:
                self.waiting[head] = True
                if head < vertex:
                    self.lowest = min(self.lowest, head)
                else:
                    self.highest = max(self.highest, head)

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


class Population(Sampler):
    """Samples with the rare outcome, followed while the components' rare states grow rarer.

    The rare outcome and the rare state are both "fails", or both "works". A sample is stored as the
    states that its search met, which prove its outcome. The others are independent of that outcome,
    so they are drawn afresh at each level. That makes the copies of a sample drift apart.
    """

    def __init__(self, graph: TwoTerminal, rare_works: bool, seed: int, budget: Budget) -> None:
        super().__init__(graph, seed, budget)
        self.rare_works = rare_works
        # The probability of each component's rare state: in the stored samples, and in the next.
        self.before = self.after = graph.probabilities
        # A sample lists twice each component that it met, plus one if its state is rare.
        self.samples = vector[Sample](1)
        self.survivors = vector[Sample]()
        self.met = vector[cython.int]()
        self.state = vector[uint8_t](len(graph.probabilities))
        # The last search to meet each component, and the last search and side to reach each vertex.
        self.met_in = vector[uint64_t](self.state.size())
        self.reached_in = vector[uint64_t](cython.cast(cython.size_t, graph.vertices))
        self.search = self.claimed = 0
        self.backward = graph.backward
        self.halves = vector[HalfSearch](2)
        for side in range(2):
            adjacency = self.backward if side else self.forward
            self.halves[side].first = adjacency.first.data()
            self.halves[side].neighbours = adjacency.neighbours.data()

    def advance(self, rare: Floats, trials: cython.int, fewest: cython.int) -> int:
        """Take `trials` copies of the samples to the probabilities `rare`, and count the survivors.

        They replace the samples, unless there are fewer than `fewest`, which is at least 1.
        """
        self.after = rare
        self.survivors.clear()
        size: cython.longlong = 0
        with cython.nogil:
            # Each sample gets an equal share of the trials, and those left over go to a random run.
            start: cython.size_t = cython.cast(cython.size_t, self._uniform() * self.samples.size())
            for trial in range(trials):
                if self._survives(self.samples.data() + (start + trial) % self.samples.size()):
                    size += self.met.size() * cython.sizeof(cython.int)
                    self.budget.claim(self.met.size() * cython.sizeof(cython.int))
                    self.survivors.push_back(self.met)
        count = self.survivors.size()
        if count >= fewest:
            self.samples.swap(self.survivors)
            self.before = self.after
            size, self.claimed = self.claimed, size
        self.budget.release(size)
        return count

    def share_without(self, sets: list[Ints]) -> float:
        """The share of the samples in which none of the `sets` of components is wholly rare."""
        count: cython.longlong = 0
        for index in range(self.samples.size()):
            self.state.assign(self.state.size(), UNKNOWN)
            sample = cython.address(self.samples[index])
            for stored in sample[0]:
                self.state[stored >> 1] = RARE if stored & 1 else COMMON
            count += 1
            for members in sets:
                if self._are_rare(members):
                    count -= 1
                    break
            self.budget.poll(sample.size() + 64 * len(sets))
        self.state.assign(self.state.size(), UNKNOWN)
        return count / cython.cast(cython.double, self.samples.size())

    def close(self) -> None:
        self.budget.release(self.claimed)

    def _are_rare(self, members: IntView) -> cython.bint:
        for index in range(members.shape[0]):
            guard: cython.int = members[index]
            if self.state[guard] == UNKNOWN:
                self.state[guard] = RARE if self._uniform() < self.before[guard] else COMMON
            if self.state[guard] != RARE:
                return False
        return True

    def _survives(self, sample: cython.pointer[Sample]) -> cython.int:
        for stored in sample[0]:
            guard: cython.int = stored >> 1
            stays: cython.bint = (stored & 1) and (
                self._uniform() * self.before[guard] < self.after[guard]
            )
            self.state[guard] = RARE if stays else COMMON
        joined: cython.bint = self._is_joined()
        for stored in sample[0]:
            self.state[stored >> 1] = UNKNOWN
        for stored in self.met:
            self.state[stored >> 1] = UNKNOWN
        self.budget.poll(8 + 4 * self.met.size())
        return joined == self.rare_works

    def _is_joined(self) -> cython.int:
        """Depth first from both ends in turn, so a cut costs about twice its smaller side."""
        self.search += 2
        self.met.clear()
        self.halves[0].stack.assign(1, self.source)
        self.halves[1].stack.assign(1, self.target)
        self.reached_in[self.source] = self.search
        self.reached_in[self.target] = self.search + 1
        side: cython.int = 0
        while not (self.halves[0].stack.empty() or self.halves[1].stack.empty()):
            if self._visit(side):
                return True
            side ^= 1
        return False

    def _visit(self, side: cython.int) -> cython.int:
        """Visit one vertex. Return whether it leads to one that the other side has reached."""
        half = cython.address(self.halves[side])
        vertex: cython.int = half.stack.back()
        half.stack.pop_back()
        for arc in range(half.first[vertex], half.first[vertex + 1]):
            head, edge = half.neighbours[arc].vertex, half.neighbours[arc].edge
            if self.reached_in[head] != self.search + side and self._works(edge):
                if self.reached_in[head] >= self.search:
                    return True
                self.reached_in[head] = self.search + side
                half.stack.push_back(head)
        return False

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

    def _uniform(self) -> cython.double:
        self.counter += 1
        return uniform(self.counter)
