# distutils: language = c++
"""The one poll point for time, memory, Ctrl-C and progress."""

from math import inf
from numbers import Real
from time import monotonic
from typing import Any, Self

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.pgcompile._base.limits import prepare_to_throw

from pgcompile._base.memory import format_bytes, free_memory
from pgcompile._base.progress import Bar, Progress
from pgcompile.errors import InvalidInput, MemoryLimitExceeded, TimeLimitExceeded, WrongType

# A step is a few nanoseconds of work, so a kernel takes the GIL every few milliseconds.
STEPS_BETWEEN_CHECKS = cython.declare(cython.longlong, 1 << 21)
# Asking the system for its free memory costs more than a small compile, so ask once a stride.
MEMORY_STRIDE = cython.declare(cython.longlong, 1 << 25)
# The rest is left for the interpreter, for unclaimed small buffers and for other processes.
SHARE_OF_FREE_MEMORY = 0.8


class Budget:
    """What one call may spend. Use it as a context manager around the whole call.

    Long loops call `poll` with the work they did, and `claim` before each allocation that grows
    faster than the input. Both work without the GIL and raise when the call must stop.
    """

    # The limits are typed Any because Cython would turn "1" into a float before it is checked.
    def __init__(
        self, time_limit: Any = None, memory_limit: Any = None, progress: Progress = False
    ) -> None:
        self.time_limit = _checked_limit("time_limit", time_limit, "seconds")
        self.memory_limit = _checked_limit("memory_limit", memory_limit, "bytes")
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise WrongType(f"progress must be True, False or a function, not {progress!r}")
        self.report = Bar() if progress is True else progress or None
        self.deadline = inf if self.time_limit is None else monotonic() + self.time_limit
        self.countdown = STEPS_BETWEEN_CHECKS
        self.claimed = 0
        self.allowed = int(min(MEMORY_STRIDE, inf if memory_limit is None else memory_limit))
        self.cancelled = False
        self.stage = ""
        self.done = 0.0
        self.total: float | None = None
        prepare_to_throw()

    def __enter__(self) -> Self:
        # This may be a worker's thread.
        prepare_to_throw()
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if isinstance(self.report, Bar):
            self.report.close()
        if isinstance(error, MemoryError) and not isinstance(error, MemoryLimitExceeded):
            raise MemoryLimitExceeded("the system refused to allocate more memory") from error

    def begin(self, stage: str, total: float | None = None) -> None:
        """Start a stage. Its kernel raises `done` towards `total` as it goes."""
        self.stage = stage
        self.done = 0.0
        self.total = total
        self.check()

    def check(self) -> None:
        """Raise if the call must stop, and report progress."""
        PyErr_CheckSignals()
        if self.cancelled:
            raise KeyboardInterrupt
        if monotonic() > self.deadline:
            raise TimeLimitExceeded(f"the time limit of {self.time_limit:g} s ran out")
        if self.report is not None:
            self.report(self.stage, self.done, self.total)

    def cancel(self) -> None:
        """Stop the worker threads that poll this budget: only the main thread sees Ctrl-C."""
        self.cancelled = True

    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    def memory_left(self) -> float:
        """The bytes that can still be claimed."""
        free = SHARE_OF_FREE_MEMORY * free_memory()
        return free if self.memory_limit is None else min(free, self.memory_limit - self.claimed)

    def describe_memory(self) -> str:
        """Name whichever bounds `memory_left`, for a message."""
        free = SHARE_OF_FREE_MEMORY * free_memory() + self.claimed
        if self.memory_limit is not None and self.memory_limit <= free:
            return f"the memory limit of {format_bytes(self.memory_limit)}"
        return f"the {format_bytes(free)} of memory that this machine can spare"

    def poll(self, steps: cython.longlong) -> None:
        """Count work, and `check` when enough of it has passed."""
        self.countdown -= steps
        if self.countdown <= 0:
            self.countdown = STEPS_BETWEEN_CHECKS
            with cython.gil:
                self.check()

    def claim(self, size: cython.longlong) -> None:
        """Account for `size` bytes that are about to be allocated."""
        if self.claimed + size > self.allowed:
            with cython.gil:
                self._allow(size)
        self.claimed += size

    def release(self, size: cython.longlong) -> cython.int:
        self.claimed -= size
        return 0

    def _allow(self, size: int) -> None:
        left = self.memory_left()
        if size > left:
            raise MemoryLimitExceeded(f"the call needs more than {self.describe_memory()}")
        self.allowed = self.claimed + int(min(left, size + MEMORY_STRIDE))


def _checked_limit(name: str, limit: Any, unit: str) -> float | None:
    if limit is None:
        return None
    if isinstance(limit, bool) or not isinstance(limit, Real):
        raise WrongType(f"{name} must be a number of {unit}, not {limit!r}")
    if not float(limit) >= 0:
        raise InvalidInput(f"{name} must be zero or more {unit}, not {limit!r}")
    return float(limit)
