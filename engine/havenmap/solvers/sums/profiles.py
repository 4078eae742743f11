"""Hazard profiles: for rising distances, the hazard of the rows that a layout leaves that far or farther.

A weighted sum of a profile is a p-median problem on stretched distances. So that problem's bound is a *cut*
that every layout's profile meets.
"""

from typing import NamedTuple

import numpy as np

from havenmap._arrays import Floats, Ints
from havenmap.solvers.median import _lists
from havenmap.solvers.median._ascent import Pace
from havenmap.solvers.median.branching import Tree
from havenmap.solvers.median.nodes import Problem
from havenmap.solvers.sums.held_rows import Sums

_LEVELS = 64  # evenly spaced where the chance of a call falls from all but 1 to 0
_ALL_BUT_CERTAIN, _LOW_MARGIN, _TOP = 5.0, 0.95, 1.15  # a hazard; and the ends' shares of what it suggests
_BELOW, _ABOVE = np.array([0.5, 0.75, 0.85, 0.93]), np.array([1.04, 1.1, 1.2, 1.35, 1.6, 2, 3, 5, 10, 100])
_FLOOR_STRIDE = 4  # each wide level at the bottom gets a floor of its own, and then one in so many
_HIGHEST = 1e3  # times the value; a longer level would matter only for hazards within the LP's tolerance
_PACE = Pace(steps=120, length=1.0, patience=5, momentum=0.7)
_CELL_WORK, _NODE_WORK, _ENTRY_WORK = 20, 300_000, 30  # measured, in about nanoseconds


class Cut(NamedTuple):
    """The least that a weighted sum can be, and the layout that came closest to it."""

    least: float
    layout: Ints


def _levels(sums: Sums, radius: float) -> Floats:
    """Distances that occur, close together where the value is decided."""
    low = _LOW_MARGIN * sums.distance_with(_ALL_BUT_CERTAIN)
    top = _TOP * max(radius, sums.search.value)
    wanted, distances = (
        np.r_[_BELOW * low, np.linspace(low, top, _LEVELS), _ABOVE * top],
        np.unique(sums.by_column),
    )
    levels = distances[np.minimum(np.searchsorted(distances, wanted), len(distances) - 1)]
    return np.unique(np.minimum(levels[levels > 0], _HIGHEST * sums.search.value))


class Profiles:
    """The profiles of some known layouts, and the search for cuts."""

    def __init__(self, sums: Sums, radius: float) -> None:
        self.search, self.hazard, self.levels = sums.search, sums.hazard, _levels(sums, radius)
        self._radius, self.ceiling = radius, sums.bounding.ceiling
        self._passed = np.searchsorted(self.levels, sums.by_column, side="right").astype(np.uint8)
        self._lists = lists = _lists.around(sums.by_column, self.search.layout)
        self._listed_passed = np.searchsorted(self.levels, lists.costs, side="right")
        self._listed_hazard = np.repeat(self.hazard, np.diff(lists.starts))
        self._caps_passed = np.searchsorted(self.levels, lists.caps, side="right")
        self._layouts: list[Ints] = []
        self._profiles = np.zeros((0, len(self.levels)))
        self.work = 0
        self.keep(self.search.layout)

    def chance(self, hazard: Floats) -> Floats:
        """The chance of a call that counts."""
        return np.minimum(-np.expm1(-hazard), self.ceiling)

    def least_hazards(self) -> Floats:
        """A floor for each level, which also bounds the search. Some row is always as far as the radius."""
        within, numbers = self.levels <= self._radius, np.arange(len(self.levels))
        low, widths = np.where(within, self.hazard.min(), 0.0), np.diff(self.levels, prepend=0)
        for level in np.flatnonzero(within & ((numbers < len(_BELOW)) | (numbers % _FLOOR_STRIDE == 0))):
            self.search.check()
            low = np.maximum(low, (numbers <= level) * self.cut(1.0 * (numbers == level)).least)
            self.search.raise_bound(float(widths @ self.chance(low)))
        return low

    def keep(self, layout: Ints) -> None:
        """Remember a layout, as a start for later cuts."""
        passed = np.bincount(self._passed[layout].min(axis=0), self.hazard, len(self.levels) + 1)
        self._layouts.append(self.search.filled(layout))
        self._profiles = np.vstack([self._profiles, passed[::-1].cumsum()[::-1][1:]])

    def cut(self, weights: Floats, wanted: float = 0.0, nodes: int = 0) -> Cut:
        """Bound a weighted sum of the profile. Below the wanted bound, branch for some nodes."""
        task, stretched = self.search.task, np.r_[0, weights.cumsum()]
        lists = self._lists._replace(
            costs=stretched[self._listed_passed] * self._listed_hazard,
            caps=stretched[self._caps_passed] * self.hazard,
        )
        problem = Problem(stretched[self._passed] * self.hazard, lists, task.p, task.required)
        tree = Tree(problem, problem.improved(self._layouts[int((self._profiles @ weights).argmin())]))
        tree.raise_root(_PACE)
        while not tree.done and tree.bound < wanted and tree.nodes < nodes and not self.search.halt.is_set():
            tree.branch()
        self.work += _CELL_WORK * self._passed.size + (tree.nodes + 2) * (
            _NODE_WORK + _ENTRY_WORK * len(lists.costs)
        )
        self.keep(tree.layout)
        return Cut(tree.bound, tree.layout)
