"""Formulations F1, F2, F3 and F3-V, with the fixings of section 3.1."""

import math
from itertools import combinations

import numpy as np

from havenmap._arrays import Bools, Floats, Ints
from havenmap.formulations.alpha_closest.heuristics import data_of, start
from havenmap.formulations.blocks import (
    assignment,
    check_size,
    finite,
    preference,
    sums,
    upper_bound,
    with_centers,
)
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search

NO_LIMIT = 1e290


def within(d: Floats, alpha: int, limit: float) -> Bools:
    """(3): the pairs that some α centers within the limit could hold."""
    nearest = np.sort(d, axis=1)[:, :alpha]
    return np.maximum(d, nearest[:, -1:]) + nearest[:, :-1].sum(axis=1, keepdims=True) <= limit


def usable_pairs(search: Search, on: Switches) -> tuple[Bools, float]:
    """The pairs that the chosen fixings leave, and the upper bound used."""
    (d, alpha), limit = data_of(search), NO_LIMIT
    if on & {"upper-bound", "simple-cuts"}:
        start(search)
        limit = upper_bound(search)
    usable = within(d, alpha, limit if "upper-bound" in on else NO_LIMIT)
    if "remoteness" in on:
        usable &= preference(d) < d.shape[1] - search.task.p + alpha  # (5)
    return usable, limit


def subsets(trips: Floats, usable: Bools, alpha: int, limit: float) -> tuple[Ints, Floats]:
    """One site's sets A of α usable columns with d_A within the limit."""
    sets = np.array(list(combinations(np.flatnonzero(usable).tolist(), alpha)), dtype=np.int64).reshape(
        -1, alpha
    )
    totals = trips[sets].sum(axis=1)
    return sets[totals <= limit], totals[totals <= limit]


def check_subsets(usable: Bools, alpha: int, weight: float) -> None:
    """Refuse to list too many subsets."""
    count = float(sum(min(math.comb(int(options), alpha), 10**30) for options in usable.sum(axis=1)))
    check_size(count, count * weight)


def f1(search: Search, on: Switches) -> Program:
    """Each site is assigned to α centers."""
    d, alpha = data_of(search)
    check_size(d.size, 5 * d.size)
    usable, limit = usable_pairs(search, on)
    program, y = with_centers(search)  # (1b)
    x = assignment(program, y, usable, alpha, integer="relax" not in on)  # (1c), (1d)
    z = program.variables(1, upper=np.inf, cost=1)
    sums(program, (finite(d), x), (-1, z.repeat(len(d))), upper=0)  # (1e)
    for beta in range(2, alpha + 1 if "simple-cuts" in on else 0):
        sums(program, (d > limit / beta, x), upper=beta - 1)  # (4)
    return program


def f2(search: Search, on: Switches) -> Program:
    """Separate variables for each site's first, second, … center."""
    d, alpha = data_of(search)
    check_size(alpha * d.size, 6 * alpha * d.size)
    usable, trips = usable_pairs(search, on)[0], finite(d)
    program, y = with_centers(search)  # (6b)
    x = program.variables((alpha, *d.shape), upper=usable, integer="relax" not in on)
    z = program.variables(1, upper=np.inf, cost=1)
    sums(program, (1, x.reshape(-1, len(y))), lower=1, upper=1)  # (6c)
    program.each(*((1, rank) for rank in x), (-1, y), upper=0)  # (6d)
    for beta in range(alpha - 1):
        sums(program, (trips, x[beta]), (-trips, x[beta + 1]), upper=0)  # (6e)
    sums(program, *((trips, rank) for rank in x), (-1, z.repeat(len(d))), upper=0)  # (6f)
    return program


def subset_program(search: Search, on: Switches, summed_links: bool, floor: float = 0.0) -> Program:
    """F3, or F3-V with its links summed. A floor gives the lifted inequalities (14)."""
    d, alpha = data_of(search)
    check_size(d.size, 0)
    usable, limit = usable_pairs(search, on)
    check_subsets(usable, alpha, 2 + 2 * alpha + d.shape[1] * ("closest" in on) / 2)
    program, y = with_centers(search)  # (7b)
    z = program.variables(1, upper=np.inf, cost=1)
    for trips, options in zip(d, usable, strict=True):
        search.check()
        sets, totals = subsets(trips, options, alpha, limit)
        x = program.variables(len(sets), integer="relax" not in on)
        program.row((1, x), lower=1, upper=1)  # (7c)
        program.row((np.maximum(totals, floor), x), (-1, z), upper=0)  # (7e), (14)
        holds = (sets == y[:, None, None]).any(axis=2)
        if summed_links:
            sums(program, (holds, x[None]), (-1, y), upper=0)  # (8)
        else:
            program.each((1, x[:, None]), (-1, y[sets]), upper=0)  # (7d)
        if "closest" in on:
            sums(
                program, (~holds & (trips[:, None] < trips[sets].max(axis=1)), x[None]), (1, y), upper=1
            )  # (9)
    return program
