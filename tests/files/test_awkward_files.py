"""Files in shapes that other programs give them, each beside the curves that it holds."""

import struct
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from advice.troubled_files import long, one_group_weighed_for_longer, smooth, wide
from scipy.io import savemat

from mixproj_core import anova, compare, read_groups, read_study
from mixproj_core.files.formats import workbook

QUICK = {"n_permutations": 199, "rng": 0}
pytestmark = pytest.mark.usefixtures("here")


def assert_curves(study, values):
    np.testing.assert_allclose(study.values, np.atleast_3d(values))


@pytest.mark.parametrize("test", [compare, lambda study, **quick: anova(study, "group", **quick)])
def test_stretching_warns_if_one_group_lasted_longer(test, rng):
    one_group_weighed_for_longer(rng)
    with pytest.warns(UserWarning, match="'b' lasted 57% longer than those of 'a'"):
        test(read_study("d.csv", regrid=8, stretch=True), **QUICK)
    with pytest.warns(UserWarning, match="shrinks from 0 to 77 d down to 0 to 49 d"):
        (warning,) = test(read_study("d.csv", regrid=8, from_start=True), **QUICK).warnings
    assert "--drop-short" not in warning  # which would drop a whole group


def test_dated_curves_are_never_advised_to_be_stretched(rng, shell):
    one_group_weighed_for_longer(rng)
    for flags in "", "--from-start":
        assert "--stretch" not in shell(f"inspect d.csv {flags}")["error"]


def test_no_cure_is_offered_that_loses_most_of_the_values(rng, shell):
    values = smooth(rng)
    long([*values[:10, :2], *values[10:]], time="week").to_csv("d.csv", index=False)
    assert "any cure would lose most" in shell("inspect d.csv")["error"]


@pytest.mark.parametrize("sizes", [(5, 5), (3, 4, 2)])
@pytest.mark.parametrize("title", ["Weeks after dose", None])
@pytest.mark.parametrize("as_text", [False, True])
def test_replicates_under_the_names_of_groups(sizes, title, as_text, rng, read):
    names = np.repeat(["sham", "drug", "both"][: len(sizes)], sizes).tolist()
    values = rng.integers(100, 350, (len(names), 6))
    rows = [[None, *names], *([[title]] if title else []), *np.c_[range(6), values.T].tolist()]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for stop, size in zip(np.cumsum(sizes).tolist(), sizes, strict=True):
        book.active.merge_cells(None, 1, stop - size + 2, 1, stop + 1)
    book.save("d.xlsx")
    pd.DataFrame(rows, dtype=object).to_csv("d.csv", header=False, index=False)
    study = read("d.csv" if as_text else "d.xlsx")
    assert_curves(study, values)
    assert list(study.groups) == names


def test_channels_above_their_points_are_not_taken_for_groups(rng, read):
    columns = pd.MultiIndex.from_product([["hip", "knee"], range(6)])
    ids = pd.Index([f"p{number}" for number in range(1, 6)], name="id")
    pd.DataFrame(values := smooth(rng, 5), ids, columns).to_csv("d.csv")
    assert_curves(read("d.csv"), values.reshape(5, 2, 6).transpose(0, 2, 1))


def test_a_workbook_is_parsed_once(rng, monkeypatch):
    wide(smooth(rng)).to_excel("d.xlsx", index=False)
    parse = workbook._cells_and_markup
    parsed = []
    monkeypatch.setattr(workbook, "_cells_and_markup", lambda *a: parsed.append(a) or parse(*a))
    read_study("d.xlsx")
    assert len(parsed) == 1
    wide(other := smooth(rng)).to_excel("d.xlsx", index=False)
    assert_curves(read_study("d.xlsx"), other)


@pytest.fixture
def conditions(rng):
    """Long form with a column for each condition, in two arms."""
    post, pre = smooth(rng), smooth(rng)
    table = long(pre).rename(columns={"value": "pre", "group": "arm"}).assign(post=post.ravel())
    table.to_csv("d.csv", index=False)
    return pre, post


def test_columns_of_values_as_paired_groups(conditions):
    pre, post = conditions
    options = {"subject": "id", "value": ["pre", "post"], "value_as": "visit"}
    study = read_study("d.csv", group="visit", **options)
    result = compare(study, **QUICK)
    assert (result.labels, result.design, result.warnings) == (("pre", "post"), "within", ())
    np.testing.assert_allclose(
        result.pairs["pre", "post"].difference.estimate, (post - pre).mean(0)
    )

    change = (post - pre)[8:].mean(axis=0) - (post - pre)[:8].mean(axis=0)
    (interaction,) = anova(study, "arm * visit", **QUICK).terms["arm:visit"].contrasts
    np.testing.assert_allclose(interaction.difference.estimate, change)
    of_changes = compare(read_study("d.csv", **options), baseline="visit=pre", **QUICK)
    np.testing.assert_allclose(of_changes.pairs["a", "b"].difference.estimate, change)


