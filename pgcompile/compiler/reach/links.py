# distutils: language = c++
"""A reachability formula as a graph: what `recognise` hands to the other stages."""

import cython
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile.compiler.reach.structs import (
    BACKWARD,
    ENDS,
    FORWARD,
    NONE,
    Incidence,
    Link,
)

from pgcompile.circuit.leaves import Leaves


class Links:
    """The links of a formula, which holds unless they join SOURCE to SINK.

    With `terminals`, it holds unless they join SOURCE to every terminal. Each choice is either
    owned by one link or shared: `uses` counts the links that share it.
    """

    def __init__(self, leaves: Leaves, vertices: int) -> None:
        self.leaves = leaves
        self.first_leaf = leaves.choice_start
        self.vertices = vertices
        self.terminals = 0
        # Whether every arc between two ordinary vertices comes with its reverse.
        self.symmetric = True
        # Whether clauses without hidden variables forbid some assignments.
        self.constrained = False
        # Whether some hidden variable occurs in both signs, so that arcs form paths.
        self.linked = False
        self.links = vector[Link]()
        self.shared = vector[cython.int]()
        self.effects = vector[uint8_t]()
        self.uses = vector[cython.int](cython.cast(cython.size_t, self.first_leaf.shape[0] - 1))
        self.is_terminal = vector[uint8_t](cython.cast(cython.size_t, vertices))
        self.degrees = vector[Incidence](cython.cast(cython.size_t, vertices))
        # For each end: how many links can set its mark.
        self.mark_links = [0, 0]

    def __len__(self) -> int:
        return self.links.size()

    def values(self, choice: cython.int) -> cython.int:
        return 1 if choice == NONE else self.first_leaf[choice + 1] - self.first_leaf[choice]

    def effect(self, link: cython.pointer[Link], assignment: cython.int) -> cython.int:
        return 0 if link.first_effect == NONE else self.effects[link.first_effect + assignment]

    def tally(self) -> None:
        """Fill `mark_links`, `degrees` and `symmetric`, once the links are complete."""
        for index in range(self.links.size()):
            link = cython.address(self.links[index])
            if link.mark:
                self.mark_links[link.mark >> 1] += 1
            for side in range(0 if link.tail == NONE else 2):
                incidence: Incidence = self.incidence(link, side)
                self.degrees[incidence.variable].ins += incidence.ins
                self.degrees[incidence.variable].outs += incidence.outs
            if link.tail >= ENDS:
                for assignment in range(link.assignments):
                    self.symmetric &= self.effect(link, assignment) not in (FORWARD, BACKWARD)

    def incidence(self, link: cython.pointer[Link], at_head: cython.bint) -> Incidence:
        """How `link` meets its tail, or its head."""
        forward: cython.bint = (link.directions & FORWARD) != 0
        backward: cython.bint = (link.directions & BACKWARD) != 0
        if at_head:
            return Incidence(link.head, forward, backward)
        return Incidence(link.tail, backward, forward)
