"""What `anova` prints, draws and writes."""

import html
import json
import re
import shlex
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from support import trial_study

from mixproj_core import Anova, Comparison, anova, compare, power_curve
from mixproj_core.cli import main

QUICK = {"n_permutations": 199, "rng": 0}


def words(result):
    return " ".join(result.summary(detail=True).split())


@pytest.mark.parametrize(
    ("effect", "common", "said"),
    [(6, 9, "rises more"), (6, -15, "falls less"), (-6, -9, "falls more"), (-6, 15, "rises less")],
)
def test_an_interaction_in_words(effect, common, said, rng):
    curves, table = trial_study(rng, effect)
    curves[table.visit == "post"] += common
    found = words(anova(curves, "visit * arm", table=table, subjects="person", **QUICK))
    assert f"From visit 'pre' to 'post', arm 'treated' {said} than 'placebo' from 8 to 13" in found
    assert "Each term has its own error rate" in found
    assert "Approximate" in found


def test_a_term_without_an_effect_points_to_its_interaction(rng):
    table = {"a": np.arange(40) % 2, "b": np.arange(40) // 20}
    crossed = np.where(table["a"] == table["b"], 3, -3)[:, None]
    noise = np.tile(rng.normal(size=(10, 12)).repeat(2, axis=0), (2, 1))  # alike in all cells
    found = words(anova(noise + crossed, "a * b", table=table, **QUICK))
    assert found.count("This tests only its average; see 'a:b', which has an effect.") == 2
    assert "it varies" not in found


def test_slopes_one_sample_and_numbered_levels_in_words(rng):
    table, curves = {"x": rng.normal(size=40), "day": np.arange(40) % 2}, rng.normal(size=(40, 12))
    curves[:, 3:6] += 4 * (table["day"] - table["x"])[:, None]
    found = words(anova(curves, "x + day", table=table, **QUICK))
    assert "With each unit of 'x', the curves fall from 3 to 5" in found
    assert "Day 1 is higher than 0 from 3 to 5" in found
    found = words(anova(rng.normal(-5, size=(9, 12)), "1", rng=0))
    assert "The mean is below zero from 0 to 11" in found
    assert "all 256 patterns of signs. Exact if each curve is symmetric" in found


@pytest.mark.parametrize("model", ["1", "age", "arm * visit * side", "arm * age + visit"])
@pytest.mark.parametrize("channels", [None, 4])
def test_every_output_of_every_design(model, channels, rng, tmp_path):
    curves, table = trial_study(rng, 6, channels)
    table["side"] = np.where(table.age % 2, "<b>$l$", "=r")
    data = {"curves": curves, "table": None if model == "1" else table, "subjects": table.person}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = anova(**data, model=model, **QUICK)
        result.save(tmp_path / "r.json")
        loaded = Anova.load(tmp_path / "r.json")
        loaded.report(tmp_path / "r.html")
        page = (tmp_path / "r.html").read_text("utf-8")
        exec(html.unescape(re.search(r'"command">(.*?)</pre>', page, re.DOTALL)[1]), data)
    assert words(loaded) == words(result) == words(data["result"])
    assert "<b>" not in page
    pd.testing.assert_frame_equal(loaded.regions(), result.regions())
    effects = [e for term in result.terms.values() for e in (*term.contrasts, *term.simple_effects)]
    estimates = np.concatenate([effect.difference.estimate.T.ravel() for effect in effects])
    np.testing.assert_array_equal(loaded.pointwise()["difference"], estimates)
    figure = result.plot()
    assert len(figure.axes) == (1 + len(result.terms)) * (3 if channels else 1)
    plt.close(figure)
    with pytest.raises(ValueError, match=r"Anova\.load"):
        Comparison.load(tmp_path / "r.json")


@pytest.fixture
def run(rng, tmp_path, monkeypatch, capsys):
    curves, table = trial_study(rng, 6)
    table.join(pd.DataFrame(curves).add_prefix("t")).to_csv(tmp_path / "my gait.csv", index=False)
    monkeypatch.chdir(tmp_path)

    def command(line):
        main(shlex.split(line))
        return "".join(capsys.readouterr())

    return command


def test_the_command_writes_its_files_and_its_report_repeats_it(run, tmp_path):
    line = "anova 'my gait.csv' --model '(arm + age) * visit' --subject person --permutations 199"
    printed = run(f"{line} --report r.html --regions r.csv --pointwise p.csv --plot p.png")
    assert "'arm:visit' has an effect (p = 0.005)" in printed
    assert "Warning" not in printed
    assert "Groups:" not in printed + (tmp_path / "r.html").read_text("utf-8")
    assert set(pd.read_csv("r.csv").role) == {"region", "contrast", "simple effect"}
    page = html.unescape((tmp_path / "r.html").read_text("utf-8"))
    assert run(re.search(r'"command">mixproj (.*?)</pre>', page)[1]) == printed
    found = json.loads(run(f"{line} --json").splitlines()[0])["terms"]["arm:visit"]
    assert found["pvalue"] == 0.005
    assert found["contrasts"][1]["findings"][0]["interval"] == [8, 13]


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("--subject person --group arm", "arm * visit"),
        ("--subject person --group arm --group visit", "arm * visit"),
        ("--group arm --group visit --id person", "arm * visit"),
        ("--subject person --group arm --baseline visit=pre --covariates age", "arm * visit + age"),
        ("--subject person --group age --where visit=pre", "age"),
        ("--subject person --group arm --where arm=treated --where visit=post", "1"),
    ],
)
def test_compare_names_the_command_that_fits_the_design(flags, model, run):
    said = run(f"compare 'my gait.csv' --labels age {flags} --permutations 19")
    command = re.search(r"mixproj (anova .* --model (?:'[^']*'|\w+)(?: --subject \w+)?)", said)[1]
    found = json.loads(run(f"{command} --permutations 19 --json").splitlines()[0])
    assert (found["model"], found["units"]) == (model, "subjects")


