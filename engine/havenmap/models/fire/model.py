"""Shelters under wildfire: the probabilistic p-center problem under pressure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from havenmap import limits
from havenmap._arrays import Floats, Ints
from havenmap.errors import InputError, Remedy
from havenmap.models.base import Model, Obstacle, option, site_weights
from havenmap.models.evaluation import Evaluation
from havenmap.models.fire.dead_ends import describe_dead_ends
from havenmap.models.fire.evacuation import Evacuation
from havenmap.models.fire.rows import FireRows
from havenmap.models.forms import Form, MinMax, SumOfMaxima
from havenmap.region import Note, Region, Scenario
from havenmap.region.travel import GraphTravel, RoadTravel
from havenmap.wording import amount, counted

CUT_OFF_RULES = ("shelter", "report")


class Fires(NamedTuple):
    """The scenarios that count, ready for scoring."""

    names: list[str]
    weights: Floats
    evacuation: Evacuation


@lru_cache(maxsize=4)
def _prepared(
    region: Region, ignition: str | None, scenarios: tuple[Scenario, ...] | None, rule: str
) -> Fires:
    sites = region.sites
    limits.check("Zones in a fire model", len(sites), limits.FIRE_ZONES, "Merge zones or cut the map.")
    if scenarios is None:
        weights = site_weights(region, ignition)
        burning = np.flatnonzero(weights)
        names, fires, weights = list(map(sites.label, burning)), list(burning[:, None]), weights[burning]
    else:
        kept = [one for one in scenarios if one.weight > 0]
        names, weights = [one.name for one in kept], np.array([one.weight for one in kept], dtype=float)
        fires = [np.unique(sites.find(one.zones, f"Scenario '{one.name}'")) for one in kept]
    return Fires(names, weights / weights.sum(), Evacuation(region.zone_graph, fires, rule == "report"))


@dataclass(frozen=True)
class Fire(Model):
    """Minimise the mean, over fire scenarios, of the longest evacuation.

    No route enters a burning zone. People in a burning zone without a shelter may run any way, so they
    cost the worst of their exits. docs/models.md has the full rules.

    Source: Demange, Haddad and Murat, "Approximating the probabilistic p-Center problem under
    pressure", 2024.
    """

    name = "fire"
    title = "Wildfire, on average"
    question = "A wildfire may block the way to shelter"
    measure = "longest evacuation, averaged over the fires,"

    ignition: str | None = field(
        default=None, metadata=option("column", "How likely a fire is", "column of weights; equal by default")
    )
    scenarios: Sequence[Any] | None = field(
        default=None,
        metadata=option("scenarios", "Fires", "table of scenario, zone, weight; or fire polygons"),
    )
    cut_off: str = field(
        default="shelter",
        metadata=option("choice", "Zones that a fire cuts off", "shelter or only report them", CUT_OFF_RULES),
    )

    def __post_init__(self) -> None:
        if self.cut_off not in CUT_OFF_RULES:
            raise InputError(f"Choose shelter or report, not '{self.cut_off}'.", "cut_off")
        if self.scenarios is None:
            return
        if self.ignition is not None:
            raise InputError(
                "Give a column of ignition or scenarios, not both: scenarios carry their own weights.",
                "ignition",
                "scenarios",
            )
        scenarios = tuple(Scenario(**one) if isinstance(one, Mapping) else one for one in self.scenarios)
        if not all(isinstance(one, Scenario) for one in scenarios):
            raise InputError("Scenarios must be Scenario objects. Read a file with havenmap.read_scenarios.")
        if not any(one.weight > 0 for one in scenarios):
            raise InputError("Give at least one scenario with a weight above 0.")
        object.__setattr__(self, "scenarios", scenarios)

    def fires(self, region: Region) -> Fires:
        """The scenarios on a region."""
        return _prepared(region, self.ignition, self.scenarios, self.cut_off)

    def _combine(self, radii: Floats, weights: Floats) -> float:
        return float(radii @ weights)

    def unit(self, region: Region) -> str:
        return region.zone_unit

    def meaning(self, objective: float, unit: str, p: int, distance_unit: str) -> str:
        caveat = ", leaving out the zones that a fire cuts off" if self.cut_off == "report" else ""
        return f"With {counted(p, 'shelter')}, the {self.measure} is {amount(objective, unit)}{caveat}."

    def score(self, region: Region, centers: Ints) -> float:
        fires = self.fires(region)
        return self._combine(fires.evacuation.radii(region.candidate_zones[centers]).radius, fires.weights)

    def quick_score(self, region: Region, centers: Ints) -> float:
        return float(region.nearest(centers).cost.max())

    def cautions(self, region: Region, centers: Ints) -> list[Note]:
        cautions = super().cautions(region, centers)
        if isinstance(region.travel, RoadTravel):
            text = (
                f"In model {self.name} a fire closes zones and not roads, so a route may run through it. "
                "Model shelter closes the roads."
            )
            cautions.append(Note(text, "model", True, value="shelter"))
        return cautions

    def _rows(self, region: Region, columns: Ints) -> FireRows:
        return FireRows(self.fires(region).evacuation, region.candidate_zones[columns])

    def form(self, region: Region, columns: Ints) -> Form:
        return SumOfMaxima(self._rows(region, columns), self.fires(region).weights)

    def hard_to_serve(self, region: Region) -> Obstacle | None:
        found = describe_dead_ends(region)
        if found is None or self.cut_off == "report":
            return None
        reason = f"{found.reason} They can also be only reported, not sheltered."
        return Obstacle(reason, found.details | {"remedies": [Remedy("cut_off", "report")._asdict()]})

    def explain(self, region: Region, centers: Ints) -> Evaluation:
        """The routes without fire, and each scenario's radius."""
        names, weights, evacuation = self.fires(region)
        shelters, ids = region.candidate_zones[centers], region.sites.ids
        distance, reached = evacuation.calm(shelters)
        reached = np.where(reached < 0, np.arange(len(reached)), reached)
        for _ in range(len(reached).bit_length()):
            reached = reached[reached]
        center_in = np.full(len(ids), -1)
        center_in[shelters] = centers
        radii, unit = evacuation.radii(shelters).radius, self.unit(region)
        result = Evaluation.sent(
            region, centers, self._combine(radii, weights), unit, center_in[reached], distance
        )
        nodes = np.arange(max(len(ids), region.candidate_places.max() + 1))
        nodes[region.candidate_places] = region.candidate_zones
        result.distance_unit, result.travel = unit, GraphTravel(evacuation.graph, nodes)
        trapped = [[ids[at] for at in zones] for zones in evacuation.trapped]
        result.tables["scenarios"] = pd.DataFrame(
            {"scenario": names, "weight": weights, "radius": radii, "trapped": trapped}
        )
        if self.scenarios is None:
            result.site_columns["radius if it burns"] = caused = np.full(len(ids), np.nan)
            caused[np.concatenate(evacuation.fires)] = radii
        if region.links is None:
            result.notes.append("Fire routes follow links to each site's Delaunay neighbours.")
        if any(trapped):
            zones = counted(len(set().union(*trapped)), "zone")
            result.notes.append(
                f"{sum(map(bool, trapped))} of the {len(names)} fires cut off {zones} in all."
            )
        return result


@dataclass(frozen=True)
class FireWorst(Fire):
    """Minimise the longest evacuation in the worst fire scenario. Source: as for `Fire`, section 2.2."""

    name = "fire-worst"
    title = "Wildfire, at its worst"
    question = "Even the worst wildfire should leave a short way to shelter"
    measure = "longest evacuation in the worst fire"

    def _combine(self, radii: Floats, weights: Floats) -> float:
        return float(radii.max())

    def form(self, region: Region, columns: Ints) -> Form:
        rows = self._rows(region, columns)
        return MinMax(rows, rows.second_nearest)