def test_channels_of_a_wide_file_as_levels(rng):
    easy, hard = smooth(rng), smooth(rng)
    blocks = [pd.DataFrame(easy).add_prefix("easy_"), pd.DataFrame(hard).add_prefix("hard_")]
    pd.concat(blocks, axis=1).rename_axis("subject").to_csv("d.csv")
    data = read_groups("d.csv", subject="subject", value_as="load", paired=True)
    assert data.names == ("easy", "hard")
    np.testing.assert_allclose(data.y.to_numpy() - data.x.to_numpy(), hard - easy)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--value pre --value-as visit", "several columns of values"),
        ("--value pre --value post --value-as arm", "needs a new name"),
        ("--value pre --value post --value-as visit --where visit=pre", "choose them there"),
    ],
)
def test_refusals_of_values_as_levels(flags, cause, conditions, shell):
    assert cause in shell(f"inspect d.csv --subject id {flags}")["error"]


def matlab_string(name):
    """The bytes of a variable that holds an object, as MATLAB saves a string."""

    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    def flags(matlab_class):
        return element(6, struct.pack("<II", matlab_class, 0))

    reference = flags(13) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"")
    reference += element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    names = b"".join(element(1, text) for text in (name, b"MCOS", b"string"))
    return element(14, flags(17) + names + element(14, reference))


def test_objects_beside_an_array_are_named_as_set_aside(rng, read):
    savemat("d.mat", {"Y": (values := smooth(rng))})
    Path("d.mat").write_bytes(
        Path("d.mat").read_bytes() + matlab_string(b"who") + matlab_string(b"when")
    )
    study = read("d.mat")
    assert_curves(study, values)
    (warning,) = study.warnings
    assert "set aside" in warning
    assert "'who', 'when'" in warning


@pytest.mark.parametrize("points_run_down", [False, True])
def test_structs_with_times_of_their_own(points_run_down, rng):
    slopes = rng.normal(size=(6, 2, 1))
    structs = []
    for number, slope in enumerate(slopes):
        times = np.linspace(0, 2, 21 + number)
        knee = (slope * times).T if points_run_down else slope * times
        structs.append((f"s{number}", "ab"[number % 2], times, knee))
    fields = [(name, object) for name in ("name", "group", "time", "knee")]
    savemat("d.mat", {"trials": np.array(structs, fields)})
    study = read_study("d.mat", regrid=5)
    assert_curves(study, (slopes * np.linspace(0, 2, 5)).transpose(0, 2, 1))
    assert study.groups == tuple("ababab")
    assert study.table["name"] == tuple(f"s{number}" for number in range(6))


def test_a_cell_array_of_unequal_curves_with_a_vector_of_labels(rng):
    heights = rng.normal(size=6)
    cells = np.empty(6, object)
    cells[:] = [height * np.linspace(0, 1, 20 + n) for n, height in enumerate(heights)]
    savemat("d.mat", {"force": cells, "load": [1, 1, 1, 2, 2, 2]})
    study = read_study("d.mat", regrid=5, stretch=True, group="load")
    assert_curves(study, np.outer(heights, np.linspace(0, 1, 5)))
    assert study.groups == tuple("111222")


@pytest.mark.parametrize("stem", ["Var", "V", "X", "Unnamed: ", "Column"])
@pytest.mark.parametrize("axis", [np.arange(600, 720, 10), np.arange(1800, 1776, -2)])
def test_a_row_of_positions_under_made_up_headers_labels_the_points(stem, axis, rng, read):
    table = wide(values := smooth(rng))
    table.columns = ["id", "group", *(f"{stem}{number}" for number in range(2, 14))]
    table.loc[-1] = ["shift", "", *axis]
    study = read(table.sort_index())
    assert_curves(study, values)
    np.testing.assert_array_equal(study.axis.positions, axis)
    assert study.warnings == ()


def test_the_axis_of_curves_in_columns(rng, read):
    table = pd.DataFrame({"frame": range(12), "Time (ms)": np.arange(12) * 4})
    table = table.join(pd.DataFrame((values := smooth(rng)).T).add_prefix("s"))
    study = read(table, layout="columns", axis=2)
    assert_curves(study, values)
    assert study.axis.span(0, -1) == "0 to 44 ms"


@pytest.mark.parametrize("command", ["anova --model moment", "compare --group moment"])
def test_a_signal_cannot_be_a_column_of_the_design(command, rng, shell):
    long(smooth(rng)).assign(moment=rng.normal(size=16 * 12)).to_csv("d.csv", index=False)
    error = shell(f"{command} d.csv --value value --subject id")["error"]
    assert "'moment' varies along the curve" in error


def test_a_phase_that_cuts_the_curves_is_named_as_the_cause(rng, shell):
    table = long(smooth(rng))
    table.assign(phase=np.where(table.time < 7, "stance", "swing")).to_csv("d.csv", index=False)
    error = shell("anova d.csv --model phase --subject id")["error"]
    assert "'phase' varies along the curve, and cuts it into pieces" in error


