"""A start and a bound from a relaxation, for rows that would take long to learn one layout at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from havenmap._arrays import Ints
from havenmap.models.forms import Form, MinMax, SeveralNearest
from havenmap.solvers.covering import narrowing
from havenmap.solvers.covering.trips import Trips
from havenmap.solvers.search import Search, Task

_MANY_COLUMNS = 300


@dataclass(frozen=True, eq=False)
class _RelaxedTask(Task):
    relaxed: SeveralNearest

    @cached_property
    def form(self) -> Form:
        return self.relaxed

    def score(self, layout: Ints, assigned: Ints | None = None) -> float:
        last = np.sort(self.relaxed.costs[:, layout], axis=1)[:, self.relaxed.count - 1]
        return float(last.max(where=~np.isin(self.relaxed.exempt_by, layout), initial=0))


def begin(search: Search, form: MinMax) -> None:
    """Solve the relaxation roughly, if there is one and the problem is large."""
    task = search.task
    relaxed = form.relaxed() if form.relaxed and len(task.columns) >= _MANY_COLUMNS else None
    if relaxed is None or task.p < relaxed.count:
        return
    side = search.side_search(
        _RelaxedTask(task.region, task.model, task.p, task.columns, task.required, relaxed)
    )
    side.on_bound = search.raise_bound
    side.offer(search.layout)
    search.offer(side.run(lambda side: narrowing.close_in(side, Trips(relaxed))).layout)
    search.check()
