import os
import signal
import threading
from collections import deque

import pytest
from graphs import lattice

import pgcompile as pg
from pgcompile._base.workers import _pool, worker_count

# Each would take minutes or more.
JOBS = {
    "polynomial": lambda system: system.polynomial(),
    "cuts": lambda system: deque(system.minimal_cuts(), maxlen=0),
    "paths": lambda system: deque(system.minimal_paths(), maxlen=0),
    "time": lambda system: system.over_time(range(10**6), 1e-6),
}


@pytest.fixture(scope="module")
def system():
    return pg.compile_terminals(lattice(4, 1000), ["0_0", "3_999"])


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send itself SIGINT")
@pytest.mark.parametrize("job", JOBS)
def test_ctrl_c_stops_long_work_and_leaves_the_system_usable(system, job, no_garbage):
    before = system.reliability()
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        JOBS[job](system)
    # Each thread of the pool is free again, or they could not all meet.
    threads = max(1, worker_count() - 1)
    barrier = threading.Barrier(threads)
    meetings = [_pool(threads).submit(barrier.wait, 30) for _ in range(threads)]
    assert sorted(meeting.result(30) for meeting in meetings) == list(range(threads))
    assert system.reliability() == before
    assert len(next(system.minimal_cuts())) == 2
