"""Linear rows, over the center variables alone, that say "every trip is within the limit".

Write y(S) for the number of open columns in S. A separator returns rows that a point violates; together
they cut off every layout that breaks the limit, and no other.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from havenmap._arrays import Array, Bools, Floats, Ints
from havenmap.models.forms import Backup, SeveralNearest
from havenmap.solvers import _bits
from havenmap.solvers.covering import _partners
from havenmap.solvers.covering._lagrangian_tree import drop_implied_rows

_VIOLATION = 1e-4  # a smaller one may be the LP's own tolerance
_ROUNDING = 1e-6  # a column's value this near to 0 or 1 is whole
_SLACK = 1e-7  # given away by a row with fractional entries, so that rounding cuts off no layout
_HELD_CELLS = 150_000_000  # entries, of one byte, that listed rows may have
_LARGEST_ENTRY = 100  # ball branching holds entries in one byte
_SITES_PER_ROUND = 200  # the worst served get rows
_LEAST_LEVELS, _CELLS_PER_LEVEL = 3, 15  # next-center's rows for a site, and the copies made of each
# Summed trips: values of t for each site, from just above limit / α to a share of the limit.
_LEVELS, _FEWEST_LEVELS, _LOWEST_LEVEL, _HIGHEST_LEVEL = 16, 4, 1.001, 0.8
_ROUNDINGS = (3, 4, 5, 60)  # the right-hand sides that their rows are rounded to
_LISTED_CELLS = 40_000_000


class Rows(NamedTuple):
    """Constraints `matrix @ y >= least`."""

    matrix: Array
    least: Floats


class Separator(ABC):
    """The rows of one question."""

    cuts_at_nodes = True  # whether {0, ½} cuts pay for themselves below the root

    @abstractmethod
    def violated(self, point: Floats) -> Rows:
        """Rows that a point violates, the worst one for each site."""

    def whole_rows(self, point: Floats) -> Rows:
        """Rows with small whole coefficients that a layout violates."""
        matrix, least = self.violated(point)
        whole = (matrix == matrix.round()).all(axis=1) & (least == least.round())
        return Rows(matrix[whole], least[whole])

    def listed(self) -> Rows | None:
        """Rows to branch on, if they and all later ones have small whole coefficients."""
        return None


def _stacked(rows: list[Array], least: list[float], width: int) -> Rows:
    return Rows(np.array(rows, dtype=float).reshape(-1, width), np.array(least, dtype=float))


def _essential(inner: Bools, outer: Bools) -> Ints:
    """Among rows made of two sets each, those that do not hold both sets of another."""
    by_row, width = _bits.packed(np.hstack([inner, outer])), 2 * inner.shape[1]
    alive = _bits.full(len(inner))
    drop_implied_rows(by_row, _bits.transposed(by_row, width), alive, _bits.full(width))
    return np.flatnonzero(_bits.unpacked(alive, len(inner)))


class Listed(Separator):
    """Rows that are few enough to hold, each belonging to a site."""

    def __init__(self, matrix: Array, least: Floats, sites: Ints) -> None:
        self.matrix, self.least, self.sites = matrix, least, sites

    def violated(self, point: Floats) -> Rows:
        used = np.flatnonzero(point)
        lack = self.least - self.matrix[:, used] @ point[used]
        order = np.flatnonzero(lack > _VIOLATION)
        order = order[np.argsort(-lack[order], kind="stable")]
        worst = order[np.sort(np.unique(self.sites[order], return_index=True)[1])]
        return Rows(self.matrix[worst], self.least[worst])

    def listed(self) -> Rows | None:
        return Rows(self.matrix, self.least) if self.least.max() < _LARGEST_ENTRY else None


def _pair_rows(inner: list[Bools], outer: list[Bools]) -> Listed:
    """Rows y(inner) + y(outer) ≥ 2, given per site; halved where the two sets are the same."""
    sites = np.repeat(np.arange(len(inner)), [len(rows) for rows in inner])
    first, second = np.concatenate(inner), np.concatenate(outer)
    kept = _essential(first, second)
    first, second = first[kept], second[kept]
    single = (first == second).all(axis=1)
    return Listed(second.astype(np.int8) + (first & ~single[:, None]), 2.0 - single, sites[kept])


def _closest_pair(costs: Floats, limit: float) -> Listed:
    """α = 2. For every t, either a center is nearer than t, or two lie within limit - t."""
    inner, outer = [], []
    for trips in costs:
        levels = np.unique(trips[2 * trips <= limit])
        within = trips + levels[:, None] <= limit
        # A higher level says something new only if its outer set shrinks.
        new = np.diff(within.sum(axis=1), prepend=len(trips) + 1) < 0
        inner.append(np.vstack([trips < levels[new, None], 2 * trips <= limit]))
        outer.append(np.vstack([within[new], 2 * trips <= limit]))
    return _pair_rows(inner, outer)


class _SummedTrips(Separator):
    """Any α. For every t, the α nearest cost at least α t - Σ (t - dⱼ)⁺ yⱼ."""

    cuts_at_nodes = False

    def __init__(self, costs: Floats, alpha: int, limit: float) -> None:
        self.costs, self.alpha, self.limit = costs, alpha, limit

    def _rows_at(self, costs: Floats, level: float) -> Iterator[tuple[Array, int]]:
        """A site's rows for one t. Those with small entries also give {0, ½} cuts."""
        alpha, limit, near = self.alpha, self.limit, costs < level
        for steps in _ROUNDINGS:  # the row of this class, scaled and rounded up
            scale = (steps - 1 + _ROUNDING) / (alpha * level - limit)
            yield np.clip(np.ceil((level - costs) * scale), 0, steps), steps
        for count in range(1, alpha):  # with no more than this many nearer than t, one is very near
            yield near * (1 + count * (count * costs + (alpha - count) * level <= limit)), count + 1
        if 2 * level > limit:  # unless all are nearer than t, all but one leave room for t
            yield near * (alpha - 1 + (costs + level <= limit)), alpha * (alpha - 1)

    def _rows_of(self, costs: Floats, count: int) -> Rows:
        """A site's rows for each rank, and for some values of t."""
        alpha, limit = self.alpha, self.limit
        rows = [(costs * (alpha - rank + 1) <= limit, rank) for rank in range(1, alpha + 1)]
        levels = np.unique(costs[(alpha * costs > _LOWEST_LEVEL * limit) & (costs <= _HIGHEST_LEVEL * limit)])
        for level in levels[np.linspace(0, len(levels) - 1, min(count, len(levels))).astype(int)]:
            rows += self._rows_at(costs, level)
        matrix, least = zip(*rows, strict=True)
        return Rows(np.array(matrix, np.int8), np.array(least, float))

    def listed(self) -> Rows | None:
        count = min(_LEVELS, _LISTED_CELLS // (self.costs.size * (len(_ROUNDINGS) + self.alpha)))
        if count < _FEWEST_LEVELS or self.alpha * (self.alpha - 1) >= _LARGEST_ENTRY:
            return None
        matrices, least = zip(*(self._rows_of(costs, count) for costs in self.costs), strict=True)
        return Rows(np.vstack(matrices), np.concatenate(least))

    def violated(self, point: Floats) -> Rows:
        alpha, limit, used = self.alpha, self.limit, np.flatnonzero(point > _SLACK)
        order = np.argsort(self.costs[:, used], axis=1, kind="stable")
        trips = np.take_along_axis(self.costs[:, used], order, axis=1)
        trips = np.column_stack([trips, np.full(len(trips), np.inf)])
        reached = np.column_stack([point[used][order].cumsum(axis=1), np.full(len(trips), np.inf)])
        whole = bool((point[used] > 1 - _ROUNDING).all())
        shares = np.diff(np.minimum(reached, alpha), axis=1, prepend=0)
        totals = (np.where(shares > _ROUNDING, trips, 0) * shares).sum(axis=1)
        rows, least = [], []
        for site in np.argsort(-totals, kind="stable")[:_SITES_PER_ROUND]:
            costs = self.costs[site]
            for rank in range(1, alpha + 1):  # the k-th nearest is paid at least α - k + 1 times
                near = costs * (alpha - rank + 1) <= limit
                if point[near].sum() < rank - _VIOLATION:
                    rows.append(near * 1.0)
                    least.append(float(rank))
            level = trips[site, np.argmax(reached[site] >= alpha - _ROUNDING)]
            need = alpha * level - limit
            if totals[site] > limit and np.isfinite(level) and need > _ROUNDING * level:
                row = np.clip((level - costs) / need, 0, 1)
                if row @ point < 1 - _VIOLATION:
                    rows.append(row)
                    least.append(1 - _SLACK)
            if whole and len(used) and trips[site, :alpha].sum() > limit:
                rows.append(self._core(costs, used))
                least.append(1.0)
        return _stacked(rows, least, len(point))

    def _core(self, costs: Floats, opened: Ints) -> Floats:
        """Columns of which one must open. It holds no distances, so no tolerance can blur it."""
        nearest = np.sort(np.r_[costs[opened], np.full(self.alpha, np.inf)])[: self.alpha]
        core = np.zeros(len(costs))
        for column in np.argsort(-costs, kind="stable"):
            if costs[column] < nearest[-1] and column not in opened:
                trial = np.sort(np.r_[nearest[:-1], costs[column]])
                if trial.sum() > self.limit:
                    nearest = trial
                else:
                    core[column] = 1
        return core


def several_nearest(form: SeveralNearest, limit: float) -> Separator:
    """The rows of alpha-closest and alpha-neighbor."""
    costs, alpha = form.costs, form.count
    if not form.summed or alpha == 1:
        matrix, own = (costs <= limit).astype(np.int16), np.flatnonzero(form.exempt_by >= 0)
        matrix[own, form.exempt_by[own]] = alpha
        return Listed(matrix, np.full(len(costs), float(alpha)), np.arange(len(costs)))
    if alpha == 2:
        levels = sum(len(np.unique(trips[2 * trips <= limit])) for trips in costs)
        if levels * costs.shape[1] <= _HELD_CELLS:
            return _closest_pair(costs, limit)
    return _SummedTrips(costs, alpha, limit)


class BackupRows(Separator):
    """For a site, k is a partner of j if it is no nearer, and the trip through j to k is short enough.

    The site's nearest center needs an open partner. So for every t, either a center is nearer than t, or
    two are open among the centers from t on and their partners.
    """

    def __init__(self, form: Backup, limit: float, onward_order: Ints) -> None:
        self.form, self.limit = form, limit
        # Where the rows would not all fit, keep a few for each site.
        self._most = max(_LEAST_LEVELS, _HELD_CELLS // (_CELLS_PER_LEVEL * form.costs.size))
        inner, outer = zip(*(self._levels(trips, onward_order) for trips in form.costs), strict=True)
        self._pairs = _pair_rows(list(inner), list(outer))

    def _partners(self, trips: Floats, centers: Ints) -> Bools:
        nearest = trips[centers, None]
        return (nearest + self.form.onward[centers] <= self.limit) & (trips >= nearest)

    def _levels(self, trips: Floats, onward_order: Ints) -> tuple[Bools, Bools]:
        count, rank, last = _partners.ranks(trips, self.form.onward, onward_order, self.limit)
        levels = np.unique(np.linspace(0, count, min(self._most, count + 1)).astype(int))[:, None]
        return rank < levels, (rank < levels) | (last >= levels)

    def _needs(self, trips: Floats, centers: Ints) -> tuple[Bools, Bools]:
        """If j is open, so is a center at least as near, or a partner of j. Returns those, and j."""
        own = centers[:, None] == np.arange(len(trips))
        return (self._partners(trips, centers) | (trips <= trips[centers, None])) & ~own, own

    def violated(self, point: Floats) -> Rows:
        used = np.flatnonzero(point > _ROUNDING)
        matrix, least = self._pairs.violated(point)
        whole = bool((point[used] > 1 - _ROUNDING).all())
        rows: list[Array] = []
        for trips in self.form.costs:
            centers = used[trips[used] <= self.limit]
            helpers, own = self._needs(trips, centers)
            tied = centers[trips[centers] == trips[centers].min(initial=np.inf)]
            if whole and len(tied) > 1:
                # Equally near centers excuse each other, so rule out this very set.
                others = (trips <= trips[tied[0]]) & ~np.isin(np.arange(len(trips)), tied)
                helpers[centers == tied[0]] = others | self._partners(trips, tied).any(axis=0)
            rows += [row for row in helpers - 1.0 * own if row @ point < -_VIOLATION]
        distinct = list({row.tobytes(): row for row in rows}.values())
        return Rows(np.vstack([matrix, *distinct]), np.r_[least, np.zeros(len(distinct))])

    def listed(self) -> Rows | None:
        nearest = (
            np.argsort(trips, kind="stable")[: min(self._most, (trips <= self.limit).sum())]
            for trips in self.form.costs
        )
        helpers, own = (
            np.concatenate(parts) for parts in zip(*map(self._needs, self.form.costs, nearest), strict=True)
        )
        kept = _essential(helpers, own)
        needs = helpers[kept].astype(np.int8) - own[kept]
        return Rows(np.vstack([self._pairs.matrix, needs]), np.r_[self._pairs.least, np.zeros(len(kept))])
