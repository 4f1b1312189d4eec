"""Give a smooth decision-DNNF the root of its negation."""

from array import array
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.circuit import Circuit, contents_of
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE, Nodes, check_size
from pgcompile.circuit.passes.forward import last_readers
from pgcompile.errors import InvalidInput

# What one product costs: in steps, and in bytes until `finish` has copied it.
PRODUCT_STEPS = 256
PRODUCT_BYTES = 48


def with_complement(circuit: Circuit, budget: Budget | None = None) -> Circuit:
    """An equivalent circuit with both roots, in time linear in the size.

    Each node is rebuilt in one block with its negation, which is the witness for the sums that
    negate products: `not (A and B) = (not A) * anything(B) + A * (not B)`.
    """
    leaves, nodes, root, complement, formula = contents_of(circuit)
    if complement is not None:
        return circuit
    if not circuit.is_decision:
        raise InvalidInput("only a decision-DNNF can be negated in linear time")
    if (-leaves.literals[leaves.literals < 0] <= leaves.distribution_vars).any():
        raise InvalidInput("a circuit with a split distribution cannot be negated")
    negator = _Negator(leaves, budget or Budget())
    for node in np.flatnonzero(last_readers(nodes, root, negator.builder.budget)).tolist():
        if node >= nodes.first:
            negator.add_inner(node, nodes.terms(node))
    roots = (FALSE, negator.everything()) if root == FALSE else negator.forms(root)[:2]
    built, (root, complement) = negator.builder.finish(*roots)
    return Circuit(leaves, built, root, complement, formula)


class _Negator:
    def __init__(self, leaves: Leaves, budget: Budget) -> None:
        self.builder = _NodeBuilder(leaves, budget)
        starts = (FIRST_LEAF + leaves.choice_start).tolist()
        self.choices = [range(*ends) for ends in pairwise(starts)]
        self.choice_of = {leaf: choice for choice in self.choices for leaf in choice}
        # For each old node: its copy, its negation, and the tautology over its scope.
        self.known: dict[int, tuple[int, ...]] = {TRUE: (TRUE, FALSE, TRUE)}
        self.tautologies: dict[tuple[range | int, int], int] = {}

    def forms(self, node: int) -> tuple[int, ...]:
        if node not in self.known:
            choice = self.choice_of[node]
            others = [leaf for leaf in choice if leaf != node]
            if len(others) == 1:
                pair = [node, *others]
            else:
                pair = self.builder.block([(node, TRUE)], [(leaf, TRUE) for leaf in others])
            self.known[node] = (*pair, self._anything(choice, TRUE))
        return self.known[node]

    def add_inner(self, node: int, terms: list[tuple[int, int]]) -> None:
        if terms[0][0] in self.choice_of:
            self.known[node] = self._decision(self.choice_of[terms[0][0]], terms)
        else:
            self.known[node] = self._product(*terms[0])

    def everything(self) -> int:
        node = TRUE
        for choice in self.choices:
            node = self._anything(choice, node)
        return node

    def _decision(self, choice: range, terms: list[tuple[int, int]]) -> tuple[int, ...]:
        below = {leaf: self.forms(child) for leaf, child in terms}
        anything = below[terms[0][0]][2]
        pair = self.builder.block(
            [(leaf, forms[0]) for leaf, forms in below.items()],
            [(leaf, below[leaf][1] if leaf in below else anything) for leaf in choice],
        )
        return (*pair, self._anything(choice, anything))

    def _product(self, left: int, right: int) -> tuple[int, ...]:
        (a, not_a, any_a), (b, not_b, any_b) = self.forms(left), self.forms(right)
        pair = self.builder.block([(a, b)], [(not_a, any_b), (a, not_b)])
        return (*pair, self._anything(any_a, any_b))

    def _anything(self, left: range | int, right: int) -> int:
        """The tautology over a choice or another tautology, and the tautology `right`."""
        if (left, right) not in self.tautologies:
            factors = left if isinstance(left, range) else [left]
            self.tautologies[left, right] = self.builder.sum((each, right) for each in factors)
        return self.tautologies[left, right]


class _NodeBuilder:
    def __init__(self, leaves: Leaves, budget: Budget) -> None:
        self.first = FIRST_LEAF + len(leaves)
        self.budget = budget
        self._start = array("I", [0])
        self._left, self._right, self._blocks = array("I"), array("I"), array("I")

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
        start, left, right = map(np.array, (self._start, self._left, self._right))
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
