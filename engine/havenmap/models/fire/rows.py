"""The rows of a fire model, handed out as layouts show that they matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from havenmap._arrays import Bools, Floats, Ints, indices
from havenmap.models.fire.evacuation import NO_FIRE, Evacuation
from havenmap.models.forms import SeveralNearest


class RowKey(NamedTuple):
    """One way to shelter: from a zone, or by an exit to it."""

    scenario: int  # NO_FIRE for the calm route
    zone: int
    exit: int = -1


@dataclass(frozen=True)
class FireRows:
    """A row source whose keys are `RowKey`s.

    No fire shortens a route, so a zone's calm row may stand in every scenario that does not trap it.
    """

    evacuation: Evacuation
    zones: Ints

    def first(self) -> list[RowKey]:
        keys = [RowKey(NO_FIRE, zone) for zone in range(self.evacuation.graph.size)]
        return [key for key, counts in zip(keys, self.members(keys).sum(axis=1), strict=True) if counts]

    def every(self) -> list[RowKey]:
        """The keys of all rows under fire."""
        evacuation, keys, way = self.evacuation, [], 0
        for scenario, exits in enumerate(evacuation.exits):
            zones = np.setdiff1d(
                np.arange(evacuation.graph.size),
                np.r_[evacuation.fires[scenario], evacuation.trapped[scenario]],
            )
            keys += [RowKey(scenario, zone) for zone in zones.tolist()]
            keys += [RowKey(scenario, one.path[-1], way + at) for at, one in enumerate(exits)]
            way += len(exits)
        return keys

    def second_nearest(self) -> SeveralNearest | None:
        """If each shelter's zone may burn alone and traps nobody, the others need a second shelter."""
        evacuation, size = self.evacuation, self.evacuation.graph.size
        alone = [fire[0] for fire in evacuation.fires if len(fire) == 1]
        if any(map(len, evacuation.trapped)) or len(np.intersect1d(self.zones, alone)) < len(self.zones):
            return None
        hosts = np.full(size, -1)
        hosts[self.zones] = np.arange(len(self.zones))
        return SeveralNearest(self.costs([RowKey(NO_FIRE, zone) for zone in range(size)]), 2, False, hosts)

    def binding(self, centers: Ints) -> tuple[list[RowKey], Floats]:
        radius, zones, ways = self.evacuation.radii(self.zones[centers])
        calm = self.evacuation.calm(self.zones[centers]).distance
        scenarios = np.where((ways < 0) & (radius == calm[zones]), NO_FIRE, np.arange(len(radius)))
        keys = np.column_stack([scenarios, zones, ways])[zones >= 0]
        return [RowKey(*key) for key in keys.tolist()], radius[zones >= 0]

    def costs(self, keys: Sequence[Any]) -> Floats:
        return np.array([self.evacuation.row(*key)[self.zones] for key in keys]).reshape(-1, len(self.zones))

    def members(self, keys: Sequence[Any]) -> Bools:
        scenarios, zones, _ = indices(keys).reshape(-1, 3).T
        members = scenarios[:, None] == np.arange(len(self.evacuation.fires))
        calm = np.flatnonzero(scenarios == NO_FIRE)
        members[calm] = True
        for scenario, trapped in enumerate(self.evacuation.trapped):
            if len(trapped) and len(calm):
                members[calm[np.isin(zones[calm], trapped)], scenario] = False
        return members
