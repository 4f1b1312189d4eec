"""Reliability and its gradient from a system's circuit, for one row of weights or for many."""

import math
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from pgcompile._base.arrays import Floats, Offsets
from pgcompile._base.limits import Budget
from pgcompile._base.processor import builds_of, has_underflowed, set_underflowed
from pgcompile.circuit.evaluate.program import Batch, Program
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes
from pgcompile.circuit.passes.derivative import differentiate
from pgcompile.circuit.passes.forward import forward, forward_scaled
from pgcompile.system.evaluate.batches import once
from pgcompile.system.evaluate.precise import precise_birnbaum
from pgcompile.system.evaluate.questions import GRADIENT, LEAST_NORMAL, Question
from pgcompile.system.inputs.rows import Rows
from pgcompile.system.inputs.weights import has_rare_states

# Above this, whatever underflowed on the way is too small to show in the answer.
SAFE_FROM_UNDERFLOW = 1e-290
# A difference this small, beside the numbers that were subtracted, is only their rounding.
ROUNDING = 2.0**-50
# Up to this many products, a gradient in long decimals takes about a tenth of a second.
MOST_PRECISE_PRODUCTS = 10_000

_lanes = import_module(builds_of("pgcompile.circuit.evaluate.lanes")[0])


class Structure(NamedTuple):
    """A system's structure function: a smooth d-DNNF with a leaf for each state of a component."""

    nodes: Nodes
    works: int
    fails: int

    def root(self, state: int) -> int:
        return (self.works, self.fails)[state]


class Evaluator:
    """All that a worker needs."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._used = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self.structure,)

    @once
    def values(self) -> Program:
        nodes, *roots = self.structure
        with Budget() as budget:
            return Program(nodes, np.empty(0), roots, budget)

    @once
    def slopes(self) -> Program:
        components = (self.structure.nodes.first - FIRST_LEAF) // 2
        with Budget() as budget:
            nodes, outputs = differentiate(*self.structure, components, budget)
            return Program(nodes, np.array([-1.0]), outputs, budget)

    def program(self, question: Question) -> Program:
        return self.slopes() if question == GRADIENT else self.values()

    def roots(self, weights: Floats) -> list[float]:
        """The values of `works` and of `fails`."""
        if self._used:
            return self.values().run(weights, Budget()).tolist()
        # Writing the program takes several passes, which a single query would not repay.
        self._used = True
        nodes, *roots = self.structure
        return forward(nodes, weights, Budget())[roots].tolist()

    def gradient(self, signed: list[int], weights: Floats) -> Floats:
        """Only the components at `signed` can do harm by working."""
        nodes, _, root = self.structure
        if len(nodes.left) <= MOST_PRECISE_PRODUCTS and has_rare_states(weights):
            return np.array(precise_birnbaum(nodes, root, weights)[0])
        with Budget() as budget:
            outputs = self.slopes().run(weights, budget)
        works, fails = outputs[:2].tolist()
        return denoised(outputs[2:] / (works + fails) ** 2, min(works, fails), signed)

    def answer(self, question: Question, signed: list[int], rows: Rows, budget: Budget) -> Floats:
        batch = Batch(self.program(question), rows.array, rows.state, budget)
        set_underflowed(False)
        _lanes.run(batch, budget)
        underflowed = has_underflowed()
        works, fails = batch.results[:, :1], batch.results[:, 1:2]
        total = works + fails
        if question == GRADIENT:
            return denoised(batch.results[:, 2:] / total**2, np.minimum(works, fails), signed)
        asked, other = (fails, works) if question.state else (works, fails)
        # A probability of -0.0 in the rows must not look like an underflow.
        answers = np.abs(asked / total)
        tiny = np.flatnonzero(answers < SAFE_FROM_UNDERFLOW).tolist() if underflowed else []
        if not question.is_probability:
            with np.errstate(divide="ignore"):
                answers = np.where(other < asked, np.log1p(-other / total) + 0.0, np.log(answers))
        for index in tiny:
            answers[index] = self.tiny(question, rows.weights(index), budget)
        return answers

    def tiny(self, question: Question, weights: Floats, budget: Budget) -> float:
        """An answer that comes near to underflow. A probability that does has a minus sign."""
        mantissas, exponents = self.scaled(weights, budget)
        root = self.structure.root(question.state)
        mantissa, exponent = float(mantissas[root]), int(exponents[root])
        if not mantissa:
            return 0.0 if question.is_probability else -math.inf
        if not question.is_probability:
            return math.log(mantissa) + exponent * math.log(2)
        answer = math.ldexp(mantissa, exponent)
        return -answer if answer < LEAST_NORMAL else answer

    def scaled(self, weights: Floats, budget: Budget) -> tuple[Floats, Offsets]:
        """The value of each node, as a mantissa and an exponent."""
        return forward_scaled(self.structure.nodes, weights, budget)


def denoised(slopes: Floats, scale: Any, signed: list[int]) -> Floats:
    """Zero for each slope that is within the rounding of `scale`, or has a sign that it cannot."""
    noise = ROUNDING * scale
    kept = slopes > noise
    if signed:
        kept[..., signed] |= (slopes < -noise)[..., signed]
    return np.where(kept, slopes, 0.0)
