"""The snapshots hold on inputs that differ in their last bits, as sums do between processors."""

import json
import re
import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from mixproj_core.cli import common

checks = SimpleNamespace(**runpy.run_path(Path(__file__).with_name("test_behaviour.py")))
now = checks.now
RECORD = json.loads((now.DATA / "outputs-0.4.0.json").read_text("utf-8"))
FROM_RANKS = {"statistic", "components", "pvalue", "unadjusted_pvalue", "pvalue_interval"}
SIZE_WITH_BAND = r"[-\d.]+\s+\([-\d.]+\s+to\s+[-\d.]+\)"


@pytest.fixture(params=[1, 2], autouse=True)
def nudged(request, monkeypatch):
    """Move each value that a command reads by up to three ulps. Equal values stay equal."""
    read_sources = common.read_sources

    def read_nudged(*arguments):
        reading = read_sources(*arguments)
        values = reading.study.values
        sizes, which = np.unique(np.abs(values), return_inverse=True)
        ulps = np.random.default_rng(request.param).integers(-3, 4, len(sizes))
        moved = values + ulps[which].reshape(values.shape) * np.spacing(values) * (values != 0)
        assert not np.array_equal(moved, values)
        return replace(reading, study=replace(reading.study, values=moved))

    monkeypatch.setattr(common, "read_sources", read_nudged)


def ranks_sums_of_values(line):
    """Sums of short decimals tie, and a nudge parts them: for ranks, those are other data.

    No processor does that to the same input, since those sums use neither BLAS nor fused products.
    """
    found = RECORD[line]["json"]
    return found.get("method") == "adaptive" and found.get("hypothesis") != "means"


def without(keys, value):
    if isinstance(value, dict):
        return {key: without(keys, each) for key, each in value.items() if key not in keys}
    return [without(keys, each) for each in value] if isinstance(value, list) else value


def test_json_and_tables():
    for line, then in RECORD.items():
        kept = without(FROM_RANKS, then) if ranks_sums_of_values(line) else then
        checks.assert_kept(kept, now.output_of.__wrapped__(line), line)


def test_what_is_printed():
    texts = (now.DATA / "printed.txt").read_text("utf-8"), now.printed()
    answers = (text.split("$ mixproj ")[1:] for text in texts)
    for line, then, today in zip(now.COMMANDS, *answers, strict=True):
        if ranks_sums_of_values(line):
            assert re.findall(SIZE_WITH_BAND, today) == re.findall(SIZE_WITH_BAND, then), line
        else:
            assert today == then
