"""`mixproj compare`, and the outputs that it shares with `mixproj test`."""

import errno
import html
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mixproj_core import Comparison, compare, power_curve, read_study
from mixproj_core.cli import main
from mixproj_core.cli.outputs import deliver

QUICK = "--permutations 199 --seed 1"
OUTPUTS = "--save r.json --plot f.png --regions r.csv --pointwise p.csv"


@pytest.fixture(autouse=True)
def curves(tmp_path, monkeypatch):
    """Ten people in three conditions, of which c is higher from t4 to t7. Each has a file too."""
    monkeypatch.chdir(tmp_path)
    values = np.random.default_rng(0).normal(size=(30, 12)).cumsum(axis=1).round(3)
    values[20:, 4:8] += 9
    table = pd.DataFrame(values).add_prefix("t")
    for name, rows in zip("abc", np.split(values, 3), strict=True):
        np.savetxt(f"{name}.csv", rows, delimiter=",")
    facts = {"id": [f"p{i}" for i in range(10)] * 3, "arm": np.repeat(list("abc"), 10)}
    table = table.assign(**facts, site=["x", "y"] * 15)
    table.assign(age=np.arange(30) * 7 % 11 + 0.5).to_csv("e.csv", index=False)
    table.sample(frac=1, random_state=0).to_csv("d.csv", index=False)
    return values


@pytest.fixture
def run(capsys):
    def command(line, status=0):
        assert main(shlex.split(line)) == status
        return capsys.readouterr()

    return command


def answer(run, line):
    return json.loads(run(f"{line} --json {QUICK}").out)


@pytest.mark.parametrize(
    "flags",
    [
        "a.csv b.csv --method adaptive",
        "b.csv a.csv --method haar --directions 20",
        "b.csv a.csv --method adaptive --paired",
        "d.csv --group arm --classes b a --method adaptive --paired",
        "d.csv --group arm --classes a b --method adaptive --paired --center",
        "d.csv --group arm --classes a b --method adaptive --paired --subject id",
        "d.csv --group arm --classes a b --method fourier --directions 9 --strata site",
        "d.csv --group arm --classes b a --method adaptive --strata site --center",
    ],
)
def test_two_groups_get_the_pvalue_of_mixproj_test(run, flags):
    ours, theirs = answer(run, f"compare {flags}"), answer(run, f"test {flags}")
    assert ours["pvalue"] == theirs["pvalue"] > 0.01
    assert ours["centered"] == theirs["centered"]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("a.csv b.csv c.csv", {}),
        ("d.csv --group arm --control b --alpha 0.1", {"control": "b", "alpha": 0.1}),
        ("d.csv --group arm --subject id", {"subjects": [*range(10)] * 3}),
        ("d.csv --subject id --no-center", {"subjects": [*range(10)] * 3, "center": False}),
        ("a.csv b.csv c.csv --paired", {"subjects": [*range(10)] * 3, "center": False}),
        ("e.csv --group arm --covariate age", {"covariates": np.arange(30) * 7 % 11 + 0.5}),
    ],
)
def test_flags_reach_the_library(run, curves, flags, options):
    found = answer(run, f"compare {flags}")
    expected = compare(curves, np.repeat(list("abc"), 10), n_permutations=199, rng=1, **options)
    assert found["statistic"] == pytest.approx(expected.statistic)
    assert len(found["pairs"]) == len(expected.pairs)
    for pair in found["pairs"]:
        own = expected.pairs[tuple(pair["groups"])]
        assert pair["pvalue"] == own.pvalue
        sizes = [finding.size for finding in own.localization.findings]
        assert [finding["size"] for finding in pair["findings"]] == pytest.approx(sizes)
        (largest,) = pair["largest_difference"]
        assert largest["low"] == pytest.approx(own.difference.low[largest["peak"]])
        assert abs(largest["size"]) == pytest.approx(abs(own.difference.estimate).max())


