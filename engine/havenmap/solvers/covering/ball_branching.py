"""Ball branching: a resumable exact search over a pool of rows with small whole coefficients."""

import copy
import threading
from collections.abc import Callable

import numpy as np

from havenmap._arrays import Array, Floats, Ints
from havenmap.parallel import both
from havenmap.solvers.covering import _ball_tree, _simplex
from havenmap.solvers.covering._ball_choice import TRIAL_PIVOTS, UNTRIED_PROMISE
from havenmap.solvers.covering._ball_rows import CUT_ROOM, Pool, new_tree
from havenmap.solvers.covering._ball_tree import Outcome, Request
from havenmap.solvers.covering.questions import NO, SLICE_WORK, UNDECIDED, Answer
from havenmap.solvers.covering.trip_rows import Rows
from havenmap.solvers.search import Search

MOST_COLUMNS = 2500  # the tableau is dense, so a pivot costs the square of this
_DEPTH = 400
_NODE_WORK = 40_000_000  # for a node's extra trials, which cannot be interrupted
_PROBE_WORK, _EXPLORE_WORK = 100_000_000, 300_000_000_000
_COST_SPREAD = 1e-5  # slightly uneven costs keep the simplex from circling among equal vertices


def _working_rows(width: int, p: int) -> int:
    """Room for a basis, which has about six tight rows a center, and for the rows that are coming in."""
    return int(1.3 * min(width, 6 * p + 100)) + 100


def _pivot_work(width: int, p: int) -> int:
    """The measured cost of a pivot: a vectorised pass over the working rows, and some overhead."""
    return width * _working_rows(width, p) // 6 + 3000


def _pool_of(rows: Array, least: Floats) -> Pool:
    rows = rows.astype(np.int8, order="C")
    return Pool(rows, rows.T.copy(), least.astype(np.float32))


class _Walk:
    """A depth-first search of one part of the tree. It shares nothing that it writes to."""

    def __init__(self, pool: Pool, request: Request, required: Ints) -> None:
        width = pool.rows.shape[1]
        room = _working_rows(width, request.p)
        cost = np.random.default_rng(0).uniform(1, 1 + _COST_SPREAD, size=(width,))
        self.pool, self._request, self._pivot_work = pool, request, _pivot_work(width, request.p)
        self._lp = _simplex.new_lp(cost, np.isin(np.arange(width), required).astype(float), room)
        self._basis, self._spare_basis = _simplex.new_basis(width), _simplex.new_basis(width)
        _simplex.reset(self._lp, self._basis)
        self._tree = new_tree(_DEPTH, width, room, np.full(len(request.nearest), UNTRIED_PROMISE))
        self.outcome = Outcome.PAUSED

    @property
    def point(self) -> Floats:
        """The layout that it has found."""
        return self._basis.point.round()

    def add(self, new: Rows) -> None:
        """Take more rows into the pool."""
        rows = np.vstack([self.pool.rows, new.matrix.astype(np.int8)])
        self.pool = _pool_of(rows, np.r_[self.pool.least, new.least])

    def advance(self) -> int:
        """Search for a slice, and return the work done."""
        tally, pivots = self._tree.tally, SLICE_WORK // self._pivot_work + 1
        state, before = (self._lp, self._basis, self._spare_basis, self._tree, self.pool), tally["pivots"]
        self.outcome = _ball_tree.search(*state, self._request, pivots, int(tally["nodes"]))
        return int(tally["pivots"] - before) * self._pivot_work

    def split(self, pool: Pool | None) -> "_Walk | None":
        """Hand the branch nearest to the root to a new walk, with a spent walk's pool if there is one."""
        waiting = np.flatnonzero(~self._tree.on_second[: self._tree.tally["depth"]])
        if not len(waiting):
            return None
        other = copy.copy(self)
        other._lp, other._basis, other._tree = copy.deepcopy((self._lp, self._basis, self._tree))
        other._spare_basis = _simplex.new_basis(len(self._lp.cost))
        other.pool = copy.deepcopy(self.pool) if pool is None else pool
        if not _ball_tree.keep_branch(other._lp, other._basis, other._tree, int(waiting[0])):
            return None
        self._tree.on_second[waiting[0]] = True
        return other


class BallBranching:
    """Can p columns, the required ones among them, reach `least` in every row?

    `violated` gives rows beyond the pool that a layout breaks. Two walks take slices of fixed size in
    step, so the answer is the same whether they have a core each or share one.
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
        # Further trials have paid only where there are no cuts to do that work.
        extra_trials = 0 if cuts_at_nodes else _NODE_WORK // (2 * TRIAL_PIVOTS * _pivot_work(width, p))
        request = Request(np.ascontiguousarray(nearest), p, exactly, cuts_at_nodes, extra_trials)
        walk = _Walk(_pool_of(np.zeros((CUT_ROOM, width), np.int8), np.zeros(CUT_ROOM)), request, required)
        walk.add(Rows(rows, least))
        self._walks, self._violated = [walk], violated
        self._spent_pool: Pool | None = None

    def _is_layout(self, walk: _Walk) -> bool:
        """Whether a walk's point meets the rows beyond the pool too. If not, it learns those."""
        broken = None if self._violated is None else self._violated(walk.point)
        if broken is None or not len(broken.least):
            return True
        walk.add(broken)
        return False

    def _slice(self, side_by_side: bool) -> tuple[Answer, int]:
        walks = self._walks
        in_parallel = side_by_side and len(walks) > 1
        work = sum(both(walks[0].advance, walks[1].advance) if in_parallel else map(_Walk.advance, walks))
        for walk in walks:
            if walk.outcome is Outcome.FOUND:
                if self._is_layout(walk):
                    return Answer.yes(np.flatnonzero(walk.point)), work
                work += SLICE_WORK  # finding the rows took about as long
            elif walk.outcome is Outcome.REFUTED:
                self._spent_pool = walk.pool
        self._walks = [walk for walk in walks if walk.outcome is not Outcome.REFUTED]
        return UNDECIDED if self._walks else NO, work

    def _share(self) -> None:
        if len(self._walks) == 1 and (other := self._walks[0].split(self._spent_pool)) is not None:
            self._walks.append(other)

    def _run(
        self, search: Search, work: int, cancel: threading.Event, spare_core: threading.Event | None = None
    ) -> Answer:
        answer = UNDECIDED if self._walks else NO
        while not answer.decided and work >= 0 and not (cancel.is_set() or search.halt.is_set()):
            if any(walk.outcome is Outcome.STUCK for walk in self._walks):
                break
            if spare_core is not None:
                self._share()
            answer, done = self._slice(spare_core is not None and spare_core.is_set())
            work -= done
        return answer

    def probe(self, search: Search) -> Answer:
        """Search briefly."""
        return self._run(search, _PROBE_WORK, search.halt)

    def explore(self, search: Search, cancel: threading.Event, spare_core: threading.Event | None) -> Answer:
        """Search at length. With a `spare_core` there are two walks, side by side while it is set."""
        return self._run(search, _EXPLORE_WORK, cancel, spare_core)
