"""The probabilities of working and of failing, from a circuit that has both roots."""

import math
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile._base.processor import has_underflowed, set_underflowed
from pgcompile._base.workers import Broadcast
from pgcompile.circuit.circuit import Circuit
from pgcompile.system.evaluate.batches import (
    Query,
    Subquery,
    Workers,
    answer_rows,
    once,
    signed_answers,
)
from pgcompile.system.evaluate.evaluator import SAFE_FROM_UNDERFLOW, Evaluator, Structure
from pgcompile.system.evaluate.questions import GRADIENT, Question, logarithm, warn_of_underflow
from pgcompile.system.inputs.rows import Rows


class Outcomes:
    """Answers for one system, on a circuit whose leaves are the states of its components."""

    # The circuit's numbers of sources and of targets, and the positions of this system's.
    counts = 1, 1
    pair = 0, 0

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit

    def __reduce__(self) -> tuple[Any, ...]:
        return Outcomes, (self._circuit,)

    @property
    def structure(self) -> Structure:
        """The circuit of this system alone."""
        return self.evaluator.structure

    @property
    def evaluator(self) -> Evaluator:
        return self._broadcast().value

    def probability(self, question: Question, rows: Any, threads: int | None, executor: Any) -> Any:
        """The probability of one outcome, or its logarithm: a float, or an array for a batch."""
        if type(rows) is Rows:
            return self._batch(question, [], rows, Workers(threads, executor))[:, 0]
        if threads is not None or executor is not None:
            # One row runs on the caller's thread, but a wrong option is still an error.
            Workers(threads, executor).size()
        works, fails = self._roots(rows)
        # The two add up to 1 but for rounding, which dividing cancels in part and keeps in range.
        answer = (fails if question.state else works) / (works + fails)
        if answer < SAFE_FROM_UNDERFLOW:
            return self._tiny(question, rows, answer)
        if question.is_probability:
            return answer
        return logarithm(answer, (works if question.state else fails) / (works + fails))

    def gradient(self, signed: list[int], rows: Any, threads: int | None, executor: Any) -> Any:
        if type(rows) is Rows:
            return self._batch(GRADIENT, signed, rows, Workers(threads, executor))
        if threads is not None or executor is not None:
            Workers(threads, executor).size()
        return self.evaluator.gradient(signed, rows)

    def terms(self, question: Question, rows: Rows) -> Floats:
        """Probabilities for a sum, in which one that underflows is no cause for a warning."""
        query = self._query(question, [], rows, Workers())
        return np.abs(signed_answers(self._broadcast(), query, rows, Workers())[:, 0])

    def _batch(self, question: Question, signed: list[int], rows: Rows, workers: Workers) -> Any:
        query = self._query(question, signed, rows, workers)
        return answer_rows(self._broadcast(), query, rows, workers)

    def _query(self, question: Question, signed: list[int], rows: Rows, workers: Workers) -> Query:
        if workers.run_here(rows):
            # On this thread Ctrl-C can stop the writing of the program.
            self.evaluator.program(question)
        columns = rows.array.shape[1]
        width = columns // (2 if rows.state is None else 1) if question == GRADIENT else 1
        cost = len(self.structure.nodes.left) + columns
        return Query(question, [Subquery(signed, slice(None))], width, cost)

    def _tiny(self, question: Question, weights: Floats, answer: float) -> float:
        if not answer:
            # Most zeros are true ones, and a second pass shows that sooner than a scaled one.
            set_underflowed(False)
            self._roots(weights)
            if not has_underflowed():
                return 0.0 if question.is_probability else -math.inf
        answer = self.evaluator.tiny(question, weights, Budget())
        if question.is_probability and math.copysign(1, answer) < 0:
            warn_of_underflow(question)
            return -answer
        return answer

    def _roots(self, weights: Floats) -> list[float]:
        return self._broadcast().value.roots(weights)

    def _restricted(self) -> Structure:
        assert self._circuit._complement is not None
        return Structure(self._circuit._nodes, self._circuit._complement, self._circuit._root)

    @once
    def _broadcast(self) -> Broadcast[Evaluator]:
        return Broadcast(Evaluator(self._restricted()))
