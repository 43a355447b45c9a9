"""Whatever a file says about a curve reaches the study, as it was written."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import io, sparse

from mixproj_core import compare, read_groups
from mixproj_core.files.formats.text import _SMALL_BYTES


def long_of(frame):
    long = frame.melt([c for c in frame if c[0] != "t"], var_name="time")
    return long.assign(time=long["time"].str[1:].astype(int))


@pytest.mark.parametrize("layout", [lambda frame: frame, long_of])
def test_labels_keep_their_text_in_a_large_file(layout, read, rng, tmp_path):
    values = rng.normal(size=(900, 100)).round(4)
    frame = pd.DataFrame(values).add_prefix("t")
    frame["dose"] = ["0.50"] * 450 + ["1.50"] * 450
    frame["subject"] = [f"{n // 30}.{n % 30}" for n in range(900)]  # 1.1 and 1.10
    study = read(layout(frame), group="dose", subject="subject", classes=["0.50", "1.50"])
    assert (tmp_path / "a.csv").stat().st_size > _SMALL_BYTES
    assert (study.groups, study.subjects) == (tuple(frame["dose"]), tuple(frame["subject"]))
    assert np.array_equal(study.values[:, :, 0], values)


def test_parquet_ids_do_not_pass_through_floats(wide, read):
    wide.assign(id=2**60 + np.arange(12)).to_parquet("a.parquet")
    assert read("a.parquet", subject="id").subjects == tuple(str(2**60 + n) for n in range(12))


def test_parquet_with_missing_dates_and_structs(wide, curves, read):
    wide.assign(born=pd.to_datetime([None, *["2020-01-01"] * 11])).to_parquet("a.parquet")
    wide.assign(extra=[{"a": 1}] * 12).to_parquet("b.parquet")
    assert np.array_equal(read("a.parquet").values[:, :, 0], curves)
    assert np.array_equal(read("b.parquet", ignore="extra").values[:, :, 0], curves)


def test_parquet_index_and_lists_are_the_axis(curves, read):
    axis, names = np.arange(400.0, 450, 5), [f"{g}_{n}" for g in "ab" for n in range(6)]
    pd.DataFrame(curves.T, pd.Index(axis, name="time"), names).to_parquet("a.parquet")
    lists = {"group": list("ab") * 6, "wavelength": [axis] * 12, "signal": list(curves)}
    pd.DataFrame(lists).to_parquet("b.parquet")
    for study in read("a.parquet"), read("b.parquet"):
        assert np.array_equal(study.values, curves[:, :, None])
        assert np.array_equal(study.axis.positions, axis)


def test_a_line_break_keeps_words_apart(wide, read):
    study = read(wide.assign(group=["left\nover"] * 6 + ["right"] * 6), group="group")
    assert [label.split() for label in study.groups[5:7]] == [["left", "over"], ["right"]]


def test_an_arff_comment_is_no_class(curves, read, tmp_path):
    head = [f"@attribute att{n} numeric" for n in range(10)]
    rows = [",".join([*map(str, row), "ab"[n % 2]]) for n, row in enumerate(curves)]
    rows[3] += " % checked twice"
    lines = ["@relation r", *head, "@attribute target {a,b}", "@data", *rows]
    (tmp_path / "a.arff").write_text("\n".join(lines))
    assert read("a.arff").groups == ("a", "b") * 6


def test_parts_of_column_names_are_subjects_and_channels(curves, read):
    names = [f"m{n}.{joint} Moment" for joint in ("Ankle", "Hip") for n in range(6)]
    frame = pd.DataFrame(curves.T, columns=names)
    frame.insert(0, "time", range(10))
    study = read(frame)
    assert study.channels == ("Ankle Moment", "Hip Moment")
    assert np.array_equal(study.values, np.stack([curves[:6], curves[6:]], axis=2))


def test_arrays_that_share_their_labels_are_channels(curves, read):
    io.savemat("a.mat", {"emg": curves, "force": curves[::-1] ** 2, "arm": [1, 2] * 6})
    study = read("a.mat", group="arm")
    assert (study.channels, study.groups) == (("emg", "force"), ("1", "2") * 6)
    assert np.array_equal(study.values[:, :, 1], curves[::-1] ** 2)


def test_each_struct_has_its_own_labels(curves, read):
    ages = np.arange(20.0, 32)
    ill, well = ({"emg": curves[rows], "age": ages[rows]} for rows in (slice(6), slice(6, 12)))
    io.savemat("a.mat", {"ill": ill, "well": well})
    study = read("a.mat", covariates=["age"])
    assert study.groups == ("ill",) * 6 + ("well",) * 6
    assert list(study.covariates["age"]) == list(ages)


def test_labels_of_one_array_are_not_lent_to_another(curves, read):
    labels = {"y_fit": [0, 1] * 3, "y_check": [1, 1, 1, 0, 0, 0]}
    np.savez("a.npz", X_fit=curves[:6], X_check=curves[6:], **labels)
    with pytest.raises(ValueError, match="'y_fit' labels only 'X_fit'; name 'y' in its place"):
        read("a.npz", group="y_fit")
    assert "".join(read("a.npz", group="y").groups) == "010101111000"


def test_a_sparse_matrix_is_read(curves, read):
    io.savemat("a.mat", {"wt": curves[:6], "ko": sparse.csc_array(curves[6:])})
    study = read("a.mat")
    assert np.array_equal(study.values[:, :, 0], curves)
    assert study.groups[-1] == "ko"


def test_repeated_flags_are_crossed(wide, shell):
    wide.assign(sex=list("fm") * 6, site=list("xxyy") * 3).to_csv("a.csv", index=False)
    groups = shell("inspect a.csv --group group --group sex")["groups"]
    assert groups == dict.fromkeys(["a / f", "a / m", "b / f", "b / m"], 3)
    assert "Strata: 4" in shell("inspect a.csv --strata site --strata sex")["account"]


def test_xarray_labels_follow_their_coordinate(curves):
    names = [f"u{n}" for n in range(12)]
    data = xr.DataArray(curves, {"unit": names, "time": range(10)})
    labels = xr.DataArray(list("aaaaaabbbbbb"), {"unit": names})
    ordered, shuffled = (
        compare(data, groups, rng=0) for groups in (labels, labels[np.arange(12) * 5 % 12])
    )
    assert shuffled.pvalue == ordered.pvalue
    assert shuffled.statistic == ordered.statistic


def test_weeks_and_days_are_one_curve(read, rng):
    names = [f"w{week}d{day}" for week in range(1, 5) for day in range(1, 8)]
    assert read(pd.DataFrame(rng.normal(size=(9, 28)), columns=names)).values.shape == (9, 28, 1)


@pytest.mark.parametrize("name", ["Sum", "Total"])
def test_a_subject_may_be_called_like_a_summary(name, wide, curves, read):
    wide.loc[11, "id"] = name
    assert np.array_equal(read(wide).values[:, :, 0], curves)
    wide.loc[12] = ["Mean", "", *curves.mean(axis=0)]
    assert np.array_equal(read(wide).values[:, :, 0], curves)


def test_points_with_a_unit_answer_to_both_spellings(wide, curves, here):
    wide.columns = ["id", "group", *(f"{nm} nm" for nm in range(500, 600, 10))]
    wide.to_csv("a.csv", index=False)
    x = read_groups("a.csv", group="group").x
    assert list(x["510 nm"]) == list(x[510.0]) == list(curves[:6, 1])


def test_ditto_marks_repeat_the_label_above(curves, read):
    rows = [
        (" - " if point else f"walk{n}.c3d", point + 1, curves[n, point], 0.5 * point)
        for n in range(4)
        for point in range(10)
    ]
    study = read(pd.DataFrame(rows, columns=["File", "Frame", "X", "Y"]), value="X")
    assert np.array_equal(study.values[:, :, 0], curves[:4])


def test_a_name_followed_by_blanks_labels_replicates(curves, read):
    header = ["Hours", "Sham", *[""] * 4, "Drug", *[""] * 6]
    study = read(pd.DataFrame(np.c_[0:10, curves.T], columns=header))
    assert study.groups == ("Sham",) * 5 + ("Drug",) * 7
    assert np.array_equal(study.values[:, :, 0], curves)


def test_the_table_ends_before_its_settings(wide, curves, read, tmp_path):
    footer = "\nPROTOCOL\nReader,model 3\nGain,,80\n"
    (tmp_path / "a.csv").write_text(wide.to_csv(index=False) + footer)
    assert np.array_equal(read("a.csv", group="group").values[:, :, 0], curves)


@pytest.fixture
def sideways(curves):
    frame = pd.DataFrame(curves.T, columns=[f"{g}_{n}" for g in ("wt", "ko") for n in range(6)])
    frame.insert(0, "Time (h)", np.arange(10) * 4)
    return frame


@pytest.mark.parametrize("options", [{}, {"ignore": "Image"}])
def test_a_column_of_text_beside_curves_in_columns(options, sideways, curves, read):
    study = read(sideways.assign(Image=[f"frame{n}.tif" for n in range(10)]), **options)
    assert np.array_equal(study.values[:, :, 0], curves)


def test_a_workbook_counts_hours_past_a_day(sideways, curves, read):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Time", *sideways.columns[1:]])
    for hours, *values in sideways.to_numpy().tolist():
        book.active.append([hours / 24, *values])
        book.active.cell(book.active.max_row, 1).number_format = "[h]:mm:ss"
    book.save("a.xlsx")
    study = read("a.xlsx")
    assert np.array_equal(study.values[:, :, 0], curves)
    assert np.allclose(study.axis.positions / study.axis.positions[1], np.arange(10))


def test_the_layout_is_settled_before_a_gap(read, rng):
    values = np.sin(np.linspace(0, 3, 40))[:, None] * 9 + rng.normal(size=5)
    values[7, 2] = np.nan
    with pytest.raises(ValueError, match=r"(?s)pass --layout columns --fill\n  1\. .*down the col"):
        read(pd.DataFrame(values, columns=list("abcde")))


@pytest.mark.parametrize("options", [{}, {"join_on": "id=who"}])
def test_a_table_of_subjects_is_joined(options, wide, read):
    people = wide[["id", "group"]].assign(age=range(30, 42))[::-1]
    people.rename(columns={"id": "who"} if options else {}).to_csv("people.csv", index=False)
    for curves in wide.drop(columns="group"), long_of(wide.drop(columns="group")):
        study = read(curves, join="people.csv", group="group", covariates="age", **options)
        assert study.groups == tuple(wide["group"])
        assert list(study.covariates["age"]) == list(range(30, 42))


def test_a_join_must_name_each_subject_once(wide, read):
    people, curves = wide[["id", "group"]], wide.drop(columns="group")
    with pytest.raises(ValueError, match="'u12'"):
        read(curves, join=people[:-1], group="group")
    with pytest.raises(ValueError, match="'u1'"):
        read(curves, join=pd.concat([people, people[:1].assign(group="b")]), group="group")


def test_a_subject_without_a_row_is_named_when_where_is_a_dict(wide, read):
    people = pd.DataFrame({"id": wide["id"][1:], "age": range(11)})
    with pytest.raises(ValueError, match="has no row for 'u1'"):
        read(wide, join=people, where={"group": "a"})


def test_time_counts_from_each_start(wide, curves, advice, read):
    long = long_of(wide)
    minutes = long["id"].str[1:].astype(int) * 1440 + long["time"] * 15
    long["time"] = pd.Timestamp("2024-03-01 07:00") + pd.to_timedelta(minutes, "min")
    study = read(long, from_start=True)
    assert np.array_equal(study.values[:, :, 0], curves)
    assert study.axis.span(0, -1)[:4] == "0 to"
    assert list(advice("inspect a.csv --regrid 10")[1]) == ["--from-start"]


def test_a_gap_is_filled_on_the_grid_of_the_file(wide, curves, read, advice):
    hours = [0, 0.25, 0.5, 1, 1.5, 2, 4, 8, 12, 24]
    wide.columns = ["id", "group", *(f"{hour} h" for hour in hours)]
    wide.loc[2, "8 h"] = np.nan
    study = read(wide, fill=True)
    curves[2, 7] = (curves[2, 6] + curves[2, 8]) / 2
    assert np.allclose(study.values[:, :, 0], curves)
    assert list(study.axis.positions) == hours
    assert "across 1 gap" in str(study)
    _, outcomes = advice("inspect a.csv")
    assert not outcomes["--fill"]["warnings"]
    assert "thins out the points from 0 to" in outcomes["--regrid 10"]["warnings"][0]


def test_one_message_has_all_the_flags(wide, shell):
    wide = wide.astype({"t4": object})
    wide.loc[2, "t4"] = "lost"
    wide.loc[[1, 2, 3, 4, 5, 7, 8, 9, 10, 11], "group"] = ""
    wide.to_csv("a.csv", index=False)
    command = "inspect a.csv --group group"
    flags = shell(command)["error"].split("\n")[0].partition(" pass ")[2]
    assert {"--ditto", "--missing", "--fill"} <= set(flags.split())
    assert shell(f"{command} {flags}")["groups"] == {"a": 6, "b": 6}


def test_advice_is_true_for_one_person_and_for_no_ids(wide, shell, advice):
    wide.assign(id="ann").to_csv("a.csv", index=False)
    notes = str(shell("compare a.csv --group group"))
    assert "--paired" not in notes
    long_of(wide).drop(columns="id").to_csv("b.csv", index=False)
    _, outcomes = advice("inspect b.csv --group group")
    assert outcomes["--in-order"]["groups"] == {"a": 6, "b": 6}


@pytest.mark.parametrize(
    ("name", "text", "called"),
    [
        ("a.txt", "##TITLE=ethanol\n##JCAMP-DX=4.24\n", "JCAMP-DX.*export"),
        ("a.asc", "** CONVERTED FROM s01.edf\nMSG\t1 TRIALID\n", "EyeLink.*export"),
        ("a.pzfx", "<GraphPadPrismFile>", "Prism.*export"),
        ("a.dta", "x", "Stata.*pandas"),
    ],
)
def test_files_beyond_the_reader_are_named(name, text, called, read, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=called):
        read(name)


def test_shuffled_rows_do_not_run_past_midnight(wide, curves, read):
    long = long_of(wide)
    met_first = long.iloc[[12 * time for time in (7, 8, 9, 0, 1, 2, 3, 4, 5, 6)]]
    shuffled = pd.concat([met_first, long.drop(met_first.index).sample(frac=1, random_state=0)])
    shuffled["time"] = shuffled["time"].replace({7: 21, 8: 22, 9: 23})
    assert np.array_equal(read(shuffled).values[0, :, 0], curves[0])


def test_labels_decide_neither_the_decimal_mark_nor_the_separator(wide, curves, read):
    long = long_of(wide.assign(id=[f"1.{n}" for n in range(12)], group=["0.50", "1.50"] * 6))
    long.to_csv("b.csv", sep=";", decimal=",", index=False)
    for source in "b.csv", long.assign(group="wt; " + long["group"]):
        assert np.array_equal(read(source).values[:, :, 0], curves)


@pytest.mark.parametrize(
    ("written", "found"),
    [
        (["1.0", "2.0"], ["1", "2"]),
        (["0.50", "2.00"], ["0.50", "2.00"]),
        (["01", "02"], ["01", "02"]),
    ],
)
def test_only_whole_codes_lose_their_zeros(written, found, wide, read):
    assert list(read(wide.assign(group=written * 6)).groups) == found * 6


def test_labels_beside_curves_in_columns_are_not_dropped_silently(sideways, read):
    assert "holds labels" in read(sideways.assign(kind=["x", "y"] * 5)).warnings[0]
