# distutils: language = c++
# cython: infer_types=True
"""Improve a plan by simulated annealing over the rotations ((a b) c) -> ((a c) b)."""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.pgcompile._base.bits import bit, lowest_bit, power_of_two
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import Tree
from cython.cimports.pgcompile.compiler.reach.structs import NONE, Part

# A move counts as costing this share of the average join more, so that trivial joins stay mobile.
SLACK = cython.declare(cython.double, 0.003)


def anneal(
    tree: Tree, first: cython.int, rounds: cython.int, heat: cython.double, path: cython.bint
) -> cython.int:
    """Rearrange the joins from part `first` on, cooling from `heat` to nothing.

    With `path` they form a path down their left children, and stay one.
    """
    annealer = Annealer(tree, first, path)
    with cython.nogil:
        for done in range(rounds):
            annealer.round(heat * (rounds - 1 - done) / rounds)
    return 0


@cython.final
@cython.cclass
class Annealer:
    """A move is judged by the ratio of the costs that it changes, not by their difference.

    One temperature then suits the cheap and the dear regions of a tree alike.
    """

    tree: Tree
    first: cython.int
    path: cython.bint
    slack: cython.double
    lower: Part
    upper: Part

    def __init__(self, tree: Tree, first: cython.int, path: cython.bint) -> None:
        self.tree = tree
        self.first = first
        self.path = path

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def round(self, heat: cython.double) -> cython.int:
        joins: cython.int = self.tree.parts.size() - self.first
        self.slack = SLACK * self.tree.products(self.first) / max(joins, 1)
        for top in range(self.first, self.first + joins):
            self._try_rotation(top, heat)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _try_rotation(self, top: cython.int, heat: cython.double) -> cython.int:
        parts: cython.pointer[Part] = self.tree.parts.data()
        dice: uint64_t = self.tree.random()
        middle: cython.int = parts[top].left
        lowered: cython.int = parts[top].right
        if not self.path and lowered >= self.first and (middle < self.first or dice & 1):
            middle, lowered = lowered, middle
        if middle < self.first:
            return 0
        kept: cython.int = parts[middle].left
        raised: cython.int = parts[middle].right
        if not self.path and dice & 2:
            kept, raised = raised, kept

        lower: cython.pointer[Part] = cython.address(self.lower)
        upper: cython.pointer[Part] = cython.address(self.upper)
        above: cython.double = 0.0
        if parts[top].parent != NONE:
            above = parts[parts[top].parent].products
        before: cython.double = parts[middle].products + parts[top].products + self.slack
        tolerated: cython.double = before * _tolerance(heat, dice >> 2) + above
        self.tree.unite(parts + kept, parts + lowered, lower)
        if lower.products > tolerated:
            return 0
        self.tree.unite(lower, parts + raised, upper)
        above *= upper.states / parts[top].states
        if lower.products + upper.products + above + self.slack > tolerated:
            return 0

        _adopt(parts, middle, kept, lowered, lower)
        _adopt(parts, top, middle, raised, upper)
        if parts[top].parent != NONE:
            parts[parts[top].parent].products = above
        return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _tolerance(heat: cython.double, dice: uint64_t) -> cython.double:
    """A random factor from 1 up: the Metropolis rule for the logarithm of the cost."""
    exponential: cython.double = lowest_bit((dice >> 8) | bit(20)) + (dice & 255) / 256.0
    return power_of_two(heat * exponential)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _adopt(
    parts: cython.pointer[Part],
    index: cython.int,
    left: cython.int,
    right: cython.int,
    joint: cython.pointer[Part],
) -> cython.int:
    part: cython.pointer[Part] = parts + index
    part.left, part.right = left, right
    parts[left].parent = parts[right].parent = index
    part.boundary.swap(joint.boundary)
    part.marks, part.spread = joint.marks, joint.spread
    part.states, part.products = joint.states, joint.products
    return 0
