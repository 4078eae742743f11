"""A plain sum whose matrix is too large to hold.

Layouts come from smaller problems, each on the present centers, their neighbours and some further columns.
The Lagrangian bound needs only each row's nearest columns, as long as its price stays below all others.
"""

from dataclasses import replace

import numpy as np

from havenmap import limits
from havenmap._arrays import Ints, indices
from havenmap.models.forms import WideMedian
from havenmap.models.site_rows import SiteRows
from havenmap.solvers._columns import FREE, OPEN
from havenmap.solvers.covering.asking import strand_nobody
from havenmap.solvers.covering.row_covering import RowCovering
from havenmap.solvers.median._ascent import Pace, ascend
from havenmap.solvers.median._lists import Lists, restricted
from havenmap.solvers.median.relaxation import Medians
from havenmap.solvers.pool import RowPool
from havenmap.solvers.search import Search

_SUBSET_CELLS, _LISTED_CELLS = 8_000_000, 36_000_000
_LISTED_CLUSTERS = 4  # a row lists up to this many times the columns that fall to one center
_RECENTRINGS, _NEARBY = 12, 8  # rounds; and the neighbours listed for each one that is tried
_SETTLED = 1e-5  # a gain of less than this share counts as none
_SHAKES, _IDLE_TURNS = 4, 3
_PACE = Pace(steps=100, length=1.0, patience=25, momentum=0.9)
_SLICES, _LEAST_LENGTH = 3, 1e-3  # ascents in one turn, and the step at which they end


class _Prices:
    """Subgradient ascent on each row's nearest columns."""

    def __init__(self, search: Search, form: WideMedian) -> None:
        task, region = search.task, search.task.region
        size, width = len(region.sites), len(task.columns)
        count = max(1, min(width, _LISTED_CELLS // size, _LISTED_CLUSTERS * width // task.p))
        columns, trips = region.travel.nearest_several(
            np.arange(size), region.candidate_places[task.columns], count
        )
        self.search, self.lists = search, Lists.of(columns, form.costs_of(trips), width)
        if len(task.required):
            state = np.where(np.isin(np.arange(width), task.required), OPEN, FREE).astype(np.int8)
            self.lists = restricted(self.lists, state, np.full(size, count, np.int32))[0]
        self.prices = form.costs_of(region.nearest(task.columns[search.layout]).cost[:, None])[:, 0]
        self.pace = _PACE
        self.favoured = np.zeros(width)  # how often each column has been chosen of late

    @property
    def settled(self) -> bool:
        """Whether the steps have become too short to gain anything."""
        return self.pace.length < _LEAST_LENGTH

    def ascend(self) -> None:
        search, spare = self.search, self.search.task.p - len(self.search.task.required)
        self.favoured[:] = 0
        for _ in range(0 if self.settled else _SLICES):
            search.check()
            found = ascend(self.lists, spare, self.prices, search.value, self.pace)
            self.prices, self.pace = found.prices, self.pace._replace(length=found.length)
            self.favoured += found.shares
            search.raise_bound(found.bound)


def _neighbours(search: Search, layout: Ints, count: int) -> Ints:
    """For each center, the columns nearest to its nearest site."""
    task, region = search.task, search.task.region
    nearest, trips = region.nearest(task.columns[layout])
    order = np.argsort(trips, kind="stable")
    sites = order[np.unique(nearest[order], return_index=True)[1]]
    places = region.candidate_places[task.columns]
    return indices(region.travel.nearest_several(sites, places, min(count, len(places))).position)


def _improve_on(search: Search, wanted: Ints, shakes: int) -> None:
    """Search among the present centers and the first of some other columns. Such a search bounds nothing."""
    task = search.task
    size = len(task.region.sites)
    limits.check(
        "Sites times centers", size * (task.p + 1), limits.MATRIX_CELLS, "Merge sites, or open fewer.", "p"
    )
    width = min(max(2 * task.p, _SUBSET_CELLS // size), limits.MATRIX_CELLS // size)
    listed = np.r_[search.layout, wanted]
    kept = np.sort(listed[np.sort(np.unique(listed, return_index=True)[1])][:width])
    side = search.side_search(
        replace(task, columns=task.columns[kept], required=np.searchsorted(kept, task.required))
    )
    side.offer(np.searchsorted(kept, search.layout))

    def swap(side: Search) -> None:
        medians = Medians(side)
        medians.descend(side.layout)
        search.offer(kept[side.layout])
        medians.shake(shakes)

    search.offer(kept[side.run(swap).layout])
    search.check()


def _settle(search: Search) -> None:
    """Let the centers wander through their neighbourhoods."""
    share = max(2, _SUBSET_CELLS // len(search.task.region.sites) // search.task.p)
    for _ in range(_RECENTRINGS):
        before, near = search.value, _neighbours(search, search.layout, _NEARBY * share)
        ranks = np.unique(np.geomspace(1, near.shape[1], share + 1).astype(int) - 1)
        _improve_on(search, near[:, search.random.permutation(ranks)].T.ravel(), 0)
        if not search.value < before * (1 - _SETTLED):
            return


def narrow(search: Search) -> None:
    """Improve the layout and the bound in turn, until neither moves."""
    form, width = search.task.form, len(search.task.columns)
    assert isinstance(form, WideMedian)
    if search.value == np.inf:
        strand_nobody(search, RowCovering(RowPool(needed_rows(search, form), width)))
        search.check()
    _improve_on(search, search.random.permutation(width), 0)
    _settle(search)
    prices, idle = _Prices(search, form), 0
    while idle < _IDLE_TURNS or not prices.settled:
        before = search.value
        prices.ascend()
        favoured = np.argsort(-prices.favoured, kind="stable")[: np.count_nonzero(prices.favoured)]
        _improve_on(search, np.r_[favoured, search.random.permutation(width)], _SHAKES)
        _settle(search)
        idle = 0 if search.value < before * (1 - _SETTLED) else idle + 1


def needed_rows(search: Search, form: WideMedian) -> SiteRows:
    """The sites that cost infinity without a route."""
    region = search.task.region
    sites = np.flatnonzero(np.isinf(form.costs_of(np.full((len(region.sites), 1), np.inf))))
    return SiteRows(region, sites, search.task.columns)
