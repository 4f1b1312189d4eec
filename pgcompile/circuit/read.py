"""A .nnf file as a Circuit."""

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile._base.text import File, naming, read_ascii, warn
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.io.nnf.parse import parse
from pgcompile.circuit.io.nnf.smooth import Smoother
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.passes.restrict import restrict
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import checked_num_vars

BYTES_PER_VARIABLE = 120


def read_nnf(path: File, *, num_vars: int | None = None) -> Circuit:
    """Read a d-DNNF in the dialect of c2d or of d4, and smooth it.

    A circuit that is not decomposable is refused. An OR node that is no decision is trusted to be
    deterministic, with a warning, and `Circuit.check` then says that this is unproved. The time is
    about linear in the size of the smoothed circuit.

    Parameters
    ----------
    path : path or open file
        It may be compressed.
    num_vars : int, optional
        The number of variables, which a d4 file does not state. The default is that of a c2d
        header, or else the largest in the file. Each unused variable doubles the count.

    Examples
    --------
    >>> import io
    >>> import pgcompile as pg
    >>> text = "o 1 0\\nt 2 0\\n1 2 1 0\\n1 2 -1 2 0\\n"
    >>> pg.read_nnf(io.StringIO(text), num_vars=3).model_count()
    6
    """
    if num_vars is not None:
        num_vars = checked_num_vars(num_vars)
    with naming(path), Budget() as budget:
        gates = parse(read_ascii(path), num_vars, budget)
        budget.claim(BYTES_PER_VARIABLE * gates.num_vars)
        leaves = Leaves.of(Formula([], num_vars=gates.num_vars))
        smoother = Smoother(gates, budget)
        everything, top = smoother.run()
        nodes, (root,) = restrict(everything, np.empty(0, np.uint32), [top], budget)
    if smoother.undecided >= 0:
        warn(
            f"{gates.describe(smoother.undecided)} is no decision, so determinism is unproved; "
            "counts are right only if the children of each OR node exclude each other"
        )
    return Circuit(leaves, nodes, root)
