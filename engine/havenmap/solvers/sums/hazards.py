"""A bound on an expected maximum that ties all distances to one layout.

The value is the integral of 1 - exp(-H) over the distances, where H is the layout's hazard profile. That is
concave, so branching confines the profile to boxes. Within a box, chords lie below the value, and a small LP
finds the cheapest profile that the cuts allow. Such a profile is either cut off, or its box is split.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from havenmap._arrays import TINY, Floats
from havenmap.solvers.highs import Program
from havenmap.solvers.sums.held_rows import Sums
from havenmap.solvers.sums.profiles import Profiles

_CHORD_SHARE = 0.4  # of the gap; a box is split if its chords lose more
_AIM = 0.3  # the share of the gap by which a cut should pass its profile
_FIRST_NODES, _MOST_NODES = 16, 4000  # of a cut's branching; they double while cuts fall short
_SHORT = 0.3  # of what the chords lose, or of the aim
_NEGLIGIBLE = 1e-7  # as a share of the value
_CERTAIN = 15.0  # a hazard at which a level's weight is left out
_NEIGHBOURS = np.array([1, 2, 3, 2, 1])  # a split shortens the chords of the levels beside it too
_LEAST_GAIN = 0.02  # of the gap, from the deepest cut or a split; with less, the bound is spent
_LEAST_HAZARD = 1e-2  # of all rows together
_LP_WORK = 500_000  # a unit of work takes about a nanosecond


class _Box(NamedTuple):
    """The profiles from `low` to `high`. The heap takes the lowest bound first."""

    bound: float
    serial: int
    low: Floats
    high: Floats
    nodes: int  # for its next cut


class _Cheapest(NamedTuple):
    """A box's LP."""

    bound: float
    profile: Floats
    slopes: Floats  # of the chords
    losses: Floats  # per level, what its chord leaves out


class HazardBound:
    """Values are in units of the best one at the start."""

    def __init__(self, sums: Sums, radius: float) -> None:
        self.search, self.unit = sums.search, sums.search.value
        self.profiles = profiles = Profiles(sums, radius)
        self.widths = np.diff(profiles.levels, prepend=0) / self.unit
        self.program = Program(1.0, presolve="off")
        self.profile = self.program.variables(len(self.widths), upper=np.inf)
        self.program.each((1, self.profile[:-1]), (-1, self.profile[1:]), lower=0)
        self._serials, self._programs, self.spent = itertools.count(1), 0, False
        low = profiles.least_hazards()
        self.boxes = [_Box(0.0, 0, low, np.maximum(low, profiles.hazard.sum()), _FIRST_NODES)]

    @staticmethod
    def applies(sums: Sums) -> bool:
        """Whether there is a choice to make, and calls are likely enough for the LP's tolerances."""
        search = sums.search
        return search.task.has_choice and sums.hazard.sum() > _LEAST_HAZARD and 0 < search.value < math.inf

    def _cheapest(self, box: _Box) -> _Cheapest | None:
        """None if the box holds no profile of a better layout."""
        base, program = self.profiles.chance(box.low), self.program
        slopes = (self.profiles.chance(box.high) - base) / np.maximum(box.high - box.low, TINY)
        program.restrict(self.profile, box.low, box.high)
        program.minimise((slopes * self.widths, self.profile))
        program.offset = float(self.widths @ (base - slopes * box.low))
        outcome, self._programs = program.solve(self.search, relax=True), self._programs + 1
        bound = max(box.bound, outcome.bound)
        if bound * self.unit >= self.search.value:
            return None
        self.spent = outcome.status != "optimal"
        profile = box.low if outcome.values is None else np.clip(outcome.values, box.low, box.high)
        losses = self.widths * (self.profiles.chance(profile) - base - slopes * (profile - box.low))
        return _Cheapest(bound, profile, slopes, losses)

    def _cut_off(self, profile: Floats, aim: float, nodes: int) -> float:
        """Add the cut along the value's tangent at a profile, and return by how much it passes that."""
        counts = (profile < _CERTAIN) & (-np.expm1(-profile) <= self.profiles.ceiling)
        weights = self.widths * np.exp(-profile) * counts
        weights[weights < _NEGLIGIBLE] = 0  # HiGHS would drop them, and so strengthen the cut
        reached = float(weights @ profile)
        least, layout = self.profiles.cut(weights, reached + aim, nodes)
        self.search.offer(layout)
        if least > reached:
            self.program.row((weights, self.profile), lower=least)
        return least - reached

    def _halves(self, box: _Box, cheapest: _Cheapest) -> list[_Box]:
        """Split where the chords lose most, between the profile and the chord's own worst point."""
        losses, numbers = cheapest.losses, np.arange(len(self.widths))
        around = np.convolve(losses, _NEIGHBOURS)[len(_NEIGHBOURS) // 2 :][: len(losses)]
        level = int(np.where(losses > _SHORT * losses.max(), around, 0).argmax())
        worst = np.clip(-math.log(max(cheapest.slopes[level], TINY)), box.low[level], box.high[level])
        middle = (cheapest.profile[level] + worst) / 2
        return [
            box._replace(high=np.where(numbers >= level, np.minimum(box.high, middle), box.high)),
            box._replace(low=np.where(numbers <= level, np.maximum(box.low, middle), box.low)),
        ]

    def _refined(self, box: _Box, cheapest: _Cheapest) -> list[_Box]:
        box, loss = box._replace(bound=cheapest.bound), float(cheapest.losses.sum())
        gap = self.search.value / self.unit - box.bound
        if loss > max(_CHORD_SHARE * gap, _NEGLIGIBLE):
            return self._halves(box, cheapest)
        depth = self._cut_off(cheapest.profile, _AIM * gap, box.nodes)
        if depth < _SHORT * _AIM * gap:
            self.spent |= box.nodes == _MOST_NODES and max(depth, loss) < _LEAST_GAIN * gap
            box = box._replace(nodes=min(2 * box.nodes, _MOST_NODES))
        return self._halves(box, cheapest) if loss > max(depth / _SHORT, _NEGLIGIBLE) else [box]

    @property
    def _work(self) -> float:
        return self.profiles.work + _LP_WORK * self._programs

    def run(self, work: float) -> None:
        """Go on for some work, unless the levels are too coarse for any further gain."""
        end = self._work + work
        self.profiles.keep(self.search.layout)
        while self.boxes and not self.spent and self._work < end:
            self.search.check()
            box = heapq.heappop(self.boxes)
            if (cheapest := self._cheapest(box)) is not None:
                for part in self._refined(box, cheapest):
                    heapq.heappush(self.boxes, part._replace(serial=next(self._serials)))
            self.search.bound_improvements(self.boxes[0].bound * self.unit if self.boxes else math.inf)
