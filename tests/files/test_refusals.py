"""Files that could be misread must stop the reader, and the flag it names must settle them."""

import gzip

import numpy as np
import pandas as pd
import pytest

from mixproj_core import read_curves, read_groups
from mixproj_core.files import sheet
from mixproj_core.files.formats import decoding

RNG = np.random.default_rng(0)
CURVES = RNG.normal(size=(20, 12)).round(4)
GROWTH = RNG.random((20, 12)).cumsum(axis=1).round(4)
COUNTS = RNG.poisson(50, (20, 12))
SMOOTH = np.sin(np.linspace(0, 3, 40) + RNG.uniform(0, 6, (9, 1))).round(4)
AGES = np.array([1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 21, 25])
IDS = np.arange(1, 21)


@pytest.fixture
def save(tmp_path):
    def write(rows, header=None, name="d.csv"):
        pd.DataFrame(rows).to_csv(tmp_path / name, index=False, header=header or False)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("rows", "flag", "options", "expected"),
    [
        (np.vstack([AGES, GROWTH]), "--header", {"header": True}, GROWTH),
        (np.vstack([np.arange(12) / 2, GROWTH]), "--header", {"header": True}, GROWTH),
        (
            np.vstack([np.arange(12), CURVES])[:, RNG.permutation(12)],
            "--header",
            {"header": True},
            CURVES,
        ),
        (np.vstack([np.sort(CURVES[0]), CURVES]), "--no-header", {"header": False}, None),
        (np.c_[IDS, CURVES], "--id 1", {"id": 1}, CURVES),
        (np.c_[IDS, COUNTS], "--id 1", {"id": 1}, COUNTS),
        (np.c_[RNG.permutation(IDS) * 7, CURVES], "--id 1", {"id": 1}, CURVES),
        (np.c_[IDS % 2, COUNTS], "--group 1", {"group": 1}, COUNTS),
        (np.c_[CURVES, IDS % 2], "--ignore 13", {"ignore": ["last"]}, CURVES),
        (np.c_[IDS % 2, CURVES], "--keep 1", {"keep": [1]}, None),
        (np.c_[np.linspace(0, 1, 12), CURVES.T], "--layout", {"layout": "columns"}, CURVES),
        (SMOOTH.T, "--layout columns", {"layout": "columns"}, SMOOTH),
    ],
)
def test_ambiguous_files_name_the_flag_that_settles_them(save, rows, flag, options, expected):
    with pytest.raises(ValueError, match=flag):
        read_curves(save(rows))
    curves = read_curves(save(rows), **options).curves
    np.testing.assert_array_equal(curves, rows if expected is None else expected)


@pytest.mark.parametrize(
    "curves", [CURVES, GROWTH, COUNTS, SMOOTH, COUNTS % 2, np.c_[IDS * 0, GROWTH]]
)
def test_a_first_curve_is_not_taken_for_a_header(save, curves):
    np.testing.assert_array_equal(read_curves(save(curves)).curves, curves)


def test_a_second_numeric_label_column_is_questioned_too(save):
    with pytest.raises(ValueError, match="column 2 holds whole numbers"):
        read_curves(save(np.c_[IDS, IDS % 2, CURVES]), id=1)


def test_an_oddly_named_column_is_not_taken_for_a_point(save):
    path = save(np.c_[CURVES[:, 0], CURVES], ["weight", *(f"t{i}" for i in range(12))])
    with pytest.raises(ValueError, match=r"'weight'.*--ignore weight"):
        read_curves(path)
    found = read_curves(path, ignore="weight")
    np.testing.assert_array_equal(found.curves, CURVES)
    assert "column 1 ('weight'): ignore" in found.report


def test_headers_that_name_subjects_are_not_taken_for_points(save):
    path = save(CURVES.T, [f"subject_{i}" for i in IDS])
    with pytest.raises(ValueError, match="--layout columns"):
        read_curves(path)
    np.testing.assert_array_equal(read_curves(path, layout="columns").curves, CURVES)


