"""Havenmap's own heuristic and exact method for each form."""

import math

from havenmap.models import forms
from havenmap.solvers import covering
from havenmap.solvers.pool import RowPool, on_demand
from havenmap.solvers.search import Search
from havenmap.solvers.start import spread_out

_SLOW_BOUND_CELLS = 1_000_000


def covering_problem(search: Search) -> covering.Problem:
    """The covering questions of a min-max form. For any other form they ask only that nobody be stranded."""
    form, width = search.task.form, len(search.task.columns)
    if isinstance(form, forms.SeveralNearest | forms.Backup):
        from havenmap.solvers.trips import Trips

        return Trips(form)
    if isinstance(form, forms.MinMax | forms.SumOfMaxima):
        return covering.RowCovering(RowPool(on_demand(form.rows), width))
    costs = form.costs[form.probability > 0] if isinstance(form, forms.ExpectedMax) else form.costs
    return covering.RowCovering(RowPool(costs, width))


def _run(search: Search, prove: bool) -> None:
    form = search.task.form
    spread_out(search)
    search.check()
    if isinstance(form, forms.Backup) and form.costs.size > _SLOW_BOUND_CELLS:
        search.raise_bound(covering.side_problem(search, form.costs).bound)  # the first leg alone
    # Each branch imports its own compiled code, which keeps a small solve quick to start.
    if isinstance(form, forms.MinMax | forms.SeveralNearest | forms.Backup):
        (covering.minimise if prove else covering.thorough)(search, covering_problem(search))
    elif isinstance(form, forms.SumOfMaxima | forms.ExpectedMax):
        from havenmap.solvers import sum_methods

        (sum_methods.minimise if prove else sum_methods.approximate)(search)
    elif isinstance(form, forms.Median):
        from havenmap.solvers import median

        (median.minimise if prove else median.approximate)(search)
    elif isinstance(form, forms.FewestCenters):
        from havenmap.solvers import set_cover

        (set_cover.minimise if prove else set_cover.approximate)(search)
    else:
        from havenmap.solvers import capacitated

        (capacitated.minimise if prove else capacitated.approximate)(search)


def heuristic(search: Search) -> None:
    """Local search of fixed effort, with the bounds that come cheaply."""
    _run(search, prove=False)


def exact(search: Search) -> None:
    """Local search, then a proof."""
    _run(search, prove=True)


def any_layout(search: Search) -> None:
    """Find a layout that strands nobody, or prove that there is none."""
    if isinstance(search.task.form, forms.Capacitated):
        heuristic(search)
        return
    search.offer(search.layout)
    if search.value == math.inf:
        covering.reach(search, covering_problem(search), covering.ANY_ROUTE)
