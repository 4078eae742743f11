"""A plain sum of distances: swaps, a Lagrangian bound, branching, and a MILP on what is left open."""

import math

import numpy as np

from havenmap._arrays import TINY, Ints
from havenmap.models.forms import Median
from havenmap.solvers.covering.asking import strand_nobody
from havenmap.solvers.covering.row_covering import RowCovering
from havenmap.solvers.median import _swaps, branching
from havenmap.solvers.median.levels import settle
from havenmap.solvers.pool import RowPool
from havenmap.solvers.scaling import RESOLVED
from havenmap.solvers.search import Search

_SWEEPS = 20  # over all columns in one descent, at most
_MOST_SHAKEN = 10  # centers replaced at once
# Slices of ascent, and idle shakes: as a side problem, as the heuristic, and before the MILP.
_ESTIMATE_SLICES, _FIRST_SHAKES = 2, 3
_HEURISTIC_SLICES, _HEURISTIC_SHAKES = 6, 200
_EXACT_SLICES, _EXACT_SHAKES, _SHAKES_PER_CENTER = 12, 300, 10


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

    def ascend(self, slices: int) -> branching.Tree:
        """Raise the Lagrangian bound, and return the root that holds its prices."""
        if not self.search.task.has_choice:
            self.search.bound_improvements(math.inf)
        self.search.check()
        return branching.bound_root(self.search, self.by_column, slices)


def estimate(search: Search, slices: int = _ESTIMATE_SLICES) -> Medians:
    """A few swaps, and the Lagrangian bound."""
    medians = Medians(search)
    medians.shake(_FIRST_SHAKES)
    medians.ascend(slices)
    return medians


def approximate(search: Search) -> None:
    """The heuristic."""
    estimate(search, _HEURISTIC_SLICES).shake(_HEURISTIC_SHAKES)


def minimise(search: Search) -> None:
    """The exact method."""
    medians = Medians(search)
    medians.shake(_FIRST_SHAKES)
    tree = medians.ascend(_EXACT_SLICES)
    prices = tree.frontier[0].prices
    if branching.applies(medians.costs):
        branching.branch(search, tree)
    del tree  # the MILP needs its memory
    medians.shake(min(_EXACT_SHAKES, _SHAKES_PER_CENTER * search.task.p))
    search.check()
    # A MILP that finds a far better layout was scaled for the wrong value, and is solved again.
    before = math.inf
    while search.value < before / RESOLVED and not search.closed:
        before = search.value
        settle(search, medians.costs, prices)
