"""The methods that each model can be solved by."""

from havenmap.errors import InputError
from havenmap.solvers import default
from havenmap.solvers.method import Method, Switches

_OWN = (
    Method(
        "auto",
        True,
        "Local search, then a proof until the time limit",
        lambda search, _: default.exact(search),
    ),
    Method(
        "heuristic",
        False,
        "Local search of fixed effort, with a quick bound",
        lambda search, _: default.heuristic(search),
    ),
    Method(
        "exact",
        True,
        "The same as auto, whose proofs start from local search",
        lambda search, _: default.exact(search),
    ),
)
OWN_NAMES = tuple(one.name for one in _OWN)


def methods_for(model: str) -> tuple[Method, ...]:
    """Havenmap's own methods, then those of the papers."""
    from havenmap.formulations import PUBLISHED

    return _OWN + PUBLISHED.get(model, ())


def find_method(model: str, wanted: str) -> tuple[Method, Switches]:
    """Read `NAME` or `NAME+switch+other`."""
    name, *switches = wanted.strip().lower().split("+")
    known = _OWN if name in OWN_NAMES else methods_for(model)
    for method in known:
        if method.name == name:
            return method, method.chosen(switches)
    raise InputError(f"Model {model} has no method '{name}'. It has {', '.join(one.name for one in known)}.")
