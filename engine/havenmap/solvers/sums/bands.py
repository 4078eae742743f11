"""A linear bound for sums over many groups that share most of their rows, as fires do.

Distances are cut into bands. Within a band, a row's *part* is its width less what the open columns take off
it, and a group's radius is at least the sum over the bands of its rows' largest parts. Choosing the worst row
for each band gives a much stronger bound than choosing one row for all. The shared rows' largest parts are
variables. Fixing those confines the *calm* radius, the one without fire, to some bands.
"""

import math
from typing import NamedTuple

import numpy as np

from havenmap._arrays import Array, Bools, Floats
from havenmap.solvers.sums import _parts, _saddle
from havenmap.solvers.sums.floors import NEARLY_ALL, strandable
from havenmap.solvers.sums.held_rows import Sums

_CALM_BANDS, _HIGH_BANDS, _TOP = 12, 13, 2.0  # from the floor to the best value, and on to a multiple of it
_HIGHEST_FLOOR = 0.99  # leaves the bands above it some width
_LEAST_WEIGHT = 1e-9
_MOST_MEMBERS = 250_000  # of groups that lack a shared row; with more, the LP stays below the floors for long
_STEPS, _BALANCE, _CALM_SCALE, _FIRST_LENGTH = 50, 0.5, 0.4, 0.1  # of the gradient method, in one round
_ROW_WORK = 15  # of a step, for each row and column, where an entry's is 1
_LEAST_MULTIPLIER = 1e-8  # a pair with less is forgotten
_GROWN = 1.03  # the table is made again once the pool has grown by this factor


class Start(NamedTuple):
    """Where the gradient method ended, and may go on."""

    point: Floats
    pairs: Array
    multipliers: Array
    set_multipliers: Floats
    length: float


class Limits(NamedTuple):
    """Some layouts."""

    first: int  # band of the calm radius
    last: int
    lower: Bools  # per column
    upper: Bools
    balls: Bools  # each holds a center


class Relaxed(NamedTuple):
    """What the LP says of some layouts."""

    bound: float
    gains: Floats  # per column, in the Lagrangian that gave the bound
    start: Start
    work: int  # a unit takes about a nanosecond


def _served(sums: Sums) -> Bools:
    """The groups that hold all the rows which nearly all groups hold."""
    return np.asarray(sums.exact.members[sums.exact.weight >= NEARLY_ALL].all(axis=0))


