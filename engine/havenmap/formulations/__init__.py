"""The papers' own methods, by model. docs/methods.md maps each to its source and lists the corrections."""

from havenmap.formulations import alpha_closest, fire, next_center, p_center, probabilistic, stratified
from havenmap.solvers.method import Method

PUBLISHED: dict[str, tuple[Method, ...]] = {
    "p-center": (*p_center.METHODS, fire.TWO_APPROXIMATION),
    "partial": (*p_center.METHODS, fire.TWO_APPROXIMATION),
    "probabilistic": probabilistic.METHODS,
    "stratified": stratified.METHODS,
    "next-center": next_center.METHODS,
    "alpha-closest": alpha_closest.METHODS,
    "mac": (fire.ALGORITHM_1, fire.TREE),
    "fire": (fire.ALGORITHM_1, fire.MILP),
    "fire-worst": (fire.MILP,),
}
