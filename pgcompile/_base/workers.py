"""Run chunks of work on threads, on a `concurrent.futures` executor or on a Dask cluster."""

import os
import pickle
import sys
import tempfile
import threading
import warnings
from collections import OrderedDict, deque
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

from pgcompile._base.arguments import checked_count
from pgcompile._base.limits import Budget
from pgcompile.errors import InvalidInput, WrongType

Shared = TypeVar("Shared")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")
Work: TypeAlias = Callable[[Shared, Chunk, Budget], Result]
Results: TypeAlias = Generator[Any, None, None]

# So that no worker waits for its next chunk.
CHUNKS_AHEAD = 2
# How many broadcasts a worker process keeps open for later calls.
BROADCASTS_KEPT = 4
# A wait for a lock is deaf to Ctrl-C on Windows, and to `interrupt_main` everywhere.
SECONDS_A_WAIT = 0.05

_opened: OrderedDict[str, Any] = OrderedDict()
_opening = threading.Lock()


@dataclass(frozen=True)
class Pickled:
    """A broadcast on its way. It is empty if the worker should have the contents already."""

    token: str
    contents: bytes | Path | None = field(default=None, repr=False)

    def open(self) -> Any:
        """The value, which a process unpickles once, or None if it never came here."""
        with _opening:
            if self.token not in _opened:
                if self.contents is None:
                    return None
                data = self.contents
                _opened[self.token] = pickle.loads(
                    data.read_bytes() if isinstance(data, Path) else data
                )
                if len(_opened) > BROADCASTS_KEPT:
                    _opened.popitem(last=False)
            _opened.move_to_end(self.token)
            return _opened[self.token]


class Broadcast(Generic[Shared]):
    """What all chunks share. It travels to each worker once, however many calls use it."""

    def __init__(self, value: Shared) -> None:
        self.value = value
        self.token = f"pgcompile-{os.urandom(16).hex()}"
        self._on_cluster: Any = None

    def pickled(self) -> bytes:
        return pickle.dumps(self.value, pickle.HIGHEST_PROTOCOL)

    def on_cluster(self, client: Any) -> Any:
        """A Dask future of the pickled broadcast."""
        future = self._on_cluster
        if future is None or future.client is not client or future.status != "finished":
            # Scattered data dies with its worker, but the scheduler can run a task again.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = client.submit(Pickled, self.token, self.pickled(), pure=False)
            self._on_cluster = future
        return future


def worker_count(threads: int | None = None, executor: Any = None) -> int:
    """How many chunks run at once. This also checks both options."""
    if executor is not None:
        if threads is not None:
            raise InvalidInput("give threads or executor, not both: an executor has its own")
        if _is_dask(executor):
            if executor.status == "closed":
                raise InvalidInput("executor is a Dask client that was closed")
            if executor.asynchronous:
                raise InvalidInput(
                    "executor is an asynchronous Dask client, but a query waits for its answers: "
                    "pass a plain Client, or the batch as a Dask array"
                )
            return max(1, sum(executor.nthreads().values()))
        if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
            raise WrongType(
                f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
            )
        return getattr(executor, "_max_workers", None) or _cores()
    return _cores() if threads is None else checked_count(threads, "threads", 1)


def run_chunks(
    work: Work[Shared, Chunk, Result],
    shared: Broadcast[Shared],
    chunks: Iterable[Chunk],
    *,
    threads: int | None = None,
    executor: Any = None,
) -> Generator[Result, None, None]:
    """Yield `work(shared.value, chunk, budget)` for each chunk, in order.

    The default is a thread for each core. `chunks` is read only a little ahead, so it may be
    endless. Closing the generator cancels what is under way: use `contextlib.closing`. For an
    executor, `work` must be a function of a module, and the rest must pickle.
    """
    runner = _ChunkRunner(work, shared, worker_count(threads, executor))
    if executor is None:
        return runner.on_own_threads(chunks)
    if isinstance(executor, futures.ThreadPoolExecutor):
        return runner.on_threads(chunks, executor)
    if _is_dask(executor):
        return runner.on_dask(chunks, executor)
    return runner.on_processes(chunks, executor)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_dask(executor: Any) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


@lru_cache(maxsize=1)
def _pool(threads: int) -> futures.ThreadPoolExecutor:
    """Kept between calls, since starting a thread is a tenth of a short batch."""
    return futures.ThreadPoolExecutor(threads, "pgcompile")


if hasattr(os, "register_at_fork"):
    # A forked child has none of the threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


