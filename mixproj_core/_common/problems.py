"""How any layer refuses a test, or warns of one."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

_PACKAGE = __name__.partition(".")[0]


class CannotTest(ValueError):
    """The data are sound, but these groups leave nothing to test."""


def _is_in_package(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").startswith(f"{_PACKAGE}.")


def warn_caller(messages: Iterable[str], category: type[Warning] = UserWarning) -> None:
    """Issue Python warnings that point at the user's line: the nearest outside this package."""
    stacklevel = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and _is_in_package(frame):
        frame = frame.f_back
        stacklevel += 1
    for message in messages:
        warnings.warn(message, category, stacklevel=stacklevel)