def test_in_python_it_names_the_call(rng):
    curves, table = trial_study(rng)
    frame = table.drop(columns="age").join(pd.DataFrame(curves).add_prefix("t"))
    with pytest.raises(ValueError, match=r"use anova\(curves, 'arm \* visit'"):
        compare(frame, ["arm", "visit"], subjects="person")


def test_power_of_a_term(rng, run):
    curves, table = trial_study(rng, 2)
    options = {"model": "arm * visit", "sizes": [2, 9], "n_replications": 10, "rng": 0}
    curve = power_curve(curves, table=table, subjects="person", term="visit:arm", **options)
    assert (curve.power.tolist(), curve.pilot_sizes) == ([0, 1], (9, 12))
    assert curve.n_counts == "subjects in each cell"
    with pytest.raises(ValueError, match="say which term to plan for: pass --term arm:visit"):
        power_curve(curves, table=table, subjects="person", **options)
    with pytest.raises(ValueError, match="paired does not go with a model"):
        power_curve(curves, table=table, paired=True, **options)
    flags = "--model 'arm * visit + age' --term arm:visit --subject person --sizes 8"
    assert "      8  1.000" in run(f"power 'my gait.csv' {flags} --replications 4 --jobs 1")

    def shifted(n, rng):
        return rng.normal(1, size=(n, 8))

    assert power_curve(shifted, model="1", sizes=[4, 12], n_replications=9, rng=0).smallest_n == 12


def test_the_page_claims_no_point_that_the_band_leaves_open_and_no_far_tail(rng, tmp_path):
    noise = rng.normal(size=(4, 20, 100))
    cells = noise - noise.mean(axis=1, keepdims=True)
    cells[3][:, [20, 21, 22, 24, 25, 60, 61, 62]] += 10
    table = {"a": np.repeat(["p", "q"], 40), "b": np.tile(np.repeat(["u", "v"], 20), 2)}
    anova(np.vstack(cells), "a * b", table=table, **QUICK).report(tmp_path / "r.html")
    texts = re.findall(r"<td[^>]*>(.*?)</td>", (tmp_path / "r.html").read_text("utf-8"))
    assert {"20 to 25, off and on", "60 to 62"} <= set(texts)
    assert "20 to 25" not in texts
    assert texts.count("&lt; 0.0001") == 4  # two stretches in each of two simple effects
