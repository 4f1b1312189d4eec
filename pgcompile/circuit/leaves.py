"""The leaves of a circuit: one for each value of each choice."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pgcompile._base.arrays import Ints, Offsets, frozen
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import WeightArray, weight_array


@dataclass(frozen=True, eq=False)
class Leaves:
    """Choices in order of their variables, each a run of leaves.

    A Boolean choice has the leaves (v, -v). A distribution has one leaf v for each value, which
    means that v is true and its siblings are false. A *split* distribution is instead one Boolean
    choice for each value, whose -v weighs 1; the circuit itself then makes exactly one true.
    """

    literals: Ints
    choice_start: Offsets
    weights: WeightArray
    # The formula's variables, hidden ones included.
    num_vars: int
    # Variables up to this one belong to distributions, split or not.
    distribution_vars: int

    def __post_init__(self) -> None:
        for array in (self.literals, self.choice_start, self.weights):
            frozen(array)

    def __len__(self) -> int:
        return len(self.literals)

    @property
    def variables(self) -> Ints:
        """The shown variables, ascending."""
        return self.literals[self.literals > 0]

    @classmethod
    def of(cls, formula: Formula, split: Sequence[int] = ()) -> Self:
        """The leaves for `formula`. `split` lists the distributions to split, by index."""
        start, values = formula._distribution_start, formula._distribution_weights
        taken = len(values)
        variables = np.arange(1, taken + 1, dtype=np.int32)
        if taken and not split and not len(formula._booleans):
            return cls(variables, start, values, formula.num_vars, taken)
        variables = np.concatenate([variables, formula._booleans])
        boolean = np.zeros(len(variables), dtype=bool)
        boolean[taken:] = True
        for index in split:
            boolean[start[index] : start[index + 1]] = True

        width = 1 + boolean
        positive = np.cumsum(width) - width
        literals = np.repeat(variables, width)
        literals[positive[boolean] + 1] *= -1
        opens_choice = boolean
        opens_choice[start[:-1]] = True
        choice_start = np.append(positive[opens_choice], len(literals))

        given = weight_array(list(formula._weights.values()))
        # With no weights at all, the ones are ints: the weighted count is then exact.
        floats = (taken or len(given)) and object not in (given.dtype, values.dtype)
        weights = np.ones(len(literals), dtype=np.float64 if floats else object)
        weights[positive[:taken]] = values
        if len(given):
            named = np.fromiter(formula._weights, np.int32, len(given))
            weights[positive[np.searchsorted(variables, np.abs(named))] + (named < 0)] = given
        return cls(literals, choice_start, weights, formula.num_vars, taken)
