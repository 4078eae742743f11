"""Formulations F1 to F4. The cost of site i going to j and on to k is δᵢⱼₖ = dᵢⱼ + q dⱼₖ."""

from collections.abc import Callable
from typing import Any

import numpy as np

from havenmap._arrays import Floats, Ints
from havenmap.errors import InputError
from havenmap.formulations import blocks
from havenmap.formulations.blocks import assignment, check_size, finite, reach_rows, sums, with_centers
from havenmap.models.forms import Backup
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search

_STARTS = 5


def _limit(search: Search, on: Switches) -> float:
    """z_UB of section 6.1.1: the best of five random layouts after interchange."""
    if "upper-bound" not in on:
        return 1e290
    for _ in range(_STARTS):
        blocks.interchange(search, blocks.random_layout(search))
    return blocks.upper_bound(search)


def _paths(
    search: Search, form: Backup, on: Switches, nonzeros: Callable[[float], float]
) -> tuple[float, list[Any]]:
    """The limit, and for each site the paths (j, k, δ) within it whose second center is no nearer."""
    size, width = form.costs.shape
    check_size(size * width**2 / (40 if "upper-bound" in on else 2), 0)
    limit, paths = _limit(search, on), []
    for trips in form.costs:
        delta = trips[:, None] + form.onward
        j, k = np.nonzero((delta <= limit) & (trips >= trips[:, None]))
        paths.append((j, k, delta[j, k]))
    check_size(sum(len(j) for j, _, _ in paths), sum(nonzeros(len(j)) for j, _, _ in paths))
    return limit, paths


def _own_sites(search: Search, form: Backup) -> Ints:
    """For each column, the site that it stands on, or -1."""
    places = search.task.region.candidate_places[search.task.columns]
    sites = np.where(places < len(form.costs), places, -1)
    return np.where(form.costs[sites, np.arange(len(sites))] == 0, sites, -1)


def f1(search: Search, form: Backup, on: Switches) -> Program:
    """A variable per path from a site through its center to a backup."""
    _, paths = _paths(search, form, on, lambda count: count * (form.costs.shape[1] / 3 + 4))
    program, y = with_centers(search)  # (1)
    z, every, x = program.variables(1, upper=np.inf, cost=1), np.arange(len(y))[:, None], []
    for trips, (j, k, delta) in zip(form.costs, paths, strict=True):
        search.check()
        x.append(own := program.variables(len(j)))
        program.row((1, own), lower=1, upper=1)  # (2)
        sums(program, ((j == every) | (k == every), own[None]), (-1, y), upper=0)  # (3)
        barred = trips[j] > trips[:, None]  # (4)
        if "closest-backup" in on:
            barred |= (form.onward[j, k] > form.onward[j].T) & (j != every)  # (8)
        sums(program, (barred, own[None]), (1, y), upper=1)
        program.row((delta, own), (-1, z), upper=0)  # (5)
    for center, site in enumerate(_own_sites(search, form) if "same-backup" in on else []):
        if site >= 0 and (form.costs[site] == 0).sum() == 1:
            leg = np.full(len(y), -1)
            leg[paths[site][1][paths[site][0] == center]] = x[site][paths[site][0] == center]
            for other, (j, k, _) in enumerate(paths):
                through = (j == center) & (leg[k] >= 0) & (other != site)
                program.each((1, x[other][through]), (-1, leg[k[through]]), upper=0)  # (9)
    return program


def f2(search: Search, form: Backup, on: Switches) -> Program:
    """xᵢⱼ says that j is the closest center other than i itself: i's backup if i is a center."""
    (size, width), sites, p = form.costs.shape, _own_sites(search, form), search.task.p
    if (sites < 0).any():
        raise InputError(
            "Method f2 needs every candidate to be a site, at distance 0 from itself. Use f1 or auto."
        )
    check_size(size * width, size * width**2 * (3 if on & {"count-far", "count-near"} else 1.5))
    limit, d = _limit(search, on), form.costs.copy()
    d[sites, np.arange(width)] = np.inf
    usable, is_own = np.isfinite(d), sites == np.arange(size)[:, None]
    # A center's own x is a backup trip, which counts only q times.
    usable[sites] &= np.minimum(d[sites], form.onward) <= limit
    usable &= (d <= limit) | is_own.any(axis=1, keepdims=True)
    if "remote" in on:
        usable &= d <= np.sort(np.where(is_own, -1, d), axis=1)[:, [1 - p]]
    program, y = with_centers(search)
    x = assignment(program, y, usable)  # (10), (11)
    z, onward = program.variables(1, upper=np.inf, cost=1), finite(form.onward)
    sums(program, (onward, x[sites]), (-1, z.repeat(width)), upper=0)  # (13)
    for i in range(size):
        search.check()
        j = np.flatnonzero(~is_own[i])
        far, trips = (d[i] > d[i, j, None]) & ~is_own[i], finite(d[i, j])
        sums(program, (far, x[i][None]), (1, y[j]), upper=1)  # (12)
        legs = ((trips, x[i, j]), (-trips[:, None] * is_own[i], y[None]), (onward[j], x[sites[j]]))
        sums(program, *legs, (-1, z.repeat(len(j))), upper=0)  # (14)
        if "count-far" in on:
            sums(program, (far | is_own[i], y[None]), (-p * far, x[i][None]), lower=0)  # (16)
        if "count-near" in on:
            near = ~far & ~is_own[i]
            most = np.minimum(p, near.sum(axis=1))
            sums(program, (most[:, None] * far, x[i][None]), (near, y[None]), upper=most)  # (17)
    return program


