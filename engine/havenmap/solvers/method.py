"""What a way of solving looks like to the front door."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from havenmap.errors import InputError
from havenmap.solvers.highs import Program
from havenmap.solvers.search import Search

Switches = frozenset[str]


@dataclass(frozen=True)
class Method:
    """A named method. `NAME+switch+other` turns switches on, and `NAME+all` turns on every one."""

    name: str
    exact: bool
    summary: str
    run: Callable[[Search, Switches], object]
    switches: Mapping[str, str] = field(default_factory=dict)
    build: Callable[[Search, Switches], Program] | None = None  # its MILP, if it is one

    def chosen(self, names: list[str]) -> Switches:
        """Check the switches asked for."""
        for name in names:
            if name != "all" and name not in self.switches:
                known = ", ".join(self.switches) or "none"
                raise InputError(f"Method {self.name} has no switch '{name}'. Its switches: {known}.")
        return frozenset(self.switches if "all" in names else names)
