"""One covering question: can p columns cover every row?"""

import threading
from functools import cached_property

import numpy as np
from scipy import sparse

from havenmap._arrays import Array, Bools, Floats, Ints, indices
from havenmap.solvers import _bits
from havenmap.solvers.covering import _lagrangian_tree, ball_branching
from havenmap.solvers.covering._cover_swaps import swap_until_covered
from havenmap.solvers.covering._lagrangian_tree import Node, Sparse
from havenmap.solvers.covering.ball_branching import BallBranching
from havenmap.solvers.covering.questions import NO, SLICE_WORK, UNDECIDED, Answer, Verdict
from havenmap.solvers.highs import PROOF_ONLY, Program
from havenmap.solvers.search import Search

_ROW_WORK = 20  # what a row adds to a pass, beside its entries
_PROBE_NODES, _PROBE_ENTRIES = 100, 100_000  # a probe's Lagrangian nodes: at most, and times their size


def _members(bits: Array, size: int) -> Ints:
    return np.flatnonzero(_bits.unpacked(bits, size))


class Cover:
    """A covering matrix, less its forced columns and its dominated rows and columns.

    Attributes
    ----------
    chosen
        The required and the forced columns.
    rows, columns
        What is left to decide.
    spare
        How many of those columns may open.
    """

    def __init__(
        self, covers: Bools, p: int, required: Ints, start: Ints, costs: Floats | None = None
    ) -> None:
        self.size, self.width = covers.shape
        self.p, self._start, self._covers, self._costs = p, start, covers, costs
        self._by_row = _bits.packed(covers)
        self._by_column = _bits.transposed(self._by_row, self.width)
        fixed = np.zeros(self.width, dtype=bool)
        fixed[required] = True
        bare = covers[:, required].sum(axis=1) == 0
        self._root = Node(_bits.packed(bare), _bits.packed(~fixed), _bits.packed(fixed))
        coverable = _lagrangian_tree.simplify(self._by_row, self._by_column, self._root)
        self.rows = _members(self._root.rows, self.size)
        self.columns = _members(self._root.free, self.width)
        self.chosen = _members(self._root.chosen, self.width)
        self.spare = p - len(self.chosen)
        self.impossible = not coverable or self.spare < min(1, len(self.rows))
        self._weights = np.ones(len(self.rows), dtype=np.int64)

    @cached_property
    def _rows_of_columns(self) -> Sparse:
        _, matrix = _lagrangian_tree.incidence(self._by_column, self._root.rows, self._root.free, self.size)
        return Sparse(matrix.starts, np.searchsorted(self.rows, matrix.entries).astype(np.uint32))

    @cached_property
    def _columns_of_rows(self) -> Sparse:
        _, matrix = _lagrangian_tree.incidence(self._by_row, self._root.free, self._root.rows, self.width)
        return Sparse(matrix.starts, np.searchsorted(self.columns, matrix.entries).astype(np.uint32))

    @cached_property
    def _slots(self) -> Ints:
        """The local search's layout: for each column of the start, the remaining one most like it."""
        alike = _lagrangian_tree.likest(self._by_column, self._root.rows, self.columns, self._start)
        kept = indices(list(dict.fromkeys(alike[alike >= 0].tolist())))[: self.spare]
        return indices(np.r_[kept, np.full(self.spare - len(kept), -1)])

    @cached_property
    def _tree(self) -> BallBranching | None:
        if len(self.columns) > ball_branching.MOST_COLUMNS:
            return None
        kept = np.ix_(self.rows, self.columns)
        farness = ~self._covers[kept] if self._costs is None else self._costs[kept]
        nearest = np.argsort(farness, axis=1, kind="stable")
        return BallBranching(self._covers[kept], np.ones(len(self.rows)), nearest, self.spare, indices([]))

    @property
    def pass_work(self) -> int:
        """The work of one pass over the matrix, for sizing efforts."""
        return len(self._rows_of_columns.entries) + _ROW_WORK * len(self.rows) + 1

    def _whole(self, answer: Answer) -> Answer:
        """An answer about the remaining columns, as one about all of them."""
        return Answer.yes(np.r_[self.chosen, self.columns[answer.layout]]) if answer.found else answer

    def hunt(self, search: Search, passes: float, seed: int, cancel: threading.Event | None = None) -> Answer:
        """Look for a cover by local search, going on from where the last hunt ended."""
        if self.impossible:
            return UNDECIDED
        if not len(self.rows):
            return Answer.yes(self.chosen)
        work = int(passes * self.pass_work)
        for turn, done in enumerate(range(0, work, SLICE_WORK)):
            matrices, effort = (self._columns_of_rows, self._rows_of_columns), min(SLICE_WORK, work - done)
            if swap_until_covered(*matrices, self._slots, self._weights, effort, seed + turn):
                return self._whole(Answer.yes(self._slots[self._slots >= 0]))
            if search.halt.is_set() or (cancel is not None and cancel.is_set()):
                break
        return UNDECIDED

    def branch(self, nodes: int, prices: Floats | None = None) -> Answer:
        """Search some nodes under a Lagrangian bound. `prices`, one per row, are improved in place."""
        if self.impossible:
            return NO
        if prices is None:
            prices = np.full(self.size, self.spare / max(1, len(self.rows)))
        cover = np.zeros_like(self._root.chosen)
        verdict = _lagrangian_tree.explore(
            self._by_row, self._by_column, self._root, self.p, prices, nodes, cover
        )
        if verdict is Verdict.YES:
            return Answer.yes(_members(cover, self.width))
        return NO if verdict is Verdict.NO else UNDECIDED

    def probe(self, search: Search, prices: Floats | None = None) -> Answer:
        """A little Lagrangian branching, which settles most small questions, and then a little on the LP."""
        if self.impossible:
            return NO
        answer = self.branch(max(1, min(_PROBE_NODES, _PROBE_ENTRIES // self.pass_work)), prices)
        if answer.decided:
            return answer
        if self._tree is not None:
            return self._whole(self._tree.probe(search))
        needed = self.program().solve(search, relax=True).bound
        return NO if needed > self.spare else UNDECIDED

    def explore(self, search: Search, cancel: threading.Event, spare_core: threading.Event | None) -> Answer:
        """Branch on the LP at length."""
        return (
            UNDECIDED if self._tree is None else self._whole(self._tree.explore(search, cancel, spare_core))
        )

    def program(self) -> Program:
        """Minimise the number of remaining columns."""
        starts, entries = self._columns_of_rows
        shape = (len(self.rows), len(self.columns))
        program = Program(**PROOF_ONLY)
        program.variables(len(self.columns), cost=1, integer=True)
        program.rows(sparse.csr_matrix((np.ones(len(entries)), entries, starts), shape=shape), lower=1)
        return program

    def settle(self, search: Search, cancel: threading.Event) -> Answer:
        """Decide by MILP, stopping at the first cover."""
        program = self.program()
        program.row((1, np.arange(len(self.columns))), upper=self.spare)
        program.set(objective_target=self.spare + 0.5, objective_bound=self.spare + 0.5)
        outcome = program.solve(search, cancel=cancel)
        if outcome.values is None:
            return NO if outcome.status == "infeasible" else UNDECIDED
        return self._whole(Answer.yes(np.flatnonzero(outcome.values > 0.5)))