def marker_files(rng, subjects):
    values = rng.normal(size=(len(subjects), 10, 6)).round(3)
    for number, (subject, frames) in enumerate(zip(subjects, values, strict=True)):
        head = (
            "PathFileType\t4\t(X/Y/Z)\tx.trc\nDataRate\tNumFrames\tNumMarkers\tUnits\n"
            f"100\t10\t2\tmm\nFrame#\tTime\t{subject}RASI\t\t\t{subject}LASI\n\t\tX1\tY1\tZ1\n"
        )
        body = pd.DataFrame(np.c_[range(1, 11), np.arange(10) / 100, frames])
        Path(f"{number}.trc").write_text(head + body.to_csv(sep="\t", header=False, index=False))
    pd.DataFrame({"file": [f"{n}.trc" for n in range(len(subjects))]}).to_csv("m.csv", index=False)
    return values


@pytest.mark.parametrize("subjects", [["S1:", "S2:"], ["Jo Ann:", "", "S3:"]])
def test_a_marker_is_the_same_whoever_wears_it(subjects, rng, read):
    values = marker_files(rng, subjects)
    study = read("m.csv")
    assert_curves(study, values)
    assert (study.channels[0], study.units["RASI X"]) == ("RASI X", "mm")
    assert_curves(read("m.csv", value="LASI"), values[:, :, 3:])


def test_markers_of_one_subject_keep_their_released_names(rng, read):
    marker_files(rng, ["S1:", "S1:"])
    assert read("m.csv", value="S1:RASI").channels == ("S1:RASI X", "S1:RASI Y", "S1:RASI Z")


def test_an_erplab_export_with_numbered_electrodes(rng, read):
    values = rng.normal(size=(8, 125)).round(4)
    times = [f"{time:.4f}" for time in range(-100, 400, 4)]
    pd.DataFrame(values, range(1, 9), times).rename_axis("time").to_csv("s.txt", sep="\t")
    study = read("s.txt")
    assert_curves(study, values.T[None])
    assert study.axis.span(0, -1) == "-100 to 396 ms"


def test_the_components_of_one_visual3d_signal_answer_to_both_names(rng):
    values = rng.normal(size=(2, 10, 9)).round(3)
    for name, columns in zip("ab", values, strict=True):
        trials = np.repeat([f"{name}{number}.c3d" for number in range(3)], 3)
        head = [["", *trials], *(["", *[word] * 9] for word in ("Knee", "LINK", "ORIGINAL"))]
        rows = [*head, ["ITEM", *"XYZ" * 3], *([n + 1, *row] for n, row in enumerate(columns))]
        pd.DataFrame(rows).to_csv(f"{name}.txt", sep="\t", header=False, index=False)
    x = read_groups("a.txt", "b.txt").x
    for block in x["Knee Y"], x["Y"], x.loc[:, "Y"], x.xs("Y", axis=1), x.copy()["Y"]:
        np.testing.assert_array_equal(block, values[0, :, 1::3].T)
    assert "Y" in x
    with pytest.raises(KeyError):
        x["W"]


@pytest.mark.parametrize("blank", ["-", ""])
def test_a_row_of_units_is_kept(blank, rng, read):
    head, *rows = long(values := smooth(rng)).to_csv(index=False).splitlines()
    for name, unit in ("a", "deg"), ("b", "rad"):
        Path(f"{name}.csv").write_text("\n".join([head, f"{blank},{blank},(%),({unit})", *rows]))
    study = read("a.csv")
    assert_curves(study, values)
    assert (study.axis.unit, study.units) == ("%", {"": "deg"})
    assert "Unit: deg" in str(study)
    assert (
        "'deg', 'rad', and none was converted" in read("a.csv", "b.csv", group="group").warnings[0]
    )


def test_a_factor_is_warned_of_only_by_an_analysis_that_leaves_it_out(rng):
    site = np.tile(["north", "south"], 16)
    values = smooth(rng, 32) + 5 * (site == "north")[:, None]
    frame = wide(values, group=np.repeat(["a", "b"], 16), site=site)
    with warnings.catch_warnings(action="error"):
        study = read_study(frame)
        assert anova(study, "group * site", **QUICK).warnings == ()
    for leaving_it_out in (
        lambda: compare(study, **QUICK),
        lambda: compare(study, "group", **QUICK),
        lambda: anova(study, "group", **QUICK),
    ):
        with pytest.warns(UserWarning, match="'site' .* looks like a factor") as caught:
            assert len(leaving_it_out().warnings) == len(caught) == 1


@pytest.mark.parametrize("name", ["day", "time"])
def test_a_first_column_of_a_few_repeated_words_is_no_axis_whatever_its_name(name, rng, tmp_path):
    curves = rng.normal(size=(10, 6)).round(2)
    frame = pd.DataFrame(curves, columns=[f"0{hour}:00" for hour in range(6)])
    frame.insert(0, name, ["weekday"] * 6 + ["weekend"] * 4)
    frame.to_csv(tmp_path / "d.csv", index=False)
    study = read_study(tmp_path / "d.csv")
    np.testing.assert_array_equal(study.values[:, :, 0], curves)
    assert list(study.table[name]) == list(frame[name])
