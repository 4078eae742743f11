"""The largest inputs that Havenmap accepts. docs/limits.md gives the reasons."""

from havenmap.errors import InputError

FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 1000 * 2**20
ARCHIVE_MEMBERS = 2_000
SITES = 100_000
NETWORK_NODES = 1_000_000
MATRIX_CELLS = 25_000_000
FIRE_ZONES = 5_000
CAPACITY_CELLS = 4_000_000


def check(what: str, size: int, limit: int, remedy: str) -> None:
    """Refuse a size past its limit."""
    if size > limit:
        raise InputError(f"{what}: {size:,} is past the limit of {limit:,}. {remedy}")
