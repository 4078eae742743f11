"""Dead ends of a zone graph, and the p-center model that puts a center in each."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from havenmap._arrays import Ints, indices
from havenmap.errors import listing
from havenmap.graph import Graph
from havenmap.models.base import Model, Obstacle, counted, nearest_distance
from havenmap.models.evaluation import Evaluation
from havenmap.models.forms import Form, MinMax
from havenmap.region import Region


@lru_cache(maxsize=4)
def dead_ends(graph: Graph) -> list[Ints]:
    """The minimal articulation components (MACs): the smallest parts that one zone can cut off.

    They are the blocks that touch exactly one articulation point, less that point.
    """
    import networkx as nx

    undirected: Any = nx.Graph(graph.pairs().tolist())
    joints = set(nx.articulation_points(undirected))
    blocks = nx.biconnected_components(undirected)
    return [
        indices(zones) for zones in sorted(sorted(one - joints) for one in blocks if len(one & joints) == 1)
    ]


def describe_dead_ends(region: Region) -> Obstacle | None:
    """Name the dead ends and the islands."""
    ends, parts = dead_ends(region.zone_graph), region.zone_graph.parts()
    islands = np.flatnonzero(parts != np.bincount(parts).argmax())
    words = []
    if ends:
        names = (
            f"the main part of {len(zones)} zones"
            if 2 * len(zones) > len(parts) > 8
            else " + ".join(map(region.sites.label, zones[:3]))
            + f" + {len(zones) - 3} more" * (len(zones) > 3)
            for zones in ends
        )
        words.append(f"One fire can cut off {counted(len(ends), 'dead end')}: {listing(names, 10)}.")
    if len(islands):
        words.append(f"No link joins these to the rest: {listing(map(region.sites.label, islands))}.")
    named = [[region.sites.ids[at] for at in zones] for zones in ends]
    details = {"dead_ends": named, "islands": [region.sites.ids[at] for at in islands]}
    return Obstacle(" ".join(words), details) if words else None


@dataclass(frozen=True)
class Mac(Model):
    """Minimise max dᵢ, with two or more centers and one in every minimal articulation component.

    Source: Demange, Haddad and Murat, "Approximating the probabilistic p-Center problem under
    pressure", 2024, section 3.2.
    """

    name = "mac"
    title = "A shelter in every dead end"
    question = "No single fire should cut anyone off from shelter"
    measure = "longest trip"

    def fewest_centers(self) -> int:
        return 2

    def score(self, region: Region, centers: Ints) -> float:
        sheltered = np.zeros(len(region.sites), dtype=bool)
        sheltered[region.candidate_zones[centers]] = True
        if len(centers) < 2 or not all(sheltered[zones].any() for zones in dead_ends(region.zone_graph)):
            return np.inf
        return float(nearest_distance(region, centers).max())

    def form(self, region: Region, columns: Ints) -> Form:
        zones = region.candidate_zones[columns]
        rows = [np.where(np.isin(zones, end), 0, np.inf) for end in dead_ends(region.zone_graph)]
        return MinMax(np.vstack([region.matrix.take(columns, axis=1), *rows]))

    def hard_to_serve(self, region: Region) -> Obstacle | None:
        return describe_dead_ends(region)

    def explain(self, region: Region, centers: Ints) -> Evaluation:
        result = super().explain(region, centers)
        result.site_columns["dead end"] = inside = np.zeros(len(region.sites), dtype=bool)
        for zones in dead_ends(region.zone_graph):
            inside[zones] = 2 * len(zones) <= len(inside)  # by definition the main part can be a MAC too
        return result
