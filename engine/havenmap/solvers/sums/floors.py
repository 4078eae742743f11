"""Floors: what every layout of p centers must suffer. They give early bounds and smaller cores."""

from functools import partial

import numpy as np
from scipy import sparse

from havenmap._arrays import Bools, Floats
from havenmap.parallel import both
from havenmap.solvers.covering.narrowing import bisect, minimise, side_problem
from havenmap.solvers.highs import Program, center_variables
from havenmap.solvers.search import Search
from havenmap.solvers.sums.held_rows import Sums

NEARLY_ALL = 0.97  # of the groups' weight; a shared floor loses at most the rest
_MOSTLY_UNREACHABLE = 0.5  # of a row's columns; fewer missing routes hardly constrain a layout
_RELATIVE_GAP = 0.005  # at which a floor's MILP may stop
_ALL_BUT_CERTAIN = 7.0  # the hazard at which the chance of silence is below a thousandth
_LOW_LEVELS = np.array([0.9, 0.75, 0.5])  # coarse levels below that, as shares of it


def strandable(costs: Floats) -> Bools:
    """For each row that can reach few columns, the others."""
    missing = np.isinf(costs)
    return missing[missing.mean(axis=1) > _MOSTLY_UNREACHABLE]


def shared_floor(sums: Sums) -> Search:
    """Bound a sum over many groups by the p-center value of the rows that nearly all of them hold.

    A row that can be stranded, such as a dead end's, binds every layout however little its group weighs.
    """
    exact, costs = sums.exact, sums.pool.costs
    wide = exact.weight >= NEARLY_ALL
    rows, share = (
        np.vstack([costs[wide], np.where(strandable(costs[~wide]), np.inf, 0)]),
        exact.weight.min(where=wide, initial=1),
    )
    passing_on = (lambda bound: sums.search.raise_bound(share * bound)) if wide.any() else None
    side = side_problem(sums.search, rows, on_bound=passing_on)
    if wide.any():
        sums.floor[exact.members[wide].all(axis=0)] = side.bound
    return side


def group_floors(sums: Sums, prove: bool) -> None:
    """No group does better than it could alone."""
    search, members = sums.search, sums.exact.members
    for group in range(members.shape[1]):
        search.check()
        side = side_problem(search, sums.pool.costs[members[:, group]], minimise if prove else bisect)
        sums.floor[group] = max(sums.floor[group], side.bound)
        sums.report_floors()


def _least_hazard(sums: Sums, level: float, nodes: int) -> float:
    """A bound on the hazard of the rows that any layout leaves at `level` or beyond. 0 nodes means the LP."""
    search, costs, hazard = sums.search, sums.pool.costs, sums.hazard
    known = float(hazard[sums.trips(search.layout) >= level].sum())
    program = Program(known, mip_max_nodes=nodes, mip_rel_gap=_RELATIVE_GAP)
    opened = center_variables(program, costs.shape[1], search.task.required)
    program.variables(len(costs), cost=np.minimum(hazard, known))  # a greater hazard decides nothing more
    program.rows(sparse.hstack([sparse.csr_matrix(costs < level), sparse.identity(len(costs))]), lower=1)
    program.row((1, opened), upper=search.task.p)
    bound = program.solve(search, relax=nodes == 0).bound
    if bound > known:
        search.contradict(f"it bounded a hazard by {bound:.9g}, yet a layout leaves {known:.9g}")
    return max(0.0, bound)


def _levels(sums: Sums, radius: float, steps: int) -> list[float]:
    """Distances up to the radius that are worth a floor. Coarse ones come first, for an early bound."""
    distances = np.unique(sums.pool.costs[sums.pool.costs <= radius])
    if not len(distances):
        return []
    # Below the level where the best layout's own trips are all but certain, finer floors gain nothing.
    low = sums.distance_with(_ALL_BUT_CERTAIN)
    wanted = np.r_[np.linspace(min(low, radius), radius, steps), _LOW_LEVELS * low]
    levels = np.unique(distances[np.minimum(np.searchsorted(distances, wanted), len(distances) - 1)])
    numbers = np.arange(1, len(levels) + 1)
    coarseness = numbers & -numbers  # the largest power of 2 that divides each
    return [level for level in levels[np.argsort(-coarseness, kind="stable")] if level > 0]


def chance_floors(sums: Sums, radius: float, steps: int, nodes: int) -> None:
    """For falling distances, the least probability that the longest trip reaches each.

    With hazards -ln(1 - q), that is a max-cover problem. `radius` is a bound on the p-center value, so
    every layout leaves at least one row that far.
    """
    search, hazard, levels = sums.search, sums.hazard, _levels(sums, radius, steps)
    known = dict(zip(sums.floor.tolist(), sums.floor_chance.tolist(), strict=True))
    for at in range(0, len(levels), 2):
        search.check()
        pair = (levels[at], levels[min(at + 1, len(levels) - 1)])
        found = both(*(partial(_least_hazard, sums, level, nodes) for level in pair))
        for level, least in (*zip(pair, found, strict=True), (radius, 0.0)):
            known[level] = max(known.get(level, 0), -np.expm1(-max(least, hazard.min())))
        sums.floor = np.array(sorted(known, reverse=True))
        sums.floor_chance = np.maximum.accumulate([known[level] for level in sums.floor])
        sums.report_floors()
