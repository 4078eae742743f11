"""Work on two cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Run two independent pieces of work side by side."""
    with ThreadPoolExecutor(1, thread_name_prefix="havenmap") as pool:
        other = pool.submit(second)
        return first(), other.result()


def each(work: Callable[[First], Second], items: Sequence[First]) -> list[Second]:
    """Do independent pieces of work on two cores, each taking the next one when it is free."""
    with ThreadPoolExecutor(2, thread_name_prefix="havenmap") as pool:
        return list(pool.map(work, items))
