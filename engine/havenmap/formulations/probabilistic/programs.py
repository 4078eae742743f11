"""The homogeneous, three-index, compact and probability-chain formulations."""

import numpy as np

from havenmap._arrays import Bools, Floats, Ints
from havenmap.errors import InputError
from havenmap.formulations.blocks import (
    assignment,
    check_size,
    closest_assignment,
    preference,
    running_total,
    sums,
    with_centers,
)
from havenmap.formulations.probabilistic.positions import Positions
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search


def _by_position(variables: Ints) -> Ints:
    return np.moveaxis(variables, -1, 0)


def _sorted_assignment(search: Search, data: Positions, on: Switches) -> tuple[Program, Ints, Bools]:
    """Constraints (2) to (10): xᵢⱼᵏ sends i to j with the k-th longest trip. Also returns what may be 1."""
    (size, width), K, d = data.d.shape, data.K, data.d
    check_size(2 * d.size * K, d.size * K * (width / 2 + 12 + K * ("chain-cuts" in on)))
    allowed = data.allowed(search, on)
    program, y = with_centers(search)  # (2)
    x = program.variables(allowed.shape, upper=allowed, integer=True)
    sums(program, (1, x.reshape(-1, K + 1)), (-1, np.tile(y, size)), upper=0)  # (3)
    counts = np.r_[np.ones(K), size - K]
    sums(program, (1, _by_position(x)), lower=counts, upper=counts)  # (4), (5)
    sums(program, (1, x), lower=1, upper=1)  # (6)
    trip = program.variables(K, upper=np.inf)  # the distance at each position, named once to keep (8) sparse
    sums(program, (d[None], _by_position(x)[:K]), (-1, trip), lower=0, upper=0)
    program.each((1, trip[1:]), (-1, trip[:-1]), upper=0)  # (7)
    program.each((d, x[..., K]), (-1, trip[-1]), upper=0)  # (8)
    closest_assignment(program, y, x, preference(d))  # (9)
    return program, x[..., :K], allowed[..., :K]


def ordered_median(search: Search, data: Positions, on: Switches, weights: Floats) -> Program:
    """Minimise Σ weight · d · x, with weights by position or by site and position."""
    program, x, _ = _sorted_assignment(search, data, on)
    program.minimise((weights * data.d[..., None], x))
    return program


def homogeneous(search: Search, on: Switches) -> Program:
    """FH: with one q for all, position k weighs q (1 - q)ᵏ."""
    data = Positions.of(search)
    if np.ptp(data.q) > 0:
        raise InputError("Method homogeneous needs one probability for all sites. Use three-index, or auto.")
    return ordered_median(search, data, on, data.q[0] * data.kappa)


def _silence(program: Program, data: Positions, allowed: Bools, on: Switches) -> Ints:
    """λᵢⱼᵏ: the chance that no longer trip is made, if (i, j) is at position k."""
    q = data.q[:, None]
    lam = program.variables(allowed.shape, upper=allowed, cost=(data.d * q)[..., None])  # (11), (20)
    at = _by_position(lam)
    sums(program, (1, at[1:]), (q[None] - 1, at[:-1]), lower=0, upper=0)  # (13)
    if "total" in on:
        program.row((q[..., None], lam), upper=1)  # (16)
    for k in range(1, data.K if "chain-cuts" in on else 0):
        total = program.variables(1)
        program.row((1, at[k]), (-1, total), lower=0, upper=0)
        sums(program, (1 - q[..., None], lam[..., k - 1 :]), (-1, total.repeat(len(q))), upper=0)  # (18)
    return lam


def three_index(search: Search, on: Switches) -> Program:
    """F3ᴷ."""
    data = Positions.of(search)
    program, x, allowed = _sorted_assignment(search, data, on)
    lam = _silence(program, data, allowed, on)
    program.each((1, lam), (-data.kappa, x), upper=0)  # (12)
    program.row((1, lam[..., 0]), lower=1, upper=1)  # (14)
    if "second" in on and data.K > 1:
        program.row((1, lam[..., 1]), (data.q[:, None] - 1, x[..., 0]), lower=0, upper=0)  # (17)
    return program


