"""Ordinary files are read as a release read them, and give its numbers."""

import json
import runpy
from copy import deepcopy
from pathlib import Path
from types import SimpleNamespace

import pytest

from mixproj_core.design.cautions import COVARIATE_ASSUMPTIONS

now = SimpleNamespace(**runpy.run_path(Path(__file__).with_name("behaviour.py")))
WORDING = {"warnings", "command"}  # these may improve, as printed text may
SKEW_CAVEAT = " It can reject too often with small groups of skewed curves."


def recorded(kind):
    return [
        pytest.param(path.stem.partition("-")[2], case, then, id=f"{path.stem}: {case}")
        for path in sorted(now.DATA.glob(f"{kind}-*.json"))
        for case, then in json.loads(path.read_text("utf-8")).items()
    ]


def assert_kept(then, today, where=""):
    """A later release may add keys. Numbers may differ by another processor's rounding."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in today, where
            if key not in WORDING:
                assert_kept(value, today[key], f"{where}/{key}")
    elif isinstance(then, list):
        assert len(today) == len(then), where
        for index, (old, new) in enumerate(zip(then, today, strict=True)):
            assert_kept(old, new, f"{where}/{index}")
    elif isinstance(then, float):
        assert today == pytest.approx(then, rel=1e-9, abs=1e-12), where
    else:
        assert today == then, where


def as_released(output):
    """Undo two corrections of release 0.3.0, so that all else can be compared with its records.

    It raised a simple effect's p-values to its term's. And it had a caveat in place of the check
    for skew.
    """
    output = deepcopy(output)
    if notes := output["json"].get("notes"):
        notes[:] = [note + SKEW_CAVEAT if note == COVARIATE_ASSUMPTIONS else note for note in notes]
    terms = output["json"].get("terms", {})
    for term in terms.values():
        for effect in term["simple_effects"]:
            for part in effect, *effect["findings"]:
                part["pvalue"] = max(part["pvalue"], term["pvalue"])
    regions = output.get("regions", {})
    for row, role in enumerate(regions.get("role", ())):
        if role == "simple effect":
            of_term = terms[regions["term"][row]]["pvalue"]
            regions["pvalue"][row] = max(regions["pvalue"][row], of_term)
    return output


@pytest.fixture(scope="module")
def readings():
    return now.readings()


@pytest.mark.parametrize(("release", "case", "then"), recorded("readings"))
def test_what_is_read(readings, release, case, then):
    assert_kept(then, readings[case], release)


@pytest.mark.parametrize(("release", "line", "then"), recorded("outputs"))
def test_json_and_tables(release, line, then):
    if "--covariates" in line and then["json"].get("hypothesis") is None:
        # Release 0.2.0's test with covariates was wrong, but its keys and its sizes stay.
        assert then["json"].keys() <= now.output_of(line)["json"].keys()
        then = {"pointwise": then["pointwise"]}
    today = now.output_of(line)
    assert_kept(then, as_released(today) if release in ("0.2.0", "0.3.0") else today)


def test_what_is_printed():
    assert now.printed() == (now.DATA / "printed.txt").read_text("utf-8")