@dataclass
class _ChunkRunner:
    """The ways to run the chunks of one call."""

    work: Work[Any, Any, Any]
    shared: Broadcast[Any]
    workers: int

    def run_here(self, chunk: Any) -> Any:
        return _run(self.work, self.shared.value, chunk, Budget())

    def on_own_threads(self, chunks: Iterable[Any]) -> Results:
        rest = iter(chunks)
        first = list(islice(rest, 2))
        if self.workers == 1 or len(first) < 2:
            for chunk in chain(first, rest):
                yield self.run_here(chunk)
        else:
            # The caller is one of the workers: a short batch cannot afford to wake it each time.
            yield from self.on_threads(chain(first, rest), _pool(self.workers - 1), helping=True)

    def on_threads(self, chunks: Iterable[Any], pool: Any, helping: bool = False) -> Results:
        # Threads that polled one budget would fight over its cache line.
        budgets: deque[Budget] = deque(maxlen=CHUNKS_AHEAD * self.workers + 1)

        def submit(chunk: Any) -> Any:
            budgets.append(Budget())
            return pool.submit(_run, self.work, self.shared.value, chunk, budgets[-1])

        try:
            yield from self._in_order(submit, chunks, helping)
        finally:
            for budget in budgets:
                budget.cancel()

    def on_dask(self, chunks: Iterable[Any], client: Any) -> Results:
        submit = partial(client.submit, _run_pickled, self.work, self.shared.on_cluster(client))
        # Dask would look inside a chunk for futures and tasks, and rebuild its containers.
        return self._in_order(partial(submit, pure=False), map(pickle.dumps, chunks), False)

    def on_processes(self, chunks: Iterable[Any], pool: Any) -> Results:
        """A pool cannot address its workers, so one without the broadcast returns its chunk."""
        rest = enumerate(chunks)
        running: dict[futures.Future[Any], tuple[int, Any]] = {}
        finished: dict[int, Any] = {}
        empty, full, turn = Pickled(self.shared.token), None, 0
        with ExitStack() as cleanup:
            cleanup.callback(lambda: [future.cancel() for future in running])
            while True:
                most = min(self.workers, (CHUNKS_AHEAD + 1) * self.workers - len(finished))
                for number, chunk in islice(rest, max(0, most - len(running))):
                    running[pool.submit(_run_if_known, self.work, empty, chunk)] = number, chunk
                if not running:
                    return
                for future in futures.wait(running, SECONDS_A_WAIT, futures.FIRST_COMPLETED).done:
                    number, chunk = running.pop(future)
                    if results := future.result():
                        finished[number] = results[0]
                    else:
                        full = full or _pickled_for(pool, self.shared, cleanup)
                        running[pool.submit(_run_if_known, self.work, full, chunk)] = number, chunk
                while turn in finished:
                    yield finished.pop(turn)
                    turn += 1

    def _in_order(self, submit: Any, chunks: Iterable[Any], helping: bool) -> Results:
        """If `helping`, the caller takes back chunks that nobody has started, rather than wait."""
        pending: deque[tuple[Any, Any]] = deque()

        def first_result() -> Any:
            for index in range(len(pending)):
                future, chunk = pending[index]
                if not helping or pending[0][0].done():
                    break
                if future.cancel():
                    pending[index] = futures.Future(), chunk
                    pending[index][0].set_result(self.run_here(chunk))
            result = _result(pending[0][0])
            pending.popleft()
            return result

        try:
            for chunk in chunks:
                pending.append((submit(chunk), chunk))
                if len(pending) > CHUNKS_AHEAD * self.workers:
                    yield first_result()
            while pending:
                yield first_result()
        finally:
            for future, _ in pending:
                future.cancel()


def _result(future: Any) -> Any:
    while not future.done():
        # Unlike `result`, this never raises a TimeoutError that came from the work.
        with suppress(TimeoutError):
            future.exception(SECONDS_A_WAIT)
    return future.result()


def _pickled_for(pool: Any, shared: Broadcast[Any], cleanup: ExitStack) -> Pickled:
    if not isinstance(pool, futures.ProcessPoolExecutor):
        return Pickled(shared.token, shared.pickled())
    # These workers are on this machine, and only those that lack the broadcast will read the file.
    folder = cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
    path = Path(folder, shared.token)
    path.write_bytes(shared.pickled())
    return Pickled(shared.token, path)


def _run(work: Work[Any, Any, Any], value: Any, chunk: Any, budget: Budget) -> Any:
    with budget:
        return work(value, chunk, budget)


def _run_pickled(work: Work[Any, Any, Any], pickled: Pickled, chunk: bytes) -> Any:
    return _run(work, pickled.open(), pickle.loads(chunk), Budget())


def _run_if_known(work: Work[Any, Any, Any], pickled: Pickled, chunk: Any) -> list[Any]:
    value = pickled.open()
    return [] if value is None else [_run(work, value, chunk, Budget())]
