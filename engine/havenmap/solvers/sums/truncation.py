"""A bound on an expected maximum of which only the K longest trips count.

Such a value is low if the K farthest rows seldom call, and the centers can be placed to bring that about. So
the K-th longest trip is confined to intervals. In each, the value is at least the low end times the chance
that one of the farthest rows calls. The programs that bound this chance find the best layouts too.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from havenmap.parallel import each
from havenmap.solvers.sums.farthest_rows import FarthestRows, Result
from havenmap.solvers.sums.held_rows import Sums

_MATTERS = 0.98  # if the K rarest rows call more often, leaving out the others changes little
_MOST_CELLS = 1_000_000
_LEAST_HAZARD = 1e-4  # of a row that calls at all; less would be lost in the tolerances
_CELL_WORK = 2000  # of an interval's LP, in about nanoseconds
_NARROW = 1.03  # an interval within this ratio gets MILPs
_FIRST_NODES, _GROWTH, _MOST_VISITS = 20, 4, 9
_BATCH = 6  # intervals at once. They take unequal times, so with two a core would often wait


class _Interval(NamedTuple):
    """The layouts whose K-th longest trip lies between two ranks of the distances."""

    bound: float
    first: int
    last: int
    visits: int = 0  # the next one is by a MILP, unless this is 0


class TruncatedBound:
    """The intervals with the lowest bounds go first."""

    def __init__(self, sums: Sums) -> None:
        self.sums, self.search, self.distances = sums, sums.search, np.unique(sums.by_column)
        last = int(np.searchsorted(self.distances * sums.bounding.ceiling, self.search.value))
        self.intervals = [_Interval(self.search.bound, 0, min(last, len(self.distances) - 1))]
        self._settled = math.inf  # the least bound of the intervals that no program can raise

    @staticmethod
    def applies(sums: Sums) -> bool:
        """Whether the K rarest rows may well stay silent."""
        is_resolved = sums.hazard.min(where=sums.hazard > 0, initial=1) >= _LEAST_HAZARD
        fits = sums.by_column.size <= _MOST_CELLS and 0 < sums.search.value < math.inf
        return bool(sums.bounding.ceiling < _MATTERS and is_resolved and fits)

    def _solve(self, interval: _Interval) -> Result:
        _, first, last, visits = interval
        nodes = _FIRST_NODES * _GROWTH ** min(visits - 1, _MOST_VISITS) if visits else 0
        return FarthestRows(self.sums, *self.distances[[first, last]]).solve(nodes)

    def _parts(self, interval: _Interval, is_exact: bool) -> list[_Interval]:
        _, first, last, visits = interval
        low, high = self.distances[[first, last]]
        if not is_exact and high <= _NARROW * low:
            return [interval._replace(visits=visits + 1)]
        if first == last:
            self._settled = min(self._settled, interval.bound)
            return []
        middle = min(last - 1, int(np.searchsorted(self.distances, (low + high) / 2, side="right")) - 1)
        return [interval._replace(last=middle), interval._replace(first=middle + 1)]

    def _step(self) -> float:
        """Work on the lowest intervals, and return about how much work it was for one core."""
        taken = [heapq.heappop(self.intervals) for _ in range(min(_BATCH, len(self.intervals)))]
        for interval, (bound, layouts, is_exact) in zip(taken, each(self._solve, taken), strict=True):
            self.sums.offer(*layouts)
            if bound < self.search.value:
                for part in self._parts(interval._replace(bound=max(interval.bound, bound)), is_exact):
                    heapq.heappush(self.intervals, part)
        self.search.bound_improvements(min(self._settled, *(one.bound for one in self.intervals), math.inf))
        effort = sum(_GROWTH ** min(one.visits, _MOST_VISITS) for one in taken) / 2
        return float(_CELL_WORK * self.sums.by_column.size * effort)

    def run(self, work: float) -> None:
        """Go on for some work."""
        while self.intervals and work > 0:
            self.search.check()
            work -= self._step()
