"""Digests of the sources that a kernel's machine code depends on, to tell when a cache is stale.

Numba builds callees and constants into a kernel, but would itself check only the kernel's file.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}


def _top_package(module_name: str) -> str:
    return module_name.partition(".")[0]


def _is_library(module_name: str) -> bool:
    return _top_package(module_name) in _LIBRARIES


@cache
def _remembered_digest(path: str, modified: int, size: int) -> bytes:
    """Hash a file. Its date and size are arguments so that a changed file is read again."""
    return hashlib.sha256(Path(path).read_bytes()).digest()


def _file_digest(path: str) -> bytes:
    """Hash a file's content, since an installer may give every release's files the same date."""
    status = Path(path).stat()
    return _remembered_digest(path, status.st_mtime_ns, status.st_size)


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the global and attribute names that this code uses, nested functions included."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _values_used_by(function: Any) -> list[Any]:
    """Return the globals that a function may read, and what it may read as `module.name`."""
    names = list(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    modules = [value for value in values if isinstance(value, ModuleType)]
    for module in modules:
        if not _is_library(module.__name__):
            values += [getattr(module, name, None) for name in names]
    return values


def _dependencies(function: Any, visited: set[Any]) -> Iterator[bytes]:
    """Yield the digest of a function's file and its constants, and the same for its callees."""
    visited.add(function)
    yield _file_digest(function.__code__.co_filename)
    for value in _values_used_by(function):
        value = getattr(value, "__wrapped__", value)  # the function behind a kernel or an intrinsic
        if isinstance(value, FunctionType):
            if value not in visited and not _is_library(value.__module__):
                yield from _dependencies(value, visited)
        elif isinstance(value, int | float | str | tuple) or hasattr(value, "tobytes"):
            yield repr(value).encode()


def source_stamp(function: Callable[..., Any]) -> bytes:
    """Return a digest of a kernel's file and of all that it calls or reads.

    It sees only what is defined already, so it is complete once the kernel's module is imported.
    """
    return hashlib.sha256(b"".join(_dependencies(function, set()))).digest()


@cache
def _package_digest(package: str) -> bytes:
    digest = hashlib.sha256()
    for folder in getattr(sys.modules.get(package), "__path__", []):
        for path in sorted(Path(folder).rglob("*.py")):
            digest.update(_file_digest(str(path)))
    return digest.digest()


def package_stamp(function: Callable[..., Any]) -> bytes:
    """Return a digest like `source_stamp` that also covers every file of the kernel's package.

    It serves while a module is still being imported, when a callee further down does not yet exist.
    """
    package = _top_package(function.__module__)
    return hashlib.sha256(source_stamp(function) + _package_digest(package)).digest()
