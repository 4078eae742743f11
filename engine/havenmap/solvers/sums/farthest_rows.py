"""The program that chooses the centers and the K farthest rows, with the K-th longest trip in an interval."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from havenmap._arrays import TINY, Bools, Floats, Ints
from havenmap.solvers.highs import Program, center_variables
from havenmap.solvers.sums.held_rows import Sums

_ROUNDS = 12  # of cuts
_IN_USE, _BROKEN, _CUTS_PER_ROW, _MOST_ROWS = 1e-6, 0.02, 3, 150
_STRETCHES = np.array([1.03, 1.07, 1.12, 1.2, 1.35, 1.6, 2.2])  # of the interval's end, for longer trips
_RARE_ROWS, _MOST_RARE_ROWS = 4, 100  # those get such cuts: a multiple of K, and at most
_LEAST_SILENCE = 0.2  # with a lower chance that no farther row calls, longer trips add too little


class Result(NamedTuple):
    """What a program showed about the layouts that are better than the best one."""

    bound: float
    layouts: list[Ints]
    is_exact: bool = False  # more nodes would not raise the bound


class FarthestRows:
    """The farthest rows have no center nearer than `low`, and all others have one within `high`."""

    def __init__(self, sums: Sums, low: float, high: float) -> None:
        self.sums, self.low, self.high, self.costs = sums, low, high, sums.by_column.T
        task, count, hazard = sums.search.task, sums.exact.largest, np.sort(sums.hazard)
        self.value = sums.search.value
        # Beyond the interval every row counts, so the floors of the full value hold there.
        self.beyond = float(-np.diff(np.maximum(sums.floor, high)) @ sums.floor_chance[:-1])
        chance = max(0.0, self.value - self.beyond) / low if low else 1.0
        # With more hazard among the farthest rows, a layout is no better than the best.
        self.most = min(-math.log1p(-chance) if chance < 1 else math.inf, float(hazard[-count:].sum()))
        self.program = program = Program(1.0)
        self.opened = center_variables(program, self.costs.shape[1], task.required)
        self.farthest = program.variables(len(hazard), upper=sums.hazard <= self.most, integer=True)
        program.row((1, self.opened), lower=task.p, upper=task.p)
        program.row((1, self.farthest), lower=count, upper=count)
        program.rows(self._beside_farthest(self.costs <= high, 1), lower=1)

    @staticmethod
    def _beside_farthest(balls: Bools, weight: float) -> sparse.spmatrix:
        return sparse.hstack([sparse.csr_matrix(balls), weight * sparse.identity(len(balls))])

    def _serves(self, rows: Floats, farther: Floats) -> Bools:
        """The columns that can serve a row while another is among the farthest."""
        return (rows <= np.minimum(self.high, farther)) & (farther >= self.low)

    def _add_cuts(self, values: Floats) -> bool:
        """A farthest row's neighbours are served from outside its ball, unless they are farthest too."""
        opened, farthest, program = values[self.opened], values[self.farthest], self.program
        used, before = np.flatnonzero(opened > _IN_USE), program.row_count
        trips = self.costs[:, used]
        for row in np.argsort(-farthest, kind="stable")[: min(_MOST_ROWS, (farthest > _BROKEN).sum())]:
            lack = farthest[row] - farthest - self._serves(trips, trips[row]) @ opened[used]
            for other in np.argsort(-lack, kind="stable")[: min(_CUTS_PER_ROW, (lack > _BROKEN).sum())]:
                serving = self.opened[self._serves(self.costs[other], self.costs[row])]
                program.row((1, serving), (1, self.farthest[other]), (-1, self.farthest[row]), lower=0)
            for column in used[(trips[row] < self.low) & (opened[used] + farthest[row] > 1 + _BROKEN)]:
                program.row((1, self.opened[column]), (1, self.farthest[row]), upper=1)
        return program.row_count > before

    def _relaxed(self, enough: float) -> float:
        """The LP's bound on its present objective."""
        bound = 0.0
        for _ in range(_ROUNDS):
            outcome = self.program.solve(self.sums.search, relax=True)
            bound = max(bound, outcome.bound)
            if outcome.values is None or bound >= enough or not self._add_cuts(outcome.values):
                break
        return bound

    def _longer_trips(self) -> Ints:
        """A variable for what the trips beyond the interval add, as a share of the best value."""
        program, sums, silence = self.program, self.sums, math.exp(-self.most)
        total = program.variables(1, lower=self.beyond / self.value, upper=np.inf)
        if silence > _LEAST_SILENCE and self.high > 0:
            rare = np.argsort(sums.hazard, kind="stable")[
                : min(_RARE_ROWS * sums.exact.largest, _MOST_RARE_ROWS)
            ]
            excess = program.variables(len(rare), upper=np.inf)  # in units of `high`
            for trips, variable in zip(np.maximum(self.costs[rare] / self.high, 1), excess, strict=True):
                for stretch in _STRETCHES:
                    near = trips < stretch
                    program.row((stretch - trips[near], self.opened[near]), (1, variable), lower=stretch - 1)
            weights = silence * sums.exact.weight[rare] * self.high / self.value
            program.row((1, total), (-weights, excess), lower=0)
        return total

    def solve(self, nodes: int) -> Result:
        """Find the least hazard of the farthest rows, and then the least value above the chord from there."""
        program, hazard, scale = self.program, np.minimum(self.sums.hazard, self.most), self.most or 1.0
        program.minimise((hazard / scale, self.farthest))
        least = self._relaxed(1.0) * scale
        if least > self.most:
            return Result(math.inf, [])
        base = -math.expm1(-least)
        slope = (-math.expm1(-self.most) - base) / max(self.most - least, TINY)
        longer, share = self._longer_trips(), self.low / self.value
        program.row((hazard / scale, self.farthest), upper=1)
        program.minimise((share * slope * hazard, self.farthest), (1, longer))
        program.offset = share * (base - slope * least)
        bound = max(share * base + self.beyond / self.value, self._relaxed(1.0))
        return self._branched(bound, nodes) if nodes and bound < 1 else Result(bound * self.value, [])

    def _branched(self, bound: float, nodes: int) -> Result:
        program, p = self.program, self.sums.search.task.p
        program.rows(self._beside_farthest(self.costs < self.low, p), upper=p)
        program.ignore_above(1.0)
        program.set(mip_max_nodes=nodes)
        found: list[Floats] = []
        outcome = program.solve(self.sums.search, on_solution=found.append)
        found += [] if outcome.values is None else [outcome.values]
        layouts = [np.flatnonzero(values[self.opened] > 0.5) for values in found]
        return Result(
            max(bound, min(outcome.bound, 1.0)) * self.value, layouts, outcome.status != "unfinished"
        )
