import json
import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest

from mixproj_core import read_study
from mixproj_core.cli import main
from mixproj_core.study.checks.idle_labels import awaits_analysis


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def curves():
    """12 smooth curves of 10 points."""
    rng = np.random.default_rng(5)
    waves = np.sin(np.arange(1, 4)[:, None] * np.linspace(0.3, 3, 10))
    return (rng.normal(size=(12, 3)) @ waves + rng.normal(0, 0.05, (12, 10))).round(3)


@pytest.fixture
def wide(curves):
    """The curves with an id and a group, as most people would save them."""
    frame = pd.DataFrame(curves).add_prefix("t")
    frame.insert(0, "group", list("aaaaaabbbbbb"))
    frame.insert(0, "id", [f"u{number}" for number in range(1, 13)])
    return frame


@pytest.fixture
def read(here):
    """Read frames or paths, and check that each warning is a Python warning too, once."""

    def study_of(*sources, **options):
        paths = []
        for name, source in zip("abcdef", sources, strict=False):
            paths.append(source if isinstance(source, str) else f"{name}.csv")
            if not isinstance(source, str):
                source.to_csv(paths[-1], index=False)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            study = read_study(*paths, **options)
        expected = [warning for warning in study.warnings if not awaits_analysis(warning)]
        assert [str(warning.message) for warning in caught] == expected
        return study

    return study_of


@pytest.fixture
def shell(here, capsys):
    """Run a command. Returns its JSON, or its error as {"error": message}."""

    def run(line):
        status, output = main([*shlex.split(line), "--json"]), capsys.readouterr()
        return {"error": output.err} if status else json.loads(output.out)

    return run


@pytest.fixture
def advice(shell):
    """Run a command, then run it again with each set of flags that its messages suggest."""

    def follow(line):
        first = shell(line)
        message = first.get("error") or " ".join(first["warnings"])
        ending = r"(?= if | or | to | interpolates| scales|[,;]|\s*$)"
        suggested = re.findall(rf"(?:pass|or|;) (--\S.*?){ending}", message)
        assert suggested, message
        outcomes = {flags: shell(f"{line} {flags}") for flags in suggested}
        assert not any("error" in outcome for outcome in outcomes.values()), outcomes
        return message, outcomes

    return follow
