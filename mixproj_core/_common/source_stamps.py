"""What a kernel's machine code depends on: its own file, and all that it calls or reads."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}


@cache
def _digest(path: str, changed: int, size: int) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


def _of_file(path: str) -> bytes:
    """By content, since an installer may give every release's files the same date."""
    status = Path(path).stat()
    return _digest(path, status.st_mtime_ns, status.st_size)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _parts(function: Any, seen: set[Any]) -> Iterator[bytes]:
    seen.add(function)
    yield _of_file(function.__code__.co_filename)
    names = list(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    for module in (each for each in list(values) if isinstance(each, ModuleType)):
        if module.__name__.partition(".")[0] not in _LIBRARIES:
            values += [getattr(module, name, None) for name in names]
    for value in values:
        value = getattr(value, "__wrapped__", value)  # a kernel, or an intrinsic
        if not isinstance(value, FunctionType):
            is_constant = isinstance(value, int | float | str | tuple) or hasattr(value, "tobytes")
            yield repr(value).encode() if is_constant else b""
        elif value not in seen and value.__module__.partition(".")[0] not in _LIBRARIES:
            yield from _parts(value, seen)


def source_stamp(function: Callable[..., Any]) -> bytes:
    """Numba builds callees and constants into a kernel, but would stamp only the kernel's file."""
    return hashlib.sha256(b"".join(_parts(function, set()))).digest()
