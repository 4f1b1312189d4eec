# distutils: language = c++
"""Improve a decomposition by simulated annealing. A move rotates ((a b) c) into ((a c) b)."""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit, lowest_bit, power_of_two
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import Subtree, Tree
from cython.cimports.pgcompile.compiler.reach.structs import NONE

# This share of the average join's cost is added on both sides of a ratio, so cheap joins can move.
SLACK = cython.declare(cython.double, 0.003)


class Annealer:
    """Rearranges the joins from `tree.first` on. With `path`, they stay a path of left children.

    A move is judged by the ratio of the costs that it changes, not by their difference. One
    temperature then suits the cheap and the costly regions of a tree alike.
    """

    def __init__(self, tree: Tree, path: cython.bint) -> None:
        self.tree = tree
        self.path = path
        # The two joins that a move would make.
        self.rotated = vector[Subtree](2)

    def run(self, rounds: cython.int, temperature: cython.double) -> None:
        """Try a move at each join in each round, cooling from `temperature` to nothing."""
        first: cython.int = self.tree.first
        joins: cython.int = self.tree.subtrees.size() - first
        with cython.nogil:
            for done in range(rounds):
                cooled: cython.double = temperature * (rounds - 1 - done) / rounds
                self.slack = SLACK * self.tree.products() / max(joins, 1)
                for top in range(first, first + joins):
                    self._try_rotation(top, cooled)

    def _try_rotation(self, top: cython.int, temperature: cython.double) -> cython.int:
        subtrees = self.tree.subtrees.data()
        random: uint64_t = self.tree.random()
        first: cython.int = self.tree.first
        middle: cython.int = subtrees[top].left
        lowered: cython.int = subtrees[top].right
        if not self.path and lowered >= first and (middle < first or random & 1):
            middle, lowered = lowered, middle
        if middle < first:
            return 0
        kept: cython.int = subtrees[middle].left
        raised: cython.int = subtrees[middle].right
        if not self.path and random & 2:
            kept, raised = raised, kept

        lower, upper = self.rotated.data(), self.rotated.data() + 1
        above: cython.double = 0.0
        if subtrees[top].parent != NONE:
            above = subtrees[subtrees[top].parent].products
        before: cython.double = subtrees[middle].products + subtrees[top].products + self.slack
        tolerated: cython.double = before * _tolerance(temperature, random >> 2) + above
        self.tree.unite(subtrees + kept, subtrees + lowered, lower)
        if lower.products > tolerated:
            return 0
        self.tree.unite(lower, subtrees + raised, upper)
        above *= upper.states / subtrees[top].states
        if lower.products + upper.products + above + self.slack > tolerated:
            return 0

        self._adopt(middle, kept, lowered, lower)
        self._adopt(top, middle, raised, upper)
        if subtrees[top].parent != NONE:
            subtrees[subtrees[top].parent].products = above
        return 0

    def _adopt(
        self, index: cython.int, left: cython.int, right: cython.int, join: cython.pointer[Subtree]
    ) -> None:
        """Give subtree `index` new children, and the frontier and the guesses of their `join`."""
        subtree = cython.address(self.tree.subtrees[index])
        subtree.left, subtree.right = left, right
        self.tree.subtrees[left].parent = self.tree.subtrees[right].parent = index
        subtree.frontier.swap(join.frontier)
        subtree.marks, subtree.mark_growth = join.marks, join.mark_growth
        subtree.states, subtree.products = join.states, join.products


def _tolerance(temperature: cython.double, random: uint64_t) -> cython.double:
    """A random factor from 1 up: the Metropolis rule for the logarithm of the cost."""
    exponential: cython.double = lowest_bit((random >> 8) | bit(20)) + (random & 255) / 256.0
    return power_of_two(temperature * exponential)
