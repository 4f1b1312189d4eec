# distutils: language = c++
"""The circuit that a search records as it goes."""

from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile.compiler.search.branching.builder import Conjunction, TrieFactor
from cython.cimports.pgcompile.compiler.search.branching.cache import Cache, reserve
from cython.cimports.pgcompile.compiler.search.records import Bits, mixed

from pgcompile.circuit import nodes

TRUE = cython.declare(cython.uint, nodes.TRUE)
WIDEST_GAP = cython.declare(cython.uint, 0xFFFFFFFF)
MIN_CAPACITY = cython.declare(cython.size_t, 256)
# A larger table of conjunctions would share a little more, but not fit the CPU's cache.
MAX_RECENT = cython.declare(cython.size_t, 1 << 17)
BYTES_PER_PRODUCT = cython.declare(cython.size_t, 12)


class TraceBuilder:
    """Appends nodes as `Nodes` lays them out. None of them is false, so 0 signals an exception."""

    def __init__(self, num_leaves: int, cache: Cache) -> None:
        self.cache = cache
        self.budget = cache.budget
        self.first = nodes.FIRST_LEAF + num_leaves
        self.start = vector[cython.uint](1)
        self.left, self.right = vector[cython.uint](), vector[cython.uint]()
        # Conjunctions made lately, each at the place that its factors hash to.
        self.recent = vector[Conjunction]()
        self.factors = vector[TrieFactor]()
        self.last_place = 0
        self.grow()

    def grow(self) -> None:
        """Reserve space for more products, and for as many nodes."""
        capacity = self.left.capacity()
        with cython.gil:
            nodes.check_size(self.first + capacity + 1)
            most: cython.size_t = nodes.MAX_INDEX - self.first
        wanted = min(max(MIN_CAPACITY, 2 * capacity), most)
        remember: cython.bint = self.recent.size() < MAX_RECENT
        size = (BYTES_PER_PRODUCT + remember * cython.sizeof(Conjunction)) * (wanted - capacity)
        with cython.gil:
            self.cache.give_way(size)
        self.budget.claim(size)
        reserve(cython.address(self.start), wanted + 1, self.budget)
        reserve(cython.address(self.left), wanted, self.budget)
        reserve(cython.address(self.right), wanted, self.budget)
        if remember:
            old = vector[Conjunction](wanted)
            old.swap(self.recent)
            for entry in old:
                code = mixed(cython.cast(Bits, entry.left) << 32 | entry.right)
                self.recent[code & (wanted - 1)] = entry

    def add_product(self, left: cython.uint, right: cython.uint) -> None:
        if self.left.size() == self.left.capacity():
            self.grow()
        self.left.push_back(left)
        self.right.push_back(right)

    def close_node(self) -> cython.uint:
        """The sum of the products added since the last node."""
        self.start.push_back(self.left.size())
        return self.first + self.start.size() - 2

    def conjoin(self, left: cython.uint, right: cython.uint) -> cython.uint:
        if left == TRUE or right == TRUE:
            return right if left == TRUE else left
        code = mixed(cython.cast(Bits, left) << 32 | right)
        entry: Conjunction = self.recent[code & (self.recent.size() - 1)]
        if entry.left != left or entry.right != right:
            self.add_product(left, right)
            entry = Conjunction(left, right, self.close_node())
            self.recent[code & (self.recent.size() - 1)] = entry
        return entry.node

    def gather(self, node: cython.uint, place: cython.uint) -> None:
        """Add a factor to the next `gathered`. Places must ascend.

        The factors are paired as in a binary trie of their places, so that two sets share a node
        for every aligned range on which they agree.
        """
        if not self.factors.empty():
            self.pair_factors(place ^ self.last_place)
        self.factors.push_back(TrieFactor(node, 0))
        self.last_place = place

    def pair_factors(self, gap: cython.uint) -> None:
        """Conjoin the last factors, as far as they are nearer to each other than `gap`."""
        node = self.factors.back().node
        self.factors.pop_back()
        while not self.factors.empty() and self.factors.back().gap < gap:
            node = self.conjoin(self.factors.back().node, node)
            self.factors.pop_back()
        self.factors.push_back(TrieFactor(node, gap))

    def gathered(self) -> cython.uint:
        """The conjunction of the factors gathered since the last call."""
        if self.factors.empty():
            return TRUE
        self.pair_factors(WIDEST_GAP)
        node = self.factors.back().node
        self.factors.clear()
        return node

    def either(self, leaf: cython.uint) -> cython.uint:
        """The node for "v or not v", given the leaf of v."""
        self.add_product(leaf, TRUE)
        self.add_product(leaf + 1, TRUE)
        return self.close_node()

    def finish(self) -> nodes.Nodes:
        start, left, right = self.take(self.start), self.take(self.left), self.take(self.right)
        return nodes.Nodes(self.first, start, left, right)

    def take(self, items: Any) -> Any:
        """Move a list into an array of just its size."""
        self.budget.poll(items.size())
        array = to_array(items)
        items.clear()
        items.shrink_to_fit()
        return array
