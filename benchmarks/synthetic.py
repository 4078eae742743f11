"""Synthetic maps of any size."""

from pathlib import Path

import geopandas
import numpy as np
import shapely

STRATA = [f"s{at + 1}" for at in range(10)]


def write_map(size: int, zones: bool, folder: Path) -> Path:
    """Random points in a square of about 100 km, or their Voronoi zones, with seeded columns."""
    path = folder / f"{'zones' if zones else 'points'}-{size}.geojson"
    if not path.exists():
        random, frame = np.random.default_rng(size), shapely.box(0, 0, 0.9, 0.9)
        shapes = shapely.points(random.uniform(0, 0.9, (size, 2)))
        if zones:
            cells = shapely.voronoi_polygons(shapely.multipoints(shapes), extend_to=frame, ordered=True)
            shapes = shapely.intersection(shapely.get_parts(cells), frame)
        chance = random.uniform(0.01, 1, size).round(2)
        columns = {"id": np.arange(size) + 1, "q": chance, "people": random.integers(10, 1000, size)}
        columns |= {name: (random.random(size) < chance) * 1 for name in STRATA}
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(geopandas.GeoDataFrame(columns, geometry=list(shapes)).to_json(drop_id=True))
    return path
