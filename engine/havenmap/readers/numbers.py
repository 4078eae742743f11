"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "(x)", ".", "?"))
_SPACING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_FORMS = {
    "point": re.compile(r"[-+]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII),
    "comma": re.compile(r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][-+]?\d+)?", re.ASCII),
}
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


def parse(cell: str, decimal: str = "point") -> float | None:
    """A cell's number, or None. A percentage becomes a fraction."""
    if decimal == "point" and _PLAIN.fullmatch(cell):
        return float(cell)
    text = _SPACING.sub("", cell.replace("−", "-")).removesuffix("%").strip()
    if not _FORMS[decimal].fullmatch(text):
        return None
    number = float(text.replace(",", "") if decimal == "point" else text.replace(".", "").replace(",", "."))
    return number / 100 if cell.endswith("%") else number


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return parse(cell) is not None or parse(cell, "comma") is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            readings = [mark for mark in _FORMS if parse(cell, mark) is not None]
            if len(readings) == 1:
                marks.add(readings[0])
    return marks


def two_faced(cells: Sequence[str]) -> int | None:
    """The first cell, such as 1,234, whose value depends on the decimal mark."""
    for at, cell in enumerate(cells):
        if "." in cell or "," in cell:
            point, comma = parse(cell), parse(cell, "comma")
            if point is not None and comma is not None and point != comma:
                return at
    return None


def typed(cells: Sequence[str], decimal: str) -> Any:
    """Floats if every cell is a number or missing, floats mixed with the odd words, or else the text."""
    known = {cell: np.nan if cell.casefold() in MISSING else parse(cell, decimal) for cell in set(cells)}
    values = [known[cell] for cell in cells]
    words = sum(value is None for value in values)
    coded = any(len(cell) > 1 and cell[0] == "0" and cell[1].isdigit() and "," not in cell for cell in known)
    if coded or 2 * words > len(cells) or all(value is None or value != value for value in known.values()):
        return list(cells)
    if words:
        return np.array(
            [cell if value is None else value for cell, value in zip(cells, values, strict=True)], object
        )
    return np.array(values, dtype=float)


def as_text(value: Any) -> str:
    """A typed value as it would be written: 12.0 is 12, and nothing is empty."""
    if value is None or str(value) in ("nan", "<NA>", "NaT"):
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()
