"""Files whose columns or structure mislead. The flags that a message names must mend the answer."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from cases.structure_suite import BUMP, EQUAL, cages, noise, words

from mixproj_core.cli import main

_VALUE = r"""(?:'[^']*'|[^\s,;]+(?:,[^\s,;]+)*)"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Return a function that runs a command, and gives its JSON if any, and its messages."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        main([*shlex.split(line), "--json", "--seed", "0", "--permutations", "199"])
        out, err = capsys.readouterr()
        return json.loads(out) if out else None, err

    return command


def save(curves, table, **options):
    frame = pd.DataFrame(table).join(pd.DataFrame(curves.round(3)).add_prefix("t"))
    frame.to_csv("d.csv", index=False, **options)
    return frame


def advised(flag, messages):
    return re.search(rf"--{flag} {_VALUE}", messages)[0]


def test_a_code_for_a_missing_age(run, rng):
    age = rng.integers(20, 70, 40)
    save(noise(rng, 40) + 0.1 * age[:, None], {"age": np.r_[[-999] * 3, age[3:]]})
    line = "anova d.csv --model age"
    refused, asked = run(f"{line} --missing -999")
    assert refused is None
    _, warned = run(line)
    assert advised("where", asked) == advised("where", warned)
    cured, _ = run(f"{line} {advised('where', asked)}")
    assert (cured["terms"]["age"]["pvalue"], cured["terms"]["age"]["n_subjects"]) == (0.005, 37)
    assert cured["warnings"] == []


@pytest.mark.parametrize("line", ["anova d.csv --model gene", "compare d.csv --group gene"])
@pytest.mark.parametrize("labels", [["AA", "Aa", "aa", "control"], ["wt", "het", "null"]])
def test_levels_that_pass_for_spellings_or_gaps(line, labels, run, rng):
    gene = np.repeat(labels, 8)
    save(noise(rng, len(gene)) + 3 * (gene == labels[2])[:, None], {"gene": gene})
    _, messages = run(line)
    cured, _ = run(f"{line} {advised('levels', messages)}")
    assert (cured["factors"]["gene"] if "factors" in cured else cured["groups"]) == labels
    assert cured["warnings"] == []


def test_declared_levels_hold_in_long_form_and_for_the_choice_of_rows(run, rng):
    table = {"gene": np.repeat(["AA", "Aa", "aa"], 6), "mouse": [*range(6)] * 3}
    long = save(noise(rng, 18), table).melt(["gene", "mouse"], var_name="time")
    long.assign(time=long.time.str[1:]).to_csv("d.csv", index=False)
    line = "d.csv --group gene --id mouse --levels gene=aa,Aa,AA"
    assert run(f"compare {line}")[0]["sizes"] == [6, 6, 6]
    assert run(f"compare {line} --where gene!=Aa")[0]["groups"] == ["aa", "AA"]
    assert run(f"test {line} --classes AA Aa")[0]["groups"] == ["AA", "Aa"]
    _, messages = run("compare d.csv --group gene --id mouse --levels gene=AA,Aa")
    assert "'aa' is not among the levels" in messages


def test_a_rise_between_two_dates_is_told_as_a_rise(run, rng):
    table = {"subject": np.repeat(range(12), 2), "visit": ["28/01/2024", "03/02/2024"] * 12}
    save(noise(rng, 24) + np.tile([0, 4], 12)[:, None], table)
    result, _ = run("anova d.csv --model visit --subject subject")
    assert result["terms"]["visit"]["contrasts"][0]["largest_difference"][0]["size"] > 3


@pytest.mark.parametrize("flags", ["--decimal ,", ""])
def test_the_files_decimal_mark_holds_for_a_slope(flags, run, rng):
    speed = rng.uniform(1.1, 1.9, 16).round(3)
    table = {"speed": [f"{each:.3f}".replace(".", ",") for each in speed]}
    save(0.01 * noise(rng, 16) + 2 * speed[:, None], table, sep=";", decimal=",")
    result, _ = run(f"anova d.csv --model speed {flags}")
    size = result["terms"]["speed"]["contrasts"][0]["largest_difference"][0]["size"]
    assert size == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("row", [0, 45])
