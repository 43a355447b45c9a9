"""The one place that says how kernels are compiled and cached."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from .source_stamps import source_stamp


@cache
def _announce() -> None:
    """Explain the wait: once, only on a terminal, and not again from each worker process."""
    from multiprocessing import parent_process

    with suppress(AttributeError, OSError, ValueError):  # stderr may be missing or closed
        if sys.stderr.isatty() and parent_process() is None:
            print("mixproj: compiling for this computer; it takes some seconds", file=sys.stderr)


def _worth_loading(environment: Any) -> bool:
    """Numba's `sum` and its kin need no Python objects, and their module imports scipy.linalg."""
    return bool(environment.consts) or environment.globals["__name__"] != "numba.np.arraymath"


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Cache files that count as absent if damaged, so that the next save repairs them.

    Damaged machine code could crash or miscount, so it carries a checksum. It also says what it
    was compiled from: after a failed write, Numba's new index points to an older kernel's file.
    """

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # a broken pickle can raise anything
            return {}

    def save(self, key: Any, data: Any) -> None:
        *code, environments = data
        data = (*code, tuple(filter(_worth_loading, environments)))
        content = self._dump(((self._version, self._source_stamp, key), data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, content = super().load(key)
            if checksum == hashlib.sha256(content).digest():
                origin, data = pickle.loads(content)
                if origin == (self._version, self._source_stamp, key):
                    return data
        return None


class _DiskCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        # Only now are all the kernel's callees sure to exist. Every save follows a load.
        name, stamp = f"{self._impl.filename_base}.checked", source_stamp(self._py_func)
        self._cache_file = _CheckedFiles(self.cache_path, name, stamp)
        # Numba would first import its whole compiler, but cached code needs only the runtime.
        rtsys.initialize(context)
        kernel = self._load_overload(signature, context)
        if kernel is None:
            _announce()
        return kernel

    def save_overload(self, signature: Any, kernel: Any) -> None:
        with suppress(OSError):  # such as a full disk
            super().save_overload(signature, kernel)


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce()


def compiled(function: Callable[..., Any], *, counts_references: bool = False) -> Any:
    """Compile without the GIL, and cache the machine code wherever a folder is writable.

    A kernel compiles much sooner if it counts no references. It then cannot allocate, and must be
    handed only arrays and numbers: any other object would never be freed.
    """
    options = {"nogil": True, "no_cfunc_wrapper": True, "no_rewrites": True}
    kernel = numba.njit(function, _nrt=counts_references, **options)
    try:
        kernel._cache = _DiskCache(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        kernel._cache = _NoCache()
    return kernel


def step_of_a_kernel(function: Callable[..., Any]) -> Any:
    """For what only kernels call. It needs no way in from Python, and so compiles sooner."""
    return register_jitable(_nrt=False, no_rewrites=True)(function)
