# distutils: language = c++
# cython: infer_types=True
"""What `tabulate` hands its transitions to."""

import cython
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import ABSENT, PairTable


@cython.cclass
class Recorder:
    """The subtrees of a branch decomposition in postfix order, each with its cases.

    `cut` and `joined` are the two states of the whole tree, or ABSENT. A subclass decides what
    becomes of the transitions, and keeps `targets` pointing at space for TILE of them.
    """

    def __init__(self, links: Links, budget: Budget) -> None:
        self.links = links
        self.budget = budget
        self.cut = self.joined = ABSENT
        self.products = self.states = 0

    def begin_subtree(self, products: cython.longlong) -> cython.int:
        """The last of `subtrees` is new, and will have so many transitions."""
        return 0

    def begin_table(self, table: PairTable) -> cython.int:
        """The transitions of `table` follow, row by row."""
        return 0

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        """`targets` now holds `count` entries of the row `outer`, from the column `inner` on.

        The subtree has `states` states so far.
        """
        raise NotImplementedError

    def end_subtree(self) -> cython.int:
        return 0