class Bands:
    """The LP on the rows that are held. Lengths are in units of the best value at the start."""

    def __init__(self, sums: Sums, radius: float) -> None:
        self.sums, self.unit, self.served = sums, sums.search.value, _served(sums)
        self.width, self._served_weight = (
            len(sums.by_column),
            float(sums.exact.group_weight[self.served].sum()),
        )
        # With a larger calm radius, the served groups alone would cost more than the best layout.
        floor, highest = min(radius / self.unit, _HIGHEST_FLOOR), 1 / self._served_weight
        calm = np.linspace(floor, highest, _CALM_BANDS + 1)[:-1]
        self.edges = np.unique(np.r_[0, calm, np.geomspace(highest, _TOP * highest, _HIGH_BANDS + 1)])
        self._take_rows()

    @staticmethod
    def applies(sums: Sums) -> bool:
        """Whether most of the weight is on groups that share some rows."""
        exact, served = sums.exact, _served(sums)
        shares_rows = (exact.weight >= NEARLY_ALL).any() and exact.group_weight[served].sum() > 0.5
        fits = exact.members[:, ~served].sum() <= _MOST_MEMBERS
        return bool(shares_rows and fits and 0 < sums.search.value < math.inf)

    def _take_rows(self) -> None:
        """Members are numbered row by row, so they keep their numbers while the pool grows."""
        costs, exact = self.sums.pool.costs, self.sums.exact
        self.shared: Bools = np.asarray(exact.members[:, self.served].all(axis=1))
        own = exact.members & ~np.outer(self.shared, self.served) & (exact.group_weight > _LEAST_WEIGHT)
        member_rows, groups = (one.copy() for one in np.nonzero(np.c_[own, self.shared]))
        by_group = np.argsort(groups, kind="stable")
        rows, columns = np.nonzero(costs < self.edges[-1] * self.unit)
        order = np.lexsort((costs[rows, columns], rows))
        self.table = _parts.Table(
            starts=np.searchsorted(rows, np.arange(len(costs) + 1)),
            columns=columns[order].astype(np.uint32),
            costs=costs[rows, columns[order]] / self.unit,
            edges=self.edges,
            member_rows=member_rows,
            member_groups=groups,
            members=by_group,
            group_starts=np.searchsorted(groups[by_group], np.arange(len(self.served) + 2)),
            weights=np.r_[exact.group_weight, np.inf],
            served=np.r_[self.served, True],
        )
        self._reachable = np.unique(~strandable(costs[exact.weight > 0]), axis=0)

    def refresh(self) -> None:
        """Take in the rows that the pool has learnt, if they are worth it."""
        if not 1 <= len(self.sums.pool.costs) / len(self.shared) < _GROWN:
            self._take_rows()

    def whole(self) -> tuple[Limits, Start]:
        """All layouts that could be better than the best one, and a start for their LP."""
        task, last = self.sums.search.task, len(self.edges) - _HIGH_BANDS - 2
        required, none = np.isin(np.arange(self.width), task.required), np.zeros((0, self.width), bool)
        point = np.r_[np.full(self.width, task.p / self.width), np.zeros(len(self.edges) - 1)]
        return (
            Limits(last + 1 - _CALM_BANDS, last, required, np.ones(self.width, bool), none),
            Start(point, np.zeros(0, np.int32), np.zeros(0, np.float32), np.zeros(0), _FIRST_LENGTH),
        )

    def _domain(self, limits: Limits) -> _saddle.Domain:
        widths = np.diff(self.edges)
        bands = np.arange(len(widths))
        return _saddle.Domain(
            cost=np.r_[np.zeros(self.width), self._served_weight * widths],
            lower=np.r_[limits.lower, bands < limits.first].astype(float),
            upper=np.r_[limits.upper, bands <= limits.last].astype(float),
            scales=np.r_[np.ones(self.width), np.full(len(widths), _CALM_SCALE)],
            width=self.width,
            p=self.sums.search.task.p,
        )

    def relax(self, limits: Limits, start: Start, rounds: int, target: float) -> Relaxed:
        """Bound some layouts. Each round takes in the pairs that have come to matter."""
        domain, sets = self._domain(limits), np.vstack([self._reachable, limits.balls]) & limits.upper
        if not sets.any(axis=1).all():
            return Relaxed(math.inf, start.point, start, 0)
        # A start is only a guess, so it does no harm if the rows have changed since.
        exists = start.pairs < len(self.table.members) * (len(self.edges) - 1)
        pairs, multipliers = start.pairs[exists], start.multipliers[exists]
        of_sets = np.r_[start.set_multipliers, np.zeros(len(sets))][: len(sets)]
        point, work = np.clip(start.point, domain.lower, domain.upper), 0
        found = _saddle.Iterate(point, of_sets, start.length, -math.inf, point)
        for _ in range(rounds):
            near, known = _parts.near_pairs(self.table, domain, found.point, pairs, multipliers)
            rows = _parts.rows_of(self.table, domain, near, sets)
            found = _saddle.climb(
                rows, domain, found._replace(multipliers=np.r_[known, of_sets]), _BALANCE, _STEPS, target
            )
            known, of_sets = np.split(found.multipliers, [len(near)])
            kept = known > _LEAST_MULTIPLIER
            pairs, multipliers = near[kept].astype(np.int32), known[kept].astype(np.float32)
            work += _STEPS * (rows.starts[-1] + _ROW_WORK * (len(near) + self.width))
            if found.bound >= target or self.sums.search.halt.is_set():
                break
        end = Start(found.point, pairs, multipliers, of_sets.copy(), found.length)
        return Relaxed(found.bound, found.gains[: self.width], end, int(work))
