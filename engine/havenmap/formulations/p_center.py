"""The classic p-center models: the stratified paper's F1, F2 and F3 with a single stratum."""

from collections.abc import Callable

import numpy as np

from havenmap.errors import InputError
from havenmap.formulations import stratified
from havenmap.formulations.blocks import check_size, milp
from havenmap.formulations.stratified import programs
from havenmap.formulations.stratified.levels import Strata
from havenmap.models.forms import MinMax
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search


def one_stratum(formulation: stratified.Formulation) -> Callable[[Search, Switches], Program]:
    """A stratified formulation, applied to a plain min-max task."""

    def build(search: Search, on: Switches) -> Program:
        form, cells = search.task.form, search.task.region.cells
        if not isinstance(form, MinMax):
            raise InputError("The published formulations have no capacities. Use --method auto.")
        if not isinstance(form.rows, np.ndarray):
            check_size(cells, max(4 * cells, cells**1.5 / 2))
            raise AssertionError("A region too large to hold is too large for a formulation.")
        return formulation(search, Strata(form.rows, np.ones((len(form.rows), 1), bool), np.ones(1)), on)

    return build


METHODS = (
    milp("classic", "The assignment model (Daskin)", one_stratum(programs.f1), {"relax": "x need not be whole"}),
    milp("elloumi", "The radius model of Elloumi, Labbé and Pochet", one_stratum(programs.f3), {name: stratified.F3_SWITCHES[name] for name in ("site-levels", "fix", "lp-bound")}),
    milp("calik-tansel", "The radius model of Calik and Tansel", one_stratum(programs.f2), {"prime": stratified.F2_SWITCHES["prime"]}),
)
