"""One bar runs from the first file to the last pair."""

import io
import re
import sys

import numpy as np
import pandas as pd
import pytest

from mixproj_core import LowResolutionWarning, adaptive_test, compare, projection_test
from mixproj_core.cli import main
from mixproj_core.engine import progress
from mixproj_core.inference.analysis.run import Run


@pytest.fixture
def terminal(monkeypatch):
    """Call it to make standard error a terminal. It returns a function for all that was drawn."""

    def drawn():
        found = re.findall(r"(\w+): +(\d+)%", screen.getvalue())
        return [label for label, _ in found], [int(share) for _, share in found]

    def attach():
        monkeypatch.setattr(sys, "stderr", screen)
        return drawn

    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_REDRAW_INTERVAL", 0)
    return attach


@pytest.mark.parametrize(
    "line", ["compare", "anova --model group", "test --classes a b --method adaptive"]
)
def test_a_command_has_one_bar_that_only_goes_forward(line, terminal, rng, tmp_path):
    for index in range(24):
        trial = pd.DataFrame(
            {"time": range(12), "hip": rng.normal(size=12), "knee": rng.normal(size=12)}
        )
        trial.to_csv(tmp_path / f"{index}.csv", index=False)
    manifest = pd.DataFrame({"file": [f"{n}.csv" for n in range(24)], "group": list("abcd") * 6})
    manifest.to_csv(tmp_path / "all.csv", index=False)
    drawn = terminal()
    assert main([*line.split(), str(tmp_path / "all.csv"), "--permutations", "199"]) == 0
    labels, shares = drawn()
    assert list(dict.fromkeys(labels)) == ["reading", "testing"]
    assert shares == sorted(shares)
    assert shares[-1] == 100
    assert np.diff(shares).max() <= 25
    assert re.search(r"\d\d:\d\d left", sys.stderr.getvalue())


@pytest.mark.parametrize("test", [projection_test, adaptive_test])
def test_a_bar_can_be_refused(test, terminal, groups):
    drawn = terminal()
    test(*groups, progress=False)
    assert drawn() == ([], [])
    test(*groups)
    assert drawn()[1][-1] == 100


def test_what_the_design_rules_out_is_said_before_any_test(rng, monkeypatch, capsys, tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "outcome", interrupt)
    curves, groups = rng.normal(size=(36, 8)), np.arange(36) % 12
    with pytest.warns(LowResolutionWarning, match="no pair can"), pytest.raises(KeyboardInterrupt):
        compare(curves, groups)
    pd.DataFrame(curves).add_prefix("t").assign(group=groups).to_csv(tmp_path / "a.csv")
    assert main(["compare", str(tmp_path / "a.csv")]) == 130
    assert "no pair can reach significance" in capsys.readouterr().out
