"""Covering questions for trips that involve several centers: the alpha models and next-center."""

import math
import threading
from functools import cached_property

import numpy as np

from havenmap._arrays import Floats, Ints, indices
from havenmap.models.forms import Backup, SeveralNearest
from havenmap.solvers.covering import _trip_costs, _trip_swaps, ball_branching, trip_rows
from havenmap.solvers.covering.ball_branching import BallBranching
from havenmap.solvers.covering.questions import NO, SLICE_WORK, UNDECIDED, Answer
from havenmap.solvers.highs import PROOF_ONLY, Program, center_variables
from havenmap.solvers.search import Search

_FAR = 1.5  # times the limit: local search tells no longer trips apart
_PASS_COLUMNS, _CELL_WORK = (
    150,
    4,
)  # a pass of local search: the columns that it counts, and the work for each
_NEW_ROWS = 150  # added to the LP in one round


class Trips:
    """The family of questions for one form."""

    def __init__(self, form: SeveralNearest | Backup) -> None:
        self.form = form
        self.by_column = np.ascontiguousarray(form.costs.T)
        if isinstance(form, Backup):
            self.kind, self.count, self.onward = _trip_costs.BACKUP, 2, form.onward
            self.exempt_by = np.full(len(form.costs), -1)
        else:
            self.kind = _trip_costs.SUMMED if form.summed else _trip_costs.LAST
            self.count, self.onward, self.exempt_by = form.count, np.zeros((1, 1)), form.exempt_by
        finite = [costs[np.isfinite(costs)] for costs in (form.costs, self.onward)]
        self.longest = (self.count + 1) * max(float(costs.max(initial=1)) for costs in finite)
        self._whole = all((costs == costs.round()).all() for costs in finite)

    @cached_property
    def nearest(self) -> Ints:
        """Each site's columns, nearest first."""
        return np.argsort(self.form.costs, axis=1, kind="stable")

    @cached_property
    def onward_order(self) -> Ints:
        """Each column's backups, nearest first."""
        return np.argsort(self.onward, axis=1, kind="stable")

    def at(self, limit: float, search: Search) -> "_Question":
        return _Question(self, min(limit, self.longest), search)

    def above(self, limit: float) -> float:
        if self.kind == _trip_costs.LAST or self.count == 1:
            return float(self.by_column.min(where=self.by_column > limit, initial=math.inf))
        return math.floor(limit) + 1 if self._whole else limit

    def improved(self, layout: Ints, search: Search) -> Ints:
        return layout

    def learn(self, layout: Ints, limit: float) -> bool:
        return False


class _Question:
    def __init__(self, trips: Trips, limit: float, search: Search) -> None:
        self.trips, self.limit, self.task = trips, limit, search.task
        self._layout = indices(np.r_[search.filled(search.layout), 0])
        self._weights = np.ones(len(trips.form.costs))
        self._point = np.zeros(len(trips.by_column))

    def hunt(self, search: Search, passes: float, seed: int, cancel: threading.Event | None = None) -> Answer:
        trips, fixed = self.trips, len(self.task.required)
        problem = _trip_costs.Problem(
            kind=trips.kind,
            alpha=trips.count,
            limit=self.limit,
            far=_FAR * self.limit or 1.0,
            costs=trips.form.costs,
            by_column=trips.by_column,
            onward=trips.onward,
            exempt_by=trips.exempt_by,
        )
        size, width = problem.costs.shape
        work = int(passes * size * min(width, _PASS_COLUMNS) * _CELL_WORK)
        for turn, done in enumerate(range(0, work, SLICE_WORK)):
            effort = min(SLICE_WORK, work - done)
            if _trip_swaps.swap_until_within(
                problem, self._layout, fixed, self._weights, effort, seed + turn
            ):
                return Answer.yes(self._layout[:-1].copy())
            if search.halt.is_set() or (cancel is not None and cancel.is_set()):
                break
        return UNDECIDED

    @cached_property
    def _separator(self) -> trip_rows.Separator:
        form = self.trips.form
        if isinstance(form, Backup):
            return trip_rows.BackupRows(form, self.limit, self.trips.onward_order)
        return trip_rows.several_nearest(form, self.limit)

    @cached_property
    def _program(self) -> Program:
        program = Program(**PROOF_ONLY)
        opened = center_variables(program, len(self._point), self.task.required, cost=1)
        program.row((1, opened), upper=self.task.p)
        self._point[self.task.required] = 1
        return program

    @cached_property
    def _tree(self) -> BallBranching | None:
        rows = self._separator.listed() if len(self._point) <= ball_branching.MOST_COLUMNS else None
        if rows is None:
            return None
        # A spare center can do harm in next-center, so its layouts have to be found at full size.
        exactly = isinstance(self.trips.form, Backup)
        return BallBranching(
            rows.matrix,
            rows.least,
            self.trips.nearest,
            self.task.p,
            self.task.required,
            exactly,
            self._separator.whole_rows,
            self._separator.cuts_at_nodes,
        )

    def _relaxation_holds(self, search: Search) -> bool:
        """Solve the LP, adding rows while it violates any."""
        program = self._program
        while True:
            search.check()
            matrix, least = self._separator.violated(self._point)
            if not len(least):
                return True
            program.rows(matrix[:_NEW_ROWS], lower=least[:_NEW_ROWS])
            outcome = program.solve(search, relax=True)
            if outcome.values is None:
                return outcome.status != "infeasible"
            self._point = outcome.values

    def probe(self, search: Search) -> Answer:
        if self._tree is not None:
            return self._tree.probe(search)
        return UNDECIDED if self._relaxation_holds(search) else NO

    def explore(self, search: Search, cancel: threading.Event, spare_core: threading.Event | None) -> Answer:
        return UNDECIDED if self._tree is None else self._tree.explore(search, cancel, spare_core)

    def settle(self, search: Search, cancel: threading.Event) -> Answer:
        program, p = self._program, self.task.p
        program.set(objective_target=p + 0.5, objective_bound=p + 0.5)
        if not self._relaxation_holds(search):
            return NO
        while not cancel.is_set():
            outcome = program.solve(search, cancel=cancel)
            if outcome.values is None:
                return NO if outcome.status == "infeasible" else UNDECIDED
            point: Floats = outcome.values.round()
            matrix, least = self._separator.violated(point)
            if len(least):
                program.rows(matrix, lower=least)
            elif point.sum() < p and (isinstance(self.trips.form, Backup) or not point.any()):
                program.row((1, np.arange(len(point))), lower=p)
            else:
                return Answer.yes(np.flatnonzero(point))
        return UNDECIDED
