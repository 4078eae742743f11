"""The classic p-center models: the stratified paper's F1, F2 and F3 with a single stratum."""

from havenmap.formulations import stratified
from havenmap.formulations.blocks import milp
from havenmap.formulations.stratified import on_strata, programs

METHODS = (
    milp(
        "classic", "The assignment model (Daskin)", on_strata(programs.f1), {"relax": "x need not be whole"}
    ),
    milp(
        "elloumi",
        "The radius model of Elloumi, Labbé and Pochet",
        on_strata(programs.f3),
        {name: stratified.F3_SWITCHES[name] for name in ("site-levels", "fix", "lp-bound")},
    ),
    milp(
        "calik-tansel",
        "The radius model of Calik and Tansel",
        on_strata(programs.f2),
        {"prime": stratified.F2_SWITCHES["prime"]},
    ),
)
