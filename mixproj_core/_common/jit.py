"""The one place that says how kernels are compiled and cached.

A kernel is a function that Numba compiles. It is cached in the first of these ways that works:

1. by `checked_cache`, which starts sooner and survives damage, but relies on Numba's internals;
2. by `public_cache`, which is Numba's own `cache=True`;
3. not at all, where no folder is writable.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import register_jitable

from .public_cache import njit_with_public_cache


def _if_supported(**private_options: bool) -> dict[str, bool]:
    """Return those of the undocumented options that this Numba has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: on for name, on in private_options.items() if hasattr(CPUTargetOptions, name)}


def compiled(function: Callable[..., Any], *, counts_references: bool = False) -> Any:
    """Make a kernel that runs without the GIL, and whose machine code is cached on disk.

    A kernel compiles much sooner if it counts no references. It then cannot allocate, and must be
    handed only arrays and numbers: any other object would never be freed.
    """
    options = _if_supported(_nrt=counts_references, no_cfunc_wrapper=True, no_rewrites=True)
    options["nogil"] = True
    try:
        from .checked_cache import njit_with_checked_cache

        return njit_with_checked_cache(function, options)
    except Exception:  # changed internals can raise anything
        return njit_with_public_cache(function, options)


def kernel_helper(function: Callable[..., Any]) -> Any:
    """Mark a function that only kernels call.

    It needs no entry point for Python, and so compiles sooner. It cannot allocate.
    """
    options = _if_supported(_nrt=False, no_rewrites=True)
    if not options:
        return register_jitable(function)
    return register_jitable(**options)(function)
