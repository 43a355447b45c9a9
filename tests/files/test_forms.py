"""One data set, saved in every supported way, must come back as the same two groups."""

import gzip

import numpy as np
import pandas as pd
import pytest

from mixproj_core import load_ecg5000, projection_test, read_curves, read_groups

TIMES = np.linspace(400, 700, 16)
NAMES = [f"t{i}" for i in range(16)]


def assert_same(data, groups):
    np.testing.assert_array_equal(data.x, groups[0])
    np.testing.assert_array_equal(data.y, groups[1])
    assert projection_test(data.x, data.y, rng=0).pvalue == projection_test(*groups, rng=0).pvalue


def frame(curves, columns=NAMES):
    return pd.DataFrame(curves, columns=columns)


def with_ids(curves, name="subject", ids=None, columns=NAMES):
    table = frame(curves, columns)
    table.insert(0, name, [f"s{i}" for i in range(len(curves))] if ids is None else ids)
    return table


def long_form(curves):
    return (
        with_ids(curves, columns=TIMES)
        .melt("subject", var_name="time")
        .sort_values("time", ascending=False, kind="stable")
    )


def csv(table, **options):
    return table.to_csv(**{"index": False} | options)


def r_table(curves):
    header = " ".join(f'"V{i + 1}"' for i in range(16))
    return "\n".join(
        [header, *(f'"{i + 1}" ' + " ".join(map(str, c)) for i, c in enumerate(curves))]
    )


TEXT_FORMS = {
    "bare": lambda c: csv(frame(c), header=False),
    "named points": lambda c: csv(frame(c)),
    "wavelength header": lambda c: csv(frame(c, TIMES)),
    "pandas default": lambda c: pd.DataFrame(c).to_csv(),
    "pandas, no index": lambda c: csv(pd.DataFrame(c)),
    "pandas, saved twice": lambda c: with_ids(c, "Unnamed: 0", range(len(c))).to_csv(),
    "R write.csv": lambda c: frame(c).set_axis(map(str, range(1, len(c) + 1))).to_csv(quoting=2),
    "R write.table": r_table,
    "text ids": lambda c: csv(with_ids(c)),
    "text ids, no header": lambda c: csv(with_ids(c), header=False),
    "numeric ids": lambda c: csv(with_ids(c, "ID", range(101, 101 + len(c)), TIMES)),
    "tabs": lambda c: csv(frame(c), sep="\t"),
    "spaces": lambda c: "\n".join("  " + "   ".join(f"{v:.7e}" for v in row) for row in c),
    "spaces, decimal commas": lambda c: csv(frame(c), sep=" ", decimal=",", header=False),
    "semicolons": lambda c: csv(frame(c, TIMES), sep=";", decimal=","),
    "quoted decimal commas": lambda c: csv(frame(c), decimal=","),
    "declared separator": lambda c: "sep=;\n" + csv(frame(c), sep=";"),
    "title": lambda c: "Gait study, left knee, 2024\n\n" + csv(frame(c)),
    "padded title": lambda c: "Gait study" + "," * 15 + "\n" + csv(frame(c, TIMES)),
    "savetxt header": lambda c: "# " + csv(frame(c, TIMES), sep=" "),
    "empty rows": lambda c: csv(frame(c)).replace("\n", "\n\n,,,\n"),
    "repeated header": lambda c: csv(frame(c[:5])) + csv(frame(c[5:])),
    "trailing separators": lambda c: csv(frame(c)).replace("\n", ",\n"),
    "typographic minus": lambda c: csv(frame(c)).replace("-", "\u2212"),
    "mean row": lambda c: csv(with_ids(c)) + "Mean," + ",".join(map(str, c.mean(axis=0))),
    "columns": lambda c: frame(c, TIMES).T.add_prefix("s").to_csv(index_label="Time (s)"),
    "long": lambda c: csv(long_form(c)),
    "long with index": lambda c: long_form(c).to_csv(),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\r")],
)
def test_one_text_file_for_each_group(form, encoding, newline, groups, tmp_path):
    paths = tmp_path / "a.csv", tmp_path / "b.csv"
    for path, curves in zip(paths, groups, strict=True):
        path.write_text(TEXT_FORMS[form](curves), encoding, newline=newline)
    assert_same(read_groups(*paths), groups)


@pytest.mark.parametrize(
    ("suffix", "save", "options"),
    [
        ("npy", np.save, {}),
        ("npy", lambda p, c: np.save(p, c.T), {"layout": "columns"}),
        ("npy", lambda p, c: np.save(p, np.vstack([TIMES, c])), {}),
        ("xlsx", lambda p, c: frame(c, TIMES).to_excel(p), {}),
        ("xlsx", lambda p, c: with_ids(c).to_excel(p, index=False, startrow=2, startcol=1), {}),
        ("csv", lambda p, c: p.write_text(csv(frame(c).T)), {"layout": "columns", "skip_rows": 1}),
        ("csv", lambda p, c: p.write_text(csv(frame(c).T.add_prefix("s"))), {"layout": "columns"}),
        ("csv", lambda p, c: p.write_text(csv(long_form(c), header=False)), {"layout": "long"}),
        ("csv.gz", lambda p, c: p.write_bytes(gzip.compress(csv(frame(c)).encode())), {}),
    ],
)
def test_other_files_for_each_group(suffix, save, options, groups, tmp_path):
    paths = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    for path, curves in zip(paths, groups, strict=True):
        save(path, curves)
    assert_same(read_groups(*paths, **options), groups)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("layout", ["rows", "long", "columns"])
