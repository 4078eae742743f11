"""Work on two cores in ways that keep results reproducible."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from havenmap._arrays import Ints

First = TypeVar("First")
Second = TypeVar("Second")
Racer = Callable[[threading.Event], Ints | None]


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Run two independent pieces of work side by side."""
    with ThreadPoolExecutor(1, thread_name_prefix="havenmap") as pool:
        other = pool.submit(second)
        return first(), other.result()


def race(hunt: Racer, settle: Racer) -> Ints | None:
    """Run a heuristic of fixed effort beside an exact method; None means that no layout exists.

    The heuristic's layout always wins, even if it comes later, so the answer does not depend on timing.
    """
    decided = threading.Event()

    def hunting() -> Ints | None:
        layout = hunt(decided)
        if layout is not None:
            decided.set()
        return layout

    def settling() -> Ints | None:
        layout = None
        try:
            layout = settle(decided)
        finally:
            if layout is None:
                decided.set()
        return layout

    settled, hunted = both(settling, hunting)
    return settled if hunted is None else hunted
