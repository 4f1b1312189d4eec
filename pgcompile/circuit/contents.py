"""What a circuit is made of, for code that needs its arrays and none of its queries."""

from typing import NamedTuple

from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import Nodes
from pgcompile.formula.formula import Formula


class Contents(NamedTuple):
    """The arguments of `Circuit`, in order."""

    leaves: Leaves
    nodes: Nodes
    root: int
    complement: int | None
    formula: Formula | None
