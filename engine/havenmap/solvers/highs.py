"""The one wrapper around HiGHS: build a minimisation, solve it, add rows, solve it again."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from havenmap._arrays import Floats, Ints
from havenmap.errors import InputError
from havenmap.solvers.scaling import RESOLVED, objective_factor
from havenmap.solvers.search import Search

Term = tuple[Any, Any]  # coefficients and variables, which broadcast together
_STATUS = highspy.HighsModelStatus
_LOST = (_STATUS.kUnknown, _STATUS.kSolveError, _STATUS.kNotset)  # how numerical trouble ends an LP
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4  # the first is HiGHS's default
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# For programs that local search has already failed to satisfy.
PROOF_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# A callback on each simplex iteration costs more than a small LP does.
_INTERRUPTIBLE_NONZEROS = 200_000
# What a bound gives away for HiGHS's tolerances: a share of itself, and a share of the objective's reference.
_RELATIVE_SLACK, _ABSOLUTE_SLACK = 1e-6, 1e-9
_MET = 2e-6  # a MILP's optimum and the score of its layout can differ by this share
_LATE_SECONDS = 0.05  # HiGHS's own limit comes this long after the search's


@dataclass(frozen=True)
class Outcome:
    """The end of one solve, in the caller's units. `bound` is valid whatever the status."""

    status: Literal["optimal", "infeasible", "unfinished"]
    values: Floats | None
    objective: float
    bound: float
    least_resolved: float = 0.0  # a smaller objective is lost in the tolerances

    def bound_for(self, value: float) -> float:
        """The bound, or a layout's own value if the program's optimum is that, within the tolerances."""
        met = self.status == "optimal" and abs(value - self.objective) <= _MET * self.objective
        return value if met and value >= self.least_resolved else self.bound


class _Row(NamedTuple):
    """A constraint that has not been passed to HiGHS yet."""

    variables: Ints
    weights: Floats
    lower: float
    upper: float


