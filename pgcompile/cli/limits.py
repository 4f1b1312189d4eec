"""The time and memory that a whole command may take."""

import _thread
import signal
import sys
from collections.abc import Callable
from math import inf
from threading import Event, Thread, main_thread
from time import monotonic
from typing import Any, TypeVar

from pgcompile._base.memory import format_bytes
from pgcompile.errors import LimitExceeded, MemoryLimitExceeded, TimeLimitExceeded

Result = TypeVar("Result")

SECONDS_BETWEEN_LOOKS = 0.02
SECONDS_BETWEEN_INTERRUPTS = 1.0
# What numpy, networkx, scipy and matplotlib take is not counted against the memory limit.
LIBRARY_BYTES = 200 * 10**6
# A job in the background ignores SIGINT, so that one would not do.
_ALARM = getattr(signal, "SIGBREAK" if sys.platform == "win32" else "SIGALRM")


class Limits:
    """Compile calls get what is left. Reading, queries and drawing take no limits, so a thread
    watches the process and interrupts it as Ctrl-C would."""

    def __init__(self, seconds: float | None, size: int | None) -> None:
        self._seconds, self._size = seconds, size
        self._deadline = monotonic() + (inf if seconds is None else seconds)
        self._breach: LimitExceeded | None = None
        self._done = Event()

    def left(self) -> dict[str, Any]:
        """The keyword arguments for a call that starts now."""
        seconds = None if self._seconds is None else max(0.0, self._deadline - monotonic())
        return {"time_limit": seconds, "memory_limit": self._size, "progress": sys.stderr.isatty()}

    def enforce(self, work: Callable[[], Result]) -> Result:
        if self._seconds is None and self._size is None:
            return work()
        previous = signal.signal(_ALARM, self._interrupt)
        watcher = Thread(target=self._watch, args=[self._memory_gauge()], daemon=True)
        try:
            try:
                watcher.start()
                return work()
            finally:
                self._done.set()
        except TimeLimitExceeded:
            raise self._out_of_time() from None
        except BaseException:
            # A library may have wrapped the interruption in an error of its own.
            if self._breach is None:
                raise
            raise self._breach from None
        finally:
            # The interrupt may have landed just before the same line above.
            self._done.set()
            if watcher.is_alive():
                watcher.join()
            signal.signal(_ALARM, previous)

    def _out_of_time(self) -> LimitExceeded:
        return TimeLimitExceeded(f"the time limit of {self._seconds:g} s ran out")

    def _memory_gauge(self) -> Callable[[], bool]:
        """A function that says whether the process has outgrown the limit."""
        if self._size is None:
            return lambda: False
        import psutil

        process = psutil.Process()
        ceiling = process.memory_info().rss + LIBRARY_BYTES + self._size
        return lambda: process.memory_info().rss > ceiling

    def _watch(self, is_too_large: Callable[[], bool]) -> None:
        while self._breach is None:
            if self._done.wait(SECONDS_BETWEEN_LOOKS):
                return
            if monotonic() > self._deadline:
                self._breach = self._out_of_time()
            elif is_too_large():
                limit = f"the memory limit of {format_bytes(self._size or 0)}"
                self._breach = MemoryLimitExceeded(f"the command needs more than {limit}")
        # Python drops an interrupt that lands in a finaliser, so it is sent until it is heard.
        while not self._done.is_set():
            if sys.platform == "win32":
                _thread.interrupt_main(_ALARM)
            else:
                # A real signal also ends a wait for input.
                signal.pthread_kill(main_thread().ident or 0, _ALARM)
            self._done.wait(SECONDS_BETWEEN_INTERRUPTS)

    def _interrupt(self, *_: Any) -> None:
        if not self._done.is_set():
            raise KeyboardInterrupt