def test_an_empty_age_in_long_form_is_named(row, run, rng):
    wide = save(noise(rng, 12), {"subject": range(12), "age": rng.uniform(20, 70, 12).round(1)})
    long = wide.melt(["subject", "age"], var_name="time")
    long = long.assign(time=long.time.str[1:].astype(int)).sort_values(["subject", "time"])
    long.iloc[row, 1] = np.nan
    long.to_csv("d.csv", index=False)
    line = "anova d.csv --model age --subject subject"
    _, messages = run(line)
    assert f"row {row + 2}, column 2 ('age'): the cell is empty" in messages
    if row > 0:
        assert run(f"{line} {advised('ditto', messages)}")[0]["terms"]["age"]["n_subjects"] == 12


def test_mice_numbered_afresh_in_each_sex(run, rng):
    mouse, sex, visit = np.indices((8, 2, 2)).reshape(3, -1)
    table = {
        "mouse": mouse + 1,
        "sex": np.where(sex, "M", "F"),
        "visit": np.where(visit, "post", "pre"),
    }
    save(noise(rng, 16).repeat(2, axis=0) + 0.3 * noise(rng, 32), table)
    line = "anova d.csv --model sex*visit --subject mouse"
    cured, _ = run(f"{line} {advised('subject', run(line)[1])}")
    assert (cured["terms"]["sex"]["n_subjects"], cured["within"]) == (16, ["visit"])


@pytest.mark.parametrize(
    "line", ["anova d.csv --model arm", "compare d.csv --group arm", "test d.csv --group arm"]
)
def test_cages_are_named_and_can_be_agreed_to(line, run, rng):
    save(*cages(*EQUAL, rng, 0, likeness=0))
    line += " --subject mouse"
    _, messages = run(line)
    assert advised("cluster", messages) == "--cluster cage"
    cured, _ = run(f"{line} --cluster cage")
    two_samples = [cured.get("n_x"), cured.get("n_y")]
    assert list(cured.get("cells", {}).values() or cured.get("sizes", two_samples)) == [4, 4]
    assert "--cluster" not in run(f"{line} {advised('ignore', messages)}")[1]


def test_words_lead_from_compare_to_a_model_with_items(run, rng):
    save(*words("nested", rng, 0))
    _, messages = run("compare d.csv --group condition --subject person")
    cured, _ = run(re.search("mixproj (anova .*?),", messages)[1])
    assert [each["units"] for each in cured["terms"]["condition"]["among"]] == ["subjects", "items"]
    assert cured["warnings"] == []


def test_a_column_nested_in_the_groups_gets_only_advice_that_runs(run, rng):
    side = np.repeat(["N", "L", "R"], 12)
    save(
        noise(rng, 36) + 3 * BUMP * (side == "L")[:, None],
        {"group": np.where(side == "N", "well", "ill"), "side": side},
    )
    _, messages = run("compare d.csv --group group")
    assert "--strata" not in messages
    assert run(f"compare d.csv --group group {advised('ignore', messages)}")[0]["warnings"] == []
    assert run(re.search("mixproj (anova .*)", messages)[1])[0]["terms"]["side"]["pvalue"] == 0.005


def test_power_reads_clusters_and_items(run, rng):
    curves, table = words("nested", rng, 3)
    save(curves, table.assign(school=table.person.str[1:].astype(int) // 2))
    roles = "--subject person --item word --cluster school"
    result, _ = run(f"power d.csv --model condition {roles} --sizes 8 --replications 4 --jobs 1")
    assert (result["n_counts"], result["pilot_sizes"]) == ("clusters in all", [10])
    assert result["design"].endswith("with 16 items")


def test_levels_and_clusters_may_stand_in_a_manifest(run, rng):
    for number, curve in enumerate(noise(rng, 16)):
        pd.DataFrame({"time": range(40), "force": curve}).to_csv(f"{number}.csv", index=False)
    table = {"gene": np.repeat(["wt", "null"], 8), "cage": np.repeat(range(8), 2)}
    pd.DataFrame({"file": [f"{n}.csv" for n in range(16)], **table}).to_csv("m.csv", index=False)
    result, _ = run("compare m.csv --group gene --cluster cage --levels gene=wt,null")
    assert (result["groups"], result["sizes"]) == (["wt", "null"], [4, 4])
