"""Put users' names and values into a one-line message."""

from collections.abc import Iterable
from typing import Any

_LONGEST_QUOTE = 40  # characters, with the ellipsis
_ELLIPSIS = "..."


def quoted(text: object) -> str:
    """Return user text in quotes, cut short and with its control characters escaped."""
    plain = str(text)
    if len(plain) > _LONGEST_QUOTE:
        plain = plain[: _LONGEST_QUOTE - len(_ELLIPSIS)] + _ELLIPSIS
    return repr(plain)


def listed(items: list[str], most: int = 6) -> str:
    """Join the first `most` items with commas, and say how many more there are."""
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def listed_names(names: Iterable[Any], most: int = 6) -> str:
    """Quote each name, and list them as `listed` does."""
    return listed([quoted(name) for name in names], most)
