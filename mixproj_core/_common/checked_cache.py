"""A cache of kernels' machine code that is built on Numba's private classes.

Unlike Numba's own cache, it loads a kernel without importing the compiler, survives damaged files
and a full disk, and notices a change in any function that the kernel calls.

Any release of Numba may change those classes. If that shows on import or when a kernel is defined,
`jit.compiled` turns to `public_cache`. If it shows on loading or saving, `_CacheWithFallback` does.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

from .public_cache import njit_with_public_cache
from .source_stamps import source_stamp


@cache
def _announce_compiling() -> None:
    """Explain the wait: once, only on a terminal, and not again from each worker process."""
    from multiprocessing import parent_process

    with suppress(AttributeError, OSError, ValueError):  # stderr may be missing or closed
        if sys.stderr.isatty() and parent_process() is None:
            print("mixproj: compiling for this computer; it takes some seconds", file=sys.stderr)


def _is_worth_loading(environment: Any) -> bool:
    """Say whether a kernel needs this environment, which holds a callee's Python objects.

    Numba's `sum` and its kin need no such objects, and their module imports scipy.linalg.
    """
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

    def _load_data(self, name: str) -> Any:
        try:
            return super()._load_data(name)
        except Exception:
            return None

    def _origin(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key

    def save_checked(self, key: Any, payload: Any) -> None:
        content = self._dump((self._origin(key), payload))
        self.save(key, (hashlib.sha256(content).digest(), content))

    def load_checked(self, key: Any) -> Any:
        """Return the payload that was saved under this key, or None if there is no sound one."""
        expected_origin = self._origin(key)
        stored = self.load(key)
        with suppress(Exception):  # what is absent or damaged may fail at any step
            checksum, content = stored
            if checksum == hashlib.sha256(content).digest():
                origin, payload = pickle.loads(content)
                if origin == expected_origin:
                    return payload
        return None


class _CheckedCache:
    """Loads and saves the machine code of one kernel, in `_CheckedFiles`.

    It calls the parts of Numba's cache and does not subclass it. A renamed part then raises an
    error, whereas an override would be passed over in silence, and stale code might be loaded.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._parts = FunctionCache(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # The kernel's callees are sure to exist only by its first call. Every save follows a load.
        name = f"{self._parts._impl.filename_base}.checked"
        self._files = _CheckedFiles(self._parts.cache_path, name, source_stamp(self._function))
        # Numba would first import its whole compiler, but cached code needs only the runtime.
        rtsys.initialize(context)
        payload = self._files.load_checked(self._parts._index_key(signature, context.codegen()))
        if payload is None:
            return None
        return self._parts._impl.rebuild(context, payload)

    def save_overload(self, signature: Any, compile_result: Any) -> None:
        serializer = self._parts._impl
        if not serializer.check_cachable(compile_result):
            return
        key = self._parts._index_key(signature, compile_result.codegen)
        *code, environments = serializer.reduce(compile_result)
        payload = (*code, tuple(filter(_is_worth_loading, environments)))
        with suppress(OSError):  # such as a full disk
            serializer.locator.ensure_cache_path()
            self._files.save_checked(key, payload)


class _CacheWithFallback:
    """Stands in for a kernel's cache. It tries `_CheckedCache`, and then Numba's own cache.

    Its methods take any arguments, because a release of Numba may pass different ones.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._checked: _CheckedCache | None = None
        with suppress(RuntimeError):  # neither the package nor the user's cache folder is writable
            self._checked = _CheckedCache(function)

    @cached_property
    def _public(self) -> Any:
        """The cache that Numba gives this kernel. Where no folder is writable, it keeps nothing."""
        return njit_with_public_cache(self._function, {})._cache

    def load_overload(self, *args: Any, **kwargs: Any) -> Any:
        compile_result = None
        if self._checked is not None:
            try:
                compile_result = self._checked.load_overload(*args, **kwargs)
            except Exception:  # changed internals can raise anything
                self._checked = None
        if compile_result is None:
            # Look here after a plain miss too: an earlier run may have fallen back on saving.
            with suppress(Exception):
                compile_result = self._public.load_overload(*args, **kwargs)
        if compile_result is None:
            _announce_compiling()
        return compile_result

    def save_overload(self, *args: Any, **kwargs: Any) -> None:
        if self._checked is not None:
            try:
                self._checked.save_overload(*args, **kwargs)
            except Exception:
                self._checked = None
        if self._checked is None:
            with suppress(Exception):
                self._public.save_overload(*args, **kwargs)

    def __getattr__(self, name: str) -> Any:
        """Leave whatever else Numba asks of a cache to its own."""
        return getattr(self._public, name)


def njit_with_checked_cache(function: Callable[..., Any], options: dict[str, bool]) -> Any:
    """Return a kernel with this module's cache. Raise if Numba offers no place for it."""
    kernel = numba.njit(function, **options)
    if not hasattr(kernel, "_cache"):
        raise AttributeError("this Numba does not keep a kernel's cache in `_cache`")
    kernel._cache = _CacheWithFallback(function)
    return kernel
