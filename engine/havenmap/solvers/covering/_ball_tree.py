"""Compiled branch and cut that asks whether p columns can meet a pool of covering rows.

It branches on balls: either some column near a site opens, or none does. Barring a single column would
change little, since its neighbour takes its place.

Each column costs about 1, and the cutoff is the most that p columns can cost. So a node whose LP is
certified above the cutoff holds no layout of p columns. That is the only way in which the LP prunes.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from havenmap._arrays import Array, Floats, Ints, compiled, in_place
from havenmap.solvers.covering._ball_choice import NO_ROOM, choose_ball, impose, undo
from havenmap.solvers.covering._ball_rows import Pool, Tree, add_cuts, solve_with_pool, stamp_tight_rows
from havenmap.solvers.covering._simplex import Basis, Lp, Status, certified

_MARGIN = 1e-7  # on the cutoff, for the rounding in a certified bound
_WHOLE = 1e-4  # a value this near to 0 or 1 is whole
# Rounds of cuts, and the share of the gap that one must close to earn another. The root's serve every node.
_ROOT_ROUNDS, _ROOT_WORTHWHILE = 30, 0.01
_ROUNDS, _WORTHWHILE = 5, 0.05


class Outcome(IntEnum):
    """Why `search` returned."""

    REFUTED = 0
    FOUND = 1  # the point is a layout; its node is met again on the next call
    PAUSED = 2
    STUCK = 3  # out of depth, rows or precision, so nothing has been shown


class Request(NamedTuple):
    """What is asked of the pool."""

    nearest: Ints  # per site, the columns from near to far
    p: int
    exactly: bool  # whether fewer than p columns will not do
    cuts_at_nodes: bool  # or at the root alone
    extra_trials: int  # the most that a node may add to strong branching


@in_place
def _bound_node(
    lp: Lp, basis: Basis, tree: Tree, pool: Pool, cutoff: float, slack: Array, cuts: bool
) -> tuple[Status, float]:
    """Solve the node's LP, and add cuts for as long as they pay."""
    at_root = tree.tally["depth"] == 0
    worthwhile = _ROOT_WORTHWHILE if at_root else _WORTHWHILE
    status, value = solve_with_pool(lp, basis, tree, pool, cutoff, slack)
    for _ in range(_ROOT_ROUNDS if at_root else _ROUNDS * cuts):
        if status != Status.SOLVED or not add_cuts(lp, basis, tree, pool):
            break
        before = value
        status, value = solve_with_pool(lp, basis, tree, pool, cutoff, slack)
        if value - before < worthwhile * (cutoff - before):
            break
    return status, value


@in_place
def _backtrack(lp: Lp, tree: Tree) -> bool:
    """Go up to the nearest branch that has a side left. False if there is none, so the tree is spent."""
    for depth in range(tree.tally["depth"] - 1, -1, -1):
        undo(lp, tree, depth, tree.pinned[depth])
        if not tree.on_second[depth]:
            tree.on_second[depth] = True
            tree.tally["depth"] = depth
            return True
    return False


@in_place
def _bar_dear_columns(lp: Lp, basis: Basis, cutoff: float) -> None:
    """Opening a column adds its reduced cost to the certified bound. Bar those that would pass the cutoff."""
    reduced = lp.scratch
    room = cutoff - certified(lp, basis.holder, basis.dual, -1, 0.0, reduced)
    for column in range(len(reduced)):
        if lp.lower[column] < lp.upper[column] and reduced[column] > room and basis.point[column] < _WHOLE:
            lp.upper[column] = 0.0


@in_place
def _save_bounds(lp: Lp, tree: Tree) -> None:
    depth = tree.tally["depth"]
    for column in range(len(lp.cost)):
        tree.lower[depth, column] = lp.lower[column]
        tree.upper[depth, column] = lp.upper[column]


