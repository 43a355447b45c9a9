"""Long form, channels, manifests, binary formats and large files all give the same study."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from scipy.io import savemat

from mixproj_core import read_groups
from mixproj_core.files.formats import bulk, text
from mixproj_core.study.containers.two_samples import as_two_samples

JOINTS = ("hip", "knee", "ankle")
GROUPS = tuple("aaaaaabbbbbb")


def assert_study(study, expected, groups=GROUPS):
    np.testing.assert_allclose(study.values, np.atleast_3d(expected), atol=1e-12)
    assert (study.groups, study.warnings) == (groups, ())


@pytest.fixture
def cube(curves):
    return np.stack([curves, 20 + 5 * curves[::-1], curves[:, ::-1] / 8], axis=2)


@pytest.fixture
def long(wide):
    table = wide.set_axis(["id", "group", *range(10)], axis=1)
    return table.melt(["id", "group"], var_name="time").sort_values(
        "id", key=lambda i: i.str[1:].astype(int), kind="stable"
    )


@pytest.mark.parametrize(
    "names",
    [
        ["Goat", "Feed", "Time", "yield"],
        ["Chick", "Diet", "Days", "weight"],
        ["Baum", "Boden", "Woche", "Umfang"],
        ["plot", "variety", "age", "y"],
    ],
)
@pytest.mark.parametrize("numbered", [False, True])
def test_long_form_under_its_own_names(long, curves, read, names, numbered):
    if numbered:
        long["id"] = long["id"].str[1:].astype(int)
    long = long.assign(mass=np.repeat(np.arange(12) * 1.5 + 60, 10)).iloc[:, [3, 2, 0, 4, 1]]
    long = long.rename(columns=dict(zip(["id", "group", "time", "value"], names, strict=True)))
    study = read(long, group=names[1])
    assert_study(study, curves)
    assert set(study.table) == {names[0], names[1], "mass"}


@pytest.mark.parametrize(
    ("label", "unit"),
    [
        ("{} min".format, "min"),
        ("10:{:02}".format, "min"),
        ("2024-03-08T10:{:02}:00".format, "min"),
        (lambda t: f"2024/03/{t + 8:02}", "d"),
        (lambda t: f"{t + 8}.03.2024", "d"),
        (lambda t: f"3/{t + 8}/24", "d"),
        ("Week {}".format, "week"),
    ],
)
def test_times_are_read_and_printed_as_written(long, curves, read, label, unit):
    long["time"] = long["time"].map(label)
    total = pd.DataFrame({"id": ["Total"], "value": [168.3]})
    study = read(pd.concat([long[::-1], total]))
    assert_study(study.take(slice(None, None, -1)), curves)
    assert (study.axis.label(9), study.axis.unit) == (label(9), unit)
    data = read_groups("a.csv", regrid=10)
    axis = as_two_samples(data.x, data.y).axis
    assert (axis.span(0, 9), np.ptp(axis.positions)) == (study.axis.span(0, 9), 9)


def test_a_stray_time_is_blamed_and_not_a_good_one(long, read):
    long["time"] = long["time"].map("2024/03/1{}".format)
    long.iloc[30, 2] = "soon"
    with pytest.raises(ValueError, match=r"row 32.*'soon' is not a time"):
        read(long)


def test_trials_and_visits_split_curves_and_stay_in_the_table(long, curves, read):
    long["id"] = np.repeat(["p", "q", "r"], 40)
    long["visit"] = np.repeat(["before", "before", "after", "after"] * 3, 10)
    long["go"] = np.repeat([1, 2] * 6, 10)
    study = read(long, subject="id")
    assert_study(study, curves)
    assert study.subjects == tuple("ppppqqqqrrrr")
    assert study.table["visit"] == ("before", "before", "after", "after") * 3
    assert_study(
        read(long, subject="id", where={"visit": "After", "go": 2}), curves[3::4], ("a", "b", "b")
    )


def long_channels(long, cube):
    return long.drop(columns="value").assign(
        **dict(zip(JOINTS, cube.reshape(-1, 3).T, strict=True))
    )


def wide_channels(cube, label="{}_{}"):
    columns = [label.format(joint, point) for joint in JOINTS for point in range(10)]
    return pd.DataFrame(cube.transpose(0, 2, 1).reshape(12, 30), columns=columns)


@pytest.mark.parametrize("label", ["{}_{}", "{1}_{0}", "{}.t{}", "{} {} ms", "{}[{}]"])
def test_channels_from_headers(cube, read, label):
    study = read(wide_channels(cube, label).assign(group=GROUPS))
    assert_study(study, cube)
    assert study.channels == JOINTS


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_channels_from_two_header_rows(cube, read, suffix):
    frame = wide_channels(cube).set_axis(pd.MultiIndex.from_product([JOINTS, range(10)]), axis=1)
    frame.index = pd.MultiIndex.from_arrays([GROUPS, list("mnopqrstuvwx")], names=["group", "id"])
    getattr(frame, "to_csv" if suffix == "csv" else "to_excel")(f"d.{suffix}")
    study = read(f"d.{suffix}")
    assert_study(study, cube)
    assert study.channels == JOINTS


def test_channels_from_long_form_and_from_rows(long, cube, read, advice):
    spread = long_channels(long, cube)
    assert_study(read(spread, value=JOINTS), cube)
    assert list(advice("inspect a.csv")[1]) == [" ".join(f"--value {joint}" for joint in JOINTS)]
    stacked = spread.melt(["id", "group", "time"], var_name="part")
    assert_study(read(stacked, channel="part"), cube)
    assert_study(read(stacked.rename(columns={"part": "joint"})), cube)
    assert_study(read(stacked, where="part=knee"), cube[:, :, 1])
    rows = stacked.pivot_table("value", ["id", "group", "part"], "time", sort=False).reset_index()
    assert_study(read(rows, channel="part"), cube)
    with pytest.raises(ValueError, match="does not have each of the channels"):
        read(rows[1:], channel="part")


def test_gaps_in_one_channel_are_interpolated(long, cube, read):
    stacked = long_channels(long, cube).melt(["id", "group", "time"], var_name="channel")
    cube[0, 4, 1] = cube[0, [3, 5], 1].mean()
    assert_study(read(stacked.drop(index=124), regrid=10), cube)


def test_x_y_and_z_under_each_trial_are_channels(cube, read):
    heads = [np.repeat([f"s{i}.c3d" for i in range(12)], 3), ["Knee"] * 36, list("XYZ") * 12]
    lines = [
        "\t".join([corner, *head]) for corner, head in zip(["", "", "ITEM"], heads, strict=True)
    ]
    lines += ["\t".join(map(str, [i + 1, *cube[:, i].ravel()])) for i in range(10)]
    Path("d.txt").write_text("\n".join(lines))
    assert_study(read("d.txt"), cube, None)


def test_groups_can_head_curves_in_columns(curves, read):
    lines = [["time", *GROUPS], ["", *[1, 2, 3, 4, 5, 6] * 2]]
    lines += [[point, *curves[:, point]] for point in range(10)]
    Path("d.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    for options in {}, {"group": "group"}, {"group": 1}:
        assert_study(read("d.csv", **options), curves)


@pytest.mark.parametrize("suffix", ["csv", "mot"])
def test_a_manifest_lists_one_file_for_each_trial(cube, read, advice, shell, suffix):
    Path("lab/trials").mkdir(parents=True)
    names = [f"trials/walk {number}.{suffix}" for number in range(12)]
    for number, name in enumerate(names):
        trial = pd.DataFrame(cube[number], np.arange(10) * (1 + number / 9), JOINTS)
        body = trial.iloc[:, :: -1 if number % 2 else 1].to_csv(sep="\t", index_label="time")
        Path("lab", name).write_text("walk\nendheader\n" * (suffix == "mot") + body)
    manifest = pd.DataFrame({"who": list("mmnnooppqqrr"), "path": names, "group": GROUPS})
    manifest.to_csv("lab/list.csv", index=False)
    study = read("lab/list.csv", subject="who", regrid=10, stretch=True)
    assert_study(study, cube)
    assert (study.channels, study.subjects) == (JOINTS, tuple("mmnnooppqqrr"))
    knee = read("lab/list.csv", subject="who", regrid=10, stretch=True, value="knee", points="0.5:")
    assert_study(knee, cube[:, 5:, 1])
    assert "--regrid 101 --stretch" in advice("inspect lab/list.csv")[1]
    line = f"test lab/list.csv --regrid 9 --stretch --save 'lab/{names[3]}'"
    assert "would overwrite an input" in shell(line)["error"]
    Path("lab", names[3]).unlink()
    assert "do not exist: 'walk 3" in shell("inspect lab/list.csv")["error"]


def test_any_number_of_files_are_groups(wide, curves, read):
    parts = (wide.drop(columns="group")[start : start + 4] for start in (0, 4, 8))
    assert_study(read(*parts), curves, tuple("aaaabbbbcccc"))


@pytest.mark.parametrize("name", ["d.mat", "d.npz"])
def test_arrays_in_one_file(cube, curves, read, name):
    def save(**arrays):
        savemat(name, arrays) if name == "d.mat" else np.savez(name, **arrays)

    save(a=curves[:6], b=curves[6:], time=np.arange(10) / 4)
    assert_study(read(name), curves)
    assert_study(read(name, group="group"), curves)
    assert read(name).axis.span(0, -1) == "0 to 2.25"
    save(a=curves[:6].T, b=curves[6:].T)
    assert_study(read(name, layout="columns"), curves)
    save(Y=cube, A=np.array(GROUPS), joints=np.array(JOINTS), other=np.eye(3))
    assert_study(read(name, sheet="Y", group="A"), cube)
    assert read(name, sheet="Y").channels == JOINTS


def test_several_channels_in_npy_ts_and_arff(cube, read):
    np.save("d.npy", cube)
    assert_study(read("d.npy"), cube, None)
    texts = [[",".join(map(str, channel)) for channel in curve.T] for curve in cube]
    rows = list(zip(texts, GROUPS, strict=True))
    Path("d.ts").write_text(
        "@classLabel true a b\n@data\n" + "\n".join(":".join([*t, g]) for t, g in rows)
    )
    assert_study(read("d.ts"), cube)
    head = "@attribute x relational\n@attribute t numeric\n@end x\n@attribute kind {a,b}\n@data\n"
    Path("d.arff").write_text(head + "\n".join("'" + "\\n".join(t) + f"',{g}" for t, g in rows))
    assert_study(read("d.arff"), cube)


def test_parquet(wide, long, curves, read):
    dated = long.assign(
        time=pd.Timestamp("2024-03-08") + pd.to_timedelta(long["time"].astype(int), "D")
    )
    for frame in wide.set_index("id"), wide[["group"]].assign(curve=list(curves)), dated:
        frame.to_parquet("d.parquet")
        assert_study(read("d.parquet"), curves)
    assert read("d.parquet").axis.label(0) == "2024-03-08"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("d.rds", "write.csv"),
        ("d.sav", "SPSS"),
        ("d.xls", "save it as .xlsx"),
        ("d.pkl", "never opened"),
        ("d.mat", "not a readable"),
        ("d.npz", "not a readable"),
        ("d.parquet", "not a readable"),
    ],
)
def test_other_formats_are_named(read, name, message):
    Path(name).write_bytes(b"\x00\x01" * 200)
    with pytest.raises(ValueError, match=message):
        read(name)


def test_nothing_is_unpickled(read):
    np.savez("d.npz", a=np.array([[1, None]] * 2))
    with pytest.raises(ValueError, match="never opened"):
        read("d.npz")


def test_workbooks_with_merged_cells_doses_and_formulas(wide, curves, read):
    wide["group"] = [0.125] * 6 + [0.25] * 6
    wide.set_index(["group", "id"]).to_excel("d.xlsx")
    assert_study(read("d.xlsx", classes=[0.125, 0.25]), curves, ("0.125",) * 6 + ("0.25",) * 6)
    workbook = load_workbook("d.xlsx")
    workbook.active["E5"] = "=D5*2"
    workbook.save("d.xlsx")
    with pytest.raises(ValueError, match=r"row 5, column 5.*never computed"):
        read("d.xlsx", regrid=10)


@pytest.mark.parametrize(
    ("span", "chosen"), [("t2:t6", slice(2, 7)), ("7:", slice(7, 10)), ((None, 3), slice(4))]
)
def test_a_region_of_interest_ignores_all_that_is_outside_it(
    wide, long, curves, read, span, chosen
):
    outside = 0 if chosen.start else 9
    wide.iloc[3, 2 + outside] = np.nan
    assert_study(read(wide.assign(speed=curves[:, 0]), points=span), curves[:, chosen])
    long = long.assign(time=long["time"].map("t{}".format)).drop(index=12 * outside)
    assert_study(read(long, points=span), curves[:, chosen])


def test_a_hopeless_grid_is_refused_before_it_is_allocated(wide, read):
    with pytest.raises(ValueError, match="adds nothing"):
        read(wide, regrid=20_000_000)


def test_frames_carry_the_axis_channels_and_warnings_to_a_test(cube, here, recwarn):
    wide_channels(cube, "{} {} ms").assign(group=GROUPS, kg=np.arange(12.5, 24) * 9).to_csv("d.csv")
    data = read_groups("d.csv")
    groups = as_two_samples(data.x, data.y)
    np.testing.assert_array_equal(groups.y, cube[6:])
    assert (groups.channels, groups.axis.span(0, 9)) == (JOINTS, "0 to 9 ms")
    assert groups.warnings == (str(recwarn.pop().message),)
    assert not recwarn


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(text, "_SMALL_BYTES", 100)
    monkeypatch.setattr(text, "_HEAD_BYTES", 100)
    monkeypatch.setattr(text, "_PIECE_BYTES", 900)
    monkeypatch.setattr(bulk, "_SMALLEST_PIECE", 200)


@pytest.mark.parametrize(
    "write",
    [
        lambda f: f.to_csv(),
        lambda f: f.to_csv(index=False, quoting=1),
        lambda f: f.to_csv(index=False, sep=";", decimal=","),
        lambda f: f.to_csv(index=False, sep=" ").replace(" ", "   "),
        lambda f: f.to_csv(index=False).replace("\n", ",\n\n"),
        lambda f: f.to_csv(index=False).replace(",", " , "),
        lambda f: f.to_csv(index=False).replace("-", "\u2212") + "Source: our own records\n",
        lambda f: f[:70].to_csv(index=False) + f[70:].to_csv(index=False),
        lambda f: f.assign(note="two\nlines").to_csv(index=False),
    ],
)
def test_the_compiled_parser_reads_what_python_reads(long, curves, read, small_pieces, write):
    Path("d.csv").write_text(write(long), encoding="utf-8")
    assert_study(read("d.csv"), curves)


@pytest.mark.parametrize("cell", ["abc", "inf", "", "NA", "1_0"])
def test_the_compiled_parser_keeps_the_place_of_a_bad_cell(long, read, small_pieces, cell):
    long = long.astype({"value": object})
    long.iloc[100, 3] = cell
    with pytest.raises(ValueError, match="row 102, column 4"):
        read(long)


def test_names_of_columns_give_groups_and_channels(curves, cube, read):
    names = [f"{group}_{number}" for number, group in enumerate(GROUPS)]
    assert_study(read(pd.DataFrame(curves.T, columns=names).reset_index(names="time")), curves)
    names = [f"s{number}_{axis}" for number in range(12) for axis in "xyz"]
    frame = pd.DataFrame(cube.transpose(1, 0, 2).reshape(10, 36), columns=names)
    assert_study(read(frame.reset_index(names="time")), cube, None)


def test_trials_without_a_column_of_their_own_are_told_by_order(long, curves, read):
    long["id"] = np.repeat(list("pqrstu"), 20)
    assert_study(read(long, subject="id"), curves)


def test_a_fixed_age_is_not_the_time(long, curves, read):
    long = long.rename(columns={"time": "period"}).assign(age=np.repeat(range(30, 42), 10))
    assert_study(read(long), curves)


def test_curves_named_after_days_stay_in_rows(wide, curves, read):
    assert_study(read(wide.assign(id=[f"Day {day}" for day in range(12)])), curves)


def test_a_muscle_of_each_separate_subject_is_not_a_channel(wide, curves, read):
    assert_study(read(wide.assign(muscle=["soleus", "vastus"] * 6)), curves)


def test_a_few_named_scores_are_not_long_form(rng, read):
    scores = rng.integers(1, 8, (60, 3))
    frame = pd.DataFrame(scores, columns=["pre", "mid", "post"]).assign(group=GROUPS * 5)
    assert_study(read(frame), scores, GROUPS * 5)
    frame = frame.assign(id=range(60), age=rng.integers(20, 30, 60))
    assert_study(read(frame, ignore="age"), scores, GROUPS * 5)
    frame = frame.rename(columns={"group": "time"}).drop(columns="age")
    assert_study(read(frame, group="time"), scores, GROUPS * 5)


def write_with_units(cube, channels):
    """Long form, with a name for time that the reader does not know."""
    lines = [",".join(["id,group,Zeit", *channels]), ",,ms" + ",deg" * len(channels)]
    for curve, point in np.ndindex(cube.shape[:2]):
        values = cube[curve, point, : len(channels)].tolist()
        lines.append(",".join(map(str, [f"u{curve}", GROUPS[curve], 5 * point, *values])))
    Path("a.csv").write_text("\n".join(lines))


def test_a_row_of_units_does_not_hide_long_form(read, cube):
    write_with_units(cube, JOINTS[:1])
    study = read("a.csv")
    assert_study(study, cube[:, :, 0])
    assert study.axis.span(0, -1) == "0 to 45 ms"


def test_an_unknown_name_for_time_beside_several_values_is_offered_as_the_time(read, cube):
    write_with_units(cube, JOINTS[:2])
    with pytest.raises(ValueError, match="pass --time Zeit --value hip --value knee"):
        read("a.csv")
    assert_study(read("a.csv", time="Zeit", value=JOINTS[:2]), cube[:, :, :2])
