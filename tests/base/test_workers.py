import _thread
import os
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from itertools import count, islice
from multiprocessing import get_context

import pytest
from chunk_work import Counted, Remote, invert, scale

import pgcompile as pg
from pgcompile._base.workers import Broadcast, run_chunks

EXECUTORS = {
    "threads": lambda: ThreadPoolExecutor(2),
    "processes": lambda: ProcessPoolExecutor(2, get_context("spawn")),
    "unknown": lambda: Remote(get_context("spawn")),
}


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_endless_chunks_come_back_in_order(threads):
    with closing(run_chunks(scale, Broadcast(Counted(3)), count(), threads=threads)) as results:
        assert [result[0] for result in islice(results, 50)] == list(range(0, 150, 3))


@pytest.mark.parametrize("kind", EXECUTORS)
def test_a_worker_unpickles_the_broadcast_once_over_several_calls(kind):
    broadcast = Broadcast(Counted(3))
    with EXECUTORS[kind]() as executor:
        for _ in range(2):
            values, _, arrivals = zip(
                *run_chunks(scale, broadcast, range(40), executor=executor), strict=True
            )
            assert values == tuple(range(0, 120, 3))
            assert set(arrivals) == {0 if kind == "threads" else 1}
        with pytest.raises(ZeroDivisionError):
            list(run_chunks(invert, broadcast, [2, 1, 0, 1], executor=executor))


def test_closing_stops_the_threads():
    caller, started, stopped = threading.current_thread(), threading.Event(), threading.Event()

    def spin(_, chunk, budget):
        if threading.current_thread() is caller:
            started.wait(30)
        elif chunk:
            started.set()
            try:
                while True:
                    budget.poll(1000)
            finally:
                stopped.set()

    with closing(run_chunks(spin, Broadcast(None), [0, 1, 1], threads=2)) as results:
        next(results)
        assert started.wait(30)
        assert not stopped.is_set()
    assert stopped.wait(30)


@pytest.mark.parametrize("kind", [Executor, ThreadPoolExecutor])
def test_an_interrupt_that_is_no_signal_ends_the_wait(kind, no_garbage):
    future = Future()
    # Without this, a deaf wait would never end.
    rescue = threading.Timer(20, future.set_result, [[0]])
    with kind() as executor:
        executor.submit = lambda *_: future
        rescue.start()
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, _thread.interrupt_main).start()
            list(run_chunks(scale, Broadcast(Counted(1)), [1], executor=executor))
    rescue.cancel()
    assert future.cancelled()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threads": 0}, "1 or more"),
        ({"threads": 1.5}, "an integer"),
        ({"threads": True}, "an integer"),
        ({"executor": 4}, "Dask client"),
        ({"executor": ThreadPoolExecutor}, "Dask client"),
        ({"executor": ThreadPoolExecutor(1), "threads": 1}, "not both"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(pg.InvalidInput, match=message):
        run_chunks(scale, Broadcast(Counted(1)), [], **options)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_gets_threads_of_its_own():
    code = """
import os, threading, time
from pgcompile._base.workers import Broadcast, run_chunks

def threads_used():
    work = lambda *_: time.sleep(0.05) or threading.get_ident()
    return len(set(run_chunks(work, Broadcast(None), range(8), threads=2)))

assert threads_used() == 2
if os.fork() == 0:
    os._exit(threads_used())
assert os.waitstatus_to_exitcode(os.wait()[1]) == 2
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)
