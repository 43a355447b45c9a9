"""Numba's cache may be damaged or unwritable, and a run must go on with the right code."""

import errno
import io
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location

import pytest
from numba.core.caching import IndexDataCacheFile

from mixproj_core._common import checked_cache

SOURCE = (
    "from mixproj_core._common.jit import compiled\n@compiled\ndef shift(x):\n    return x + {}\n"
)


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import a small kernel anew, as a new process would."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    path = tmp_path / "kernel.py"

    def fresh(step=1):
        if not path.exists() or path.read_text() != SOURCE.format(step):
            path.write_text(SOURCE.format(step))
        spec = spec_from_file_location("kernel", path)
        module = module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "kernel", module)
        spec.loader.exec_module(module)
        return module.shift

    return fresh


def was_cached(kernel):
    assert kernel(1) == 2
    return bool(kernel.stats.cache_hits)


def flip_machine_code(content):
    place = len(content) // 8
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: bytes(len(b)), flip_machine_code],
    ids=["empty", "cut", "zeroed", "flipped"],
)
def test_a_damaged_file_is_compiled_afresh_and_repaired(load, tmp_path, suffix, damage):
    assert not was_cached(load())
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert not was_cached(load())
    assert was_cached(load())


def fill_disk(patch, method):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    patch.setattr(IndexDataCacheFile, method, full)


@pytest.mark.parametrize("method", ["_save_index", "_save_data"])
def test_a_full_disk_stops_nothing_and_revives_no_old_code(load, monkeypatch, method):
    assert load(step=100)(1) == 101
    with monkeypatch.context() as patch:
        fill_disk(patch, method)
        assert not was_cached(load())
    assert not was_cached(load())
    assert was_cached(load())


@pytest.mark.parametrize("terminal", [True, False])
def test_compiling_is_announced_once_and_only_on_a_terminal(load, monkeypatch, capsys, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    checked_cache._announce_compiling.cache_clear()
    load()(1), load()(1.5)
    assert screen.getvalue().count("compiling") == terminal
    checked_cache._announce_compiling.cache_clear()
    assert was_cached(load())
    assert screen.getvalue().count("compiling") == terminal
    assert capsys.readouterr().out == ""


HELPER = (
    "from mixproj_core._common.jit import compiled\nSTEP = {}\n"
    "@compiled\ndef inner(x):\n    return x * {}\n"
    "@compiled\ndef outer(x):\n    return inner(x)\n"
)
CALLER = (
    "from mixproj_core._common.jit import compiled\nimport helper\nfrom helper import STEP, outer\n"
    "@compiled\ndef shift(x):\n    return {}\n"
)


@pytest.mark.parametrize(
    ("body", "after"), [("outer(x) + 1", 5), ("helper.outer(x) + 1", 5), ("x + STEP", 8)]
)
def test_a_change_in_what_a_kernel_uses_compiles_it_again(body, after, tmp_path, monkeypatch):
    def fresh():
        for name in "helper", "caller":
            monkeypatch.setitem(sys.modules, name, None)
            del sys.modules[name]
        return import_module("caller").shift

    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "caller.py").write_text(CALLER.format(body))
    (tmp_path / "helper.py").write_text(HELPER.format(1, 1))
    assert not was_cached(fresh())
    assert was_cached(fresh())
    (tmp_path / "helper.py").write_text(HELPER.format(7, 4))
    assert fresh()(1) == after
