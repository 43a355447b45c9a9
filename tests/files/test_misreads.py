"""Kinds of file that would give a wrong p-value if they were read naively."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from mixproj_core import projection_test, read_groups, to_common_grid
from mixproj_core.study.containers.building import as_study
from mixproj_core.study.containers.two_samples import as_two_samples

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct"]
WORDS = ["alpha", "beta", "gamma", "delta", "eta", "theta", "iota", "kappa", "mu", "nu"]
BODY_MASS = np.linspace(55, 80, 12)[[3, 7, 0, 9, 5, 11, 1, 8, 2, 10, 6, 4]].round(1) + 0.05


def assert_curves(study, expected):
    np.testing.assert_allclose(study.values, np.atleast_3d(expected), atol=1e-12)


@pytest.fixture
def trials(wide, rng):
    frame = wide.loc[wide.index.repeat(4)].reset_index(drop=True)
    frame.iloc[:, 2:] += rng.normal(0, 0.1, (48, 10)).round(3)
    return frame


@pytest.mark.parametrize(
    ("name", "change", "flags"),
    [
        ("mouse", lambda f: f.assign(trial=[1, 2, 3, 4] * 12), ""),
        ("Tier", lambda f: f.sample(frac=1, random_state=0), ""),
        ("subject", lambda f: f.assign(id=range(48)), ""),
        ("rat", lambda f: f.assign(site=np.repeat(["n", "s"] * 6, 4)), "--strata site"),
        ("cow", lambda f: f.assign(cow=np.repeat(list("uvwxyz") * 2, 4)), ""),
        ("leaf tag", lambda f: f.assign(**{"leaf tag": np.repeat(range(501, 513), 4)}), ""),
    ],
)
def test_repeated_subjects_are_noticed_and_can_be_averaged(trials, advice, name, change, flags):
    change(trials.rename(columns={"id": name})).to_csv("d.csv", index=False)
    message, outcomes = advice(f"test d.csv --group group --seed 1 {flags}")
    assert "12 sets" in message
    outcome = outcomes[f"--subject {shlex.quote(name)}"]
    means = trials.groupby("id", sort=False).mean(numeric_only=True).to_numpy()
    strata = {"strata": ["n", "s"] * 6} if flags else {}
    expected = projection_test(means[:6], means[6:], rng=1, **strata).pvalue
    assert (outcome["n_x"], outcome["pvalue"], outcome["warnings"]) == (6, expected, [])


def test_trials_without_any_label_are_noticed_from_their_bunches(trials, read):
    assert "tight bunches" in read(trials.drop(columns="id")).warnings[0]
    values = trials.to_numpy()[:, 2:].astype(float)
    with pytest.warns(UserWarning, match="tight bunches"):
        as_two_samples(values[:24], values[24:])


def test_unequal_numbers_of_trials_draw_a_warning(trials, shell):
    pd.concat([trials[:24], trials[24::4]]).to_csv("d.csv", index=False)
    assert "mixproj compare" in shell("test d.csv --subject id")["warnings"][0]


def test_trials_of_paired_subjects_are_averaged_then_matched(trials, here):
    trials["id"] = np.repeat(list("uvwxyzzyxwvu"), 4)
    trials.to_csv("d.csv", index=False)
    data = read_groups("d.csv", subject="id", paired=True)
    means = trials.groupby(["group", "id"]).mean()
    np.testing.assert_allclose(np.vstack([data.x, data.y]), means)


@pytest.mark.parametrize("labels", [MONTHS, range(400, 500, 10), [f"{h}:00" for h in range(10)]])
@pytest.mark.parametrize("place", [2, 6, 12])
def test_a_covariate_is_not_a_point(wide, curves, read, labels, place):
    wide.columns = ["id", "group", *labels]
    wide.insert(place, "altitude", BODY_MASS)
    study = read(wide)
    assert_curves(study, curves)
    assert "'altitude'" in study.warnings[0]
    study = read(wide, covariates="altitude")
    assert (study.covariates["altitude"].tolist(), study.warnings) == (BODY_MASS.tolist(), ())


def test_a_covariate_among_unnumbered_or_unnamed_points_is_noticed(wide, curves, advice):
    wide.columns = ["id", "group", *WORDS]
    wide.insert(2, "kg", BODY_MASS)
    for header in (True, False):
        wide.to_csv("d.csv", index=False, header=header)
        _, outcomes = advice("inspect d.csv --group 2")
        assert [(o["n_points"], o["warnings"]) for o in outcomes.values()] == [(10, [])]
    with pytest.warns(UserWarning, match="column 10 counts as a point"):
        as_two_samples(*np.split(np.c_[curves, BODY_MASS], 2))


def test_a_covariate_in_two_frames_is_named(wide):
    frame = wide.iloc[:, 2:].assign(age=BODY_MASS / 100)
    with pytest.warns(UserWarning, match="column 'age' counts as a point"):
        assert as_two_samples(frame[:6], frame[6:]).warnings


def test_all_doubtful_columns_are_listed_at_once(wide, advice):
    wide.assign(age=BODY_MASS, speed=BODY_MASS / 70, PC1=-BODY_MASS).to_csv("d.csv")
    _, outcomes = advice("inspect d.csv")
    found = {flags: outcome["n_points"] for flags, outcome in outcomes.items()}
    assert found == {
        "--labels age speed PC1": 10,
        "--ignore age speed PC1": 10,
        "--keep age speed PC1": 13,
    }


def test_an_id_attribute_of_an_arff_file_is_not_a_point(wide, curves, read):
    head = "".join(f"@attribute {name} numeric\n" for name in ["id", *wide.columns[2:]])
    labels = ["'a, x'"] * 6 + ['"b y"'] * 6
    rows = [f"{i},{','.join(map(str, curves[i]))},{label}" for i, label in enumerate(labels)]
    text = f"@relation r\n{head}@attribute kind {{'a, x','b y'}}\n@data\n" + "\n".join(rows)
    Path("d.arff").write_text(text)
    study = read("d.arff")
    assert_curves(study, curves)
    assert study.groups == ("a, x",) * 6 + ("b y",) * 6


@pytest.mark.parametrize("lost", [slice(4, None), slice(2, 8), slice(3, None)])
def test_a_dropout_is_named_and_can_be_left_out(wide, advice, lost):
    wide.iloc[4, lost] = np.nan
    wide.to_csv("d.csv", index=False)
    message, outcomes = advice("inspect d.csv --regrid 10")
    assert "'u5' (d.csv row 6)" in message
    found = outcomes["--drop-short"]
    assert (found["n_curves"], found["points"], found["warnings"]) == (11, ["t0", "t9"], [])


def test_a_late_starter_is_named_in_python_too(wide):
    frame = wide.set_index("id").iloc[:, 1:]
    frame.iloc[2, :6] = np.nan
    with pytest.warns(UserWarning, match="because of curve 'u3'"):
        to_common_grid(frame)


@pytest.mark.parametrize(
    ("code", "count", "offset"),
    [(-999, 1, 0), (9999, 4, 0), (-99.9, 2, 0), (0, 3, 40), (1e30, 1, 0)],
)
def test_a_missing_value_code_is_named_and_can_be_declared(wide, advice, code, count, offset):
    wide.iloc[:, 2:] += offset
    wide.iloc[7 : 7 + count, 6] = code
    wide.to_csv("d.csv", index=False)
    message, outcomes = advice("inspect d.csv")
    assert f"{code:g} looks like a code" in message
    (outcome,) = outcomes.values()
    assert f"across {count} gap" in " ".join(outcome["account"])
    assert outcome["warnings"] == []
    with pytest.warns(UserWarning, match="looks like a code"):
        as_two_samples(*np.split(wide.iloc[:, 2:].to_numpy(), 2))


@pytest.mark.parametrize("label", ["{}s", "{} nm", "0:{:02}:00"])
def test_curves_in_columns_under_no_header(curves, read, label):
    frame = pd.DataFrame(curves.T, [label.format(5 * point) for point in range(10)])
    frame.to_csv("d.txt", sep="\t", header=False)
    study = read("d.txt")
    assert_curves(study, curves)
    assert study.axis.label(9) == label.format(45)


@pytest.mark.parametrize(("corner", "step"), [("rownames", 0.1), ("", 25)])
def test_a_matrix_whose_row_names_are_its_axis_is_questioned(curves, advice, corner, step):
    frame = pd.DataFrame(curves.T, np.arange(10) * step).add_prefix("kid")
    frame.to_csv("d.csv", index_label=corner)
    assert advice("inspect d.csv")[1]["--layout columns"]["n_curves"] == 12


def test_a_sideways_array_is_noticed(rng):
    x, y = np.sin(np.linspace(0, 3, 30)[:, None] + rng.uniform(0, 6, (2, 1, 7)))
    with pytest.warns(UserWarning, match="sideways"):
        as_two_samples(x, y)
    with pytest.warns(UserWarning, match="curves x points x channels"):
        as_two_samples(*np.stack([x.T, y.T], axis=1)[None].repeat(2, axis=0))


def test_a_second_axis_is_not_a_curve(wide, curves, read):
    axis = pd.DataFrame([["cm-1", "", *(1e7 / np.arange(1000, 2000, 100))]], columns=wide.columns)
    study = read(pd.concat([axis, wide]))
    assert_curves(study, curves)
    assert "second axis" in study.warnings[0]
    with pytest.warns(UserWarning, match=r"x\[0\]: far from all the other curves"):
        as_two_samples(np.vstack([np.geomspace(20, 60, 10), curves[:6]]), curves[6:])


def with_summaries(wide, names):
    parts = []
    for group, part in wide.groupby("group"):
        summary = part.iloc[:, 2:].agg(["mean", "std"]).round(3)
        parts += [part, summary.assign(id=[name.format(group) for name in names], group=group)]
    return pd.concat(parts)


@pytest.mark.parametrize("names", [("Mean", "SD"), ("Average {}", "Std. dev. ({})")])
def test_summary_rows_in_mid_file_are_set_aside(wide, curves, read, names):
    assert_curves(read(with_summaries(wide, names)), curves)


def test_summary_rows_under_unknown_names_are_found_by_their_numbers(wide, advice):
    with_summaries(wide, ("Mittel {}", "Streuung {}")).to_csv("d.csv", index=False)
    (outcome,) = advice("inspect d.csv")[1].values()
    assert (outcome["groups"], outcome["warnings"]) == ({"a": 6, "b": 6}, [])


def test_a_group_called_average_and_a_subject_called_max_are_kept(wide, curves, read):
    wide["group"] = ["poor", "average", "good", "excellent", "top", "average"] * 2
    wide.loc[3, "id"] = "Max"
    assert_curves(read(wide), curves)


def test_the_joints_of_one_trial_are_not_subjects(curves, shell, read):
    for name, part in ("a", curves[:3]), ("b", curves[3:6]):
        trial = pd.DataFrame(part.T, np.arange(10) / 10, ["hip", "knee", "ankle"])
        trial.to_csv(f"{name}.csv", index_label="time")
        text = trial.to_csv(sep="\t", index_label="time")
        Path(f"{name}.mot").write_text(f"walk\nnRows=10\nendheader\n{text}")
    assert "has 1 curve" in shell("test a.mot b.mot")["error"]
    assert read("a.mot", "b.mot").channels == ("hip", "knee", "ankle")
    assert "channels of one trial" in read("a.csv", "b.csv").warnings[0]


@pytest.mark.parametrize(
    "labels", [["0 h", "1 h", "4 h", "8 h", "48 h"], ["0h", "60min", "4h", "8h", "2d"]]
)
def test_gaps_are_filled_at_the_positions_that_headers_give(read, labels):
    frame = pd.DataFrame([[0, 1, 4, np.nan, 48]] * 2, columns=labels)
    assert_curves(read(frame, regrid=5), [[0, 12, 24, 36, 48]] * 2)


@pytest.mark.parametrize("regrid", [None, 20])
def test_points_sorted_as_text_are_put_in_order(curves, read, regrid):
    both = np.hstack([curves, curves[:, ::-1]])
    study = read(pd.DataFrame(both).add_prefix("t").sort_index(axis=1), regrid=regrid)
    assert_curves(study, both)
    assert "Points: t0 to t19" in study.account


def test_a_name_that_ends_in_test_does_not_cost_the_first_point(rng, read):
    scores = rng.integers(50, size=(12, 6))
    np.savetxt("PRE_TEST.txt", scores, "%d", "\t")
    assert_curves(read("PRE_TEST.txt"), scores)


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("label", [int, "{}:00".format])
def test_hours_that_pass_midnight_keep_their_order(wide, curves, read, long, label):
    wide.columns = ["id", "group", *(label(hour % 24) for hour in range(19, 29))]
    study = read(wide.melt(["id", "group"], var_name="hour") if long else wide)
    assert_curves(study, curves)
    assert study.axis.positions.tolist() == list(range(19, 29))


def test_hidden_rows_and_columns_are_reported(wide, read):
    wide.to_excel("d.xlsx", index=False)
    workbook = load_workbook("d.xlsx")
    workbook.active.row_dimensions[3].hidden = workbook.active.column_dimensions["E"].hidden = True
    workbook.save("d.xlsx")
    assert "hides column 5, row 3" in read("d.xlsx").warnings[0]


def test_genotypes_that_differ_only_in_case_are_not_merged_in_silence(wide, read):
    assert "'AA', 'Aa', 'aa'" in read(wide.assign(group=["AA", "Aa", "aa"] * 4)).warnings[0]


@pytest.mark.parametrize("draw", ["normal", "standard_cauchy", "exponential", "poisson"])
@pytest.mark.parametrize("walk", [False, True])
def test_clean_curves_rarely_draw_a_warning(rng, recwarn, draw, walk):
    samples = getattr(rng, draw)(size=(40, 2, 12, 24))
    alarms = [as_two_samples(*(pair.cumsum(axis=2) if walk else pair)).warnings for pair in samples]
    assert sum(map(bool, alarms)) <= (8 if draw == "standard_cauchy" else 1)


@pytest.mark.parametrize("label", ["Time (s)", "x"])
def test_a_row_of_times_under_the_header_is_not_a_curve(wide, curves, read, label):
    axis = pd.DataFrame([[label, "a", *np.arange(10) / 10]], columns=wide.columns)
    assert_curves(read(pd.concat([axis, wide])), curves)


@pytest.mark.parametrize(("row", "sign"), [(0, "straight line"), (1000, "far from all")])
def test_a_dead_sensor_or_another_unit_is_noticed(wide, advice, row, sign):
    wide.iloc[3, 2:] *= row
    wide.to_csv("d.csv", index=False)
    message, outcomes = advice("inspect d.csv")
    assert sign in message
    assert outcomes["--where 'id!=u4'"]["n_curves"] == 11


def test_subjects_hidden_in_the_names_of_trials_are_noticed(trials, advice):
    trials["id"] += [f"_take{number}" for number in (1, 2, 3, 4)] * 12
    trials.sample(frac=1, random_state=0).to_csv("d.csv", index=False)
    assert advice("inspect d.csv")[1]["--subject 'part 1'"]["n_subjects"] == 12


def test_a_word_for_a_gap_can_be_declared(wide, advice):
    wide = wide.astype(object)
    wide.iloc[3, 5] = "ND"
    wide.to_csv("d.csv", index=False)
    assert list(advice("inspect d.csv")[1]) == ["--missing ND --fill"]


def test_trials_of_rough_curves_are_not_called_sideways(rng, read):
    values = rng.normal(size=(8, 6)).repeat(6, axis=0) + rng.normal(0, 0.2, (48, 6))
    frame = pd.DataFrame(values).add_prefix("t").assign(mouse=np.repeat(list("ABCDEFGH"), 6))
    (warning,) = read(frame[:24], frame[24:]).warnings
    assert "--subject mouse" in warning
    assert read(frame[:24], frame[24:], subject="mouse").warnings == ()


def test_neither_pairs_nor_strata_hide_repeated_trials(trials, shell):
    trials.assign(id=[*range(24)] * 2, rat=np.repeat(list("uvwxyz") * 2, 4)).to_csv("d.csv")
    assert "--subject rat" in shell("test d.csv --paired")["warnings"][0]
    values = trials.set_index("id").iloc[:, 1:].rename_axis(None)
    with pytest.warns(UserWarning, match="12 sets by 'index'"):
        as_two_samples(values[:24], values[24:])
    with pytest.warns(UserWarning, match="tight bunches"):
        as_two_samples(*np.split(values.to_numpy(), 2), strata=np.repeat([0, 1, 0, 1], 12))


def test_naming_the_subjects_settles_the_warning_on_bunches(trials, read):
    study = read(trials.drop(columns="id"))
    assert "tight bunches" in study.warnings[0]
    assert not as_study(study, subjects=np.arange(48) // 4).warnings
