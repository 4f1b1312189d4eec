"""Answers from a circuit for several sources or several targets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pgcompile._base.arrays import Floats, Offsets
from pgcompile._base.limits import Budget
from pgcompile._base.processor import has_underflowed, set_underflowed
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.nodes import FALSE, TRUE
from pgcompile.circuit.pairs.backward import LINES_AT_ONCE, evaluate_lines
from pgcompile.circuit.pairs.forward import evaluate_pair
from pgcompile.circuit.pairs.layers import LayeredCircuit
from pgcompile.circuit.passes.restrict import restrict
from pgcompile.system.evaluate.batches import CHUNKS_A_WORKER, Subquery, once
from pgcompile.system.evaluate.evaluator import Structure
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.evaluate.questions import LEAST_NORMAL, Question
from pgcompile.system.inputs.rows import Rows
from pgcompile.system.inputs.weights import FAILS, WORKS, at_extreme

# The two sides of a pair.
SOURCES, TARGETS = 0, 1
# Up to this many pairs with one end in common cost less one by one than by a backward pass.
FEW_PAIRS = 4
# A subquery takes at most this many lines, which bounds its memory.
LINES_A_SUBQUERY = 16 * LINES_AT_ONCE


class Lines(NamedTuple):
    """What a subquery is about: some ends on one `side`, each with its `others` or with all."""

    side: int
    ends: Sequence[int]
    others: Sequence[Offsets] | None = None


class Pairs:
    """A circuit with its numbers of sources and targets, which are known here by position."""

    def __init__(self, circuit: Circuit, counts: tuple[int, int]) -> None:
        assert circuit._complement is not None
        self.circuit = circuit
        self.counts = counts
        self._roots = [circuit._complement, circuit._root]
        # A side with one node has no marks.
        self._marks = [count if count > 1 else 0 for count in counts]
        self._latest: tuple[bytes, Floats, bool] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Pairs, (self.circuit, self.counts)

    @once
    def layers(self) -> LayeredCircuit:
        sources, targets = self._marks
        with Budget() as budget:
            return LayeredCircuit(self.circuit._nodes, self._roots, sources, targets, budget)

    def outcomes(self, source: int, target: int) -> Outcomes:
        if any(self._marks):
            return PairOutcomes(self, source, target)
        return Outcomes(self.circuit)

    def marks(self, side: int, end: int) -> list[int]:
        return [side * self._marks[SOURCES] + end] if self._marks[side] else []

    def roots(self, marks: list[int], weights: Floats, budget: Budget) -> list[float]:
        return evaluate_pair(self.layers(), self._unmarked(weights, budget), marks, budget)

    def restricted(self, marks: list[int]) -> Structure:
        fixed = np.tile(np.array([FALSE, TRUE], np.uint32), (sum(self._marks), 1))
        fixed[marks] = TRUE
        with Budget() as budget:
            nodes, roots = restrict(self.circuit._nodes, fixed.ravel(), self._roots, budget)
        return Structure(nodes, *roots)

    def subqueries_of_lines(self, side: int, ends: Sequence[int], workers: int) -> list[Subquery]:
        """The subqueries for each of `ends` with every end on the other side."""
        width = self.counts[1 - side]
        return [
            Subquery(Lines(side, ends[first:stop]), slice(first * width, stop * width))
            for first, stop in _shares(len(ends), workers)
        ]

    def subqueries_of_pairs(self, pairs: Offsets, workers: int) -> list[Subquery]:
        """The subqueries for the rows of `pairs`, by the side that has fewer distinct ends."""
        side = min(SOURCES, TARGETS, key=lambda side: len(np.unique(pairs[:, side])))
        order = np.argsort(pairs[:, side], kind="stable")
        ends, firsts = np.unique(pairs[order, side], return_index=True)
        columns = np.split(order, firsts[1:])
        others = [pairs[some, 1 - side] for some in columns]
        return [
            Subquery(Lines(side, ends[a:b].tolist(), others[a:b]), np.concatenate(columns[a:b]))
            for a, b in _shares(len(ends), workers)
        ]

    def answer(self, question: Question, lines: Lines, rows: Rows, budget: Budget) -> Floats:
        """For each row, the answers of one line after another."""
        weights = map(rows.weights, range(len(rows)))
        return np.array([self._answers(question.state, lines, row, budget) for row in weights])

    def _answers(self, state: int, lines: Lines, weights: Floats, budget: Budget) -> Floats:
        roots = self._roots_of(lines, weights, budget)
        underflowed = has_underflowed()
        answers = roots[:, state] / (roots[:, WORKS] + roots[:, FAILS])
        if underflowed and (tiny := answers < LEAST_NORMAL).any():
            possible = self._roots_of(lines, at_extreme(weights, state), budget)[:, state] > 0
            # Rounding can keep a subnormal number alive, so none of its digits can be trusted.
            answers[tiny] = np.where(possible[tiny], -0.0, 0.0)
        return answers

    def _roots_of(self, lines: Lines, weights: Floats, budget: Budget) -> Floats:
        """Both roots for each pair. This does no arithmetic in numpy, and so keeps the flag."""
        budget.check()
        (side, ends, others), layers = lines, self.layers()
        everyone = range(self.counts[1 - side])
        unmarked = self._unmarked(weights, budget)
        found: list[Any] = [None] * len(ends)
        long = []
        for line, end in enumerate(ends):
            some = everyone if others is None else others[line]
            if len(some) > FEW_PAIRS and self._marks[1 - side]:
                long.append(line)
            else:
                picks = (self.marks(side, end) + self.marks(1 - side, other) for other in some)
                found[line] = [evaluate_pair(layers, unmarked, marks, budget) for marks in picks]
        if long:
            marks = [self.marks(side, ends[line]) for line in long]
            roots = evaluate_lines(layers, unmarked, marks, side == SOURCES, budget)
            for line, whole in zip(long, roots, strict=True):
                found[line] = whole if others is None else whole[others[line]]
        return np.concatenate(found)

    def _unmarked(self, weights: Floats, budget: Budget) -> Floats:
        """The values that no pair affects. They are kept, for more pairs with the same weights.

        The processor's flag then says whether any of them underflowed.
        """
        latest, key = self._latest, weights.tobytes()
        if latest is not None and latest[0] == key:
            set_underflowed(latest[2])
            return latest[1]
        program = self.layers().unmarked
        set_underflowed(False)
        values = program.run(weights, budget)
        self._latest = key, values, has_underflowed()
        return values


class PairOutcomes(Outcomes):
    """One pair. A single query reads the whole circuit's layers, and the rest use a copy."""

    def __init__(self, pairs: Pairs, source: int, target: int) -> None:
        super().__init__(pairs.circuit)
        self._pairs = pairs
        self.counts, self.pair = pairs.counts, (source, target)
        self._marks = pairs.marks(SOURCES, source) + pairs.marks(TARGETS, target)

    def __reduce__(self) -> tuple[Any, ...]:
        return PairOutcomes, (self._pairs, *self.pair)

    def _roots(self, weights: Floats) -> list[float]:
        return self._pairs.roots(self._marks, weights, Budget())

    def _restricted(self) -> Structure:
        return self._pairs.restricted(self._marks)


def _shares(lines: int, workers: int) -> list[tuple[int, int]]:
    wanted = lines if workers == 1 else lines // (CHUNKS_A_WORKER * workers)
    size = min(LINES_A_SUBQUERY, (wanted // LINES_AT_ONCE + 1) * LINES_AT_ONCE)
    return [(first, min(first + size, lines)) for first in range(0, lines, size)]
