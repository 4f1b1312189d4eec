"""From the clauses and directives of a DIMACS file to a Formula."""

from itertools import accumulate, chain

import numpy as np

from pgcompile._base.arrays import Ints, Offsets
from pgcompile._base.text import TEXT_LIMIT, File, naming, read_ascii, warn
from pgcompile.errors import FormatError
from pgcompile.formula.dimacs.directives import DimacsHeader, Directives
from pgcompile.formula.dimacs.multiplier import multiplied
from pgcompile.formula.dimacs.scan import DimacsScan
from pgcompile.formula.dimacs.weights import FileWeights, rounded_if_whole
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import weight_array


def read_dimacs(path: File) -> Formula:
    """Read a CNF formula in any common DIMACS dialect.

    Weights, shown variables and distributions are read as the Model Counting Competition (2020
    and later), Cachet, miniC2D, Arjun and Schlandals write them. A decimal weight becomes a float
    unless no float can hold it, and `a/b` a Fraction. Arjun's multiplier adds variables that
    multiply the count by it. The time is linear in the size of the file.

    Parameters
    ----------
    path : path or open file
        Plain, or compressed with gzip, xz or bzip2. At most 256 MB once decompressed.

    Raises
    ------
    FormatError
        With the line and the cause. A wrong count in the header is only a warning.

    Examples
    --------
    >>> import io
    >>> import pgcompile as pg
    >>> formula = pg.read_dimacs(io.StringIO("p cnf 2 1\\nc p weight 1 0.9 0\\n1 -2 0\\n"))
    >>> formula.clauses, formula.weights
    ([[1, -2]], {1: 0.9, -1: 0.1})
    """
    with naming(path):
        scan = DimacsScan(read_ascii(path, limit=TEXT_LIMIT))
        directives = Directives(scan.directives)
        header = directives.header
        if header is None:
            raise FormatError("line 1: there is no header 'p cnf VARIABLES CLAUSES'")
        literals, clause_start = scan.arrays()
        if header.kind == b"wcnf" and not (scan.weights or directives.listed_weights):
            _rule_out_maxsat(header, literals, clause_start)
        values = list(chain.from_iterable(directives.distributions))
        num_vars = _count_variables(header, scan, directives, len(values))
        all_shown = directives.shown is None and not values
        if all_shown:
            booleans = np.arange(1, num_vars + 1, dtype=np.int32)
        else:
            shown = np.array(sorted(_shown(scan, directives)), np.int32)
            booleans = shown[shown > len(values)]
        given = FileWeights(scan, directives, header, num_vars)
        given.reweigh(values)
        weights = given.of_booleans(booleans, all_shown)
    if len(clause_start) - 1 != header.num_clauses:
        warn(
            f"line {header.line}: the header says {header.num_clauses} clauses, but the file has "
            f"{len(clause_start) - 1}"
        )
    if {int, float} <= set(map(type, chain(values, weights.values()))):
        # Whole numbers stay exact only where the count can be.
        values = list(map(rounded_if_whole, values))
        weights = dict(zip(weights, map(rounded_if_whole, weights.values()), strict=True))
    starts = np.array(list(accumulate(map(len, directives.distributions), initial=0)), np.int64)
    formula = Formula._from_arrays(
        num_vars, literals, clause_start, starts, weight_array(values), booleans, weights
    )
    with naming(path):
        return multiplied(formula, directives.multiplier) if directives.multiplier else formula


def _shown(scan: DimacsScan, directives: Directives) -> set[int]:
    """To show a variable that the shown ones define adds no model, but lets its weight count."""
    weighted = directives.defined
    # miniC2D's list weighs every variable.
    if weighted and not directives.listed_weights:
        weighted = weighted & {abs(entry[0]) for entry in scan.weights}
    return (directives.shown or set()) | weighted


def _rule_out_maxsat(header: DimacsHeader, literals: Ints, clause_start: Offsets) -> None:
    """MaxSAT shares the header `p wcnf`, and starts each clause with a positive weight."""
    if len(literals) and np.diff(clause_start).all() and (literals[clause_start[:-1]] > 0).all():
        doubt = f"line {header.line}: 'p wcnf' with no 'w' lines looks like a MaxSAT problem"
        if header.has_fifth_field:
            raise FormatError(f"{doubt}: only plain CNF clauses can be compiled")
        warn(f"{doubt}, but the first number of each clause was read as a literal")


def _count_variables(
    header: DimacsHeader, scan: DimacsScan, directives: Directives, taken: int
) -> int:
    largest, line = max(
        (scan.largest, scan.largest_line), (directives.largest, directives.largest_line)
    )
    used = max(largest, taken)
    if used > header.num_vars:
        user = f"line {line} uses variable" if largest > taken else "the distributions take"
        warn(f"line {header.line}: the header says {header.num_vars} variables, but {user} {used}")
    return max(used, header.num_vars)