def _closest_pairs(search: Search, data: Positions, allowed: Bools) -> tuple[Program, Ints]:
    program, y = with_centers(search)  # (21)
    x = assignment(program, y, allowed.sum(axis=2) > 0, integer=False)  # (22), (24), lemma 4.5
    closest_assignment(program, y, x, preference(data.d))  # (25)
    return program, x


def compact(search: Search, on: Switches) -> Program:
    """CF3ᴷ: x says who goes where, and z who holds which position."""
    data = Positions.of(search)
    (size, width), K, d = data.d.shape, data.K, data.d
    check_size(d.size * K, d.size * (width / 2 + K * (14 + K * ("chain-cuts" in on))))
    allowed = data.allowed(search, on)
    program, x = _closest_pairs(search, data, allowed)
    z, lam = program.variables((size, K), integer=True), _silence(program, data, allowed[..., :K], on)
    sums(program, (1, z.T), lower=1, upper=1)  # (23)
    sums(program, (1, z), upper=1)  # (26)
    program.each((1, lam), (-data.kappa, x[..., None]), upper=0)  # (27)
    sums(program, (1, lam.transpose(0, 2, 1).reshape(-1, width)), (-1, z.ravel()), upper=0)  # (28)
    longest = program.variables(1, upper=np.inf)
    program.row((d, lam[..., 0]), (-1, longest), lower=0, upper=0)
    sums(program, (d, x), (-1, longest.repeat(size)), upper=0)  # (29)
    no_longer = running_total(program, x.ravel()[data.order])[np.argsort(data.order)].reshape(size, width, 1)
    t = size - np.arange(K)
    program.each((t, z[:, None]), (t, x[..., None]), (-1, no_longer), upper=t)  # (30)
    if "first" in on:
        program.row((1, lam[..., 0]), lower=1, upper=1)  # (14)
    if "sorted" in on:
        at = _by_position(lam)
        sums(program, (d[None], at[1:]), ((d * (data.q[:, None] - 1))[None], at[:-1]), upper=0)  # (33)
    if "second" in on and K > 1:
        program.row((1, lam[..., 1]), (data.q - 1, z[:, 0]), lower=0, upper=0)  # (34)
    return program


def chains(search: Search, on: Switches) -> Program:
    """PFᴷ: one chain of probabilities through all pairs, from the longest down.

    The paper merges (i, j) with (j, i). Here each has its own link, so distances may be asymmetric.
    """
    data = Positions.of(search)
    (size, width), K = data.d.shape, data.K
    check_size(5 * data.d.size, data.d.size * (width / 2 + 25))
    allowed = data.allowed(search, on)
    program, x = _closest_pairs(search, data, allowed)
    falling = data.order[::-1]
    falling = falling[allowed.any(axis=2).ravel()[falling]]
    x, d, q = x.ravel()[falling], data.d.ravel()[falling], data.q[falling // width]
    chance = program.variables(len(x), cost=d)  # the paper's y, (35)
    lam = program.variables(len(x) + 1, lower=np.arange(len(x) + 1) == 0)  # silence before each link, (36)
    s = program.variables(len(x), upper=allowed[..., K].ravel()[falling], integer=True)
    program.each((1, lam[1:]), (1, chance), (-1, lam[:-1]), lower=0, upper=0)  # (37)
    program.each((1, chance), (-q, x), upper=0)  # (38), (39)
    program.each(
        (1, chance), (-q, lam[:-1]), (-1, x), (1, s), lower=-1
    )  # (40), (41), the longest pair included
    program.each((1, chance), (-q, lam[:-1]), (1, x), upper=1)  # (42), (43)
    program.row((1, s), lower=size - K, upper=size - K)  # (44)
    never_counts = ~allowed[..., :K].any(axis=2).ravel()[falling]
    program.each((1, s), (-1, x), lower=np.where(never_counts, 0, -np.inf), upper=0)  # (45), (46)
    program.each((K, s), (-1, running_total(program, x)), (K + 1, x), upper=K)  # (47), (48)
    return program
