"""Give a smooth decision-DNNF the root of its negation."""

from itertools import pairwise

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.circuit import Circuit, contents_of
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE
from pgcompile.circuit.passes.builder import NodeBuilder
from pgcompile.circuit.passes.forward import last_readers
from pgcompile.errors import InvalidInput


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
        self.builder = NodeBuilder(leaves, budget)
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
