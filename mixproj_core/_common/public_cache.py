"""Cache a kernel through Numba's public interface alone."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba

from .source_stamps import package_stamp

_STAMP_DIGITS = 16  # hexadecimal; Windows limits the length of a path


def _with_stamp_in_name(function: Callable[..., Any]) -> FunctionType:
    """Return a copy of the function whose name changes whenever its sources do.

    Numba checks only the kernel's own file, so it would load stale machine code after a change in
    a callee's file. But it names the cache's files after the function.
    """
    stamp = package_stamp(function).hex()[:_STAMP_DIGITS]
    renamed = FunctionType(
        function.__code__,
        function.__globals__,
        f"{function.__name__}_{stamp}",
        function.__defaults__,
        function.__closure__,
    )
    renamed.__qualname__ = f"{function.__qualname__}_{stamp}"
    return renamed


def njit_with_public_cache(function: Callable[..., Any], options: dict[str, bool]) -> Any:
    """Return a kernel with Numba's own cache, or with none if there is nowhere to keep it."""
    try:
        return numba.njit(_with_stamp_in_name(function), cache=True, **options)
    except (RuntimeError, OSError):  # no folder is writable, or the sources cannot be read
        return numba.njit(function, **options)
