"""Build the nodes of a circuit one at a time, for code that derives a circuit from another."""

from array import array
from collections.abc import Iterable

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, Nodes, check_size
from pgcompile.circuit.passes.forward import last_readers

# What one product costs: in steps, and in bytes until `finish` has copied it.
PRODUCT_STEPS = 256
PRODUCT_BYTES = 48


class NodeBuilder:
    def __init__(self, leaves: Leaves, budget: Budget) -> None:
        self.first = FIRST_LEAF + len(leaves)
        self.budget = budget
        self._start = array("I", [0])
        self._left = array("I")
        self._right = array("I")
        self._blocks = array("I")

    def __len__(self) -> int:
        return self.first + len(self._start) - 1

    def sum(self, terms: Iterable[tuple[int, int]]) -> int:
        """A new node of the terms that have no false factor, or false if there are none."""
        for left, right in terms:
            if left != FALSE and right != FALSE:
                self._left.append(left)
                self._right.append(right)
        added = len(self._left) - self._start[-1]
        if not added:
            return FALSE
        check_size(max(len(self) + 1, len(self._left)))
        self.budget.claim(PRODUCT_BYTES * added)
        self.budget.poll(PRODUCT_STEPS * added)
        self._start.append(len(self._left))
        return len(self) - 1

    def block(self, *sums: Iterable[tuple[int, int]]) -> list[int]:
        """New nodes that have one scope and exclude each other."""
        first = len(self)
        made = [self.sum(terms) for terms in sums]
        if len(self) - first > 1:
            self._blocks.extend((first, len(self)))
        return made

    def finish(self, *roots: int) -> tuple[Nodes, list[int]]:
        """The nodes that the roots use, and the numbers of the roots among them."""
        start, left, right = (
            np.array(a, np.uint32) for a in (self._start, self._left, self._right)
        )
        everything = Nodes(self.first, start, left, right)
        used = np.arange(len(self)) < self.first
        for root in roots:
            used |= last_readers(everything, root, self.budget) > 0
        number = np.append(0, np.cumsum(used)).astype(np.uint32)
        inner, lengths = used[self.first :], np.diff(start)
        kept = np.repeat(inner, lengths)
        blocks = number[np.array(self._blocks, np.uint32).reshape(-1, 2)]
        nodes = Nodes(
            self.first,
            np.append(0, np.cumsum(lengths[inner])).astype(np.uint32),
            number[left[kept]],
            number[right[kept]],
            blocks[blocks[:, 1] - blocks[:, 0] > 1],
        )
        return nodes, number[list(roots)].tolist()
