# distutils: language = c++
# cython: infer_types=True
"""A reachability formula as a graph: what `recognise` hands to the other stages."""

import cython
from cython.cimports.libc.stdint import uint8_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.views import OffsetView
from cython.cimports.pgcompile.compiler.reach.structs import (
    BACKWARD,
    ENDS,
    FORWARD,
    NONE,
    Incidence,
    Link,
)

from pgcompile.circuit.leaves import Leaves


@cython.final
@cython.cclass
class Links:
    """The links of a formula, which holds unless they join SOURCE to SINK.

    With `terminals`, it holds unless they join SOURCE to every terminal. Each choice is either
    owned by one link or shared: `uses` counts the links that share it.
    """

    def __init__(self, leaves: Leaves, vertices: int) -> None:
        self.leaves = leaves
        self.first_leaf = vector[cython.int]()
        starts: OffsetView = leaves.choice_start
        for index in range(starts.shape[0]):
            self.first_leaf.push_back(starts[index])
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
        self.uses = vector[cython.int](self.first_leaf.size() - 1)
        self.is_terminal = vector[uint8_t](cython.cast(cython.size_t, vertices))
        self.degrees = vector[Incidence](cython.cast(cython.size_t, vertices))
        # For each end: how many links touch it, and how many can set its mark.
        self.end_links = [0, 0]
        self.mark_links = [0, 0]

    def __len__(self) -> int:
        return self.links.size()

    def values(self, choice: cython.int) -> cython.int:
        return 1 if choice == NONE else self.first_leaf[choice + 1] - self.first_leaf[choice]

    def assignments(self, link: cython.pointer[Link]) -> cython.int:
        count: cython.int = self.values(link.own)
        for position in range(link.first_shared, link.stop_shared):
            count *= self.values(self.shared[position])
        return count

    def effect(self, link: cython.pointer[Link], assignment: cython.int) -> cython.int:
        return 0 if link.first_effect == NONE else self.effects[link.first_effect + assignment]

    def add(self, link: Link) -> cython.int:
        self.links.push_back(link)
        if link.mark:
            self.mark_links[link.mark >> 1] += 1
        if link.tail == NONE:
            return 0
        for side in range(2):
            vertex: cython.int = link.head if side else link.tail
            incidence: Incidence = self.incidence(cython.address(link), vertex)
            self.degrees[vertex].ins += incidence.ins
            self.degrees[vertex].outs += incidence.outs
            if vertex < ENDS:
                self.end_links[vertex] += 1
        return 0

    def incidence(self, link: cython.pointer[Link], vertex: cython.int) -> Incidence:
        """How `link` meets `vertex`, which is its tail or its head."""
        forward: cython.bint = (link.directions & FORWARD) != 0
        backward: cython.bint = (link.directions & BACKWARD) != 0
        if vertex == link.head:
            return Incidence(vertex, forward, backward)
        return Incidence(vertex, backward, forward)
