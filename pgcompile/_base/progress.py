"""Progress reports: a callback of the caller's, or a bar on standard error."""

from collections.abc import Callable
from time import monotonic
from typing import Any, TypeAlias

Report: TypeAlias = Callable[[str, float, float | None], object]
Progress: TypeAlias = bool | Report | None

# Quick calls draw nothing.
QUIET_SECONDS = 0.5


class Bar:
    """A report that draws one tqdm bar for each stage."""

    def __init__(self) -> None:
        self._quiet_until = monotonic() + QUIET_SECONDS
        self._stage = ""
        self._bar: Any = None

    def __call__(self, stage: str, done: float, total: float | None) -> None:
        if monotonic() < self._quiet_until:
            return
        from tqdm.auto import tqdm

        if self._bar is None or stage != self._stage:
            self.close()
            self._stage = stage
            self._bar = tqdm(desc=stage, total=total, unit="", unit_scale=True, leave=False)
        self._bar.total = None if total is None else max(total, done)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
