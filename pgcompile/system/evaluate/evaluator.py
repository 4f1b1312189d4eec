"""Reliability and its gradient from a plain circuit, for one row of probabilities or for many."""

import math
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from pgcompile._base.arrays import Floats, Offsets
from pgcompile._base.limits import Budget
from pgcompile._base.processor import builds_of
from pgcompile.circuit.evaluate.program import Batch, Program
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes
from pgcompile.circuit.passes.derivative import differentiate
from pgcompile.circuit.passes.forward import forward, forward_scaled
from pgcompile.network.encode.encoding import both_weights
from pgcompile.system.evaluate.batches import once

# Above this, whatever underflowed on the way is too small to show in the answer.
SAFE_FROM_UNDERFLOW = 1e-290
# A difference this small, beside the numbers that were subtracted, is only their rounding.
ROUNDING = 2.0**-50

RELIABILITY, UNRELIABILITY, LOG_RELIABILITY = range(3)

_lanes = import_module(builds_of("pgcompile.circuit.evaluate.lanes")[0])


class Plain(NamedTuple):
    """A smooth, deterministic circuit whose leaves are the components': works, fails, works..."""

    nodes: Nodes
    works: int
    fails: int


class Gradient(NamedTuple):
    """The question for the gradient. Only the components at `signed` can do harm by working."""

    signed: list[int]


class Evaluator:
    """All that a worker needs. `constants` are the values of any leaves after the components'."""

    def __init__(self, plain: Plain, constants: Floats) -> None:
        self.plain = plain
        self._constants = constants
        self._used = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self.plain, self._constants)

    @once
    def values(self) -> Program:
        nodes, *roots = self.plain
        with Budget() as budget:
            return Program(nodes, self._constants, roots, budget)

    @once
    def slopes(self) -> Program:
        inputs = (self.plain.nodes.first - FIRST_LEAF - len(self._constants)) // 2
        with Budget() as budget:
            nodes, outputs = differentiate(*self.plain, inputs, budget)
            return Program(nodes, np.append(self._constants, -1.0), outputs, budget)

    def roots(self, row: Floats) -> list[float]:
        """The values of `works` and of `fails`."""
        if self._used:
            return self.values().run(row, Budget()).tolist()
        # Writing the program takes several passes, which a single query would not repay.
        self._used = True
        nodes, *roots = self.plain
        return forward(nodes, self._leaves(row), Budget())[roots].tolist()

    def gradient(self, question: Gradient, row: Floats) -> Floats:
        with Budget() as budget:
            outputs = self.slopes().run(row, budget)
        works, fails = outputs[:2].tolist()
        return denoised(outputs[2:] / (works + fails) ** 2, min(works, fails), question.signed)

    def answer(self, question: int | Gradient, rows: Any, budget: Budget) -> Floats:
        """A row of answers for each of `rows`."""
        batch = Batch(
            self.slopes() if isinstance(question, Gradient) else self.values(), rows, budget
        )
        _lanes.run(batch, budget)
        works, fails = batch.results[:, :1], batch.results[:, 1:2]
        if isinstance(question, Gradient):
            slopes = batch.results[:, 2:] / (works + fails) ** 2
            return denoised(slopes, np.minimum(works, fails), question.signed)
        answers = (fails if question == UNRELIABILITY else works) / (works + fails)
        tiny = answers < SAFE_FROM_UNDERFLOW
        if question == LOG_RELIABILITY:
            with np.errstate(divide="ignore"):
                near_one = np.log1p(-fails / (works + fails)) + 0.0
                answers = np.where(fails < works, near_one, np.log(answers))
        else:
            tiny &= answers > 0
        for index in np.flatnonzero(tiny):
            answers[index] = self.tiny(question, rows[index].astype(np.float64), budget)
        return answers

    def tiny(self, question: int, row: Floats, budget: Budget) -> float:
        """An answer that comes near to underflow."""
        root = self.plain.fails if question == UNRELIABILITY else self.plain.works
        mantissas, exponents = self.scaled(row, budget)
        mantissa, exponent = float(mantissas[root]), int(exponents[root])
        if question != LOG_RELIABILITY:
            return math.ldexp(mantissa, exponent)
        return math.log(mantissa) + exponent * math.log(2) if mantissa else -math.inf

    def scaled(self, row: Floats, budget: Budget) -> tuple[Floats, Offsets]:
        """The value of each node, as a mantissa and an exponent."""
        return forward_scaled(self.plain.nodes, self._leaves(row), budget)

    def _leaves(self, row: Floats) -> Floats:
        """The value of each leaf."""
        return np.concatenate([both_weights(row), self._constants])


def denoised(slopes: Floats, scale: Any, signed: list[int]) -> Floats:
    """Zero for each slope that is within the rounding of `scale`, or has a sign that it cannot."""
    noise = ROUNDING * scale
    kept = slopes > noise
    if signed:
        kept[..., signed] |= (slopes < -noise)[..., signed]
    return np.where(kept, slopes, 0.0)