def test_one_file_with_untidy_labels(encoding, layout, groups, tmp_path):
    table = with_ids(np.vstack(groups), columns=TIMES)
    table["Arm"] = ["Contrôle", " contrôle ", "CONTRÔLE"] * 4 + ["low dose", "Low  Dose"] * 7
    text = {
        "rows": csv(table),
        "long": csv(table.melt(["subject", "Arm"], var_name="time")),
        "columns": table.rename(columns={"subject": "time"}).T.to_csv(header=False),
    }[layout]
    (tmp_path / "d.csv").write_text(text, encoding)
    data = read_groups(tmp_path / "d.csv", group="arm")
    assert_same(data, groups)
    assert "read as one group" in data.report


def test_columns_in_another_order_are_aligned(groups, tmp_path):
    frame(groups[0]).to_csv(tmp_path / "a.csv")
    frame(groups[1]).iloc[:, ::-1].to_csv(tmp_path / "b.csv")
    assert_same(read_groups(tmp_path / "a.csv", tmp_path / "b.csv"), groups)


def ucr_text(suffix, curves, labels):
    rows = list(zip(labels, (list(map(str, curve)) for curve in curves), strict=True))
    if suffix == "tsv":
        return "\n".join("\t".join([str(label), *row]) for label, row in rows)
    if suffix == "txt":
        return "\n".join("  ".join([f"   {label:.7e}", *row]) for label, row in rows)
    if suffix == "ts":
        head = "#About\n@problemName P\n@timeStamps false\n@classLabel true 1 2 3 4 5\n@data\n"
        return head + "\n".join(f"{','.join(row)}:{label}" for label, row in rows)
    head = "".join(f"@attribute att{i} numeric\n" for i in range(len(curves[0])))
    head = f"%About\n@relation P\n{head}@attribute target {{1,2,3,4,5}}\n\n@data\n"
    return head + "\n".join(",".join([*row, str(label)]) for label, row in rows)


@pytest.mark.parametrize("suffix", ["tsv", "txt", "ts", "arff"])
def test_ucr_formats(suffix, groups, tmp_path):
    curves, labels = np.vstack([*groups, np.ones((2, 16))]), [3] * 12 + [4] * 14 + [1] * 2
    (tmp_path / f"P_TRAIN.{suffix}").write_text(ucr_text(suffix, curves, labels))
    assert_same(read_groups(tmp_path / f"P_TRAIN.{suffix}", classes=(3, 4)), groups)

    curves, labels = (part[::50] for part in load_ecg5000())
    for part, rows in ("TRAIN", slice(30)), ("TEST", slice(30, None)):
        (tmp_path / f"ECG5000_{part}.{suffix}").write_text(
            ucr_text(suffix, curves[rows], labels[rows])
        )
    np.testing.assert_equal(load_ecg5000(tmp_path), (curves, labels))


def test_pairs_are_matched_by_id_and_strata_follow_their_curves(groups, tmp_path):
    x, y = groups[0], groups[1][:12]
    sites = ["north", "South"] * 6
    table = pd.concat(
        [
            with_ids(x).assign(visit="1st", site=sites),
            with_ids(y).assign(visit="2nd", site=sites)[::-1],
        ]
    )
    table.to_csv(tmp_path / "d.csv")
    assert_same(read_groups(tmp_path / "d.csv", group="visit", paired=True), (x, y))
    assert "pass --paired" in read_groups(tmp_path / "d.csv", group="visit").report
    strata = read_groups(tmp_path / "d.csv", group="visit", strata="site").strata
    assert strata == ["north", "south"] * 6 + ["south", "north"] * 6
    table[:-1].to_csv(tmp_path / "d.csv")
    with pytest.raises(ValueError, match="'s0' of '1st' has no partner"):
        read_groups(tmp_path / "d.csv", group="visit", paired=True)


def test_irregular_long_form_is_interpolated_only_on_request(tmp_path):
    (tmp_path / "d.csv").write_text("id,time,value\na,0,0\na,4,8\nb,0,1\nb,1,2\nb,4,5\n")
    with pytest.raises(ValueError, match=r"'a' has no value at 1.*--regrid"):
        read_curves(tmp_path / "d.csv")
    np.testing.assert_allclose(
        read_curves(tmp_path / "d.csv", regrid=3).curves, [[0, 4, 8], [1, 3, 5]]
    )
