"""Answers from a circuit for several sources or several targets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pgcompile._base.arrays import Floats, Offsets
from pgcompile._base.limits import Budget
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.evaluate.steps import Steps
from pgcompile.circuit.evaluate.walk import LINES_AT_ONCE, evaluate_lines, evaluate_pair
from pgcompile.circuit.nodes import FALSE, TRUE
from pgcompile.circuit.passes.restrict import restrict
from pgcompile.system.evaluate.batches import CHUNKS_A_WORKER, Part, once
from pgcompile.system.evaluate.evaluator import Plain
from pgcompile.system.evaluate.outcomes import Outcomes

# The two sides of a pair.
SOURCES, TARGETS = 0, 1
# Up to this many pairs with one end in common cost less one by one than by a backward pass.
FEW_PAIRS = 4
# A part takes at most this many lines, which bounds its memory.
LINES_A_PART = 16 * LINES_AT_ONCE


class Lines(NamedTuple):
    """A question: some ends on one `side`, each with its own `others` or else with all of them."""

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
        self._latest: tuple[bytes, Floats] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Pairs, (self.circuit, self.counts)

    @once
    def steps(self) -> Steps:
        sources, targets = self._marks
        with Budget() as budget:
            return Steps(self.circuit._nodes, self._roots, sources, targets, budget)

    def outcomes(self, source: int, target: int) -> Outcomes:
        if any(self._marks):
            return PairOutcomes(self, source, target)
        return Outcomes(self.circuit, np.empty(0))

    def marks(self, side: int, end: int) -> list[int]:
        return [side * self._marks[SOURCES] + end] if self._marks[side] else []

    def roots(self, marks: list[int], row: Floats, budget: Budget) -> list[float]:
        return evaluate_pair(self.steps(), self._unmarked(row, budget), marks, budget)

    def restricted(self, marks: list[int]) -> Plain:
        fixed = np.tile(np.array([FALSE, TRUE], np.uint32), (sum(self._marks), 1))
        fixed[marks] = TRUE
        with Budget() as budget:
            nodes, roots = restrict(self.circuit._nodes, fixed.ravel(), self._roots, budget)
        return Plain(nodes, *roots)

    def parts_of_lines(self, side: int, ends: Sequence[int], workers: int) -> list[Part]:
        """The parts for each of `ends` with every end on the other side."""
        width = self.counts[1 - side]
        return [
            Part(Lines(side, ends[first:stop]), slice(first * width, stop * width))
            for first, stop in _shares(len(ends), workers)
        ]

    def parts_of_pairs(self, pairs: Offsets, workers: int) -> list[Part]:
        """The parts for the rows of `pairs`, grouped by the side that has fewer distinct ends."""
        side = min(SOURCES, TARGETS, key=lambda side: len(np.unique(pairs[:, side])))
        order = np.argsort(pairs[:, side], kind="stable")
        ends, firsts = np.unique(pairs[order, side], return_index=True)
        columns = np.split(order, firsts[1:])
        others = [pairs[some, 1 - side] for some in columns]
        return [
            Part(Lines(side, ends[a:b].tolist(), others[a:b]), np.concatenate(columns[a:b]))
            for a, b in _shares(len(ends), workers)
        ]

    def answer(self, question: Lines, rows: Any, budget: Budget) -> Floats:
        """For each row, the reliabilities of one line after another."""
        return np.array([self._lines(question, row.astype(np.float64), budget) for row in rows])

    def _lines(self, question: Lines, row: Floats, budget: Budget) -> Floats:
        budget.check()
        side, ends, others = question
        if others is None:
            others = [np.arange(self.counts[1 - side])] * len(ends)
        lines: list[Any] = [None] * len(ends)
        long = []
        for line, (end, some) in enumerate(zip(ends, others, strict=True)):
            if len(some) > FEW_PAIRS and self._marks[1 - side]:
                long.append(line)
            else:
                picks = (self.marks(side, end) + self.marks(1 - side, other) for other in some)
                lines[line] = _reliabilities(np.array([self.roots(p, row, budget) for p in picks]))
        if long:
            marks, unmarked = [self.marks(side, ends[i]) for i in long], self._unmarked(row, budget)
            roots = evaluate_lines(self.steps(), unmarked, marks, side == SOURCES, budget)
            for line, found in zip(long, _reliabilities(roots), strict=True):
                lines[line] = found[others[line]]
        return np.concatenate(lines)

    def _unmarked(self, row: Floats, budget: Budget) -> Floats:
        """The values that no pair affects. They are kept, for more pairs with the same row."""
        latest, key = self._latest, row.tobytes()
        if latest is None or latest[0] != key:
            latest = self._latest = key, self.steps().unmarked.run(row, budget)
        return latest[1]


class PairOutcomes(Outcomes):
    """One pair. A single query walks the whole circuit's steps, and the rest use a copy."""

    def __init__(self, pairs: Pairs, source: int, target: int) -> None:
        super().__init__(pairs.circuit, np.empty(0))
        self._pairs = pairs
        self.counts, self.pair = pairs.counts, (source, target)
        self._marks = pairs.marks(SOURCES, source) + pairs.marks(TARGETS, target)

    def __reduce__(self) -> tuple[Any, ...]:
        return PairOutcomes, (self._pairs, *self.pair)

    def _roots(self, row: Floats) -> list[float]:
        return self._pairs.roots(self._marks, row, Budget())

    def _restricted(self) -> Plain:
        return self._pairs.restricted(self._marks)


def _shares(lines: int, workers: int) -> list[tuple[int, int]]:
    wanted = lines if workers == 1 else lines // (CHUNKS_A_WORKER * workers)
    step = min(LINES_A_PART, (wanted // LINES_AT_ONCE + 1) * LINES_AT_ONCE)
    return [(first, min(first + step, lines)) for first in range(0, lines, step)]


def _reliabilities(roots: Floats) -> Floats:
    """The share of the first root. Rounding can keep a subnormal number alive, so those are 0."""
    shares = roots[..., 0] / (roots[..., 0] + roots[..., 1])
    shares[shares < np.finfo(np.float64).tiny] = 0.0
    return shares
