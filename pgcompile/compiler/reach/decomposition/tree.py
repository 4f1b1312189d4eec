# distutils: language = c++
"""Binary trees over the links, with each subtree's frontier and a guess of its cost."""

from math import comb

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import power_of_two, scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import (
    NEARLY_A_PATH,
    PAIRS,
    SHARED_SUMS,
    Subtree,
)
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import (
    ENDS,
    MAX_SLOTS,
    NONE,
    SINK_MARK,
    SOURCE_MARK,
    Incidence,
    Link,
)

# A choice that belongs to one vertex, as when a node can fail, adds one state to the several that
# the vertex has anyway.
VERTEX_CHOICE_GROWTH = cython.declare(cython.double, 1.4)
# This cap keeps sums of guesses finite.
MOST_STATES = cython.declare(cython.double, 1e100)
# A planar subgraph can partition its frontier in a Catalan number of ways.
PARTITION_COUNTS = cython.declare(
    cython.double[63], [float(comb(2 * size, size) // (size + 1)) for size in range(63)]
)
# The bits of information in each entry of a transitive relation, by the length of its shorter side.
# This fits the counts of preorders: 29, 355, 6,942 and 209,527 on 3 to 6 points.
RELATION_BITS = cython.declare(
    cython.double[63], [float(max(side, 1)) ** -0.3 for side in range(63)]
)


class Tree:
    """A branch decomposition under construction. Subtree i is link i, and the joins follow.

    A frontier lists *variables* in ascending order: the vertices, then the shared choices. A
    variable leaves it when all its links are inside. SOURCE and SINK never leave it. An end that
    has a mark never enters it.
    """

    def __init__(self, links: Links, budget: Budget) -> None:
        self.links = links
        self.budget = budget
        self.subtrees = vector[Subtree]()
        # The subtrees that are left to join, once the series and parallel joins are made.
        self.core = vector[cython.int]()
        # The joins from this index on may still change.
        self.first = 0
        # For each variable: how many times more states it makes, if it is a shared choice.
        self.growth = vector[cython.double]()
        # The steps spent so far.
        self.effort = 0
        self.objective = PAIRS
        self.seed = 0
        with cython.nogil:
            self._add_variables()
            self.subtrees.reserve(2 * links.links.size())
            for index in range(links.links.size()):
                self._add_leaf(index)

    def _add_variables(self) -> cython.int:
        # A variable leaves the frontier once a subtree has these totals. The ends never do.
        self.totals = vector[Incidence]()
        self.totals.assign(self.links.degrees.begin(), self.links.degrees.end())
        for end in range(ENDS):
            self.totals[end].ins = NONE
        self.growth.assign(self.links.vertices, 1.0)
        if self.links.shared.empty():
            return 0
        # The two vertices that every link of a choice has had so far.
        common = vector[Link](self.links.uses.size())
        for link in self.links.links:
            for index in range(link.first_shared, link.stop_shared):
                common[self.links.shared[index]] = link
        for link in self.links.links:
            for index in range(link.first_shared, link.stop_shared):
                ends = cython.address(common[self.links.shared[index]])
                if ends.tail != link.tail and ends.tail != link.head:
                    ends.tail = NONE
                if ends.head != link.tail and ends.head != link.head:
                    ends.head = NONE
        for choice in range(self.links.uses.size()):
            self.totals.push_back(Incidence(choice, self.links.uses[choice], 0))
            at_vertex: cython.bint = max(common[choice].tail, common[choice].head) >= ENDS
            values: cython.double = self.links.values(choice)
            self.growth.push_back(VERTEX_CHOICE_GROWTH if at_vertex and values == 2 else values)
        return 0

    def _add_leaf(self, index: cython.int) -> None:
        link: Link = self.links.links[index]
        self.subtrees.resize(index + 1)
        leaf = cython.address(self.subtrees[index])
        leaf.left = leaf.right = leaf.parent = NONE
        leaf.marks = link.mark
        leaf.mark_growth = 1.0
        leaf.products = leaf.work = 0.0
        leaf.frontier.reserve(2 + link.stop_shared - link.first_shared)
        for side in range(0 if link.tail == NONE else 2):
            incidence = self.links.incidence(cython.address(link), side)
            if incidence.variable < ENDS and self.links.mark_links[incidence.variable]:
                continue
            total: Incidence = self.totals[incidence.variable]
            if incidence.ins != total.ins or incidence.outs != total.outs:
                leaf.frontier.push_back(incidence)
        leaf.states = 2.0 if leaf.frontier.size() == 2 and link.own != NONE else 1.0
        for position in range(link.first_shared, link.stop_shared):
            variable: cython.int = self.links.vertices + self.links.shared[position]
            if self.totals[variable].ins > 1:
                leaf.frontier.push_back(Incidence(variable, 1, 0))
                leaf.states *= self.growth[variable]

    def join(self, left: cython.int, right: cython.int) -> cython.int:
        """Add the parent of two subtrees, and return it."""
        index: cython.int = self.subtrees.size()
        self.subtrees.resize(index + 1)
        subtree = cython.address(self.subtrees[index])
        subtree.left, subtree.right, subtree.parent = left, right, NONE
        self.subtrees[left].parent = self.subtrees[right].parent = index
        self.unite(self.subtrees.data() + left, self.subtrees.data() + right, subtree)
        subtree.work = subtree.products + self.subtrees[left].work + self.subtrees[right].work
        return index

    def unite(
        self,
        left: cython.pointer[Subtree],
        right: cython.pointer[Subtree],
        parent: cython.pointer[Subtree],
    ) -> cython.int:
        """Give `parent` the frontier and the guesses of a join, and leave its children alone."""
        parent.frontier.clear()
        parent.frontier.reserve(left.frontier.size() + right.frontier.size())
        mine = left.frontier.data()
        my_stop = mine + left.frontier.size()
        theirs = right.frontier.data()
        their_stop = theirs + right.frontier.size()
        pairs: cython.double = left.states * right.states
        while mine != my_stop or theirs != their_stop:
            if theirs == their_stop or (mine != my_stop and mine.variable < theirs.variable):
                parent.frontier.push_back(mine[0])
                mine += 1
            elif mine == my_stop or theirs.variable < mine.variable:
                parent.frontier.push_back(theirs[0])
                theirs += 1
            else:
                incidence: Incidence = Incidence(
                    mine.variable, mine.ins + theirs.ins, mine.outs + theirs.outs
                )
                mine += 1
                theirs += 1
                if incidence.variable >= self.links.vertices:
                    # Only states that agree on a shared choice are paired.
                    pairs /= self.growth[incidence.variable]
                total: Incidence = self.totals[incidence.variable]
                if incidence.ins != total.ins or incidence.outs != total.outs:
                    parent.frontier.push_back(incidence)
        parent.marks = left.marks | right.marks
        parent.states = max(1.0, min(pairs, self._most_states(parent)))
        parent.products = pairs
        branch: cython.double = min(left.states, right.states) / 2
        if self.objective == SHARED_SUMS and branch > 1:
            # Shared sums were measured to save more, the more states the smaller child has.
            parent.products /= sqrt(sqrt(branch))
        elif self.objective == NEARLY_A_PATH and branch > 1:
            parent.products *= branch
        if parent.marks:
            parent.products *= _mark_cases(left, right, SOURCE_MARK)
            parent.products *= _mark_cases(left, right, SINK_MARK)
        self.effort += 4 + parent.frontier.size()
        return self.budget.poll(4 + parent.frontier.size())

    def _most_states(self, subtree: cython.pointer[Subtree]) -> cython.double:
        """Guess the states of a dense subgraph from its frontier, and set its `mark_growth`."""
        vertices: cython.int = subtree.frontier.size()
        states: cython.double = 1.0
        while vertices and subtree.frontier[vertices - 1].variable >= self.links.vertices:
            vertices -= 1
            states = min(states * self.growth[subtree.frontier[vertices].variable], MOST_STATES)
        if vertices > MAX_SLOTS:
            return MOST_STATES
        if self.links.symmetric:
            # A mark sits on one of the classes, or on none.
            subtree.mark_growth = 1.0 + 0.55 * vertices
            return states * PARTITION_COUNTS[vertices]
        entrances: cython.int = 0
        exits: cython.int = 0
        both: cython.int = 0
        for index in range(vertices):
            incidence: Incidence = subtree.frontier[index]
            total: Incidence = self.totals[incidence.variable]
            is_entrance: cython.bint = incidence.outs > 0 and incidence.ins != total.ins
            is_exit: cython.bint = incidence.ins > 0 and (
                incidence.outs != total.outs
                or incidence.variable < ENDS
                or self.links.is_terminal[incidence.variable]
            )
            entrances += is_entrance
            exits += is_exit
            both += is_entrance and is_exit
        subtree.mark_growth = power_of_two(0.4 * (entrances + exits))
        bits: cython.double = (entrances * exits - both) * RELATION_BITS[min(entrances, exits)]
        if min(entrances, exits) > 2:
            # On lattices, each vertex was measured to add only so many bits.
            bits = min(bits, 1.9 * (entrances + exits) - 6.5)
        return min(states * power_of_two(bits), MOST_STATES)

    def products(self) -> cython.double:
        """The guessed products of the subtrees from `first` on."""
        total: cython.double = 0.0
        for index in range(self.first, self.subtrees.size()):
            total += self.subtrees[index].products
        return total

    def frontier(self, subtree: cython.int) -> cython.pointer[vector[Incidence]]:
        """Loops use this, because Cython copies a struct's vector before it loops over it."""
        return cython.address(self.subtrees[subtree].frontier)

    def width(self, subtree: cython.int) -> cython.int:
        return self.subtrees[subtree].frontier.size()

    def is_ordinary(self, variable: cython.int) -> cython.bint:
        """Whether `variable` is a vertex other than SOURCE and SINK."""
        return ENDS <= variable < self.links.vertices

    def random(self) -> uint64_t:
        """32 bits of a fixed sequence, so that results repeat."""
        self.seed += 1
        return scrambled(scrambled(scrambled(self.seed))) >> 32


def _mark_cases(
    left: cython.pointer[Subtree], right: cython.pointer[Subtree], mark: cython.int
) -> cython.double:
    """The factor on a join's pairs from a mark, which is in either child or in neither."""
    on_left: cython.double = left.mark_growth if left.marks & mark else 0.0
    return 1.0 + on_left + (right.mark_growth if right.marks & mark else 0.0)
