"""A benchmark case, and its data."""

import csv
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

import havenmap as hm
from benchmarks.synthetic import write_map

RESULTS = Path(__file__).parent / "results"
LONG_SECONDS, PEER_SECONDS, QUICK_SECONDS = 120, 40, 2
REAL_MAPS = {
    "georgia": "Georgia",
    "corsica/corse-du-sud.geojson": "Corse-du-Sud",
    "corsica/corse.geojson": "Corsica",
}


@dataclass(frozen=True)
class Case:
    """One run. `method` may also be one of `peers.PEERS`."""

    instance: str
    model: hm.Model
    p: int | None
    seconds: float = LONG_SECONDS
    method: str = "auto"
    first: int | None = None
    variant: str = ""
    reference: float | None = field(default=None, compare=False)
    alone: bool = False  # in a process of its own, to measure its memory

    @property
    def problem(self) -> str:
        """What is solved."""
        size = f" n={self.first}" if self.first else ""
        return (
            f"{self.model.name} {self.variant} {self.instance}{size}{f' p={self.p}' if self.p else ''}"
        ).replace("  ", " ")

    @property
    def key(self) -> str:
        """The run's name among the results."""
        return f"{self.problem} {self.method} {self.seconds:g}s"


def shared() -> Path:
    """The folder of benchmark data."""
    if not os.environ.get("HAVENMAP_SHARED"):
        raise SystemExit("Skipped: set HAVENMAP_SHARED to the folder of benchmark data.")
    return Path(os.environ["HAVENMAP_SHARED"])


def files_of(case: Case) -> tuple[Path, dict[str, Any]]:
    """The file of a case's sites, and its options for reading."""
    name, kind, _, size = case.instance, *case.instance.partition("-")
    if kind in ("zones", "points"):
        sites, _, candidates = size.partition("x")
        apart = {"candidates": write_map(int(candidates), False, RESULTS)} if candidates else {}
        return write_map(int(sites), kind == "zones", RESULTS), apart
    data = shared() / "data"
    if name == "seaside":
        return data / name / "people.shp", {"candidates": data / name / "assembly-areas.shp"}
    if name.startswith("pmed"):
        return data / f"orlib/{name}.txt", {
            "join": data / f"orlib-attributes/{name}.csv",
            "first": case.first,
        }
    if name == "san-francisco":
        folder = data / name
        return folder / "tracts.csv", {
            "candidates": folder / "candidates.csv",
            "matrix": folder / "distances.csv",
        }
    return data / (name if "/" in name else f"tsplib/{kind}.tsp"), {}


def _with_probabilities(region: hm.Region) -> hm.Region:
    """Synthetic ones, in the ranges of the reference rows."""
    draws = np.random.default_rng(0).random(len(region.sites))
    sites = region.sites.with_column("q", 0.01 + 0.99 * draws).with_column("q_low", 0.01 + 0.19 * draws)
    return replace(region, sites=sites)


def region_of(case: Case) -> hm.Region:
    """Read a case's region. A name that ends in "-floor" has its distances rounded down."""
    sites, options = ("example:georgia", {}) if case.instance == "georgia" else files_of(case)
    region = hm.read(sites, **options)
    if case.instance.endswith("-floor"):
        return hm.Region.from_matrix(np.floor(region.matrix))
    return _with_probabilities(region) if case.instance in REAL_MAPS else region


def reference(name: str) -> list[dict[str, Any]]:
    """The rows of a table of reference values."""
    with (shared() / "reference" / f"{name}.csv").open() as stream:
        return list(csv.DictReader(stream))