@in_place
def _free_columns(lp: Lp, point: Floats) -> tuple[int, int]:
    """Among the columns that are not fixed, the most fractional one and an unused one; -1 for none."""
    fractional, unused, farthest = -1, -1, _WHOLE
    for column in range(len(point)):
        if lp.lower[column] < lp.upper[column]:
            distance = min(point[column], 1 - point[column])
            if distance > farthest:
                fractional, farthest = column, distance
            if point[column] < _WHOLE:
                unused = column
    return fractional, unused


@in_place
def _choose_column(tree: Tree, column: int) -> None:
    """Branch on a ball of one column."""
    depth = tree.tally["depth"]
    tree.balls[depth].fill(0)
    tree.balls[depth, column] = 1
    tree.first_opens[depth] = True


@in_place
def _choose_blindly(lp: Lp, basis: Basis, tree: Tree) -> bool:
    """Branch on a free column at a node whose LP has failed. False if there is none to take."""
    fractional, unused = _free_columns(lp, basis.point)
    if max(fractional, unused) < 0:
        return False
    _save_bounds(lp, tree)
    _choose_column(tree, fractional if fractional >= 0 else unused)
    tree.on_second[tree.tally["depth"]] = False
    return True


@in_place
def _descend(lp: Lp, basis: Basis, tree: Tree) -> bool:
    """Take the next side of the current depth's branch. False if there is no working row for its ball."""
    depth = tree.tally["depth"]
    stamp_tight_rows(basis, tree)
    opens = tree.first_opens[depth] != tree.on_second[depth]
    tree.pinned[depth] = impose(lp, tree, tree.balls[depth], opens)
    tree.tally["depth"] = depth + 1
    return tree.pinned[depth] != NO_ROOM


@compiled
def search(
    lp: Lp, basis: Basis, kept: Basis, tree: Tree, pool: Pool, request: Request, pivots: int, seed: int
) -> Outcome:
    """Go on, depth first, for some pivots. `kept` is room for a second basis."""
    np.random.seed(seed)
    tally, slack = tree.tally, np.empty(len(pool.least), np.float32)
    cutoff = request.p * lp.cost.max() + _MARGIN
    end = tally["pivots"] + pivots
    while tally["pivots"] < end:
        tally["nodes"] += 1
        if request.exactly and lp.upper.sum() < request.p:  # too few columns are left to open p
            status, value = Status.CUT_OFF, 0.0
        else:
            status, value = _bound_node(lp, basis, tree, pool, cutoff, slack, request.cuts_at_nodes)
        if tally["depth"] == len(tree.pinned):
            return Outcome.STUCK

        if status == Status.CUT_OFF:
            if not _backtrack(lp, tree):
                return Outcome.REFUTED
        elif status == Status.UNFINISHED:  # any branch is valid, and gives the simplex another problem
            if not _choose_blindly(lp, basis, tree):
                return Outcome.STUCK
        else:
            _bar_dear_columns(lp, basis, cutoff)
            _save_bounds(lp, tree)
            fractional, unused = _free_columns(lp, basis.point)
            if fractional >= 0:
                if not choose_ball(
                    lp, basis, kept, tree, request.nearest, request.extra_trials, value, cutoff
                ):
                    _choose_column(tree, fractional)
            elif not request.exactly or basis.point.sum() > request.p - 0.5:
                return Outcome.FOUND
            elif unused >= 0:  # a whole point, but short of p columns
                _choose_column(tree, unused)
            else:  # too few columns are left, as the next turn will see
                continue
            tree.on_second[tally["depth"]] = False

        if not _descend(lp, basis, tree):
            return Outcome.STUCK
    return Outcome.PAUSED


@compiled
def keep_branch(lp: Lp, basis: Basis, tree: Tree, depth: int) -> bool:
    """Give up all but the side that is left at one depth, and go there. False if it cannot be imposed."""
    for other in range(tree.tally["depth"]):
        tree.on_second[other] = other != depth
    return _backtrack(lp, tree) and _descend(lp, basis, tree)
