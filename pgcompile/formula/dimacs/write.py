"""A Formula as DIMACS text."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pgcompile._base.text import File, open_output
from pgcompile.formula.dimacs.numerals import spell_weight
from pgcompile.formula.formula import Formula

CLAUSES_A_WRITE = 1 << 16


def write_dimacs(formula: Any, path: File) -> None:
    """Write a formula so that `read_dimacs` gives it back unchanged.

    The dialect is that of the Model Counting Competition, with Schlandals' lines for
    distributions. Both literals of a weighted variable are listed: a float as a plain decimal, a
    Fraction as `a/b`. The time is linear in the size of the formula.

    Parameters
    ----------
    formula : Formula, pysat CNF or list of clauses
    path : path or open file
        A path that ends in `.gz`, `.xz` or `.bz2` is compressed. A failed write leaves the old
        file as it was.

    Examples
    --------
    >>> import sys
    >>> import pgcompile as pg
    >>> pg.write_dimacs(pg.Formula([[1, -2]], weights={1: 0.25}), sys.stdout)
    p cnf 2 1
    c t wmc
    c p weight 1 0.25 0
    c p weight -1 0.75 0
    1 -2 0
    """
    if not isinstance(formula, Formula):
        formula = Formula(formula)
    with open_output(path) as file:
        file.write("".join(f"{line}\n" for line in _directives(formula)))
        for first in range(0, len(formula._clause_start) - 1, CLAUSES_A_WRITE):
            start = formula._clause_start[first : first + CLAUSES_A_WRITE + 1]
            closed = np.insert(formula._literals[start[0] : start[-1]], start[1:] - start[0], 0)
            file.write("".join([f"{number} " if number else "0\n" for number in closed.tolist()]))


def _directives(formula: Formula) -> Iterator[str]:
    distributions, weights = formula.distributions, formula.weights
    yield f"p cnf {formula.num_vars} {len(formula._clause_start) - 1}"
    if distributions:
        projected = len(formula._booleans) > 0
    else:
        projected = len(formula._booleans) < formula.num_vars
        yield f"c t {'p' * projected}{'w' * bool(weights)}mc"
    for values in distributions:
        yield " ".join(["c p distribution", *map(spell_weight, values)])
    if projected:
        yield " ".join(["c p show", *map(str, formula._booleans.tolist()), "0"])
    for literal in sorted(weights, key=lambda literal: (abs(literal), literal < 0)):
        yield f"c p weight {literal} {spell_weight(weights[literal])} 0"
