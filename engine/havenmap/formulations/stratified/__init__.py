"""Albareda-Sambola, Martínez-Merino and Rodríguez-Chía, "The stratified p-center problem", 2019."""

from collections.abc import Callable

import numpy as np

from havenmap.formulations.blocks import milp
from havenmap.formulations.stratified import programs
from havenmap.formulations.stratified.levels import REDUCTIONS, Strata, single_stratum
from havenmap.models.forms import SumOfMaxima
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search

Formulation = Callable[[Search, Strata, Switches], Program]
F2_SWITCHES = {
    "stratum-levels": "(17), (18): only the stratum's own levels",
    "prime": "F2′, (19): rows only at each site's levels",
}
F3_SWITCHES = {"site-levels": "(26), (27): rows only at each site's levels"} | REDUCTIONS
_RELAX = {"relax": "propositions 3.2 and 3.6: z need not be whole"}
_F5_SWITCHES = (
    _RELAX
    | REDUCTIONS
    | {
        "all-levels": "(41) in place of (36)",
        "aggregate": "(42) in place of (36), or (43) with all-levels",
        "by-site": "(44) in place of (36)",
        "link": "(40) as valid inequalities",
        "closest": "(47)",
        "nested-radius": "(48)",
        "nested-level": "(49)",
        "nested-count": "(50)",
        "sorted": "(51)",
    }
)
# The paper's best: F5-(36)+(43)* with the binary algorithm, (45) and (46).
BEST = frozenset(("all-levels", "aggregate", "relax", "fix", "radius-bound"))


def on_strata(formulation: Formulation) -> Callable[[Search, Switches], Program]:
    """A formulation, applied to a task's strata. A plain min-max task has one."""

    def build(search: Search, on: Switches) -> Program:
        form = search.task.form
        if not isinstance(form, SumOfMaxima):
            return formulation(search, single_stratum(search), on)
        assert isinstance(form.rows, np.ndarray) and form.members is not None
        return formulation(search, Strata(form.rows, form.members, form.weights), on)

    return build


METHODS = (
    milp("f1", "F1: assignment variables", on_strata(programs.f1)),
    milp("f2", "F2: one variable per stratum and radius", on_strata(programs.f2), F2_SWITCHES),
    milp("f3", "F3: covering variables per stratum", on_strata(programs.f3), F3_SWITCHES),
    milp(
        "f4",
        "F4: covering variables per site",
        on_strata(programs.f4),
        _RELAX | {"sum": "(34) in place of (31)", "fix": REDUCTIONS["fix"]},
    ),
    milp("f5", "F5: covering variables per stratum and site", on_strata(programs.f5), _F5_SWITCHES),
)
