"""Cut a query into chunks of rows and parts, for threads, an executor or a Dask array."""

import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import wraps
from itertools import product
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile._base.workers import Parcel, Sealed, run_chunks, worker_count
from pgcompile.circuit.evaluate.program import ROWS_AT_ONCE
from pgcompile.errors import InvalidInput

# A chunk holds at most about this many probabilities and answers, whatever the size of the batch.
CHUNK_NUMBERS = 1 << 20
# A thread is worth waking for this many products.
THREAD_PRODUCTS = 1 << 22
# Several chunks for each worker even out their speeds.
CHUNKS_A_WORKER = 4

_Value = TypeVar("_Value")


class Spread(NamedTuple):
    """Where the caller wants a query to run."""

    threads: int | None = None
    executor: Any = None

    def workers(self) -> int:
        return worker_count(self.threads, self.executor)

    def is_here(self, rows: Any) -> bool:
        """Whether these rows are sure to be evaluated in this process, and at once."""
        return self.executor is None and not is_lazy(rows)


class Part(NamedTuple):
    """A question, and the columns of the result that its answers fill."""

    question: Any
    columns: Any


class Answerer(Protocol):
    def answer(self, question: Any, rows: Any, budget: Budget) -> Floats: ...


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


def is_lazy(probabilities: Any) -> bool:
    """Whether this is a Dask array."""
    return isinstance(probabilities, getattr(sys.modules.get("dask.array"), "Array", ()))


def answer_rows(
    parcel: Parcel[Any], parts: Sequence[Part], width: int, rows: Any, cost: int, spread: Spread
) -> Any:
    """A `(len(rows), width)` array. `cost` is about how many products one row of one part takes."""
    workers = spread.workers()
    if is_lazy(rows):
        if spread != Spread():
            raise InvalidInput(
                "a Dask array runs where it is computed: leave out threads and executor"
            )
        return _lazily(parcel, parts, width, rows)
    step = _rows_a_chunk(rows, width, len(parts), cost, workers, spread.executor is None)
    if spread.executor is None and len(rows) * len(parts) * cost < THREAD_PRODUCTS:
        spread = Spread(threads=1)
    with Budget() as budget:
        budget.claim(8 * len(rows) * width)
        answers = np.empty((len(rows), width))
    firsts = range(0, len(rows), step)
    chunks = ((part.question, rows[first : first + step]) for first in firsts for part in parts)
    with closing(run_chunks(_answer, parcel, chunks, **spread._asdict())) as results:
        for (first, part), result in zip(product(firsts, parts), results, strict=True):
            answers[first : first + step, part.columns] = result
    return answers


def folded(flat: Any, lines: int, width: int) -> Any:
    """`flat` with its last axis cut into lines. Dask cannot reshape rows of an unknown number."""
    if is_lazy(flat):
        chunks, meta = (flat.chunks[0], (lines,), (width,)), np.empty((0, 0, 0))
        return flat.map_blocks(folded, lines, width, new_axis=2, chunks=chunks, meta=meta)
    return flat.reshape(*flat.shape[:-1], lines, width)


def _rows_a_chunk(rows: Any, width: int, parts: int, cost: int, workers: int, local: bool) -> int:
    step = len(rows)
    if workers > 1:
        step = len(rows) * parts // (CHUNKS_A_WORKER * workers)
        step = max(step, THREAD_PRODUCTS // (1 + cost) if local else 0)
    step = min(step, CHUNK_NUMBERS // (1 + rows.shape[1] + width // max(1, parts)))
    return max(1, -(-step // ROWS_AT_ONCE)) * ROWS_AT_ONCE


def _answer(answerer: Answerer, chunk: tuple[Any, Any], budget: Budget) -> Floats:
    return answerer.answer(*chunk, budget)


def _lazily(parcel: Parcel[Any], parts: Sequence[Part], width: int, rows: Any) -> Any:
    from dask import delayed

    # As one task of the graph, the circuit goes to a worker once, not with each block.
    sealed = delayed(Sealed(parcel.token, parcel.pickled()), f"{parcel.token}-lazy", traverse=False)
    blocks = _Blocks(parts, width)
    return rows.map_blocks(blocks, sealed, chunks=(rows.chunks[0], (width,)), meta=np.empty((0, 0)))


class _Blocks:
    """Answers a block of a Dask array, on the one thread that Dask gives it."""

    def __init__(self, parts: Sequence[Part], width: int) -> None:
        self.parts, self.width = parts, width

    def __call__(self, rows: Any, sealed: Sealed) -> Floats:
        return answer_rows(Parcel(sealed.open()), self.parts, self.width, rows, 0, Spread(1))
