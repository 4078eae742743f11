"""Formulations F1 to F5. Levels count from 0 here, where the paper counts from 1."""

from itertools import permutations

import numpy as np

from havenmap._arrays import Floats, Ints
from havenmap.formulations.blocks import assignment, check_size, finite, reach_rows, sums, with_centers
from havenmap.formulations.stratified.levels import Strata, distinct
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search


def f1(search: Search, data: Strata, on: Switches) -> Program:
    """Assignment variables x, and a radius θ per stratum."""
    (sites, strata), width = np.nonzero(data.members), data.d.shape[1]
    check_size(data.d.size, 3 * data.d.size + len(sites) * width)
    program, y = with_centers(search)  # (5)
    x = assignment(program, y, np.isfinite(data.d), integer="relax" not in on)  # (6), (7)
    theta = program.variables(len(data.w), upper=np.inf, cost=data.w)  # (4)
    sums(program, (finite(data.d)[sites], x[sites]), (-1, theta[strata]), upper=0)  # (8)
    return program


def _check_level_rows(data: Strata, per_site: bool, chained: bool) -> None:
    count = data.level_count if per_site else len(distinct(data.d[:500])) * max(1, len(data.d) / 500)
    check_size(len(data.w) * count, data.members.sum() * count * (data.d.shape[1] + chained * count) / 2)


def f2(search: Search, data: Strata, on: Switches) -> Program:
    """After Calik and Tansel: uₛₖ says that level k is stratum s's radius."""
    _check_level_rows(data, "prime" in on, chained=True)
    program, y = with_centers(search)  # (12)
    reach_rows(program, y, data.d)
    everyone = np.unique(np.concatenate(data.site_levels))
    for s, weight in enumerate(data.w):
        levels = data.stratum_levels[s] if on & {"stratum-levels", "prime"} else everyone
        u = program.variables(len(levels), cost=weight * levels, integer=True)  # (11), (17)
        program.row((1, u), lower=1, upper=1)  # (13)
        for i in np.flatnonzero(data.members[:, s]):
            search.check()
            at = data.site_levels[i] if "prime" in on else levels[1:]
            sums(
                program, (levels < at[:, None], u[None]), (-1 * (data.d[i] < at[:, None]), y[None]), upper=0
            )  # (14), (18), (19)
    return program


def _radius_steps(search: Search, program: Program, data: Strata, on: Switches) -> list[Ints]:
    """uₛₖ says that stratum s's radius reaches level k; the objective is the telescopic sum (21), (35)."""
    farthest, steps = data.farthest(search.task.p, on), []
    for s, levels in enumerate(data.stratum_levels):
        reached = levels <= max(levels[0], data.floor(search, s, on))
        possible = reached | (levels <= farthest[data.members[:, s]].max())  # (46)
        cost = data.w[s] * np.diff(levels, prepend=0)
        steps.append(program.variables(len(levels), lower=reached, upper=possible, cost=cost, integer=True))
    return steps


def _falling(program: Program, steps: Ints) -> None:
    program.each((1, steps[:-1]), (-1, steps[1:]), lower=0)


def f3(search: Search, data: Strata, on: Switches) -> Program:
    """After Elloumi, Labbé and Pochet: covering variables per stratum."""
    _check_level_rows(data, "site-levels" in on, chained=False)
    program, y = with_centers(search)  # (22)
    reach_rows(program, y, data.d)
    for s, u in enumerate(_radius_steps(search, program, data, on)):
        levels = data.stratum_levels[s]
        for i in np.flatnonzero(data.members[:, s]):
            search.check()
            at = data.site_levels[i] if "site-levels" in on else levels
            sums(
                program, (1, u[np.searchsorted(levels, at)]), (data.d[i] < at[:, None], y[None]), lower=1
            )  # (23), (26)
        if "site-levels" in on:
            _falling(program, u)  # (27)
    return program


