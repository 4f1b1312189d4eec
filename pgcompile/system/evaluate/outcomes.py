"""The probabilities of working and of failing, from a circuit that has both roots."""

import math
from typing import Any

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile._base.workers import Parcel
from pgcompile.circuit.circuit import Circuit
from pgcompile.system.evaluate.batches import Part, Spread, answer_rows, once
from pgcompile.system.evaluate.evaluator import (
    LOG_RELIABILITY,
    SAFE_FROM_UNDERFLOW,
    UNRELIABILITY,
    Evaluator,
    Gradient,
    Plain,
)


class Outcomes:
    """Answers for one system, on a circuit whose first leaves are those of the components.

    `constants` are the values of the other leaves.
    """

    # The circuit's numbers of sources and of targets, and the positions of this system's.
    counts = 1, 1
    pair = 0, 0

    def __init__(self, circuit: Circuit, constants: Floats) -> None:
        self._circuit = circuit
        self._constants = constants

    def __reduce__(self) -> tuple[Any, ...]:
        return Outcomes, (self._circuit, self._constants)

    @property
    def plain(self) -> Plain:
        """The circuit of this system alone."""
        return self.evaluator.plain

    @property
    def evaluator(self) -> Evaluator:
        return self._parcel().value

    def probability(self, question: int, rows: Any, threads: int | None, executor: Any) -> Any:
        """The reliability, unreliability or log reliability: a float, or an array for a batch."""
        if rows.ndim == 2:
            return self._batch(question, 1, rows, Spread(threads, executor))[:, 0]
        _check_unused(threads, executor)
        works, fails = self._roots(rows)
        # The two add up to 1 but for rounding, which dividing cancels in part and keeps in range.
        answer = (fails if question == UNRELIABILITY else works) / (works + fails)
        if answer < SAFE_FROM_UNDERFLOW and (answer or question == LOG_RELIABILITY):
            return self.evaluator.tiny(question, rows, Budget())
        if question == LOG_RELIABILITY:
            return log_reliability(answer, fails / (works + fails))
        return answer

    def gradient(self, question: Gradient, rows: Any, threads: int | None, executor: Any) -> Any:
        if rows.ndim == 2:
            return self._batch(question, rows.shape[1], rows, Spread(threads, executor))
        _check_unused(threads, executor)
        return self.evaluator.gradient(question, rows)

    def _batch(self, question: int | Gradient, width: int, rows: Any, spread: Spread) -> Any:
        cost = len(self.plain.nodes.left) + rows.shape[1]
        if spread.is_here(rows):
            # On this thread Ctrl-C can stop the writing of the program.
            (self.evaluator.slopes if isinstance(question, Gradient) else self.evaluator.values)()
        return answer_rows(self._parcel(), [Part(question, slice(None))], width, rows, cost, spread)

    def _roots(self, row: Floats) -> list[float]:
        return self._parcel().value.roots(row)

    def _restricted(self) -> Plain:
        assert self._circuit._complement is not None
        return Plain(self._circuit._nodes, self._circuit._complement, self._circuit._root)

    @once
    def _parcel(self) -> Parcel[Evaluator]:
        return Parcel(Evaluator(self._restricted(), self._constants))


def log_reliability(works: float, fails: float) -> float:
    """From whichever of the two is the smaller, and so the more precise."""
    return math.log1p(-fails) + 0.0 if fails < works else math.log(works)


def _check_unused(threads: int | None, executor: Any) -> None:
    """One row runs on the caller's thread, but a wrong option is still an error."""
    if threads is not None or executor is not None:
        Spread(threads, executor).workers()
