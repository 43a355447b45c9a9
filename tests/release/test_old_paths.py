"""Module paths and pickles of every release still lead to the right objects."""

import pickle
import pkgutil
import runpy
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import mixproj_core
from mixproj_core._moved import MOVED, OLD_PATHS

HERE = Path(__file__).parent
now = SimpleNamespace(**runpy.run_path(HERE / "pickles.py"))
PICKLED = {
    (path.stem.removeprefix("objects-"), name): stored
    for path in sorted((HERE.parent / "data").glob("objects-*.pickle"))
    for name, stored in pickle.loads(path.read_bytes()).items()
}


def opened(name):
    found = [pickle.loads(stored) for (_, kind), stored in PICKLED.items() if kind == name]
    assert found
    return found


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_leads_to_the_very_same_objects(old, new):
    then, today = (pkgutil.resolve_name(f"mixproj_core.{path}") for path in (old, new))
    if ":" in old:
        assert then is today
    else:
        public = [name for name in vars(today) if not name.startswith("_")]
        assert all(vars(then)[name] is vars(today)[name] for name in public)


def test_no_old_path_hides_a_module_of_today():
    root = Path(mixproj_core.__file__).parent
    modules = root.rglob("*.py")
    today = {".".join(path.relative_to(root).with_suffix("").parts) for path in modules}
    assert not OLD_PATHS & {module.removesuffix(".__init__") for module in today}


def test_every_form_of_import_works_in_a_fresh_interpreter():
    code = """
import mixproj_core
assert mixproj_core.studies.rates.Rate(1, 2).value == 0.5
from mixproj_core import datasets
from mixproj_core.paper import published
import mixproj_core.inputs.axis as axis
from mixproj_core.studies.runner import *
assert datasets.data_folder().is_dir() and published.TABLE_1.size and axis.Axis and replicate
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("mixproj_core.studies.nothing")
    assert not hasattr(import_module("mixproj_core.studies"), "nothing")
    assert not hasattr(import_module("mixproj_core.datasets"), "nothing")


@pytest.mark.parametrize("name", ["projection_test", "half-read result", "compare", "anova"])
def test_a_pickled_result_completes_itself_as_a_new_one_does(name):
    today = now.made(name)
    for then in opened(name):
        assert then.summary(detail=True)
        if then.versions["mixproj"] == "0.1.0":  # it kept no band
            assert then.pvalue == today.pvalue
            continue
        assert list(then.regions()["where"]) == list(today.regions()["where"])
        columns = ["difference", "low", "high", "effect_size"]
        np.testing.assert_allclose(then.pointwise()[columns], today.pointwise()[columns], atol=1e-9)


@pytest.mark.filterwarnings("ignore:.visit.")
def test_a_pickled_study_can_be_tested_with_other_roles():
    today = mixproj_core.compare(now.made("read_study"), subjects="subject", **now.OPTIONS)
    for study in opened("read_study"):
        assert mixproj_core.compare(study, subjects="subject", **now.OPTIONS).pvalue == today.pvalue


def test_pickled_laws_draw_the_same_directions():
    def pvalues(laws):
        return [mixproj_core.projection_test(now.X, now.X + 0.3, law, rng=0).pvalue for law in laws]

    for laws in opened("laws"):
        assert pvalues(laws) == pvalues(now.made("laws"))


def test_pickled_functions_are_those_of_today():
    for functions in opened("functions"):
        assert all(each is getattr(mixproj_core, name) for name, each in functions.items())


@pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 cannot open the frames of pandas 3")
def test_pickled_frames_open():
    for then in opened("read_curves"):
        np.testing.assert_array_equal(then.curves, now.made("read_curves").curves)
    for then in opened("read_groups"):
        np.testing.assert_array_equal(then.y, now.made("read_groups").y)


def test_pickled_power_curves_open():
    for then in opened("power_curve"):
        assert then.summary() == now.made("power_curve").summary()
