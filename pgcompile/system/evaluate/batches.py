"""Cut a query into chunks, for threads, an executor or a Dask array."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial, wraps
from itertools import product
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile._base.workers import Broadcast, Pickled, run_chunks, worker_count
from pgcompile.circuit.evaluate.program import ROWS_AT_ONCE
from pgcompile.errors import InvalidInput
from pgcompile.system.evaluate.questions import Question, warn_of_underflow
from pgcompile.system.inputs.rows import Rows, is_lazy

# A chunk holds at most about this many probabilities and answers, whatever the size of the batch.
CHUNK_NUMBERS = 1 << 20
# A thread is worth waking for this many products.
THREAD_PRODUCTS = 1 << 22
# Several chunks for each worker even out their speeds.
CHUNKS_A_WORKER = 4

_Value = TypeVar("_Value")


class Workers(NamedTuple):
    """Where the caller wants a query to run."""

    threads: int | None = None
    executor: Any = None

    def size(self) -> int:
        return worker_count(self.threads, self.executor)

    def run_here(self, rows: Rows) -> bool:
        """Whether these rows are sure to be evaluated in this process, and at once."""
        return self.executor is None and not is_lazy(rows.array)


class Subquery(NamedTuple):
    """What one worker needs to know to answer for some `columns` of the result."""

    subject: Any
    columns: Any


class Answerer(Protocol):
    def answer(self, question: Question, subject: Any, rows: Rows, budget: Budget) -> Floats:
        """A row of answers for each of `rows`. A probability that underflowed has a minus sign."""


class Query(NamedTuple):
    """A `question` with `width` answers a row, which its `subqueries` share among them."""

    question: Question
    subqueries: Sequence[Subquery]
    width: int
    # About how many products one row of one subquery takes.
    cost: int


def once(build: Callable[[Any], _Value]) -> Callable[[Any], _Value]:
    """Keep the result of a method. Threads wait for the first of them, instead of repeating it."""
    key = f"{build.__name__}_result"

    @wraps(build)
    def cached(self: Any) -> _Value:
        kept = vars(self)
        if key not in kept:
            with kept.setdefault(f"{key}_lock", threading.Lock()):
                if key not in kept:
                    kept[key] = build(self)
        return kept[key]

    return cached


def answer_rows(answerer: Broadcast[Any], query: Query, rows: Rows, workers: Workers) -> Any:
    """A `(len(rows), width)` array, with a warning if some probability underflowed."""
    if is_lazy(rows.array):
        if workers.size() and workers != Workers():
            raise InvalidInput(
                "a Dask array runs where it is computed: leave out threads and executor"
            )
        return _lazily(answerer, query, rows)
    answers = signed_answers(answerer, query, rows, workers)
    if query.question.is_probability and np.signbit(answers).any():
        warn_of_underflow(query.question)
        np.abs(answers, out=answers)
    return answers


def signed_answers(answerer: Broadcast[Any], query: Query, rows: Rows, workers: Workers) -> Floats:
    """The answers as the `Answerer` gives them."""
    size, subqueries = _rows_a_chunk(rows, query, workers), query.subqueries
    if workers.executor is None and len(rows) * len(subqueries) * query.cost < THREAD_PRODUCTS:
        workers = Workers(threads=1)
    with Budget() as budget:
        budget.claim(8 * len(rows) * query.width)
        answers = np.empty((len(rows), query.width))
    tasks = list(product(range(0, len(rows), size), subqueries))
    chunks = ((query.question, sub.subject, rows[first : first + size]) for first, sub in tasks)
    with closing(run_chunks(_answer, answerer, chunks, **workers._asdict())) as results:
        for (first, subquery), result in zip(tasks, results, strict=True):
            answers[first : first + size, subquery.columns] = result
    return answers


def unflattened(flat: Any, lines: int, width: int) -> Any:
    """`flat` with its last axis cut into lines. Dask cannot reshape rows of an unknown number."""
    if is_lazy(flat):
        chunks, meta = (flat.chunks[0], (lines,), (width,)), np.empty((0, 0, 0))
        return flat.map_blocks(unflattened, lines, width, new_axis=2, chunks=chunks, meta=meta)
    return flat.reshape(*flat.shape[:-1], lines, width)


def _rows_a_chunk(rows: Rows, query: Query, workers: Workers) -> int:
    size, subqueries = len(rows), len(query.subqueries)
    if (count := workers.size()) > 1:
        size = len(rows) * subqueries // (CHUNKS_A_WORKER * count)
        size = max(size, THREAD_PRODUCTS // (1 + query.cost) if workers.executor is None else 0)
    size = min(size, CHUNK_NUMBERS // (1 + rows.array.shape[1] + query.width // max(1, subqueries)))
    return max(1, -(-size // ROWS_AT_ONCE)) * ROWS_AT_ONCE


def _answer(answerer: Answerer, chunk: tuple[Question, Any, Rows], budget: Budget) -> Floats:
    return answerer.answer(*chunk, budget)


def _lazily(answerer: Broadcast[Any], query: Query, rows: Rows) -> Any:
    from dask import delayed

    # As one task of the graph, the circuit goes to a worker once, not with each chunk.
    pickled = Pickled(answerer.token, answerer.pickled())
    return rows.array.map_blocks(
        partial(_answer_lazy_chunk, query, rows.state),
        delayed(pickled, f"{answerer.token}-lazy", traverse=False),
        chunks=(rows.array.chunks[0], (query.width,)),
        meta=np.empty((0, 0)),
    )


def _answer_lazy_chunk(query: Query, state: int | None, array: Any, answerer: Pickled) -> Floats:
    """It runs on the one thread that Dask gives it."""
    return answer_rows(Broadcast(answerer.open()), query, Rows(array, state), Workers(1))
