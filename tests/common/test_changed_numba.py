"""A release of Numba may change its internals, and kernels must still give the right answers.

A release is simulated in a subprocess, by editing Numba's source as it is imported. Each edit is
made on both sides of a call, so Numba's own cache still works, as its hits here show.
"""

import os
import subprocess
import sys

import pytest

# Each release is a list of (pattern, replacement) for the modules in `EDITING_IMPORTS`.
RELEASES = {
    # These show on import, or when a kernel is defined.
    "class renamed": [(r"\bIndexDataCacheFile\b", "CacheFiles")],
    "kernel's attribute renamed": [(r"self\._cache\b", "self._disk_cache")],
    "constructor changed": [
        (r"FunctionCache\(self\.py_func\)", "FunctionCache(self.py_func, None)"),
        (r"py_func\):(\s+self\._name =)", r"py_func, extra):\1"),
    ],
    # These show when a kernel is loaded.
    "cache's attribute renamed": [(r"self\._impl\b", "self._serializer")],
    "loading renamed": [(r"\bload_overload\b", "fetch_overload")],
    "loading's signature changed": [
        (r"def load_overload\(self, sig, ", r"\g<0>extra, "),
        (r"\.load_overload\(sig, ", r"\g<0>None, "),
    ],
    "rebuilding renamed": [(r"(def |_impl\.)rebuild\(", r"\1restore(")],
    # These show when a kernel is saved.
    "saving's signature changed": [
        (r"def save_overload\(self, sig, ", r"\g<0>extra, "),
        (r"\.save_overload\(sig, ", r"\g<0>None, "),
    ],
    "stored tuple changed": [
        (r"tuple\(referenced_envs\)\)", "tuple(referenced_envs), 1)"),
        (r"reload_init, referenced_envs\):", "reload_init, referenced_envs, extra):"),
    ],
}
OPTION_REMOVED = [(r'\n    "no_rewrites",', "")]

EDITING_IMPORTS = """
import re
from importlib.machinery import SourceFileLoader

usual_get_code = SourceFileLoader.get_code
unused = dict(EDITS)

def get_code(loader, name):
    if name not in ("numba.core." + part for part in ("caching", "compiler", "cpu", "dispatcher")):
        return usual_get_code(loader, name)
    source = loader.get_source(name)
    for pattern, replacement in EDITS:
        source, count = re.subn(pattern, replacement, source)
        if count:
            unused.pop(pattern, None)
    return compile(source, loader.path, "exec")

SourceFileLoader.get_code = get_code
import numba
assert not unused, f"this Numba's source has no {list(unused)}"
"""

CALLEE = """
from mixproj_core._common.jit import kernel_helper

@kernel_helper
def scale(x):
    return x * {factor}
"""
# When `kernel` is defined, nothing yet shows that it depends on the callee's file.
CALLER = """
from mixproj_core._common.jit import compiled, kernel_helper
from .callee import scale

@compiled
def kernel(x):
    return defined_later(x) + 1

@kernel_helper
def defined_later(x):
    return scale(x)
"""
CALL_KERNEL = """
from small.caller import kernel
print(kernel(10), "loaded" if kernel.stats.cache_hits else "compiled")
"""


def run(edits, code, folder, cache="cache"):
    """Return what the code prints under an edited Numba. It must not even warn."""
    process = subprocess.run(
        [sys.executable, "-B", "-c", f"EDITS = {edits!r}\n{EDITING_IMPORTS}\n{code}"],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)},
        capture_output=True,
        text=True,
    )
    assert (process.returncode, process.stderr) == (0, "")
    return process.stdout.strip()


def fallback_indexes(folder):
    return [path for path in folder.rglob("*.nbi") if ".checked" not in path.name]


@pytest.fixture
def folder(tmp_path):
    """A folder with the package `small`, whose kernel calls a function in another file."""
    package = tmp_path / "small"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)
    (package / "callee.py").write_text(CALLEE.format(factor=2))
    return tmp_path


@pytest.mark.parametrize("release", RELEASES)
def test_numbas_own_cache_takes_over_and_is_never_stale(release, folder):
    edits = RELEASES[release]
    assert run(edits, CALL_KERNEL, folder) == "21 compiled"
    if release == "rebuilding renamed":  # this shows only once there is something to load
        assert run(edits, CALL_KERNEL, folder) == "21 compiled"
    assert fallback_indexes(folder)
    assert run(edits, CALL_KERNEL, folder) == "21 loaded"
    (folder / "small" / "callee.py").write_text(CALLEE.format(factor=3))
    assert run(edits, CALL_KERNEL, folder) == "31 compiled"


@pytest.mark.parametrize("release", ["class renamed", "loading renamed"])
def test_nothing_is_cached_where_no_folder_is_writable(release, folder):
    (folder / "file").touch()  # nobody can make a folder under a file, not even root
    no_other_folder = "del numba.core.caching.CacheImpl._locator_classes[1:]"
    code = no_other_folder + CALL_KERNEL
    assert run(RELEASES[release], code, folder, cache="file/cache") == "21 compiled"
    assert not list(folder.rglob("*.nbi"))


def test_a_private_option_that_is_gone_is_left_out(folder):
    assert run(OPTION_REMOVED, CALL_KERNEL, folder) == "21 compiled"
    assert not fallback_indexes(folder)


def test_a_seeded_pvalue_is_the_same_under_the_fallback(tmp_path):
    code = (
        "import numpy as np, mixproj_core as m;"
        "x, y = np.random.default_rng(0).normal(size=(2, 20, 16));"
        "r = m.projection_test(x, y + 0.2, n_permutations=999, rng=0);"
        "print(r.pvalue, r.statistic)"
    )
    usual = subprocess.check_output([sys.executable, "-c", code], text=True).strip()
    for _ in ("compiled", "loaded"):
        assert run(RELEASES["class renamed"], code, tmp_path) == usual
    assert fallback_indexes(tmp_path)
