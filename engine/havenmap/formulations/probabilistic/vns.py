"""The variable neighbourhood search of section 6."""

import numpy as np

from havenmap._arrays import Ints
from havenmap.formulations.blocks import random_layout
from havenmap.solvers.search import Search


def _move(search: Search, layout: Ints, entering: int) -> tuple[float, Ints]:
    """Modified Move: the best center to give up for one that enters."""
    trials = np.tile(layout, (len(layout), 1))
    np.fill_diagonal(trials, entering)
    return min(
        ((search.task.score(one), one) for one in trials[len(search.task.required) :]), key=lambda one: one[0]
    )


def _interchange(search: Search, value: float, layout: Ints) -> tuple[float, Ints]:
    """Modified Fast Interchange: make the best swap while it improves."""
    while True:
        best = (value, layout)
        for entering in np.setdiff1d(np.arange(len(search.task.columns)), layout):
            search.check()
            best = min(best, _move(search, layout, entering), key=lambda one: one[0])
        if best[0] >= value:
            return value, layout
        value, layout = best
        search.offer(layout)


def variable_neighbourhood_search(search: Search) -> None:
    """Shake by k moves, descend, and go back to k = 1 after each gain, until k passes p."""
    task, layout, k = search.task, random_layout(search), 1
    value = search.offer(layout)
    while k <= task.p and len(task.required) < task.p < len(task.columns):
        trial = (value, layout)
        for _ in range(k):
            trial = _move(
                search, trial[1], search.random.choice(np.setdiff1d(np.arange(len(task.columns)), trial[1]))
            )
        trial = _interchange(search, *trial)
        value, layout, k = (*trial, 1) if trial[0] < value else (value, layout, k + 1)
        search.offer(layout)
