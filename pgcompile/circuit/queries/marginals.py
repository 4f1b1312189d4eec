"""The probability of each literal, from one forward and one backward pass."""

from itertools import pairwise

import numpy as np

from pgcompile._base.limits import Budget
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.passes.backward import backward_scaled
from pgcompile.circuit.passes.forward import forward_scaled
from pgcompile.circuit.queries.weighting import choice_totals, split_exponents
from pgcompile.errors import InvalidInput
from pgcompile.formula.weights import WeightArray

# Beyond the exponents of doubles, and within those that numpy's ldexp takes on every platform.
MAX_SHIFT = 4096


def marginals(circuit: Contents, weights: WeightArray, budget: Budget) -> dict[int, float]:
    leaves, nodes, root, *_ = circuit
    mantissas, exponents = split_exponents(weights)
    budget.claim(20 * len(nodes))
    values = forward_scaled(nodes, mantissas, budget, leaf_exponents=exponents)
    adjoints, places = backward_scaled(nodes, values, root, budget)
    shifts = np.clip(exponents + places - values[1][root], -MAX_SHIFT, MAX_SHIFT)
    shares = np.ldexp(mantissas * adjoints, shifts.astype(np.int32))
    # The shares of a choice add up to the count. Dividing by their sum makes a forced literal 1.
    totals = choice_totals(leaves, shares)
    if values[0][root] == 0 or not totals.all():
        raise InvalidInput("the weighted count is zero, so there are no marginals")
    shares = shares / totals + 0.0

    found = dict(zip(leaves.literals.tolist(), shares.tolist(), strict=True))
    for first, stop in pairwise(leaves.choice_start.tolist()):
        if leaves.literals[stop - 1] > 0:
            # The sum of the siblings keeps the digits that 1 - p would lose.
            own = shares[first:stop]
            before = np.append(0.0, np.cumsum(own[:-1]))
            after = np.append(np.cumsum(own[:0:-1])[::-1], 0.0)
            others = before + after
            negations = (-leaves.literals[first:stop]).tolist()
            found.update(zip(negations, (others / (others + own)).tolist(), strict=True))
    return {literal: found[literal] for v in leaves.variables.tolist() for literal in (v, -v)}
