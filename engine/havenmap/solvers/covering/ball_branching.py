"""Ball branching: a resumable exact search over a pool of rows with small whole coefficients."""

import threading
from collections.abc import Callable

import numpy as np

from havenmap._arrays import Array, Floats, Ints
from havenmap.solvers.covering import _ball_tree, _simplex
from havenmap.solvers.covering._ball_choice import UNTRIED_PROMISE
from havenmap.solvers.covering._ball_rows import CUT_ROOM, Pool, new_tree
from havenmap.solvers.covering._ball_tree import Outcome, Request
from havenmap.solvers.covering.questions import NO, SLICE_WORK, UNDECIDED, Answer
from havenmap.solvers.covering.trip_rows import Rows
from havenmap.solvers.search import Search

MOST_COLUMNS = 2500  # the tableau is dense, so a pivot costs the square of this
_DEPTH = 400
_PROBE_WORK, _EXPLORE_WORK = 100_000_000, 300_000_000_000
_COST_SPREAD = 1e-5  # slightly uneven costs keep the simplex from circling among equal vertices


def _working_rows(width: int, p: int) -> int:
    """Room for a basis, which has about six tight rows a center, and for the rows that are coming in."""
    return int(1.3 * min(width, 6 * p + 100)) + 100


def _pivot_work(width: int, room: int) -> int:
    """The measured cost of a pivot: a vectorised pass over the working rows, and some overhead."""
    return width * room // 6 + 3000


def _pool_of(rows: Array, least: Floats) -> Pool:
    rows = rows.astype(np.int8, order="C")
    return Pool(rows, rows.T.copy(), least.astype(np.float32))


class BallBranching:
    """Can p columns, the required ones among them, reach `least` in every row?

    `violated` gives rows beyond the pool that a layout breaks.
    """

    def __init__(
        self,
        rows: Array,
        least: Floats,
        nearest: Ints,
        p: int,
        required: Ints,
        exactly: bool = False,
        violated: Callable[[Floats], Rows] | None = None,
        cuts_at_nodes: bool = True,
    ) -> None:
        width = rows.shape[1]
        room = _working_rows(width, p)
        self._request, self._violated = (
            Request(np.ascontiguousarray(nearest), p, exactly, cuts_at_nodes),
            violated,
        )
        self._pool = _pool_of(np.zeros((CUT_ROOM, width), np.int8), np.zeros(CUT_ROOM))
        self._add(Rows(rows, least))
        cost = np.random.default_rng(0).uniform(1, 1 + _COST_SPREAD, size=(width,))
        self._lp = _simplex.new_lp(cost, np.isin(np.arange(width), required).astype(float), room)
        self._basis, self._spare_basis = _simplex.new_basis(width), _simplex.new_basis(width)
        _simplex.reset(self._lp, self._basis)
        self._tree = new_tree(_DEPTH, width, room, np.full(len(nearest), UNTRIED_PROMISE))
        self._pivot_work = _pivot_work(width, room)
        self._stuck = False

    def _add(self, new: Rows) -> None:
        rows = np.vstack([self._pool.rows, new.matrix.astype(np.int8)])
        self._pool = _pool_of(rows, np.r_[self._pool.least, new.least])

    def _run(self, search: Search, work: int, cancel: threading.Event) -> Answer:
        tally, pivots = self._tree.tally, SLICE_WORK // self._pivot_work + 1
        end = tally["pivots"] + work // self._pivot_work
        while tally["pivots"] <= end and not (self._stuck or cancel.is_set() or search.halt.is_set()):
            state = (self._lp, self._basis, self._spare_basis, self._tree, self._pool)
            outcome = _ball_tree.search(*state, self._request, pivots, int(tally["nodes"]))
            if outcome is Outcome.REFUTED:
                return NO
            if outcome is Outcome.FOUND:
                point = self._basis.point.round()
                broken = None if self._violated is None else self._violated(point)
                if broken is None or not len(broken.least):
                    return Answer.yes(np.flatnonzero(point))
                self._add(broken)
                tally["pivots"] += pivots  # finding the rows took about a slice
            self._stuck = outcome is Outcome.STUCK
        return UNDECIDED

    def probe(self, search: Search) -> Answer:
        """Search briefly."""
        return self._run(search, _PROBE_WORK, search.halt)

    def explore(self, search: Search, cancel: threading.Event) -> Answer:
        """Search at length."""
        return self._run(search, _EXPLORE_WORK, cancel)