class Program:
    """A linear minimisation over numbered variables.

    `reference` is about the objective of a good solution. The costs are scaled by it on their way to HiGHS,
    and results are scaled back. Without one, they go as they are, which suits counts.
    """

    def __init__(self, reference: float | None = None, **options: Any) -> None:
        self._highs = highspy.Highs()
        self.set(**_OPTIONS | options)
        self.variable_count = self.row_count = self.nonzeros = 0
        self.offset = 0.0
        self._reference = reference if reference is not None and 0 < reference < math.inf else None
        self._factor = objective_factor(self._reference or 0)
        self._integer = self._holds_relaxation = False
        self._pending: list[_Row] = []

    def set(self, **options: Any) -> None:
        """Set HiGHS options."""
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def ignore_above(self, objective: float) -> None:
        """Look only for solutions up to an objective. Without one, the program counts as infeasible."""
        self.set(objective_bound=objective * self._factor)

    def variables(
        self, shape: Any, *, lower: Any = 0.0, upper: Any = 1.0, cost: Any = 0.0, integer: bool = False
    ) -> Ints:
        """Add an array of variables and return their numbers."""
        numbers = self.variable_count + np.arange(np.prod(shape), dtype=np.int64).reshape(shape)
        count, none = numbers.size, np.empty(0, np.int32)
        given = (np.multiply(cost, self._factor), lower, upper)
        spread = (np.broadcast_to(np.asarray(one, float), numbers.shape).ravel() for one in given)
        self._highs.addCols(count, *spread, 0, none, none, np.empty(0))
        if integer and count:
            self._highs.changeColsIntegrality(
                count, numbers.ravel().astype(np.int32), np.ones(count, np.uint8)
            )
            self._integer = True
        self.variable_count += count
        return numbers

    def restrict(self, variables: Any, lower: Any, upper: Any) -> None:
        """Set the bounds of variables."""
        numbers, lows, highs = (np.ravel(one) for one in np.broadcast_arrays(variables, lower, upper))
        self._highs.changeColsBounds(len(numbers), numbers.astype(np.int32), lows * 1.0, highs * 1.0)

    def minimise(self, *terms: Term) -> None:
        """Set the objective."""
        numbers, weights = _flat(terms)
        costs = np.bincount(numbers, weights, self.variable_count) * self._factor
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def row(self, *terms: Term, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Add one constraint on the sum of the terms."""
        numbers, weights = _flat(terms)
        self._pending.append(_Row(numbers, weights, lower, upper))
        self.row_count += 1
        self.nonzeros += len(numbers)

    def rows(self, matrix: Any, lower: Any = -math.inf, upper: Any = math.inf) -> None:
        """Add the constraints of a matrix whose columns are the first variables."""
        matrix = sparse.csr_matrix(matrix, dtype=float)
        self.row_count += matrix.shape[0]
        self.nonzeros += matrix.nnz
        self._pass(matrix, lower, upper)

    def each(self, *terms: Term, lower: Any = -math.inf, upper: Any = math.inf) -> None:
        """Add one constraint per element, for terms that all broadcast to one shape."""
        parts = np.broadcast_arrays(*(part for term in terms for part in term), lower, upper)
        *flat, lows, highs = (np.ravel(part) for part in parts)
        position = (np.tile(np.arange(len(lows)), len(terms)), np.concatenate(flat[1::2]).astype(np.int64))
        shape = (len(lows), self.variable_count)
        self.rows(sparse.coo_matrix((np.concatenate(flat[::2]) * 1.0, position), shape=shape), lows, highs)

    def _pass(self, matrix: Any, lower: Any, upper: Any) -> None:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        count = matrix.shape[0]
        limits = (np.array(np.broadcast_to(one, count), dtype=float) for one in (lower, upper))
        status = self._highs.addRows(
            count, *limits, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        if status == highspy.HighsStatus.kError:
            raise InputError("The numbers are too large for the MILP solver. Use larger units.")

    def _flush(self) -> None:
        if self._pending:
            numbers, weights, lows, highs = zip(*self._pending, strict=True)
            starts = np.cumsum([0, *map(len, numbers)])
            parts = (np.concatenate(weights), np.concatenate(numbers), starts)
            self._pass(sparse.csr_matrix(parts, shape=(len(lows), self.variable_count)), lows, highs)
            self._pending = []
        self._highs.changeObjectiveOffset(self.offset * self._factor)

    def free_variables(self) -> int:
        """The number of variables that are not fixed."""
        _, _, _, lower, upper, _ = self._highs.getCols(
            self.variable_count, np.arange(self.variable_count, dtype=np.int32)
        )
        return int((lower < upper).sum())

    def write(self, path: Path) -> None:
        """Save the program as an LP or MPS file."""
        self._flush()
        if path.suffix not in (".lp", ".mps"):
            raise InputError(f"{path.name}: the name must end in .lp or .mps.")
        if not path.parent.is_dir() or self._highs.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise InputError(f"{path} cannot be written. Check that its folder exists.")

    def solve(
        self,
        search: Search,
        *,
        relax: bool = False,
        cancel: threading.Event | None = None,
        on_solution: Callable[[Floats], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Outcome:
        """Solve until done, or until the search halts or `cancel` is set."""
        self._flush()
        highs, integer = self._highs, self._integer and not relax

        def interrupt(event: Any) -> None:
            if integer and on_bound is not None and math.isfinite(event.data_out.mip_dual_bound):
                on_bound(self._safe(event.data_out.mip_dual_bound))
            event.interrupt(search.halt.is_set() or (cancel is not None and cancel.is_set()))

        if integer and self._holds_relaxation:
            highs.clearSolver()  # straight after its own LP, a MILP can report a bound above its optimum
        self._holds_relaxation = not integer
        highs.clearCallbacks()
        if integer:
            highs.cbMipInterrupt.subscribe(interrupt)
        elif self.nonzeros > _INTERRUPTIBLE_NONZEROS:
            highs.cbSimplexInterrupt.subscribe(interrupt)
        if integer and on_solution is not None:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(np.array(event.data_out.mip_solution))
            )
        # The limit only ends a solve that ignores interrupts. HiGHS counts it over all runs of an LP.
        spent = 0 if integer else highs.getRunTime()
        self.set(solve_relaxation=relax, time_limit=spent + max(0.0, search.seconds_left()) + _LATE_SECONDS)
        highs.run()
        if not integer and highs.getModelStatus() in _LOST:
            self._run_afresh()
        highs.clearCallbacks()
        return self._outcome(integer)

    def _run_afresh(self) -> None:
        """Where the dual simplex has lost its way, the primal one seldom does."""
        self._highs.clearSolver()
        self.set(simplex_strategy=_PRIMAL_SIMPLEX)
        self._highs.run()
        self.set(simplex_strategy=_DUAL_SIMPLEX)

    def _safe(self, bound: float) -> float:
        """A bound of HiGHS in the caller's units, less the tolerances."""
        bound /= self._factor
        return bound - _RELATIVE_SLACK * abs(bound) - _ABSOLUTE_SLACK * (self._reference or 1)

    def _outcome(self, integer: bool) -> Outcome:
        highs = self._highs
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return Outcome("infeasible", None, math.inf, math.inf)
        feasible = (
            info.primal_solution_status == highspy.kSolutionStatusFeasible or status == _STATUS.kOptimal
        )
        values = np.array(highs.getSolution().col_value) if feasible else None
        objective = info.objective_function_value if feasible else math.inf
        solved = status == _STATUS.kOptimal
        bound = objective if solved else -math.inf
        if integer and math.isfinite(info.mip_dual_bound):  # below the optimum where a gap is allowed
            bound = min(objective, info.mip_dual_bound)
        return Outcome(
            "optimal" if solved else "unfinished",
            values,
            objective / self._factor,
            self._safe(bound),
            least_resolved=(self._reference or 0) / RESOLVED,
        )


def _flat(terms: tuple[Term, ...]) -> tuple[Ints, Floats]:
    pairs = [np.broadcast_arrays(*term) for term in terms]
    numbers = np.concatenate([np.ravel(variables) for _, variables in pairs]).astype(np.int64)
    return numbers, np.concatenate([np.ravel(weights) for weights, _ in pairs]).astype(float)


def center_variables(program: Program, count: int, required: Ints, cost: float = 0.0) -> Ints:
    """One binary per column, with the required ones fixed to 1."""
    return program.variables(count, lower=np.isin(np.arange(count), required), cost=cost, integer=True)
