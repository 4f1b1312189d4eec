"""Apply Arjun's multiplier to a formula, by adding variables."""

from itertools import accumulate, chain

import numpy as np

from pgcompile._base.text import warn
from pgcompile.errors import FormatError
from pgcompile.formula.dimacs.directives import Multiplier
from pgcompile.formula.dimacs.weights import rounded_if_whole
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import MAX_VARIABLES

# The clauses for a whole factor grow with the square of its bits.
MOST_BITS = 1024


def multiplied(formula: Formula, multiplier: Multiplier) -> Formula:
    """Add a free variable for each doubling, and variables whose count is the factor."""
    line, factor, doublings = multiplier
    old, literals, clause_start, starts, values, booleans, weights = formula._arrays()
    first = old + doublings + 1
    if factor == int(factor) and 0 <= factor < 2**MOST_BITS:
        added, clauses = _with_models(int(factor), first)
    else:
        if not (weights or len(values)):
            warn(f"line {line}: this multiplier is read as a weight, which `model_count` ignores")
        pair = [factor, type(factor)(1)]
        if float in map(type, chain(values, weights.values())):
            pair = list(map(rounded_if_whole, pair))
        weights = weights | dict(zip((first, -first), pair, strict=True))
        added, clauses = 1, [[first]]
    num_vars = old + doublings + added
    if num_vars > MAX_VARIABLES:
        raise FormatError(
            f"line {line}: the multiplier takes {num_vars - old:,} more variables, and the limit "
            f"is {MAX_VARIABLES:,}"
        )
    stops = np.fromiter(accumulate(map(len, clauses)), np.int64)
    clause_start = np.append(clause_start, len(literals) + stops)
    literals = np.append(literals, np.fromiter(chain.from_iterable(clauses), np.int32))
    booleans = np.append(booleans, np.arange(old + 1, num_vars + 1, dtype=np.int32))
    return Formula._from_arrays(num_vars, literals, clause_start, starts, values, booleans, weights)


def _with_models(count: int, first: int) -> tuple[int, list[list[int]]]:
    """How many variables from `first` on, and clauses that say their number is below `count`."""
    if count == 0:
        return 0, [[]]
    bits = f"{count - 1:b}".lstrip("0")
    ones, clauses = [], []
    for variable, bit in enumerate(bits, first):
        if bit == "1":
            ones.append(-variable)
        else:
            clauses.append([*ones, -variable])
    return len(bits), clauses
