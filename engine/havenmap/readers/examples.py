"""The bundled examples. data/README.md has their credits."""

from pathlib import Path
from typing import NamedTuple

from havenmap.errors import InputError

PREFIX = "example:"


class Example(NamedTuple):
    """A bundled file, with settings that show it well."""

    file: str
    title: str
    p: int
    probability: str
    population: str


EXAMPLES = {
    "georgia": Example("georgia.geojson", "Georgia's counties, 1990", 3, "call_chance", "population"),
    "sardinia": Example("sardinia.csv", "Sardinia's towns", 5, "call_chance", "population"),
    "valley": Example("valley.csv", "Synthetic valley (points)", 3, "call_chance", "population"),
    "hills": Example("hills.geojson", "Synthetic hills (zones)", 5, "call_chance", "population"),
}


def app_folder() -> Path:
    """The folder with app.py, pages and data: inside an installed package, or the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app").is_dir() else package.parents[1]


def resolved(source: object) -> object:
    """The path of `example:NAME`; anything else as it is."""
    if not isinstance(source, str) or not source.startswith(PREFIX):
        return source
    name = source.removeprefix(PREFIX)
    if name not in EXAMPLES:
        raise InputError(f"There is no example '{name}'. The examples are {', '.join(EXAMPLES)}.")
    return app_folder() / "data" / EXAMPLES[name].file
