"""A MILP over distance levels, on the columns and levels that a Lagrangian bound has not ruled out."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from havenmap._arrays import Floats, Ints
from havenmap.plan import TOLERANCE
from havenmap.solvers.highs import Program, center_variables
from havenmap.solvers.median._ascent import ROUNDING
from havenmap.solvers.search import Search, Task

_CUTOFF = 1e-5  # the share above the best value up to which HiGHS looks, so that the best layout is in reach


class _Relaxed(NamedTuple):
    """The Lagrangian problem at some prices, where a row may be served any number of times."""

    bound: float
    order: Ints  # the columns, by falling merit; the first p open
    savings: Floats  # per column


def _relaxed(task: Task, costs: Floats, prices: Floats) -> _Relaxed:
    savings = np.zeros(costs.shape[1])
    for trips, price in zip(costs, prices, strict=True):
        savings += np.maximum(0, price - trips)
    merit = savings.copy()
    merit[task.required] = np.inf
    order = np.argsort(-merit, kind="stable")
    return _Relaxed(float(prices.sum() * (1 - ROUNDING) - savings[order[: task.p]].sum()), order, savings)


def _add_row(program: Program, usable: Ints, trips: Floats) -> None:
    """The row is served at a level, or goes beyond it, if it went beyond the one before."""
    levels, level_of = np.unique(trips, return_inverse=True)
    program.offset += levels[0]
    beyond = program.variables(len(levels) - 1, cost=np.diff(levels))
    steps = np.arange(len(beyond))
    entries = np.r_[np.ones(len(usable) + len(beyond)), -np.ones(len(beyond))]
    places = (np.r_[level_of, steps, steps + 1], np.r_[usable, beyond, beyond])
    matrix = sparse.coo_matrix((entries, places), shape=(len(levels), program.variable_count))
    program.rows(matrix, lower=np.arange(len(levels)) == 0)


def settle(search: Search, costs: Floats, prices: Floats) -> None:
    """Solve the MILP. A column or a trip is left out if using it would lift the bound past the best value.

    The best layout itself stays in, so the MILP's bounds hold for every layout, and it cannot be infeasible.
    """
    task, most = search.task, search.value * (1 + TOLERANCE)
    relaxed = _relaxed(task, costs, prices)
    room = most - relaxed.bound
    # Opening an unchosen column displaces the chosen one that saves least.
    penalty = np.maximum(0, relaxed.savings[relaxed.order[task.p - 1]] - relaxed.savings)
    penalty[relaxed.order[: task.p]] = 0
    columns = np.flatnonzero(penalty <= room)
    program = Program(search.value)
    opened = center_variables(program, len(columns), np.searchsorted(columns, task.required))
    program.row((1, opened), upper=task.p)
    for trips, price in zip(costs[:, columns], prices, strict=True):
        search.check()
        usable = np.flatnonzero((np.maximum(0, trips - price) + penalty[columns] <= room) & (trips <= most))
        if not len(usable):
            search.raise_bound(np.inf)
            return
        _add_row(program, usable, trips[usable])
    program.ignore_above(search.value * (1 + _CUTOFF))
    outcome = program.solve(
        search,
        on_solution=lambda values: search.offer(columns[values[opened] > 0.5]),
        on_bound=search.raise_bound,
    )
    if outcome.values is not None:
        search.offer(columns[outcome.values[opened] > 0.5])
    search.raise_bound(outcome.bound_for(search.value))
