"""How any layer refuses a test, or warns of one."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class CannotTest(ValueError):
    """The data are sound, but these groups leave nothing to test."""


def emit(messages: Iterable[str], category: type[Warning] = UserWarning) -> None:
    """Issue Python warnings that point at the caller's own line."""
    level, package = 1, __name__.partition(".")[0]
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{package}."):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, category, stacklevel=level)
