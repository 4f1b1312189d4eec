"""The minimal models of a monotone circuit, lazily and smallest first.

The smallest models are all minimal, and determinism lets them be read off the circuit. Larger ones
must be told from the supersets of smaller ones, so each further size gets a ZDD of the minimal
sets up to that size. A node takes part only with the sets that can still fit, which keeps the
ZDD small, and the least size that did not fit is the next to try.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile.circuit.cutsets.families import MinimalSets, leaf_order, least_outside
from pgcompile.circuit.cutsets.zdd import Zdd
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, Nodes
from pgcompile.circuit.passes.backward import smallest_models
from pgcompile.circuit.passes.forward import forward_max
from pgcompile.circuit.passes.residues import PRIME_BITS, counts_by_leaf
from pgcompile.circuit.queries.sizes import enough_primes

# Each hitting set costs two passes over the circuit.
MOST_HITTING_SETS = 32
# Making a node of a ZDD takes as long as this many products modulo a prime.
PRODUCTS_A_NODE = 16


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
    for leaves in smallest_models(nodes, root, pruning.inside, budget):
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

    One small set would make every node look cheap to complete. But no later set contains an earlier
    one, so each avoids some minimal *hitting set* of the first sets found. The bounds are therefore
    the least over those hitting sets, which are bit masks of choices.

    An irrelevant choice is in no minimal set, yet can fill the ZDDs with sets of inner nodes long
    after the last has been found. Such choices are looked for and barred as soon as the ZDDs have
    cost as much as it takes to find them.
    """

    def __init__(self, nodes: Nodes, root: int, value: int, budget: Budget) -> None:
        self.nodes, self.root, self.value, self.budget = nodes, root, value, budget
        self.choices = (nodes.first - FIRST_LEAF) // 2
        self.hitting_sets = {0}
        self.hit: list[list[int]] = []
        self.refining = True
        self.irrelevant = np.zeros(self.choices, dtype=bool)
        # The work that the ZDDs may still do before irrelevant choices are looked for.
        self.allowance: float = len(nodes.left) * (self.choices // PRIME_BITS + 1)
        self.bounds: tuple[Floats, Floats] | None = None
        budget.claim(64 * len(nodes))
        self.inside = self._inside(0)
        self.order = leaf_order(nodes, root, budget) >> 1
        self.place = np.argsort(self.order).astype(np.int32)

    def note(self, found: list[int]) -> list[int]:
        """Make the hitting sets hit a new set too, while they stay few. Return that set."""
        self.refining &= len(found) <= MOST_HITTING_SETS
        if self.refining:
            hitting_sets = _hitting(self.hitting_sets, [1 << choice for choice in found])
            self.refining = len(hitting_sets) <= MOST_HITTING_SETS
            if self.refining:
                self.hitting_sets, self.bounds = hitting_sets, None
                self.hit.append(self.place[found].tolist())
        return found

    def between(self, done: float, limit: float) -> tuple[Iterator[list[int]], float]:
        """The minimal sets larger than `done` and up to `limit`, and a bound on the next size."""
        if self.allowance < 0:
            self.irrelevant = _irrelevant_choices(self.nodes, self.root, self.budget)
            self.allowance, self.bounds = np.inf, None
        self.bounds = self.bounds or self._bounds()
        zdd = Zdd(self.budget)
        by_node = MinimalSets(self.nodes, zdd, limit)
        by_node.run(np.repeat(self.place, 2), self.inside, *self.bounds)
        # The bounds may have pruned the sets that are hit, but not all their supersets.
        hit = zdd.of(self.hit)
        families = [
            zdd.without(family, hit)
            for size, family in by_node.of(self.root).items()
            if size > done
        ]
        self.allowance -= PRODUCTS_A_NODE * len(zdd) + len(self.nodes)
        choice = self.order.tolist().__getitem__
        sets = (list(map(choice, found)) for family in families for found in zdd.sets(family))
        return sets, by_node.next_limit

    def _bounds(self) -> tuple[Floats, Floats]:
        outside, through = np.full((2, len(self.nodes)), np.inf)
        for mask in self.hitting_sets:
            inside = self._inside(mask)
            beyond = least_outside(self.nodes, self.root, inside, self.budget)
            np.minimum(outside, beyond, out=outside, where=inside < np.inf)
            np.minimum(through, inside + beyond, out=through)
        return outside, through

    def _inside(self, mask: int) -> Floats:
        """The size of each node's smallest set that avoids a hitting set."""
        packed = np.frombuffer(mask.to_bytes(self.choices // 8 + 1, "little"), np.uint8)
        barred = np.unpackbits(packed, count=self.choices, bitorder="little")
        logs = np.zeros(2 * self.choices)
        logs[self.value :: 2] = np.where(barred | self.irrelevant, -np.inf, -1.0)
        return -forward_max(self.nodes, logs, self.budget)


def _hitting(masks: set[int], bits: list[int]) -> set[int]:
    """The minimal masks that contain one of `masks` and one of `bits`, by Berge's algorithm."""
    new = sum(bits)
    kept = {mask for mask in masks if mask & new}
    grown = {mask | bit for mask in masks - kept for bit in bits}
    return kept | {mask for mask in grown if all(other & ~mask for other in kept)}


def _irrelevant_choices(nodes: Nodes, root: int, budget: Budget) -> NDArray[np.bool_]:
    """The choices that a monotone root ignores: those whose values have equally many models."""
    irrelevant = np.ones((nodes.first - FIRST_LEAF) // 2, dtype=bool)
    for prime in enough_primes(len(irrelevant)):
        counts = counts_by_leaf(nodes, root, prime, budget)
        irrelevant &= counts[0::2] == counts[1::2]
        if not irrelevant.any():
            break
    return irrelevant
