"""Run a method under a time limit, with progress reports and a way to stop it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numba.core import event

from havenmap.plan import relative_gap
from havenmap.solvers.search import Search

_REPORT_SECONDS = 0.2
_GRACE_SECONDS = 0.15


@dataclass(frozen=True)
class Progress:
    """The state of a running search. The objective is None until there is a feasible layout."""

    seconds: float
    objective: float | None
    lower_bound: float
    compiling: bool = False

    @property
    def gap(self) -> float | None:
        """(objective - lower bound) / objective."""
        return relative_gap(self.objective, self.lower_bound)


class _Compiling(event.Listener):  # type: ignore[misc]
    """Adds up the time that numba spends compiling, which happens once after installation."""

    def __init__(self) -> None:
        self.depth, self.since, self.past = 0, 0.0, 0.0

    def on_start(self, _: Any) -> None:
        if self.depth == 0:
            self.since = time.monotonic()
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.past += time.monotonic() - self.since

    def seconds(self) -> float:
        return self.past + (time.monotonic() - self.since if self.depth else 0)


_COMPILING = _Compiling()
event.register("numba:compile", _COMPILING)


def compiling() -> bool:
    """Whether numba is at work."""
    return _COMPILING.depth > 0


class Clock:
    """Time since the start, less compile time."""

    def __init__(self, limit: float) -> None:
        self.limit, self._start = limit, time.monotonic() - _COMPILING.seconds()

    def elapsed(self) -> float:
        """Seconds used."""
        return max(0.0, time.monotonic() - _COMPILING.seconds() - self._start)

    def left(self) -> float:
        """Seconds until the limit."""
        return self.limit - self.elapsed()


def supervise(
    search: Search,
    method: Callable[[Search], object],
    clock: Clock,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> bool:
    """Run a method in a thread until it ends or must stop, and return whether it ended by itself.

    HiGHS and compiled code cannot always be interrupted at once, so the caller does not wait for them.
    """
    failures: list[BaseException] = []

    def work() -> None:
        try:
            search.run(method)
        except BaseException as failure:
            failures.append(failure)

    def report() -> None:
        value = min(search.value, search.reserve.value)
        known = value if value < float("inf") else None
        if progress is not None:
            progress(Progress(clock.elapsed(), known, min(search.bound, value), compiling()))

    thread = threading.Thread(target=work, name="havenmap")
    thread.start()
    try:
        reported = time.monotonic()
        while thread.is_alive():
            thread.join(0.02)
            # Even the shortest limit waits a moment for the first layout.
            patience = 0 if len(search.best.layout) else 0.5
            if thread.is_alive() and (clock.left() < -patience or (stop is not None and stop())):
                search.halt.set()
                thread.join(_GRACE_SECONDS + (0 if len(search.best.layout) else 0.3))
                break
            if time.monotonic() - reported > _REPORT_SECONDS:
                reported = time.monotonic()
                report()
    except BaseException:
        search.halt.set()
        raise
    if failures:
        raise failures[0]
    report()
    return not search.halt.is_set()
