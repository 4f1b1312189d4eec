# distutils: language = c++
"""The interface that each kind of frontier state implements."""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import bit, lowest_bit
from cython.cimports.pgcompile.compiler.reach.structs import Keys, Layout


class Algebra:
    """Joins states. A state says who reaches whom on a frontier.

    Before a join, `FrontierStack` sets the three layouts. The `parent` keeps the slots of the
    `inner` child. `parent_slot` maps the slots of the `outer` child, and `leaving` lists the slots
    whose vertex has no link left outside. An end is *closed* when no link outside can touch it.

    Equal states have equal keys. A first word of JOINED or CUT is a final state, which the caller
    never loads; `apply` may return anything for one.
    """

    def __init__(self) -> None:
        self.parent_slot = vector[cython.int]()

    def in_parent_slots(self, slots: uint64_t) -> uint64_t:
        """Move a set of the outer child's slots to the parent's."""
        moved: uint64_t = 0
        while slots:
            moved |= bit(self.parent_slot[lowest_bit(slots)])
            slots &= slots - 1
        return moved

    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        """The length of a key."""
        return 0

    def write_empty(self, key: Keys) -> None:
        """Write the state of a subtree with no links. The key starts as zeros."""

    def load(self, key: Keys) -> cython.int:
        """Load a state of the outer child, for `apply`."""
        raise NotImplementedError

    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> cython.int:
        """Load a link's arcs as the outer state. Its vertices are given as the parent's slots."""
        raise NotImplementedError

    def apply(self, keys: Keys, count: cython.int, results: Keys) -> cython.int:
        """Join the loaded state with each of `count` inner states, TILE at most."""
        raise NotImplementedError
