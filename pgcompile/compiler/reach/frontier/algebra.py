# distutils: language = c++
# cython: infer_types=True
"""What a kind of state must be able to do."""

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.pgcompile.compiler.reach.structs import Layout


@cython.cclass
class Algebra:
    """Joins states. A state says who reaches whom on a boundary, as a key of a few words.

    Before a join the caller sets the three layouts. The `joint` one keeps the slots of the `inner`
    one. `joint_slot` maps the slots of the `outer` one, and `leaving` lists the slots whose vertex
    has no link left outside. An end is *closed* when no link outside can touch it.

    Equal states have equal keys. A first word of JOINED or CUT is a final state, which the caller
    never loads; `apply` may return anything for one.
    """

    def words(self, layout: cython.pointer[Layout]) -> cython.int:
        """The length of a key."""
        return 0

    def write_empty(self, key: cython.pointer[uint64_t]) -> cython.int:
        """The key of a part with no arcs, in a layout with no vertices but the ends."""
        return 0

    def load(self, key: cython.pointer[cython.const[uint64_t]]) -> cython.int:
        """Take one outer state."""
        raise NotImplementedError

    def load_link(
        self, tail: cython.int, head: cython.int, effect: cython.int, terminals: uint64_t
    ) -> cython.int:
        """Take a link's arcs as the outer state. The vertices are given as joint slots."""
        raise NotImplementedError

    def apply(
        self,
        keys: cython.pointer[cython.const[uint64_t]],
        count: cython.int,
        results: cython.pointer[uint64_t],
    ) -> cython.int:
        """Join the outer state with each of `count` inner states, a tile at most."""
        raise NotImplementedError
