"""The first step of a check: the arrays of a circuit fit together."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes
from pgcompile.errors import CheckFailed


def _check_leaves(leaves: Leaves) -> None:
    literals, start = leaves.literals, leaves.choice_start
    if not _cuts_into_runs(start, len(literals)) or len(leaves.weights) != len(literals):
        raise CheckFailed("the choices do not divide the leaves among them")
    variables = literals[literals > 0]
    if (np.diff(variables) <= 0).any() or variables.max(initial=0) > leaves.num_vars:
        raise CheckFailed("the variables of the leaves are repeated, out of order or out of range")
    pairs = start[:-1][np.diff(start) == 2]
    negations = pairs[literals[pairs + 1] == -literals[pairs]] + 1
    if not (literals.all() and np.array_equal(negations, np.flatnonzero(literals < 0))):
        raise CheckFailed("a negative leaf does not form a choice with its positive leaf")


def check_layout(leaves: Leaves, nodes: Nodes, roots: Sequence[int]) -> None:
    """Check every index but the factors, which the pass over the products checks."""
    _check_leaves(leaves)
    if nodes.first != FIRST_LEAF + len(leaves):
        raise CheckFailed(f"node {nodes.first} is the first inner node, but not after the leaves")
    empty = np.flatnonzero(nodes.start[1:] <= nodes.start[:-1])
    if len(empty):
        raise CheckFailed(f"node {nodes.first + int(empty[0])} has no products")
    if len(nodes.left) != len(nodes.right) or not _cuts_into_runs(nodes.start, len(nodes.left)):
        raise CheckFailed("the nodes do not divide the products among them")
    first, stop = nodes.blocks.astype(np.int64).T
    earliest = np.append(nodes.first, stop)[:-1]
    misplaced = first[(first < earliest) | (stop <= first) | (stop > len(nodes))]
    if len(misplaced):
        raise CheckFailed(
            f"the block at node {misplaced[0]} is empty, out of order or out of range"
        )
    for root in roots:
        if not 0 <= root < len(nodes):
            raise CheckFailed(f"the root, node {root}, does not exist")


def _cuts_into_runs(start: Any, length: int) -> bool:
    ends = len(start) and start[0] == 0 and start[-1] == length
    return bool(ends and (start[1:] > start[:-1]).all())
