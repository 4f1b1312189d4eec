# distutils: language = c++
# cython: infer_types=True
"""Binary trees over the links, with each part's boundary and a guess of its cost."""

from math import comb

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import power_of_two, scrambled
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import (
    ENDS,
    MAX_SLOTS,
    NEARLY_A_PATH,
    NONE,
    PAIRS,
    SHARED_SUMS,
    SINK_MARK,
    SOURCE_MARK,
    Link,
    Part,
    Port,
)

# A choice that belongs to one vertex, as when a node can fail, adds one state to the several that
# the vertex has anyway.
VERTEX_CHOICE_GROWTH = cython.declare(cython.double, 1.4)
# Keeps sums of guesses finite.
MOST_STATES = cython.declare(cython.double, 1e100)
# Catalan numbers, for each width up to MAX_SLOTS: the partitions that a planar part can make.
PARTITION_COUNTS = cython.declare(
    cython.double[63], [float(comb(2 * size, size) // (size + 1)) for size in range(63)]
)
# The bits of state for each entry of a transitive relation, by its shorter side. This fits the
# counts of preorders: 29, 355, 6,942 and 209,527 on 3 to 6 points.
RELATION_BITS = cython.declare(
    cython.double[63], [float(max(side, 1)) ** -0.3 for side in range(63)]
)


@cython.final
@cython.cclass
class Tree:
    """A forest under construction. Part i is link i, and joins follow.

    A boundary lists *variables* in ascending order: the vertices, then the shared choices. A
    variable leaves it when all its links are inside. SOURCE and SINK never do, unless they are
    marked: then they never enter it.
    """

    def __init__(self, links: Links, budget: Budget) -> None:
        self.links = links
        self.budget = budget
        self.parts = vector[Part]()
        # For each variable: how many times more states it makes as a shared choice.
        self.growth = vector[cython.double]()
        # The steps spent so far.
        self.effort = 0
        self.goal = PAIRS
        self.seed = 0
        with cython.nogil:
            self._add_variables()
            self.parts.reserve(2 * links.links.size())
            for index in range(links.links.size()):
                self._add_leaf(index)

    def _add_variables(self) -> cython.int:
        self.totals = vector[Port]()
        self.totals.assign(self.links.degrees.begin(), self.links.degrees.end())
        for end in range(ENDS):
            self.totals[end].ins = NONE
        self.growth.assign(self.links.vertices, 1.0)
        if self.links.shared.empty():
            return 0
        # The two vertices that every link of a choice has had so far.
        common = vector[Link]()
        common.resize(self.links.uses.size())
        for link in self.links.links:
            for index in range(link.first_shared, link.stop_shared):
                common[self.links.shared[index]] = link
        for link in self.links.links:
            for index in range(link.first_shared, link.stop_shared):
                ends: cython.pointer[Link] = cython.address(common[self.links.shared[index]])
                if ends.tail != link.tail and ends.tail != link.head:
                    ends.tail = NONE
                if ends.head != link.tail and ends.head != link.head:
                    ends.head = NONE
        for choice in range(self.links.uses.size()):
            self.totals.push_back(Port(choice, self.links.uses[choice], 0))
            at_vertex: cython.bint = max(common[choice].tail, common[choice].head) >= ENDS
            values: cython.double = self.links.values(choice)
            self.growth.push_back(VERTEX_CHOICE_GROWTH if at_vertex and values == 2 else values)
        return 0

    def _add_leaf(self, index: cython.int) -> cython.int:
        link: Link = self.links.links[index]
        self.parts.resize(index + 1)
        leaf: cython.pointer[Part] = cython.address(self.parts[index])
        leaf.left = leaf.right = leaf.parent = NONE
        leaf.marks = link.mark
        leaf.spread = 1.0
        leaf.products = leaf.work = 0.0
        leaf.boundary.reserve(2 + link.stop_shared - link.first_shared)
        for side in range(0 if link.tail == NONE else 2):
            port: Port = self.links.port(index, link.head if side else link.tail)
            if port.variable < ENDS and self.links.mark_links[port.variable]:
                continue
            total: Port = self.totals[port.variable]
            if port.ins != total.ins or port.outs != total.outs:
                leaf.boundary.push_back(port)
        leaf.states = 2.0 if leaf.boundary.size() == 2 and link.own != NONE else 1.0
        for position in range(link.first_shared, link.stop_shared):
            variable: cython.int = self.links.vertices + self.links.shared[position]
            if self.totals[variable].ins > 1:
                leaf.boundary.push_back(Port(variable, 1, 0))
                leaf.states *= self.growth[variable]
        return 0

    def join(self, left: cython.int, right: cython.int) -> cython.int:
        """Add the parent of two parts, and return it."""
        index: cython.int = self.parts.size()
        self.parts.resize(index + 1)
        part: cython.pointer[Part] = cython.address(self.parts[index])
        part.left, part.right, part.parent = left, right, NONE
        self.parts[left].parent = self.parts[right].parent = index
        self.unite(cython.address(self.parts[left]), cython.address(self.parts[right]), part)
        part.work = part.products + self.parts[left].work + self.parts[right].work
        return index

    def unite(
        self, left: cython.pointer[Part], right: cython.pointer[Part], joint: cython.pointer[Part]
    ) -> cython.int:
        """Give `joint` the boundary and the guesses of a join, and leave its children alone."""
        joint.boundary.resize(left.boundary.size() + right.boundary.size())
        mine: cython.pointer[Port] = left.boundary.data()
        my_stop: cython.pointer[Port] = mine + left.boundary.size()
        theirs: cython.pointer[Port] = right.boundary.data()
        their_stop: cython.pointer[Port] = theirs + right.boundary.size()
        size: cython.int = 0
        pairs: cython.double = left.states * right.states
        while mine != my_stop or theirs != their_stop:
            if theirs == their_stop or (mine != my_stop and mine.variable < theirs.variable):
                joint.boundary[size] = mine[0]
                mine += 1
            elif mine == my_stop or theirs.variable < mine.variable:
                joint.boundary[size] = theirs[0]
                theirs += 1
            else:
                port: Port = Port(mine.variable, mine.ins + theirs.ins, mine.outs + theirs.outs)
                mine += 1
                theirs += 1
                if port.variable >= self.links.vertices:
                    # Only states that agree on a shared choice are paired.
                    pairs /= self.growth[port.variable]
                total: Port = self.totals[port.variable]
                if port.ins == total.ins and port.outs == total.outs:
                    continue
                joint.boundary[size] = port
            size += 1
        joint.boundary.resize(size)
        joint.marks = left.marks | right.marks
        joint.states = max(1.0, min(pairs, self._most_states(joint)))
        joint.products = pairs
        branch: cython.double = min(left.states, right.states) / 2
        if self.goal == SHARED_SUMS and branch > 1:
            # Measured: shared sums save more, the more states the smaller side has.
            joint.products /= sqrt(sqrt(branch))
        elif self.goal == NEARLY_A_PATH and branch > 1:
            joint.products *= branch
        if joint.marks:
            joint.products *= _mark_cases(left, right, SOURCE_MARK)
            joint.products *= _mark_cases(left, right, SINK_MARK)
        self.effort += 4 + size
        return self.budget.poll(4 + size)

    def _most_states(self, part: cython.pointer[Part]) -> cython.double:
        """Guess the states of a well connected part from its boundary, and set its `spread`."""
        vertices: cython.int = part.boundary.size()
        states: cython.double = 1.0
        while vertices and part.boundary[vertices - 1].variable >= self.links.vertices:
            vertices -= 1
            states = min(states * self.growth[part.boundary[vertices].variable], MOST_STATES)
        if vertices > MAX_SLOTS:
            return MOST_STATES
        if self.links.symmetric:
            # A mark sits on one of the blocks, or on none.
            part.spread = 1.0 + 0.55 * vertices
            return states * PARTITION_COUNTS[vertices]
        entrances: cython.int = 0
        exits: cython.int = 0
        both: cython.int = 0
        for index in range(vertices):
            port: Port = part.boundary[index]
            total: Port = self.totals[port.variable]
            is_entrance: cython.bint = port.outs > 0 and port.ins != total.ins
            is_exit: cython.bint = port.ins > 0 and (
                port.outs != total.outs
                or port.variable < ENDS
                or self.links.is_terminal[port.variable]
            )
            entrances += is_entrance
            exits += is_exit
            both += is_entrance and is_exit
        part.spread = power_of_two(0.4 * (entrances + exits))
        bits: cython.double = (entrances * exits - both) * RELATION_BITS[min(entrances, exits)]
        if min(entrances, exits) > 2:
            # Measured on lattices: a nearly planar part gains only so much from each vertex.
            bits = min(bits, 1.9 * (entrances + exits) - 6.5)
        return min(states * power_of_two(bits), MOST_STATES)

    def products(self, first: cython.int) -> cython.double:
        """The guessed products of the parts from `first` on."""
        total: cython.double = 0.0
        for index in range(first, self.parts.size()):
            total += self.parts[index].products
        return total

    def boundary(self, part: cython.int) -> cython.pointer[vector[Port]]:
        """Loop over this: over the field itself, Cython would copy the vector first."""
        return cython.address(self.parts[part].boundary)

    def width(self, part: cython.int) -> cython.int:
        return self.parts[part].boundary.size()

    def is_ordinary(self, variable: cython.int) -> cython.bint:
        """Whether `variable` is a vertex other than SOURCE and SINK."""
        return ENDS <= variable < self.links.vertices

    def random(self) -> uint64_t:
        """32 bits of a fixed sequence, so that plans repeat."""
        self.seed += 1
        return scrambled(scrambled(scrambled(self.seed))) >> 32


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark_cases(
    left: cython.pointer[Part], right: cython.pointer[Part], mark: cython.int
) -> cython.double:
    """A mark is on the left, on the right, or elsewhere."""
    on_left: cython.double = left.spread if left.marks & mark else 0.0
    return 1.0 + on_left + (right.spread if right.marks & mark else 0.0)
