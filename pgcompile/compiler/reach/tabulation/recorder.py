# distutils: language = c++
# cython: infer_types=True
"""What `tabulate` hands its transitions to."""

import cython
from cython.cimports.libc.stdint import uint32_t
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import DROPPED, Table


@cython.cclass
class Recorder:
    """The steps of a plan in postfix order, each with its cases.

    `cut` and `joined` are the two states of the last step, or DROPPED. A subclass decides what
    becomes of the transitions, and keeps `targets` pointing at room for a tile of them.
    """

    def __init__(self, links: Links, budget: Budget) -> None:
        self.links = links
        self.budget = budget
        self.cut = self.joined = DROPPED
        self.products = 0
        self.states = 0

    def begin_step(self, products: cython.longlong) -> cython.int:
        """The last of `steps` is new, and will have so many transitions."""
        return 0

    def begin_table(self, table: Table) -> cython.int:
        """The transitions of `table` follow, row by row."""
        return 0

    def take(
        self, inner: uint32_t, count: cython.size_t, outer: uint32_t, states: cython.size_t
    ) -> cython.int:
        """`targets` holds where `count` states from `inner` on lead with the state `outer`.

        The step has `states` states so far.
        """
        raise NotImplementedError

    def end_step(self) -> cython.int:
        return 0
