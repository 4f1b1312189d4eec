"""A sign of life, for work that reports no progress of its own."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from pgcompile._base.progress import QUIET_SECONDS


@contextmanager
def clock(stage: str) -> Iterator[None]:
    """Show on a terminal how long the body of the `with` has run, once that is long."""
    if not sys.stderr.isatty():
        yield
        return
    done = Event()
    thread = Thread(target=_tick, args=[stage, done], daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _tick(stage: str, done: Event) -> None:
    if done.wait(QUIET_SECONDS):
        return
    from tqdm import tqdm

    with tqdm(desc=stage, bar_format="{desc}: {elapsed}", leave=False) as bar:
        while not done.wait(QUIET_SECONDS):
            bar.refresh()
