# distutils: language = c++
"""Inclusion-exclusion over minimal sets, with one term for each distinct union."""

import cython
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import count_bits
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView

from pgcompile._base.indices import check_indexable
from pgcompile.errors import LimitExceeded

# What a term takes in the vectors and the index, and later as a Python tuple, with room to grow.
BYTES_A_TERM = cython.declare(cython.longlong, 320)
BYTES_A_MEMBER = cython.declare(cython.longlong, 48)
# The difference of two coefficients fits in 64 bits.
LARGEST_COEFFICIENT = 2**61


@cython.final
@cython.cclass
class Unions:
    """The product of (1 - set) over the sets added, without the terms heavier than `kappa`.

    A union's *degeneracy* is the number of sets inside it. `kappa` drops below the weight of any
    union whose degeneracy passes `depth`, so each term that stays is a sum over at most `depth`
    sets, and no deeper subset could change it. Term 0 is the empty union.
    """

    budget: Budget
    event_weight: IntView
    depth: cython.longlong
    largest: cython.longlong
    kappa = cython.declare(cython.longlong, visibility="readonly")
    # The pairs of a set and a term that were tried.
    work = cython.declare(cython.longlong, visibility="readonly")
    members: vector[cython.int]
    start: vector[cython.longlong]
    weight: vector[cython.longlong]
    degeneracy: vector[cython.longlong]
    coefficient: vector[cython.longlong]
    # Bit e % 64 for each member e.
    signature: vector[cython.ulonglong]
    index: unordered_map[string, cython.longlong]
    # The set being added, and the terms that it extends.
    added: vector[cython.int]
    is_added: vector[cython.char]
    partners: vector[cython.longlong]
    merged: vector[cython.int]
    key: string

    def __init__(self, weights: IntView, depth: int, kappa: int, budget: Budget) -> None:
        check_indexable(weights.shape[0], "events")
        self.budget = budget
        self.largest = LARGEST_COEFFICIENT
        self.event_weight = weights
        self.depth = depth
        self.kappa = kappa
        self.is_added.resize(weights.shape[0])
        self.start.push_back(0)
        self._append(0)
        self.coefficient[0] = 1

    def add(self, events: tuple[int, ...]) -> None:
        """Multiply by one more set: sorted, not empty, and incomparable with the others."""
        self.added.clear()
        for event in events:
            self.added.push_back(event)
        position: cython.size_t
        with cython.nogil:
            self._find_partners()
            for position in range(self.partners.size()):
                self._extend(self.partners[position])

    def terms(self) -> list[tuple[tuple[int, ...], int]]:
        """The unions and their coefficients in the probability that some set occurs."""
        term: cython.size_t
        member: cython.longlong
        terms = []
        for term in range(1, self.weight.size()):
            if self.coefficient[term] != 0 and self.weight[term] <= self.kappa:
                self.budget.poll(100)
                events = []
                for member in range(self.start[term], self.start[term + 1]):
                    events.append(self.members[member])
                terms.append((tuple(events), -self.coefficient[term]))
        return terms

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _find_partners(self) -> cython.int:
        """List the terms whose union with the set is light enough, and cancel those around it."""
        position: cython.size_t
        term: cython.size_t
        own: cython.longlong = 0
        bits: cython.ulonglong = 0
        for position in range(self.added.size()):
            self.is_added[self.added[position]] = True
            own += self.event_weight[self.added[position]]
            bits |= cython.cast(cython.ulonglong, 1) << (self.added[position] & 63)
        self.partners.assign(1, 0)
        # A union with any other set is heavier than this set alone.
        stop: cython.size_t = self.weight.size() if own < self.kappa else 1
        for term in range(1, stop):
            if count_bits(self.signature[term] & ~bits) > self.kappa - own:
                continue
            joint: cython.longlong = self._joint_weight(term, own)
            if joint > self.kappa:
                continue
            if self.degeneracy[term] >= self.depth:
                self.kappa = joint - 1
            elif joint == self.weight[term]:
                self.coefficient[term] = 0
                self.degeneracy[term] += 1
            else:
                self.partners.push_back(term)
        for position in range(self.added.size()):
            self.is_added[self.added[position]] = False
        if self.depth == 0 and own <= self.kappa:
            self.kappa = own - 1
        self.work += stop
        return self.budget.poll(4 * stop)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _joint_weight(self, term: cython.size_t, own: cython.longlong) -> cython.longlong:
        """The weight of the term's union with the set, or anything above `kappa`."""
        member: cython.longlong
        for member in range(self.start[term], self.start[term + 1]):
            if not self.is_added[self.members[member]]:
                own += self.event_weight[self.members[member]]
                if own > self.kappa:
                    break
        return own

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _extend(self, term: cython.longlong) -> cython.int:
        joint: cython.longlong = self._merge(term)
        self.budget.poll(60 + self.merged.size())
        if joint > self.kappa:
            return 0
        self.key.assign(
            cython.cast(cython.p_char, self.merged.data()),
            self.merged.size() * cython.sizeof(cython.int),
        )
        target: cython.longlong = self.weight.size()
        entry = self.index.find(self.key)
        if entry != self.index.end():
            target = cython.operator.dereference(entry).second
        else:
            self._append(joint)
            self.index.insert(pair[string, cython.longlong](self.key, target))
        self.coefficient[target] -= self.coefficient[term]
        self.degeneracy[target] = max(self.degeneracy[target], self.degeneracy[term] + 1)
        if max(self.coefficient[target], -self.coefficient[target]) > self.largest:
            with cython.gil:
                raise LimitExceeded("a coefficient of inclusion-exclusion is too large")
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _merge(self, term: cython.longlong) -> cython.longlong:
        """Put the term's union with the set in `merged`, and return its weight."""
        joint: cython.longlong = self.weight[term]
        member: cython.longlong = self.start[term]
        stop: cython.longlong = self.start[term + 1]
        position: cython.size_t
        self.merged.clear()
        for position in range(self.added.size()):
            event: cython.int = self.added[position]
            while member < stop and self.members[member] < event:
                self.merged.push_back(self.members[member])
                member += 1
            if member == stop or self.members[member] != event:
                self.merged.push_back(event)
                joint += self.event_weight[event]
        while member < stop:
            self.merged.push_back(self.members[member])
            member += 1
        return joint

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _append(self, weight: cython.longlong) -> cython.int:
        position: cython.size_t
        bits: cython.ulonglong = 0
        self.budget.claim(BYTES_A_TERM + BYTES_A_MEMBER * self.merged.size())
        for position in range(self.merged.size()):
            self.members.push_back(self.merged[position])
            bits |= cython.cast(cython.ulonglong, 1) << (self.merged[position] & 63)
        self.start.push_back(self.members.size())
        self.weight.push_back(weight)
        self.degeneracy.push_back(0)
        self.coefficient.push_back(0)
        self.signature.push_back(bits)
        return 0
