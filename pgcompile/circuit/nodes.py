"""The inner nodes of a circuit, as flat arrays."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pgcompile._base.arrays import Indices, frozen
from pgcompile.errors import LimitExceeded

FALSE = 0
TRUE = 1
FIRST_LEAF = 2
# Nodes and products are numbered in 32 bits.
MAX_INDEX = 2**32 - 2


def check_size(count: int) -> None:
    """Refuse a number of nodes or of products that their indices cannot hold."""
    if count > MAX_INDEX:
        raise LimitExceeded(f"the circuit needs more than {MAX_INDEX:,} nodes or products")


@dataclass(frozen=True, eq=False)
class Nodes:
    """Sums of products, in evaluation order.

    Node 0 is false, node 1 is true, and leaf i is node `FIRST_LEAF + i`. Inner node
    `first + k` is the sum of `left[p] * right[p]` for p in `range(start[k], start[k + 1])`. It has
    at least one product, and its factors are earlier nodes other than false.

    A *block* is a run of nodes that have one scope and exclude each other. Each row of `blocks` is
    the first node and the stop of one, in ascending order. The leaves of a choice are a block as
    well, and any other node is a block by itself. Blocks are the witness of determinism: over all
    the products of a block, the left factors lie in one block, and the right factors that go with
    one left factor are distinct and lie in one block. So a decision has its leaves on the left.
    """

    first: int
    start: Indices
    left: Indices
    right: Indices
    blocks: Indices = field(default_factory=lambda: np.empty((0, 2), dtype=np.uint32))

    def __post_init__(self) -> None:
        check_size(max(len(self), len(self.left)))
        # An array that came through Dask may start at any byte, where a kernel must not read it.
        for name in ("start", "left", "right", "blocks"):
            array = getattr(self, name)
            object.__setattr__(self, name, frozen(array if array.flags.aligned else array.copy()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Nodes, (self.first, self.start, self.left, self.right, self.blocks)

    def __len__(self) -> int:
        """The number of nodes, constants and leaves included."""
        return self.first + len(self.start) - 1

    def factors(self, node: int) -> tuple[Indices, Indices]:
        """The left and the right factors of an inner node."""
        products = slice(self.start[node - self.first], self.start[node - self.first + 1])
        return self.left[products], self.right[products]

    def terms(self, node: int) -> list[tuple[int, int]]:
        """The products of an inner node, as pairs of plain ints."""
        left, right = self.factors(node)
        return list(zip(left.tolist(), right.tolist(), strict=True))
