"""A plain sum of distances: swaps, a Lagrangian bound, branching, and a MILP on what is left open."""

import math

import numpy as np

from havenmap._arrays import TINY, Floats, Ints
from havenmap.models.forms import Median
from havenmap.solvers.covering.asking import strand_nobody
from havenmap.solvers.covering.row_covering import RowCovering
from havenmap.solvers.median import _swaps, branching
from havenmap.solvers.median.levels import Relaxed, settle
from havenmap.solvers.pool import RowPool
from havenmap.solvers.scaling import RESOLVED
from havenmap.solvers.search import Search

_SWEEPS = 20  # over all columns in one descent, at most
_MOST_SHAKEN = 10  # centers replaced at once
# Subgradient ascent.
_PATIENCE, _SLOWDOWN, _LEAST_PACE = 20, 0.6, 1e-3  # steps without a gain, what they do to the pace, its end
_MOMENTUM, _FRESH = 0.7, 0.3  # the shares of the old direction and of the new subgradient
_LEAST_NORM = 0.3  # keeps a step finite when the subgradient vanishes
_STEPS_PER_DESCENT = 25
_ROUNDING = 1e-13  # of a bound, as a share of the prices that it is the difference of
# Steps of ascent, and idle shakes: as a side problem, as the heuristic, and before the MILP.
_ESTIMATE_STEPS, _FIRST_SHAKES = 300, 3
_HEURISTIC_STEPS, _HEURISTIC_SHAKES = 600, 200
_EXACT_STEPS, _EXACT_SHAKES, _SHAKES_PER_CENTER = 1500, 300, 10


class Medians:
    """The searches on one cost matrix."""

    def __init__(self, search: Search) -> None:
        form = search.task.form
        assert isinstance(form, Median)
        self.search, self.costs = search, form.costs
        if search.value == math.inf:
            strand_nobody(search, RowCovering(RowPool(form.costs, form.costs.shape[1])))
        search.check()
        # Longer than any sum of real routes, so a stranded row never pays.
        self.far = 2 * float(form.costs.max(axis=1, where=np.isfinite(form.costs), initial=0).sum()) + TINY
        self.by_column = np.minimum(form.costs.T, self.far, order="C")
        self.prices = self.by_column[search.layout].min(axis=0)
        self._pace, self._bound = 1.0, -math.inf

    def descend(self, layout: Ints) -> None:
        """Improve a layout by swaps and offer it."""
        search, (width, size) = self.search, self.by_column.shape
        layout, caps = search.filled(layout), np.full(size, np.inf)
        start, fixed = int(search.random.integers(width)), len(search.task.required)
        if (
            _swaps.descend(self.by_column, layout, fixed, caps, self.far, start, _SWEEPS * width)
            < search.value
        ):
            search.offer(layout)

    def shake(self, patience: int) -> None:
        """Variable neighbourhood search: replace more and more centers, and descend."""
        search, idle = self.search, 0
        while idle < patience:
            search.check()
            before, p = search.value, search.task.p
            shaken = 1 + idle % min(p, _MOST_SHAKEN)
            kept = search.random.permutation(search.layout)[: p - shaken]
            self.descend(np.r_[kept, search.random.permutation(len(self.by_column))[:p]])
            idle = 0 if search.value < before else idle + 1

    def relaxed(self, prices: Floats) -> Relaxed:
        task, savings = self.search.task, np.empty(len(self.by_column))
        _swaps.savings(self.by_column, prices, savings)
        merit = savings.copy()
        merit[task.required] = np.inf
        order = np.argsort(-merit, kind="stable")
        bound = prices.sum() * (1 - _ROUNDING) - savings[order[: task.p]].sum()
        return Relaxed(float(bound), order, savings)

    def ascend(self, steps: int) -> None:
        """Raise the bound by subgradient steps. The relaxed layouts are good starts for swaps."""
        search = self.search
        prices = np.minimum(self.prices, search.value)  # the first layout may have had absurdly long trips
        direction, stalled = np.zeros(len(prices)), 0
        for step in range(steps):
            search.check()
            bound, order, _ = self.relaxed(prices)
            stalled += 1
            if bound > self._bound:
                self._bound, self.prices = bound, prices.copy()
                stalled = 0
                search.raise_bound(bound)
            elif stalled > _PATIENCE:
                self._pace *= _SLOWDOWN
                stalled = 0
            chosen = order[: search.task.p]
            if (step + 1) % _STEPS_PER_DESCENT == 0:
                self.descend(chosen)
            times_served = (self.by_column[chosen] < prices).sum(axis=0)
            direction = _MOMENTUM * direction + _FRESH * (1 - times_served)
            free = direction[(prices > 0) | (direction > 0)]
            if self._pace < _LEAST_PACE:
                return
            length = self._pace * (search.value - self._bound) / max(float(free @ free), _LEAST_NORM)
            prices = np.maximum(0, prices + length * direction)


def estimate(search: Search, steps: int = _ESTIMATE_STEPS) -> Medians:
    """A few swaps, and the Lagrangian bound."""
    medians = Medians(search)
    medians.shake(_FIRST_SHAKES)
    medians.ascend(steps)
    return medians


def approximate(search: Search) -> None:
    """The heuristic."""
    estimate(search, _HEURISTIC_STEPS).shake(_HEURISTIC_SHAKES)


def minimise(search: Search) -> None:
    """The exact method."""
    medians = Medians(search)
    medians.shake(_FIRST_SHAKES)
    if branching.applies(search, medians.costs):
        branching.branch(search, medians.by_column)
    medians.ascend(_EXACT_STEPS)
    medians.shake(min(_EXACT_SHAKES, _SHAKES_PER_CENTER * search.task.p))
    search.check()
    # A MILP that finds a far better layout was scaled for the wrong value, and is solved again.
    before = math.inf
    while search.value < before / RESOLVED and not search.closed:
        before = search.value
        settle(search, medians.costs, medians.prices, medians.relaxed(medians.prices))
