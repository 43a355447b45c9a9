"""Put users' names and values into a one-line message."""

import shlex
from collections.abc import Iterable
from typing import Any


def quoted(text: object) -> str:
    """User text, cut short and with control characters escaped, for a one-line message."""
    plain = str(text)
    return repr(plain if len(plain) <= 40 else plain[:37] + "...")


def listed(items: list[str], most: int = 6) -> str:
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def listed_names(names: Iterable[Any], most: int = 6) -> str:
    return listed([quoted(name) for name in names], most)


def flag(name: str, *values: object) -> str:
    """A flag that can be pasted into a shell."""
    return " ".join([f"--{name}", *(shlex.quote(str(value)) for value in values)])