def _pair_variables(program: Program, y: Ints) -> Ints:
    """yⱼₖ as a symmetric table, with (21) and (22)."""
    first, second = np.triu_indices(len(y), 1)
    pairs, table = program.variables(len(first)), np.zeros((len(y), len(y)), dtype=np.int64)
    table[first, second] = table[second, first] = pairs
    for end in (first, second):
        program.each((1, pairs), (-1, y[end]), upper=0)
    return table


def _thresholds(values: Floats, limit: float) -> Floats:
    """The distinct values within the limit, and then one that stands for all beyond it."""
    return np.r_[np.unique(values[values <= limit]), np.nextafter(limit, np.inf)]


def f3(search: Search, form: Backup, on: Switches) -> Program:
    """The appendix: z pays δᵢⱼₖ if j is open and nothing excuses it. Pairs are needed only for ties (F3r)."""
    width = form.costs.shape[1]
    limit, paths = _paths(search, form, on, lambda count: count * width)
    program, y = with_centers(search)
    reach_rows(program, y, np.where(form.costs <= limit, form.costs, np.inf))
    tied = any(len(np.unique(trips[trips <= limit])) < (trips <= limit).sum() for trips in form.costs)
    z, pairs = program.variables(1, upper=np.inf, cost=1), _pair_variables(program, y) if tied else None
    for trips, (centers, _, delta) in zip(form.costs, paths, strict=True):
        search.check()
        for j in np.flatnonzero(trips <= limit):
            levels = _thresholds(delta[centers == j], limit)
            # Beyond the limit a row is a plain prohibition, (34).
            scale, paid = np.r_[levels[:-1], 1][:, None], np.arange(len(levels)) < len(levels) - 1
            excuses = (trips < trips[j]) | (trips[j] + form.onward[j] < levels[:, None])
            terms = [(1 * paid, z.repeat(len(levels))), (scale * (excuses - 1.0 * (y == j)), y[None])]
            for other in np.flatnonzero((trips == trips[j]) & (y != j)) if pairs is not None else []:
                terms.append((scale * (trips[j] + form.onward[other] < levels[:, None]), pairs[other][None]))  # type: ignore[index]
            sums(program, *terms, lower=0)  # (32), (33)
    return program


def f4(search: Search, form: Backup, on: Switches) -> Program:
    """Covering variables: zₗ says that some trip costs Δₗ or more."""
    limit, paths = _paths(search, form, on, lambda count: count**2 / 4)
    program, y = with_centers(search)
    pairs, levels = (
        _pair_variables(program, y),
        _thresholds(np.concatenate([delta for *_, delta in paths]), limit),
    )
    # The last level lies beyond the limit and is never paid, which gives (28) and (29).
    z = program.variables(
        len(levels), upper=levels <= limit, cost=np.r_[np.diff(levels[:-1], prepend=0), 0]
    )  # (18)
    program.each((1, z[:-1]), (-1, z[1:]), lower=0)  # (20)
    for trips, (a, b, delta) in zip(form.costs, paths, strict=True):
        search.check()
        for j in np.flatnonzero(trips <= limit):
            at, near = _thresholds(delta[a == j], limit), trips[a] <= trips[j]
            cheaper = (delta[near] < at[:, None], pairs[a[near], b[near]][None])
            sums(
                program, (1, z[np.searchsorted(levels, at)]), cheaper, (-1, y[j].repeat(len(at))), lower=0
            )  # (19), (27)
        at = _thresholds(delta, limit)[0 if "cover" in on else -1 :]
        sums(
            program, (1, z[np.searchsorted(levels, at)]), (delta < at[:, None], pairs[a, b][None]), lower=1
        )  # (26), (31)
    if "pair-count" in on:
        sums(program, (~np.eye(len(y), dtype=bool), pairs), (1 - search.task.p, y), lower=0, upper=0)  # (25)
    return program
