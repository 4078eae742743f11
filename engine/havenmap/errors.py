"""The errors that Havenmap raises on purpose."""

from collections.abc import Iterable


class HavenmapError(Exception):
    """Base class of every error whose message is meant for the user."""


class InputError(HavenmapError, ValueError):
    """A file or a setting cannot be used. The message names the cause and the remedy."""


class NoPlanError(HavenmapError):
    """The search ended before it found a layout, and without proving that none exists."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
