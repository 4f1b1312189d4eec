# distutils: language = c++
"""Inclusion-exclusion over minimal sets, with one term for each distinct union."""

import cython
from cython.cimports.libc.stdint import int64_t, uint64_t
from cython.cimports.libcpp.algorithm import set_union
from cython.cimports.libcpp.iterator import back_inserter
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit, count_bits
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IntView
from cython.cimports.pgcompile.approximate.perturbative.sums.unions import Partner, UnionTerm

from pgcompile._base.indices import check_indexable
from pgcompile.errors import LimitExceeded

# What a term takes in the vectors and the index, and later as a Python tuple, with room to grow.
BYTES_A_TERM = cython.declare(cython.longlong, 320)
BYTES_A_MEMBER = cython.declare(cython.longlong, 48)
# The difference of two coefficients fits in 64 bits.
LARGEST_COEFFICIENT = 2**61


class Unions:
    """The product of (1 - set) over the sets added, without the terms of order above `kappa`.

    A union's *degeneracy* is the number of sets inside it. `kappa` drops below the order of any
    union whose degeneracy passes `depth`, so each term that stays is a sum over at most `depth`
    sets, and no deeper subset could change it. Term 0 is the empty union.
    """

    def __init__(self, orders: IntView, depth: int, kappa: int, budget: Budget) -> None:
        check_indexable(orders.shape[0], "events")
        self.orders, self.depth, self.kappa = orders, depth, kappa
        self.budget, self.largest = budget, LARGEST_COEFFICIENT
        # The pairs of a set and a term that were tried.
        self.work = 0
        self.unions = vector[UnionTerm]()
        self.members = vector[cython.int]()
        # The place of each term, by the bytes of its members.
        self.index = unordered_map[string, int64_t]()
        self.key = string()
        # For each term, bit e % 64 for each member e. They lie apart for a quick scan.
        self.signatures = vector[uint64_t]()
        # The set being added, the terms that it extends, and its union with one of them.
        self.added = vector[cython.int]()
        self.is_added = vector[cython.char](orders.shape[0])
        self.partners = vector[Partner]()
        self.merged = vector[cython.int]()
        self._append(0)
        self.unions[0].coefficient = 1

    def add(self, events: tuple[int, ...]) -> None:
        """Multiply by one more set: sorted, not empty, and incomparable with the others."""
        self.added.clear()
        for event in events:
            self.added.push_back(event)
        with cython.nogil:
            self._find_partners()
            for partner in self.partners:
                self._extend(self.unions[partner.place], partner.order)

    def terms(self) -> list[tuple[tuple[int, ...], int]]:
        """The unions and their coefficients in the probability that some set occurs."""
        terms = []
        for index in range(1, self.unions.size()):
            term: UnionTerm = self.unions[index]
            if term.coefficient != 0 and term.order <= self.kappa:
                self.budget.poll(100)
                events = [self.members[member] for member in range(term.start, term.stop)]
                terms.append((tuple(events), -term.coefficient))
        return terms

    def _find_partners(self) -> cython.int:
        """List the terms whose union with the set stays within `kappa`. Cancel its supersets."""
        own: int64_t = 0
        signature: uint64_t = 0
        for event in self.added:
            self.is_added[event] = True
            own += self.orders[event]
            signature |= bit(event & 63)
        self.partners.assign(1, Partner(0, own))
        # A union with any other set has a higher order than this set alone.
        stop: cython.size_t = self.unions.size() if own < self.kappa else 1
        for index in range(1, stop):
            if count_bits(self.signatures[index] & ~signature) > self.kappa - own:
                continue
            term = cython.address(self.unions[index])
            order: int64_t = self._order_with(term, own)
            if order > self.kappa:
                continue
            if term.degeneracy >= self.depth:
                self.kappa = order - 1
            elif order == term.order:
                term.coefficient = 0
                term.degeneracy += 1
            else:
                self.partners.push_back(Partner(index, order))
        for event in self.added:
            self.is_added[event] = False
        if self.depth == 0 and own <= self.kappa:
            self.kappa = own - 1
        self.work += stop
        return self.budget.poll(4 * stop)

    def _order_with(self, term: cython.pointer[UnionTerm], own: int64_t) -> int64_t:
        """The order of the term's union with the set, or anything above `kappa`."""
        for member in range(term.start, term.stop):
            if not self.is_added[self.members[member]]:
                own += self.orders[self.members[member]]
                if own > self.kappa:
                    break
        return own

    def _extend(self, term: UnionTerm, order: int64_t) -> cython.int:
        start, stop = self.members.data() + term.start, self.members.data() + term.stop
        self.merged.clear()
        set_union(start, stop, self.added.begin(), self.added.end(), back_inserter(self.merged))
        self.budget.poll(60 + self.merged.size())
        if order > self.kappa:
            return 0
        size: cython.size_t = self.merged.size() * cython.sizeof(cython.int)
        self.key.assign(cython.cast(cython.p_char, self.merged.data()), size)
        place: int64_t = self.unions.size()
        entry = self.index.find(self.key)
        if entry != self.index.end():
            place = cython.operator.dereference(entry).second
        else:
            self._append(order)
            self.index.insert(pair[string, int64_t](self.key, place))
        target = cython.address(self.unions[place])
        target.coefficient -= term.coefficient
        target.degeneracy = max(target.degeneracy, term.degeneracy + 1)
        if max(target.coefficient, -target.coefficient) > self.largest:
            raise LimitExceeded("a coefficient of inclusion-exclusion is too large")
        return 0

    def _append(self, order: int64_t) -> None:
        self.budget.claim(BYTES_A_TERM + BYTES_A_MEMBER * self.merged.size())
        start: int64_t = self.members.size()
        signature: uint64_t = 0
        for event in self.merged:
            self.members.push_back(event)
            signature |= bit(event & 63)
        self.unions.push_back(UnionTerm(start, self.members.size(), order, 0, 0))
        self.signatures.push_back(signature)
