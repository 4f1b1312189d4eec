# distutils: language = c++
"""Turn the gates of a file into a smooth circuit with its decisions in the standard form."""

from typing import NoReturn

import cython
import numpy as np
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.vectors import to_array
from cython.cimports.pgcompile.circuit.io.nnf.smooth import Entry, NodeByKey

from pgcompile.circuit import nodes
from pgcompile.circuit.io.nnf.parse import Gates
from pgcompile.errors import FormatError, LimitExceeded

FALSE = cython.declare(cython.uint, nodes.FALSE)
TRUE = cython.declare(cython.uint, nodes.TRUE)
FIRST_LEAF = cython.declare(cython.uint, nodes.FIRST_LEAF)
# The states of a gate in the depth-first search.
OPEN = cython.declare(cython.uchar, 1)
DONE = cython.declare(cython.uchar, 2)
# Lists double as they grow, and are copied at the end.
BYTES_PER_PRODUCT = cython.declare(cython.longlong, 36)
BYTES_PER_SHARED_NODE = cython.declare(cython.longlong, 48)
BYTES_PER_GATE = 80
BYTES_PER_CHILD = 16


class Scopes:
    """The scopes of gates, and one under construction. Bit v - 1 stands for variable v.

    A scope is kept from its first word to its last, and only until its last reader is done.
    """

    def __init__(self, gates: int, num_vars: int, budget: Budget) -> None:
        self.budget = budget
        self.kept, self.kept_low = vector[vector[cython.uint]](), vector[cython.uint]()
        self.kept.resize(gates)
        self.kept_low.resize(gates)
        # Its words outside range(low, high) are zero.
        self.current = vector[cython.uint]()
        self.current.resize(num_vars // 32 + 1)
        self.low, self.high = self.current.size(), 0

    def add_variable(self, variable: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Like `add`, for one variable."""
        word = (variable - 1) >> 5
        bit: cython.uint = cython.cast(cython.uint, 1) << ((variable - 1) & 31)
        shared: cython.uint = self.current[word] & bit
        self.current[word] |= bit
        self.low, self.high = min(self.low, word), max(self.high, word + 1)
        return variable if shared else 0

    def add(self, gate: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Add a gate's scope to the current one. The result is a variable of both, or 0."""
        size: cython.Py_ssize_t = self.kept[gate].size()
        if size == 0:
            return 0
        low: cython.Py_ssize_t = self.kept_low[gate]
        own, current = self.kept[gate].data(), self.current.data() + low
        variable: cython.Py_ssize_t = 0
        for word in range(size):
            shared: cython.uint = current[word] & own[word]
            current[word] |= own[word]
            if shared and not variable:
                variable = 32 * (low + word) + 1
                while not shared & 1:
                    shared >>= 1
                    variable += 1
        self.low, self.high = min(self.low, low), max(self.high, low + size)
        self.budget.poll(size)
        return variable

    def missing(self, gate: cython.Py_ssize_t, word: cython.Py_ssize_t) -> cython.uint:
        """A word of what the current scope has beyond the gate's."""
        at: cython.size_t = word - self.kept_low[gate]
        return self.current[word] ^ (self.kept[gate][at] if at < self.kept[gate].size() else 0)

    def is_whole(self, gate: cython.Py_ssize_t) -> cython.bint:
        """Whether a gate that was added has all of the current scope."""
        size: cython.Py_ssize_t = self.kept[gate].size()
        if size == 0 or size != self.high - self.low:
            return self.high == 0
        return memcmp(self.kept[gate].data(), self.current.data() + self.low, 4 * size) == 0

    def keep(self, gate: cython.Py_ssize_t) -> None:
        if self.high:
            self.budget.claim(4 * (self.high - self.low))
            self.kept[gate].assign(
                self.current.begin() + self.low, self.current.begin() + self.high
            )
            self.kept_low[gate] = self.low

    def clear(self) -> cython.int:
        for word in range(self.low, self.high):
            self.current[word] = 0
        self.low, self.high = self.current.size(), 0
        return 0

    def drop(self, gate: cython.Py_ssize_t) -> None:
        self.budget.release(4 * self.kept[gate].size())
        self.kept[gate].clear()
        self.kept[gate].shrink_to_fit()


class SmoothNodes:
    """The nodes under construction, and the tautologies that smooth them. Some end up unused."""

    def __init__(self, num_vars: int, scopes: Scopes, budget: Budget) -> None:
        self.scopes, self.budget = scopes, budget
        self.first, self.limit = FIRST_LEAF + 2 * num_vars, nodes.MAX_INDEX
        self.start = vector[cython.uint](1)
        self.left, self.right = vector[cython.uint](), vector[cython.uint]()
        # The tautologies made so far. A key is two numbers in one word, which the map can hash: the
        # place and the bits of a word of variables, or the nodes of two halves.
        self.by_word, self.by_halves = NodeByKey(), NodeByKey()

    def add(self, left: cython.uint, right: cython.uint) -> cython.int:
        if self.first + self.left.size() >= self.limit:
            raise LimitExceeded(f"the circuit needs more than {self.limit:,} nodes or products")
        self.budget.claim(BYTES_PER_PRODUCT)
        self.left.push_back(left)
        self.right.push_back(right)
        return self.budget.poll(8)

    def close(self) -> int64_t:
        """The sum of the products added since the last node."""
        self.start.push_back(self.left.size())
        return self.first + self.start.size() - 2

    def product(self, left: cython.uint, right: cython.uint) -> int64_t:
        if left == FALSE or right == FALSE:
            return FALSE
        if left == TRUE or right == TRUE:
            return right if left == TRUE else left
        self.add(left, right)
        return self.close()

    def padding(self, gate: cython.Py_ssize_t) -> int64_t:
        """The tautology over what the current scope has beyond the gate's."""
        if self.scopes.is_whole(gate):
            return TRUE
        size: cython.Py_ssize_t = 1
        while size < self.scopes.high:
            size *= 2
        self.budget.poll(8 * (self.scopes.high - self.scopes.low))
        return self.over_words(gate, 0, size)

    def over_words(
        self, gate: cython.Py_ssize_t, low: cython.Py_ssize_t, size: cython.Py_ssize_t
    ) -> int64_t:
        """Tautologies are cut at multiples of powers of two, so that similar ones share nodes.

        The recursion is no deeper than a variable has bits.
        """
        if low >= self.scopes.high or low + size <= self.scopes.low:
            return TRUE
        if size == 1:
            return self.over_bits(low, self.scopes.missing(gate, low))
        left = self.over_words(gate, low, size // 2)
        right = self.over_words(gate, low + size // 2, size // 2)
        if left == TRUE or right == TRUE:
            return self.product(left, right)
        key: cython.ulonglong = cython.cast(cython.ulonglong, left) << 32 | right
        if not self.by_halves.count(key):
            self.budget.claim(BYTES_PER_SHARED_NODE)
            self.by_halves.insert(Entry(key, self.product(left, right)))
        return self.by_halves.at(key)

    def over_bits(self, word: cython.Py_ssize_t, bits: cython.uint) -> int64_t:
        """The tautology over some of the 32 variables of one word."""
        if not bits:
            return TRUE
        key: cython.ulonglong = cython.cast(cython.ulonglong, word) << 32 | bits
        if not self.by_word.count(key):
            self.budget.claim(BYTES_PER_SHARED_NODE)
            self.by_word.insert(Entry(key, self.new_over_bits(word, bits)))
        return self.by_word.at(key)

    def new_over_bits(self, word: cython.Py_ssize_t, bits: cython.uint) -> int64_t:
        low: cython.uint = 0
        half: cython.uint = 16
        while half:
            below: cython.uint = bits & ((cython.cast(cython.uint, 1) << (low + half)) - 1)
            if below and below != bits:
                left = self.over_bits(word, below)
                return self.product(left, self.over_bits(word, bits ^ below))
            low += 0 if below else half
            half >>= 1
        leaf: cython.uint = FIRST_LEAF + 2 * (32 * word + low)
        self.add(leaf, TRUE)
        self.add(leaf + 1, TRUE)
        return self.close()

    def finish(self) -> nodes.Nodes:
        start, left, right = to_array(self.start), to_array(self.left), to_array(self.right)
        return nodes.Nodes(self.first, start, left, right)


class Smoother:
    """Converts the gates under the root, each after its children. It changes their arrays."""

    def __init__(self, gates: Gates, budget: Budget) -> None:
        count = len(gates.is_or)
        budget.claim(BYTES_PER_GATE * count + BYTES_PER_CHILD * len(gates.children))
        self.gates, self.budget = gates, budget
        self.scopes = Scopes(count, gates.num_vars, budget)
        self.sums = SmoothNodes(gates.num_vars, self.scopes, budget)
        self.is_or, self.children = gates.is_or.view(np.uint8), gates.children
        self.start, self.stop = gates.start, gates.start[1:].copy()
        self.readers = np.bincount(gates.children[gates.children >= 0], minlength=count)
        self.state, self.node = np.zeros(count, np.uint8), np.zeros(count, np.uint32)
        self.factors = vector[cython.longlong]()
        # The latest search for a decision: its conjunctions, and where each one's parent is among
        # them. A leaf was seen in the one at `seen_at[leaf] - searched`, unless that is negative.
        self.visited, self.came_from = vector[cython.longlong](), vector[cython.longlong]()
        self.seen_at, self.searched = np.zeros(self.sums.first, np.int64), 1
        # The first disjunction that is no decision, or -1.
        self.undecided = -1

    def run(self) -> tuple[nodes.Nodes, int]:
        """The nodes, and the root among them."""
        root: cython.longlong = self.gates.root
        num_vars: cython.Py_ssize_t = self.gates.num_vars
        with cython.nogil:
            self.visit(root)
            for variable in range(1, num_vars + 1):
                self.scopes.add_variable(variable)
            top = self.sums.product(self.node[root], self.sums.padding(root))
        return self.sums.finish(), top

    def visit(self, root: cython.longlong) -> None:
        # A gate waits on the stack as ~gate while its children are converted.
        pending = vector[cython.longlong]()
        pending.push_back(root)
        while not pending.empty():
            gate: cython.longlong = pending.back()
            pending.pop_back()
            if gate < 0:
                self.convert(~gate)
            elif self.state[gate] == OPEN:
                with cython.gil:
                    self.refuse(gate, "lies on a cycle")
            elif self.state[gate] != DONE:
                self.state[gate] = OPEN
                pending.push_back(~gate)
                for at in range(self.start[gate], self.stop[gate]):
                    if self.children[at] >= 0:
                        pending.push_back(self.children[at])
            self.budget.poll(4)

    def convert(self, gate: cython.longlong) -> None:
        if self.is_or[gate]:
            stop = self.start[gate]
            for at in range(self.start[gate], self.stop[gate]):
                if self.node[self.children[at]] != FALSE:
                    self.children[stop] = self.children[at]
                    stop += 1
            self.stop[gate] = stop
            # With one child it is a conjunction, in which a decision above may find its literal.
            self.is_or[gate] = stop - self.start[gate] != 1
        self.node[gate] = self.disjunction(gate) if self.is_or[gate] else self.conjunction(gate)
        self.state[gate] = DONE
        if self.node[gate] != FALSE:
            self.scopes.keep(gate)
        self.scopes.clear()
        for at in range(self.start[gate], self.stop[gate]):
            if self.children[at] >= 0:
                self.readers[self.children[at]] -= 1
                if self.readers[self.children[at]] == 0:
                    self.scopes.drop(self.children[at])

    def conjunction(self, gate: cython.longlong) -> int64_t:
        node: cython.longlong = TRUE
        for at in range(self.start[gate], self.stop[gate]):
            child = self.children[at]
            shared = self.scopes.add_variable(-child >> 1) if child < 0 else self.scopes.add(child)
            if shared:
                with cython.gil:
                    self.refuse(gate, f"is not decomposable: its conjuncts share variable {shared}")
            node = self.sums.product(self.node_of(child), node)
        return node

    def disjunction(self, gate: cython.longlong) -> int64_t:
        begin, end = self.start[gate], self.stop[gate]
        if begin == end:
            return FALSE
        for at in range(begin, end):
            self.scopes.add(self.children[at])
        if self.scopes.high == 0:
            with cython.gil:
                self.refuse(gate, "is not deterministic: each child is true")
        leaf: cython.longlong = 0
        if end - begin == 2:
            leaf = self.find_decision(self.children[begin], self.children[begin + 1])
        # The products of a sum lie together, so their factors are made first.
        self.factors.clear()
        for at in range(begin, end):
            if leaf:
                self.factors.push_back(leaf + at - begin)
                self.factors.push_back(self.branch(leaf + at - begin))
            else:
                self.factors.push_back(self.node[self.children[at]])
                self.factors.push_back(self.sums.padding(self.children[at]))
        for at in range(end - begin):
            self.sums.add(self.factors[2 * at], self.factors[2 * at + 1])
        if not leaf and self.undecided < 0:
            self.undecided = gate
        return self.sums.close()

    def find_decision(self, one: cython.longlong, other: cython.longlong) -> int64_t:
        """The positive leaf of a variable that the two gates conjoin with opposite signs, or 0.

        One search covers both, breadth first, so that literals near the top are found at once.
        Each is decomposable, so two leaves of one variable are never on the same side.
        """
        self.searched += self.visited.size()
        self.visited.assign(2, one)
        self.visited[1] = other
        self.came_from.assign(2, -1)
        place: cython.longlong = 0
        while place < cython.cast(cython.longlong, self.visited.size()):
            gate: cython.longlong = self.visited[place]
            if not self.is_or[gate] and self.node[gate] != TRUE:
                for at in range(self.start[gate], self.stop[gate]):
                    child = self.children[at]
                    if child >= 0:
                        self.visited.push_back(child)
                        self.came_from.push_back(place)
                        continue
                    self.seen_at[-child] = self.searched + place
                    if self.seen_at[-child ^ 1] >= self.searched:
                        return -child & ~1
                self.budget.poll(self.stop[gate] - self.start[gate])
            place += 1
        return 0

    def branch(self, leaf: cython.longlong) -> int64_t:
        """What the side of a decision conjoins with its `leaf`, smoothed."""
        node: cython.longlong = TRUE
        below: cython.longlong = -leaf
        place: cython.longlong = self.seen_at[leaf] - self.searched
        while place >= 0:
            gate: cython.longlong = self.visited[place]
            for at in range(self.start[gate], self.stop[gate]):
                if self.children[at] != below:
                    node = self.sums.product(self.node_of(self.children[at]), node)
            below, place = gate, self.came_from[place]
        return self.sums.product(node, self.sums.padding(below))

    def node_of(self, child: cython.longlong) -> cython.uint:
        return -child if child < 0 else self.node[child]

    def refuse(self, gate: int, fault: str) -> NoReturn:
        raise FormatError(f"{self.gates.describe(gate)} {fault}")
