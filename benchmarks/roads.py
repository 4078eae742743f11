"""Reading a large network and finding all trips: python -m benchmarks.roads"""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import havenmap as hm
from benchmarks import city
from benchmarks.document import markdown_table, replace_table
from benchmarks.measuring import peak_megabytes

SITES, CANDIDATES = 20_000, 200


def alone(work: Callable[..., Any], *arguments: Any) -> Any:
    """Do something in a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def _measured(homes: Path, halls: Path, roads: Path) -> list[str]:
    began = time.perf_counter()
    region = hm.read(homes, candidates=halls, network=roads, snap="road")
    read = time.perf_counter() - began
    region.matrix  # noqa: B018
    return [f"{read:.1f} s", f"{time.perf_counter() - began:.1f} s", f"{peak_megabytes():,.0f} MB"]


def main() -> None:
    """Write the table into docs/benchmarks.md."""
    hm.read("example:town").find_routes()  # compiles
    rows = []
    for nodes in (50_000, 500_000):
        for name in ("roads.gpkg", "roads.osm.pbf"):
            with tempfile.TemporaryDirectory() as made:
                homes = city.write_places(Path(made) / "home.csv", SITES, nodes)
                halls = city.write_places(Path(made) / "hall.csv", CANDIDATES, nodes, room=100)
                roads = alone(city.write_roads, Path(made) / name, nodes)
                rows.append(
                    [f"{nodes:,}", name.removeprefix("roads"), *alone(_measured, homes, halls, roads)]
                )
                print(*rows[-1], flush=True)
    replace_table("roads", markdown_table("Junctions|Format|Read|With all trips|Peak memory", rows))


if __name__ == "__main__":
    main()
