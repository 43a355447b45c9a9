"""Every door prepares curves alike, and says that it did."""

import json

import numpy as np
import pandas as pd
import pytest

from mixproj_core import anova, compare, power_curve
from mixproj_core.cli import main

QUICK = {"n_permutations": 99, "rng": 1}
ARM = np.repeat(["a", "b"], 8)


@pytest.fixture
def angles(rng):
    """Curves that swing about 180 degrees, and the same as an instrument would wrap them."""
    true = 180 + 40 * np.sin(np.linspace(0, 6, 30)) + rng.normal(0, 8, (16, 1))
    true += rng.normal(size=(16, 30)) + 5 * (ARM == "b")[:, None]
    return true, (true + 180) % 360 - 180


@pytest.mark.parametrize("test", [compare, anova])
def test_a_test_of_unwrapped_angles_is_that_of_the_true_ones(test, angles, tmp_path):
    true, wrapped = angles
    roles = {"groups": ARM} if test is compare else {"model": "arm", "table": {"arm": ARM}}
    with pytest.warns(UserWarning, match="wrap at 360 degrees"):
        test(wrapped, **roles, **QUICK)
    found, expected = test(wrapped, **roles, unwrap=True, **QUICK), test(true, **roles, **QUICK)
    band = ["difference", "low", "high"]
    np.testing.assert_allclose(found.pointwise()[band], expected.pointwise()[band], atol=1e-8)
    found.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.count("Angles that wrap around were unwrapped.") == page.count("unwrap=True") == 1


@pytest.mark.parametrize("model", [None, "arm"])
def test_a_pilot_is_unwrapped_from_arrays_and_from_a_file(model, angles, tmp_path, capsys):
    true, wrapped = angles
    roles = {"model": model, "table": {"arm": ARM}} if model else {"groups": ARM}
    settings = {"sizes": [6], "n_replications": 20, "alpha": 0.3, **roles, **QUICK}
    (expected,) = power_curve(true, **settings).power
    assert 0 < expected < 1
    assert power_curve(wrapped, unwrap=True, **settings).power == [expected]

    pd.DataFrame(wrapped).assign(arm=ARM).to_csv(tmp_path / "pilot.csv", index=False)
    flags = "--unwrap --sizes 6 --replications 20 --alpha 0.3 --permutations 99 --seed 1 --jobs 1"
    role = "--model" if model else "--group"
    assert main(["power", str(tmp_path / "pilot.csv"), role, "arm", "--json", *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["power"] == [expected]
