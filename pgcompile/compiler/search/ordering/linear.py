# distutils: language = c++
"""Linear orders for formulas on which a tree decomposition says little."""

import cython
from cython.cimports.libc.math import ldexp
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.unordered_set import unordered_set
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import BOOLEAN, HIDDEN, Bits, Scored, mixed

# A priority is a multiple of this, plus a smaller number that breaks ties.
TIER = cython.declare(cython.longlong, 1 << 32)

UNSEEN = cython.declare(cython.int, 0)
LIVE = cython.declare(cython.int, 1)
PLACED = cython.declare(cython.int, 2)


class Derivation:
    """An order in which hidden variables, as Horn rules or gates, follow from what was decided.

    Each clause derives at most one hidden variable, its head, from its other variables. A choice
    decided in this order meets only clauses whose hidden premises are settled. So the search
    remembers nothing but the *live* variables: known, and still to be used. The order is built from
    the goals backwards, always with the node that makes the fewest variables live.
    """

    def __init__(self, cnf: Cnf, seed: Bits) -> None:
        self.cnf = cnf
        self.seed = seed
        # The nodes are the variables, and then the clauses that derive nothing.
        self.premises = vector[vector[cython.int]](cnf.kind.size())
        self.users = vector[vector[cython.int]](cnf.kind.size())
        self.horn = cnf.is_horn()
        self.settled = vector[cython.int](cnf.kind.size())
        with cython.nogil:
            if not self.horn:
                self.settle_gates()
            self.build()
        size = self.premises.size()
        self.state = vector[cython.schar](size, UNSEEN)
        # For each node: its users that are not placed, its premises that would become live, and
        # when either last changed.
        self.waiting, self.fresh = vector[cython.int](size), vector[cython.int](size)
        self.since = vector[cython.int](size)
        self.candidates = priority_queue[Scored]()
        self.sequence = vector[cython.int]()
        self.live = 0
        self.steps = 16 * cnf.size()
        self.cost = 0.0
        with cython.nogil:
            self.run()

    def ranked(self) -> tuple[list[int], range]:
        """The variables in order, and the level of each."""
        order = [node for node in self.sequence if node < self.cnf.num_vars()]
        return order[::-1], range(len(order))

    def settle_gates(self) -> None:
        """Number the hidden variables in an order in which the shown ones may force them.

        A variable is next once it has a clause of each sign in which it alone is unsettled. If none
        has, one with such a clause of one sign is, and failing that any.
        """
        clauses = vector[vector[cython.int]](self.settled.size())
        unsettled = vector[cython.int](self.cnf.clauses.size())
        signs = vector[cython.schar](self.settled.size())
        for index in range(self.cnf.clauses.size()):
            for literal in self.cnf.clauses[index]:
                clauses[literal >> 1].push_back(index)
            unsettled[index] = self.cnf.clauses[index].size()
        queue = priority_queue[Scored]()
        for variable in range(self.cnf.num_vars()):
            queue.push(Scored(0 if self.is_hidden(variable) else 3 * TIER, variable))
        count: cython.int = 0
        while not queue.empty():
            variable = queue.top().item
            queue.pop()
            if self.settled[variable]:
                continue
            self.settled[variable] = count = count + 1
            self.cnf.budget.poll(32 + 8 * clauses[variable].size())
            for index in clauses[variable]:
                unsettled[index] -= 1
                if unsettled[index] == 1:
                    for literal in self.cnf.clauses[index]:
                        if not self.settled[literal >> 1]:
                            signs[literal >> 1] |= 1 << (literal & 1)
                            tier = 2 if signs[literal >> 1] == 3 else 1
                            queue.push(Scored(tier * TIER - count, literal >> 1))

    def head_of(self, clause: cython.int) -> cython.int:
        head = -1
        for literal in self.cnf.clauses[clause]:
            variable = literal >> 1
            may_derive: cython.bint = self.is_hidden(variable) and not (self.horn and literal & 1)
            if may_derive and (head < 0 or self.settled[variable] > self.settled[head]):
                head = variable
        return head

    def build(self) -> None:
        for index in range(self.cnf.clauses.size()):
            head: cython.int = self.head_of(index)
            if head < 0:
                head = self.premises.size()
                self.premises.resize(head + 1)
            for literal in self.cnf.clauses[index]:
                if literal >> 1 != head:
                    self.premises[head].push_back(literal >> 1)
        self.users.resize(self.premises.size())
        for head in range(cython.cast(cython.int, self.premises.size())):
            listed = vector[cython.int]()
            listed.swap(self.premises[head])
            for premise in listed:
                if self.users[premise].empty() or self.users[premise].back() != head:
                    self.users[premise].push_back(head)
                    self.premises[head].push_back(premise)
            self.cnf.budget.poll(16 + 8 * listed.size())

    def is_hidden(self, node: cython.int) -> cython.bint:
        return node < self.cnf.num_vars() and self.cnf.kind[node] == HIDDEN

    def is_remembered(self, variable: cython.int) -> cython.bint:
        """Whether it can be live. A distribution cannot: its clauses all follow it at once."""
        kind = self.cnf.kind[variable]
        return kind == HIDDEN or (kind == BOOLEAN and self.users[variable].size() > 1)

    def run(self) -> None:
        for node in range(cython.cast(cython.int, self.premises.size())):
            self.waiting[node] = self.users[node].size()
            for premise in self.premises[node]:
                self.fresh[node] += self.is_remembered(premise)
            self.offer(node)
        while not self.candidates.empty():
            best: Scored = self.candidates.top()
            self.candidates.pop()
            if self.state[best.item] != PLACED and best.score == self.priority(best.item):
                self.place(best.item)

    def priority(self, node: cython.int) -> cython.longlong:
        """Nodes that wait for a user come last, and are reached only on a cycle."""
        growth: cython.longlong = min(self.fresh[node], 1 << 16) - (self.state[node] == LIVE)
        if node < self.cnf.num_vars() and not self.is_hidden(node):
            growth = -2 if not self.waiting[node] else 1 << 20
        elif self.waiting[node]:
            growth += 1 << (18 if self.state[node] == LIVE else 19)
        elif self.seed and growth > 0:
            growth += mixed(mixed(self.seed << 32 | node)) % (1 + self.seed % 8)
        return self.since[node] - growth * TIER

    def offer(self, node: cython.int) -> cython.int:
        if self.state[node] != PLACED:
            self.since[node] = self.sequence.size()
            self.candidates.push(Scored(self.priority(node), node))
        self.steps += 32
        return self.cnf.budget.poll(32)

    def place(self, node: cython.int) -> None:
        self.live -= self.state[node] == LIVE
        self.state[node] = PLACED
        self.sequence.push_back(node)
        for premise in self.premises[node]:
            self.waiting[premise] -= 1
            if self.state[premise] == UNSEEN and self.is_remembered(premise):
                self.state[premise] = LIVE
                self.live += 1
                for user in self.users[premise]:
                    self.fresh[user] -= 1
                    self.offer(user)
            self.offer(premise)
        # A live variable is predicted to add half a bit of state, as most exclude a few others.
        self.cost += ldexp(1.0 + 0.5 * (self.live & 1), min(self.live >> 1, 1000))


