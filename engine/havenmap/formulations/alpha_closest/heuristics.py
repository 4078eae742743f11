"""The start heuristic and local search of section 7.2."""

import numpy as np

from havenmap._arrays import Floats
from havenmap.formulations.blocks import interchange
from havenmap.models.forms import SeveralNearest
from havenmap.solvers.search import Search

_RUNS = 10


def data_of(search: Search) -> tuple[Floats, int]:
    """A task's distances d, and α."""
    form = search.task.form
    assert isinstance(form, SeveralNearest)
    return form.costs, form.count


def start(search: Search, local_search: bool = True) -> None:
    """From a random center, keep opening the nearest free one to the site with the largest α-distance."""
    (d, alpha), task = data_of(search), search.task
    for _ in range(_RUNS):
        layout = list(task.required) or [search.random.integers(d.shape[1])]
        while len(layout) < task.p:
            totals = np.sort(d[:, layout], axis=1)[:, :alpha].sum(axis=1)
            totals[(d[:, layout] == 0).any(axis=1) & (d.shape[0] == d.shape[1])] = -1
            site = search.random.choice(np.flatnonzero(totals == totals.max()))
            free = np.setdiff1d(np.arange(d.shape[1]), layout)
            layout.append(free[d[site, free].argmin()])
        search.offer(np.array(layout))
        search.check()
        if local_search:
            interchange(search, np.array(layout))