def test_a_label_that_is_constant_in_each_file_is_noticed(save):
    a, b = (save(np.c_[IDS * 0 + k, k * CURVES], name=f"{k}.csv") for k in (1, 2))
    with pytest.raises(ValueError, match="like a group label"):
        read_groups(a, b)


def test_a_first_row_that_both_files_share_is_noticed(save):
    a, b = (save(np.vstack([GROWTH[0], GROWTH[k::2]]), name=f"{k}.csv") for k in (1, 2))
    with pytest.raises(ValueError, match="start with the same numbers"):
        read_groups(a, b)


def test_a_number_that_is_also_a_column_name_is_not_guessed(save):
    path = save(np.c_[IDS % 2, CURVES], [str(i) for i in range(13)])
    with pytest.raises(ValueError, match="both a name and a position"):
        read_groups(path, group="1", header=True)
    assert read_groups(path, group="#1").x.shape == (10, 12)


@pytest.mark.parametrize("cell", ["", "abc", "NA", "inf", "1_0", "1e999", "#DIV/0!"])
@pytest.mark.parametrize(("row", "column"), [(0, 0), (0, 4), (0, 11), (7, 0), (19, 11)])
def test_a_bad_cell_is_reported_with_its_place(save, cell, row, column):
    rows = CURVES.astype(object)
    rows[row, column] = cell
    with pytest.raises(ValueError, match=f"d.csv, row {row + 1}, column {column + 1}:"):
        read_curves(save(rows))


def test_places_count_the_lines_of_the_file_in_any_layout(tmp_path):
    (tmp_path / "d.csv").write_text("A title\n\ntime,a,b,c\n0,1.5,2,3\n1,2.5,x,1\n2,0.5,1,2\n")
    with pytest.raises(ValueError, match=r"row 5 .*column 3: 'x' is not a number"):
        read_curves(tmp_path / "d.csv")


def test_thousands_separators_are_not_guessed(tmp_path):
    (tmp_path / "d.txt").write_text("a\tb\tc\n1,234\t987\t1,050\n870\t1,310\t999\n")
    with pytest.raises(ValueError, match="--decimal"):
        read_curves(tmp_path / "d.txt")
    assert read_curves(tmp_path / "d.txt", decimal=".").curves.iloc[0, 0] == 1234


def test_a_workbook_with_several_sheets_needs_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "d.xlsx") as workbook:
        pd.DataFrame(GROWTH).to_excel(workbook, sheet_name="Growth")
        pd.DataFrame(CURVES).to_excel(workbook, sheet_name="Noise")
    with pytest.raises(ValueError, match="'Growth', 'Noise'; pass --sheet"):
        read_curves(tmp_path / "d.xlsx")
    np.testing.assert_array_equal(read_curves(tmp_path / "d.xlsx", sheet="noise").curves, CURVES)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.csv", b"", "no table of numbers"),
        ("d.csv", b"only,a,header\n", "no table of numbers"),
        ("d.csv", b"1.5\n2.5\n0.5\n", "2 points or more"),
        ("d.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a text file"),
        ("d.csv", b"id,time,value\na,0,1\na,0,2\nb,0,1\n", "row 3.*already has a value"),
        ("d.xlsx", b"1,2\n3,4\n", "not a readable"),
        ("d.npy", b"1,2\n3,4\n", "not a whole .npy"),
        ("d.csv.gz", b"1,2\n3,4\n", "not a whole gzip"),
        ("d.ts", b"@classLabel true 1\n@data\n1,2:3,4:1\n1,2:1\n", "row 4: expected 2 channels"),
    ],
)
def test_broken_files_get_a_clear_error(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read_curves(tmp_path / name)


def test_files_past_the_limits_are_refused(save, tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_FILE_CELLS", 100)
    with pytest.raises(ValueError, match="limit of 100 cells"):
        read_curves(save(CURVES))
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 2**20)
    (tmp_path / "d.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 2**19))
    with pytest.raises(ValueError, match="limit of 1 MiB"):
        read_curves(tmp_path / "d.csv.gz")
