"""Albareda-Sambola, Hinojosa, Marín and Puerto, "When centers can fail: A close second opportunity", 2015."""

from collections.abc import Callable

from havenmap.formulations.blocks import milp
from havenmap.formulations.next_center import programs
from havenmap.formulations.stratified import on_strata
from havenmap.formulations.stratified.programs import f1 as classic
from havenmap.models.forms import Backup
from havenmap.solvers.highs import Program
from havenmap.solvers.method import Switches
from havenmap.solvers.search import Search

_FIXING = {"upper-bound": "drop the trips that cost more than the interchange heuristic's value"}


def _on_backup(
    formulation: Callable[[Search, Backup, Switches], Program],
) -> Callable[[Search, Switches], Program]:
    def build(search: Search, on: Switches) -> Program:
        form = search.task.form
        # With no failures the problem is the p-center.
        return formulation(search, form, on) if isinstance(form, Backup) else on_strata(classic)(search, on)

    return build


METHODS = (
    milp(
        "f1",
        "F1: path variables",
        _on_backup(programs.f1),
        _FIXING | {"closest-backup": "(8) in place of (4)", "same-backup": "(9)"},
    ),
    milp(
        "f2",
        "F2: two-index variables",
        _on_backup(programs.f2),
        _FIXING
        | {"remote": "drop each site's p - 2 farthest centers", "count-far": "(16)", "count-near": "(17)"},
    ),
    milp("f3", "F3: center variables alone, with pairs for ties", _on_backup(programs.f3), _FIXING),
    milp(
        "f4",
        "F4: covering variables",
        _on_backup(programs.f4),
        _FIXING | {"pair-count": "(25)", "cover": "(26), (31)"},
    ),
)
