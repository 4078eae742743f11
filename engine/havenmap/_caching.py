"""A base for frozen dataclasses that cache what they work out."""

from dataclasses import fields
from typing import Any


class Caching:
    """Pickles its fields alone: the caches are large, and another thread may be filling them."""

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}  # type: ignore[arg-type]
