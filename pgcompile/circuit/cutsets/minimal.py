"""The minimal models of a monotone circuit, lazily and smallest first.

The smallest models are all minimal, and determinism lets them be read off the circuit. Larger ones
must be told from the supersets of smaller ones, so each further size gets a diagram of the minimal
sets up to that size. A node takes part only with the sets that can still fit, which keeps the
diagram small, and the least size that did not fit is the next to try.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile.circuit.cutsets.families import Families, leaf_order, least_around, smallest_models
from pgcompile.circuit.cutsets.zdd import Diagram
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, Nodes
from pgcompile.circuit.passes.forward import forward_max
from pgcompile.circuit.passes.residues import PRIME_BITS, counts_by_leaf
from pgcompile.circuit.queries.sizes import enough_primes

# Each case costs two passes over the circuit.
MOST_CASES = 32
# A branch of a diagram takes as long as this many products modulo a prime.
PRODUCTS_A_BRANCH = 16


def minimal_models(
    nodes: Nodes, root: int, value: int, max_size: float, budget: Budget
) -> Iterator[list[int]]:
    """The minimal sets of choices that make `root` true when they alone take `value`, 0 or 1.

    Choice i has the leaves 2i and 2i + 1. More choices at `value` must never make `root` false.
    """
    if root == FALSE:
        return
    pruning = _Pruning(nodes, root, value, budget)
    done = pruning.inside[root]
    if done > max_size:
        return
    for leaves in smallest_models(nodes, root, pruning.inside):
        yield pruning.note([leaf >> 1 for leaf in leaves])
    limit = done + 1
    while limit <= max_size and limit < np.inf:
        before = budget.claimed
        sets, next_limit = pruning.between(done, limit)
        # The caller may claim more between two sets.
        held = budget.claimed - before
        yield from map(pruning.note, sets)
        budget.release(held)
        done, limit = limit, next_limit


class _Pruning:
    """The bounds that prune the families.

    One small set would make every node look cheap to complete. But each later set misses an element
    of it, so the bounds are the least over the *cases*: sets of choices, as bit masks, that meet
    each of the first sets found, and that a set must do without.

    A choice that never matters is in no minimal set, yet can fill the diagrams with sets of inner
    nodes long after the last has been found. Such choices are barred in every case, as soon as the
    diagrams have cost as much as it takes to find them.
    """

    def __init__(self, nodes: Nodes, root: int, value: int, budget: Budget) -> None:
        self.nodes, self.root, self.value, self.budget = nodes, root, value, budget
        self.choices = (nodes.first - FIRST_LEAF) // 2
        self.cases = {0}
        self.met: list[list[int]] = []
        self.refining = True
        self.idle = np.zeros(self.choices, dtype=bool)
        self.patience: float = len(nodes.left) * (self.choices // PRIME_BITS + 1)
        self.bounds: tuple[Floats, Floats] | None = None
        budget.claim(64 * len(nodes))
        self.inside = self._inside(0)
        self.order = leaf_order(nodes, root, budget) >> 1
        self.place = np.argsort(self.order).astype(np.int32)

    def note(self, found: list[int]) -> list[int]:
        """Split the cases on a set while they stay few, and pass it on."""
        self.refining &= len(found) <= MOST_CASES
        if self.refining:
            cases = _meeting(self.cases, [1 << choice for choice in found])
            self.refining = len(cases) <= MOST_CASES
            if self.refining:
                self.cases, self.bounds = cases, None
                self.met.append(self.place[found].tolist())
        return found

    def between(self, done: float, limit: float) -> tuple[Iterator[list[int]], float]:
        """The minimal sets larger than `done` and up to `limit`, and a bound on the next size."""
        if self.patience < 0:
            self.idle = _idle_choices(self.nodes, self.root, self.budget)
            self.patience, self.bounds = np.inf, None
        self.bounds = self.bounds or self._bounds()
        diagram = Diagram(self.budget)
        by_node = Families(self.nodes, diagram, limit)
        by_node.run(np.repeat(self.place, 2), self.inside, *self.bounds)
        # The cases may have hidden the sets that they meet, but not all their supersets.
        met = diagram.of(self.met)
        families = [
            diagram.without(family, met)
            for size, family in by_node.of(self.root).items()
            if size > done
        ]
        self.patience -= PRODUCTS_A_BRANCH * len(diagram) + len(self.nodes)
        choice = self.order.tolist().__getitem__
        sets = (list(map(choice, found)) for family in families for found in diagram.sets(family))
        return sets, by_node.next_limit

    def _bounds(self) -> tuple[Floats, Floats]:
        around, through = np.full((2, len(self.nodes)), np.inf)
        for case in self.cases:
            inside = self._inside(case)
            outside = least_around(self.nodes, self.root, inside, self.budget)
            np.minimum(around, outside, out=around, where=inside < np.inf)
            np.minimum(through, inside + outside, out=through)
        return around, through

    def _inside(self, case: int) -> Floats:
        """The size of each node's smallest set in one case."""
        packed = np.frombuffer(case.to_bytes(self.choices // 8 + 1, "little"), np.uint8)
        barred = np.unpackbits(packed, count=self.choices, bitorder="little")
        logs = np.zeros(2 * self.choices)
        logs[self.value :: 2] = np.where(barred | self.idle, -np.inf, -1.0)
        return -forward_max(self.nodes, logs, self.budget)


def _meeting(cases: set[int], bits: list[int]) -> set[int]:
    """The minimal masks that contain a case and one of the bits: a step of Berge's algorithm."""
    mask = sum(bits)
    kept = {case for case in cases if case & mask}
    grown = {case | bit for case in cases - kept for bit in bits}
    return kept | {case for case in grown if all(other & ~case for other in kept)}


def _idle_choices(nodes: Nodes, root: int, budget: Budget) -> NDArray[np.bool_]:
    """The choices that a monotone root ignores: those whose values have equally many models."""
    idle = np.ones((nodes.first - FIRST_LEAF) // 2, dtype=bool)
    for prime in enough_primes(len(idle)):
        counts = counts_by_leaf(nodes, root, prime, budget)
        idle &= counts[0::2] == counts[1::2]
        if not idle.any():
            break
    return idle
