import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from mixproj_core import Result, adaptive_test, power_curve, projection_test
from mixproj_core.api.datasets import data_folder
from mixproj_core.cli import main
from mixproj_core.research.paper import experiments


@pytest.fixture(autouse=True)
def files(groups, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.csv", groups[0], delimiter=",")
    np.savetxt("b.csv", groups[1], delimiter=",")
    table = pd.DataFrame(np.vstack([groups[0], groups[1][:12]])).add_prefix("t")
    table.assign(id=[*range(12)] * 2, arm=np.repeat([1, 2], 12), site=[0, 1] * 12).to_csv("d.csv")


@pytest.fixture
def run(capsys):
    def command(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return command


def test_json_is_one_object_with_the_librarys_numbers(run, groups):
    output = run("test a.csv b.csv --json --seed 5 --directions 20 --permutations 199")
    found = json.loads(output.out)
    expected = projection_test(*groups, n_directions=20, n_permutations=199, rng=5)
    assert (found["statistic"], found["pvalue"]) == (expected.statistic, expected.pvalue)
    assert (found["n_x"], found["n_y"], found["n_points"]) == (12, 14, 16)
    assert "Read a.csv: 12 curves of 16 points" in output.err


@pytest.mark.parametrize(
    ("flags", "test", "options"),
    [
        ("--paired", projection_test, {"paired": True}),
        ("--paired --center --method adaptive", adaptive_test, {"paired": True, "center": True}),
        ("--strata site --method haar", projection_test, {"strata": [0, 1] * 12, "law": "haar"}),
    ],
)
def test_designs_and_methods_reach_the_library(run, groups, flags, test, options):
    found = json.loads(run(f"test d.csv --group arm --json --seed 1 {flags}").out)
    assert found["pvalue"] == test(groups[0], groups[1][:12], rng=1, **options).pvalue


@pytest.mark.parametrize("command", ["test", "reproduce", "compare", "anova"])
def test_help_speaks_of_sign_flips_only_where_they_are_drawn(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert ("flips" in capsys.readouterr().out) == (command in ("compare", "anova"))


def test_inspect_explains_the_encoding_once(run):
    pd.read_csv("d.csv").assign(arm=["é", "b"] * 12).to_csv("e.csv", index=False, encoding="cp1252")
    assert run("inspect e.csv").out.count("Windows-1252") == 1


def test_numbered_channels_are_given_as_a_range(run, rng):
    np.save("c.npy", rng.normal(size=(8, 20, 12)))
    assert "Channels: 'channel 1' to 'channel 12'\n" in run("inspect c.npy").out


def test_report_plot_and_saved_result(run, tmp_path):
    output = run("test d.csv --group arm --classes 2 1 --plot f.png --save r.json").out
    saved = Result.load("r.json")
    assert [group.name for group in saved.groups] == ["2", "1"]
    for part in "24 curves of 16 points", "column 1: label", "('site'): label", str(saved.seed):
        assert part in output
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_power_shows_progress_and_matches_the_library(run, groups):
    output = run("power a.csv b.csv --sizes 5 8 --replications 30 --seed 2 --json --jobs 1")
    expected = power_curve(*groups, sizes=[5, 8], n_replications=30, rng=2)
    assert json.loads(output.out)["power"] == expected.power.tolist()
    assert "100%" in output.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("test a.csv gone.csv", "gone.csv: No such file"),
        ("test a.csv", "--group"),
        ("test a.csv a.csv", "given twice"),
        ("test d.csv --group nope", "no column 'nope'"),
        ("test d.csv --group id", "choose two with --classes"),
        ("test d.csv --group arm --classes 1 7", "no curve is in group '7'"),
        ("test a.csv b.csv --paired", "groups of one size"),
        ("test a.csv b.csv --save ./b.csv", "would overwrite an input"),
        ("test a.csv b.csv --save .", "must be a file"),
        ("test a.csv b.csv --plot nowhere/f.png", "folder that exists"),
        ("test a.csv b.csv --method adaptive --directions 5", "its own number"),
        ("power a.csv b.csv --sizes 13", "12 curves"),
        ("reproduce --data-dir .", "no ECG5000_TRAIN"),
        ("reproduce --out a.csv", "not a writable folder"),
    ],
)
def test_errors_are_one_line_and_change_no_file(run, tmp_path, line, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    (error,) = run(line, status=1).err.splitlines()
    assert message in error
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_failed_plot_leaves_the_earlier_one(run, tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("No space left on device")

    (tmp_path / "f.png").write_text("earlier")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full_disk)
    run("test a.csv b.csv --save r.json --plot f.png", status=1)
    assert (tmp_path / "f.png").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 5  # with r.json, and no scratch


def test_reproduce_writes_the_numbers_that_the_chapters_compute(run, tmp_path):
    run(
        f"reproduce --out r --sim-reps 6 --real-reps 4 --seed 3 --jobs 1 --data-dir {data_folder()}"
    )
    table = pd.read_csv("r/table1.csv", index_col=0)
    np.testing.assert_allclose(table, experiments.simulation(6, seed=3).table)
    raw = pd.read_csv("r/table2_replications.csv")
    assert len(raw) == 16
    assert {"mean_contrast", "top_haar_share"} <= set(raw)
    assert pd.read_csv("r/table3.csv", index_col=0).shape == (6, 5)
    assert json.loads((tmp_path / "r/settings.json").read_text())["settings"]["seed"] == 3
    assert len(list((tmp_path / "r").glob("figure[123].*"))) == 6


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import mixproj_core.cli as c; c.build_parser().format_help()", {"numpy", "numba"}),
        (
            "import mixproj_core as m; c = [[i, i % 3] for i in range(9)]; "
            "m.projection_test(c, c); m.adaptive_test(c, c)",
            {"pandas", "matplotlib", "skfda"},
        ),
        (
            "import mixproj_core.cli as c; assert c.main('test d.csv --group arm'.split()) == 0",
            {"pandas", "pyarrow", "scipy.stats", "matplotlib"},
        ),
    ],
)
def test_slow_libraries_load_only_when_needed(code, absent):
    probe = f"{code}; import sys; print(*sys.modules)"
    assert absent.isdisjoint(
        subprocess.check_output([sys.executable, "-c", probe], text=True).split()
    )


def test_inspect_prints_the_account_and_draws_the_curves(run, tmp_path):
    output = run("inspect d.csv --group arm --paired --points t3:t9 --plot f.png").out
    for part in "24 curves of 7 points", "Points: t3 to t9", "Pairs: matched by id":
        assert part in output
    assert "p =" not in output
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_a_region_may_start_below_zero(run, groups):
    pd.DataFrame(groups[0], columns=range(-40, 40, 5)).to_csv("e.csv")
    assert json.loads(run("inspect e.csv --points -20:10 --json").out)["points"] == ["-20", "10"]


def test_warnings_reach_the_json_and_the_saved_result_once(run, groups, recwarn):
    groups[0][3, 4] = -999
    np.savetxt("a.csv", groups[0], delimiter=",")
    output = run("test a.csv b.csv --json --save r.json")
    (warning,) = json.loads(output.out)["warnings"]
    assert output.err.count(warning) == 1
    assert Result.load("r.json").warnings == (warning,)
    assert not recwarn
    assert run("test a.csv b.csv").out.count("looks like a code") == 1