def _site_steps(search: Search, data: Strata, on: Switches) -> tuple[Program, Ints, list[Ints]]:
    """zᵢᵣ says that site i's trip reaches its level r. The paper's zᵢ₂ is our 1 - yᵢ."""
    size, width = data.d.shape
    check_size(size * data.level_count, size * data.level_count * (width / 2 + 2 * len(data.w)))
    program, y = with_centers(search)  # (29)
    reach_rows(program, y, data.d)
    steps = []
    for trips, levels, farthest in zip(
        data.d, data.site_levels, data.farthest(search.task.p, on), strict=True
    ):
        search.check()
        z = program.variables(len(levels), upper=levels <= farthest, integer="relax" not in on)  # (45)
        sums(program, (1, z), (trips < levels[:, None], y[None]), lower=1)  # (30)
        steps.append(z)
    return program, y, steps


def f4(search: Search, data: Strata, on: Switches) -> Program:
    """Covering variables per site."""
    program, _, z = _site_steps(search, data, on)
    theta = program.variables(len(data.w), upper=np.inf, cost=data.w)
    for i, s in np.argwhere(data.members):
        if "sum" in on:
            program.row((np.diff(data.site_levels[i], prepend=0), z[i]), (-1, theta[s]), upper=0)  # (34)
        else:
            program.each((data.site_levels[i], z[i]), (-1, theta[s]), upper=0)  # (31)
    return program


def _link(
    program: Program, data: Strata, s: int, u: Ints, z: list[Ints], every_level: bool, aggregate: bool
) -> None:
    """(36), or (41) for every level; aggregated they are (42) and (43)."""
    levels, sites = data.stratum_levels[s], np.flatnonzero(data.members[:, s])
    linked, variables = (
        np.zeros((len(levels), len(sites)), bool),
        np.zeros((len(levels), len(sites)), np.int64),
    )
    for at, i in enumerate(sites):
        own: Floats = data.site_levels[i]
        r = np.minimum(np.searchsorted(own, levels), len(own) - 1)
        linked[:, at], variables[:, at] = own[r] >= levels if every_level else own[r] == levels, z[i][r]
    if aggregate:
        sums(
            program, (len(sites) if every_level else linked.sum(axis=1), u), (-1 * linked, variables), lower=0
        )
    else:
        program.each((1, u[np.nonzero(linked)[0]]), (-1, variables[linked]), lower=0)


def _nested(program: Program, data: Strata, u: list[Ints], on: Switches) -> None:
    """A stratum inside another has no larger radius."""
    for inner, outer in permutations(range(len(u)), 2):
        if not (data.members[:, inner] & ~data.members[:, outer]).any():
            small, large = data.stratum_levels[inner], data.stratum_levels[outer]
            if "nested-radius" in on:
                program.row(
                    (np.diff(small, prepend=0), u[inner]), (-np.diff(large, prepend=0), u[outer]), upper=0
                )  # (48)
            if "nested-level" in on:
                program.each((1, u[inner]), (-1, u[outer][np.searchsorted(large, small)]), upper=0)  # (49)
            if "nested-count" in on:
                program.row((1, u[inner]), (-1, u[outer]), upper=0)  # (50)


def f5(search: Search, data: Strata, on: Switches) -> Program:
    """Covering variables per stratum and per site."""
    program, y, z = _site_steps(search, data, on)
    count = sum(
        len(levels) * rows.sum() for levels, rows in zip(data.stratum_levels, data.members.T, strict=True)
    )
    check_size(program.variable_count, program.nonzeros + count)
    u = _radius_steps(search, program, data, on)
    for s in range(len(u)):
        _falling(program, u[s])  # (37)
        if "by-site" not in on or on & {"all-levels", "aggregate"}:
            _link(program, data, s, u[s], z, "all-levels" in on, "aggregate" in on)
        if "link" in on:
            _link(program, data, s, u[s], z, False, False)  # (40)
    for i, levels in enumerate(data.site_levels):
        if "by-site" in on:
            own = [
                (1, u[s][np.searchsorted(data.stratum_levels[s], levels)])
                for s in np.flatnonzero(data.members[i])
            ]
            program.each(*own, (-len(own), z[i]), lower=0)  # (44)
        if "closest" in on:
            near = np.flatnonzero(data.d[i] < levels[-1])
            program.each(
                (1, z[i][np.searchsorted(levels, data.d[i, near]) + 1]), (1, y[near]), upper=1
            )  # (47)
        if "sorted" in on:
            _falling(program, z[i])  # (51)
    _nested(program, data, u, on)
    return program