class Refinement:
    """An order for many long clauses over few variables, such as the paths of a network.

    Clauses that agree on the variables placed so far form a class, and classes whose remainders are
    equal count once: they are a level of the ZDD of the clauses. The next variable is the one that
    splits the fewest classes. The cost is the number of variables times the number of literals.
    """

    def __init__(self, cnf: Cnf) -> None:
        self.cnf = cnf
        self.classes = vector[vector[cython.int]](1)
        # A hash of each clause's literals that are not placed.
        self.remainder = vector[Bits](cnf.clauses.size())
        for clause in range(cnf.clauses.size()):
            self.classes[0].push_back(clause)
            for literal in cnf.clauses[clause]:
                self.remainder[clause] += _code(literal)
        self.placed = vector[cython.schar](cnf.kind.size())
        self.count = vector[cython.int](2 * cnf.kind.size())
        self.sequence = vector[cython.int]()

    def ranked(self) -> tuple[list[int], range]:
        """The variables in order, and the level of each."""
        with cython.nogil:
            while self.sequence.size() < self.placed.size():
                self.place(self.choose())
        return self.sequence, range(self.sequence.size())

    def choose(self) -> cython.int:
        """The variable that splits the fewest classes, and among those the most frequent."""
        badness = vector[cython.longlong](self.placed.size())
        for index in range(self.classes.size()):
            size: cython.longlong = self.classes[index].size()
            for clause in self.classes[index]:
                self.cnf.budget.poll(2 * self.cnf.clauses[clause].size())
                for literal in self.cnf.clauses[clause]:
                    self.count[literal] += 1
            for clause in self.classes[index]:
                for literal in self.cnf.clauses[clause]:
                    if self.count[literal]:
                        splits: cython.longlong = self.count[literal] < size
                        badness[literal >> 1] += (splits << 32) - self.count[literal]
                        self.count[literal] = 0
        best = -1
        for variable in range(self.cnf.num_vars()):
            if not self.placed[variable] and (best < 0 or badness[variable] < badness[best]):
                best = variable
        self.cnf.budget.poll(self.placed.size())
        return best

    def place(self, variable: cython.int) -> None:
        self.placed[variable] = True
        self.sequence.push_back(variable)
        old = vector[vector[cython.int]]()
        old.swap(self.classes)
        known = unordered_set[Bits]()
        for index in range(old.size()):
            # The clauses with the variable, with its negation, and with neither.
            pieces, codes = vector[vector[cython.int]](3), vector[Bits](3)
            for clause in old[index]:
                piece: cython.int = 2
                for literal in self.cnf.clauses[clause]:
                    if literal >> 1 == variable:
                        piece = literal & 1
                        self.remainder[clause] -= _code(literal)
                if self.remainder[clause]:
                    pieces[piece].push_back(clause)
                    codes[piece] += mixed(self.remainder[clause])
            for piece in range(3):
                if not pieces[piece].empty() and not known.count(codes[piece]):
                    known.insert(codes[piece])
                    self.classes.push_back(pieces[piece])
            self.cnf.budget.poll(64 + 8 * old[index].size())


def _code(literal: cython.int) -> Bits:
    return mixed(mixed(literal + 1))