@pytest.mark.parametrize("form", ["wide", "long", "manifest"])
def test_a_baseline_coded_as_a_number_is_no_point_of_the_curves(run, curves, form):
    values, people, visits = curves[:20], np.arange(20) // 2, np.arange(20) % 2
    facts = pd.DataFrame({"who": people, "arm": people // 5, "wk": visits * 6})
    table = facts.join(pd.DataFrame(values))
    if form == "long":
        table = table.melt(list(facts), var_name="time")
    if form == "manifest":
        table = facts.assign(file=[f"trial{row}.csv" for row in range(20)])
        for name, curve in zip(table["file"], values, strict=True):
            pd.DataFrame({"time": range(12), "knee": curve}).to_csv(name, index=False)
    table.to_csv("v.csv", index=False)
    found = answer(run, "compare v.csv --group arm --subject who --baseline wk=0")
    changes = values[1::2] - values[::2]
    expected = compare(changes, np.arange(10) // 5, n_permutations=199, rng=1)
    assert (found["n_points"], found["sizes"]) == (12, [5, 5])
    assert found["pvalue"] == expected.pvalue

    with pytest.raises(ValueError, match="to compare"):
        read_study("v.csv", group="arm", subject="who", baseline="wk")
    study = read_study("v.csv", group="arm", subject="who", ignore=["wk"] * (form == "wide"))
    assert compare(study, baseline="wk=0", n_permutations=199, rng=1).pvalue == expected.pvalue


def test_the_command_in_the_report_repeats_the_run(run):
    Path("d.csv").rename("my $data's.csv")
    flags = "--group arm --where id!=p3 --permutations 199 --report r.html"
    first = run(f'compare {flags} -- "my $data\'s.csv"').out
    page = Path("r.html").read_text(encoding="utf-8")
    command = html.unescape(re.search(r'<pre id="command">(.*?)</pre>', page)[1])
    Path("r.html").unlink()
    assert run(command.removeprefix("mixproj ")).out == first
    assert Path("r.html").read_text(encoding="utf-8") == page


@pytest.mark.parametrize("line", ["compare a.csv b.csv c.csv", "test a.csv c.csv"])
def test_tables_and_detail(run, line):
    output = run(f"{line} --method adaptive {QUICK} {OUTPUTS} --detail").out
    assert "Components" in output
    regions, points = pd.read_csv("r.csv"), pd.read_csv("p.csv")
    assert {(4, 7, 1)} == set(zip(regions["start"], regions["end"], regions["sign"], strict=True))
    assert len(points) == 12 * (3 if "compare" in line else 1)
    if "compare" in line:
        np.testing.assert_allclose(points["low"], Comparison.load("r.json").pointwise()["low"])


def test_a_failed_write_costs_neither_the_answer_nor_the_other_files(run, monkeypatch, capsys):
    def full_disk(self, *_, **__):
        self.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    names = "r.json", "r.html", "f.png", "r.csv", "p.csv"
    for name in names:
        Path(name).write_text("earlier")
    monkeypatch.setattr(Path, "write_text", full_disk)
    assert main(shlex.split(f"compare a.csv c.csv {QUICK} {OUTPUTS} --report r.html")) == 1
    printed, error = capsys.readouterr()
    assert re.search(r"\(p = .*\n  Seed +\d", printed, re.DOTALL)
    assert re.findall(r"could not write (\S+): No space left", error) == ["r.json", "r.html"]
    assert [Path(name).read_bytes() == b"earlier" for name in names] == [True] * 2 + [False] * 3
    assert not list(Path().glob(".*"))


def test_a_closed_pipe_costs_no_file(monkeypatch, tmp_path):
    def closed(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("builtins.print", closed)
    with pytest.raises(BrokenPipeError):
        deliver("answer", {tmp_path / "made": Path.touch})
    assert (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare a.csv b.csv --regions ./b.csv", "would overwrite an input"),
        ("test a.csv b.csv --pointwise a.csv", "would overwrite an input"),
        ("compare a.csv b.csv --regions t.csv --pointwise t.csv", "name the same file"),
        ("compare a.csv b.csv --report r.pdf", "must end in one of .html"),
        ("test a.csv b.csv --regions t.csv", "needs --method adaptive"),
        ("compare d.csv --classes a A", "two or more different labels"),
        ("power d.csv --classes a A", "two or more different labels"),
        ("compare d.csv --control z", "there is no group 'z'"),
        ("compare d.csv --baseline site=x", "--subject"),
        ("compare d.csv --group site --paired", "has several curves"),
        ("compare e.csv --group site --id age --where arm=a --paired", "no id in more than one"),
        ("compare a.csv", "--group"),
    ],
)
def test_errors_name_the_cause_and_change_no_file(run, tmp_path, line, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    (error,) = run(line, status=1).err.splitlines()
    assert message in error
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("command", ["test", "compare"])
def test_each_warning_is_shown_once_and_is_in_the_json(run, curves, command):
    curves[3, 5] = -999
    np.savetxt("a.csv", curves[:10], delimiter=",")
    line = f"{command} a.csv b.csv --permutations 9"
    plain, as_json = run(line), run(f"{line} --json")
    for warning in "code for a missing value", "cannot reach":
        for screen in plain.out + plain.err, as_json.err, str(json.loads(as_json.out)["warnings"]):
            assert " ".join(screen.split()).count(warning) == 1


def test_advice_to_use_compare_or_pairs_can_be_followed(run):
    assert "mixproj compare takes them all" in run("test d.csv --group arm", status=1).err
    assert "pass --paired" in run(f"compare d.csv --group arm {QUICK}").out
    assert answer(run, "compare d.csv --group arm --paired")["design"] == "within"

    table = pd.read_csv("d.csv").query("arm != 'c'")
    table["id"] = table["id"].where(
        table["arm"] == "a",
        "q" + table["site"] + table["id"].str[-1].isin(list("0123")).astype(str),
    )
    table.to_csv("u.csv", index=False)
    flags = "u.csv --group arm --subject id"
    assert "mixproj compare allows for it" in run(f"test {flags}").out
    assert "equally many trials" in answer(run, f"compare {flags}")["notes"][0]


def test_power_takes_the_designs_of_compare(run):
    flags = "--sizes 6 --replications 10 --method haar --directions 10 --jobs 1"
    found = answer(run, f"power d.csv --group arm --subject id {flags}")
    settings = {"sizes": [6], "n_replications": 10, "method": "haar", "n_directions": 10}
    expected = power_curve(read_study("d.csv", group="arm", subject="id"), rng=1, **settings)
    assert found["power"] == expected.power.tolist()
    assert (found["n_counts"], found["pilot_sizes"]) == ("subjects in all", [10])
    assert "3 groups" in answer(run, f"power a.csv b.csv c.csv {flags}")["design"]


def test_mixproj_test_writes_a_report_whose_command_repeats_it(tmp_path, capsys):
    table = Path(__file__).parents[1] / "data" / "files" / "long-trials.csv"
    line = ["test", str(table), "--subject", "subject", "--permutations", "19"]
    assert main([*line, "--report", str(tmp_path / "r.html")]) == 0
    printed, page = capsys.readouterr().out, html.unescape((tmp_path / "r.html").read_text("utf-8"))
    assert "2 groups of subjects (n = 3 each)" in page
    assert "trials were averaged" in page
    assert "12 curves of 6 points" in page
    assert main(shlex.split(re.search(r'"command">mixproj (.*?)</pre>', page)[1])) == 0
    assert capsys.readouterr().out == printed
