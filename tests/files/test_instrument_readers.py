"""Exports of laboratory software, with the quirks that real files have."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mixproj_core.files.instruments import READERS, erplab, opensim, trc, vicon, visual3d

NAN = np.nan


def tabbed(text):
    """Lines with a tab for each bar, which is easier to see."""
    return text.replace("|", "\t").splitlines()


def read(reader, lines):
    assert [other for other in READERS if other.recognises(lines)] == [reader]
    return reader.read(lines, "f")


def only(export):
    ((recording,),) = export.sections.values()
    return recording


def resaved(lines, old, new, decimal=".", quote=""):
    """The lines as a spreadsheet saves them: padded, and with its own marks."""
    rows = [line.split(old) for line in lines]
    width = max(map(len, rows)) + 2

    def cell(text):
        is_numeric = re.fullmatch(r"[-\d.E ]+", text)
        return quote + (text.replace(".", decimal) if is_numeric else text) + quote

    return [new.join(map(cell, row + [""] * (width - len(row)))) for row in rows]


def assert_same(export, expected):
    assert list(export.sections) == list(expected.sections)
    for title, recordings in expected.sections.items():
        for got, wanted in zip(export.sections[title], recordings, strict=True):
            assert (got.channels, got.units) == (wanted.channels, wanted.units)
            assert_array_equal(got.times, wanted.times)
            assert_array_equal(got.values, wanted.values)


SPREADSHEETS = pytest.mark.parametrize(
    "style", [("\t",), ("\t", ","), (",",), (",", ".", '"'), (",", ",", '"'), (";", ",")]
)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "\n\n\n\n\n\n",
        "time",
        '"\0\n"\n"\n"\n"\n',
        "id,1,2\na,1,2\nb,3,4\nc,1,2\nd,3,4",
        ",a.c3d,b.c3d\n0,1,2\n1,3,4",
        "Events\n3\n4\n5\n6",
    ],
)
def test_other_files_are_not_recognised(text):
    assert not any(reader.recognises(text.splitlines()) for reader in READERS)


def visual3d_lines(columns):
    """From pairs of a header, with bars between its five rows, and values."""
    header = zip(*(labels.split("|") for labels, _ in columns), strict=True)
    lines = ["\t".join(["ITEM" if at == 4 else "", *row]) for at, row in enumerate(header)]
    for at in range(max(len(values) for _, values in columns)):
        cells = [str(values[at]) if at < len(values) else "" for _, values in columns]
        lines.append("\t".join([str(at + 1), *cells]))
    return lines


KNEE = "RKneeAngle|LINK_MODEL_BASED|ORIGINAL"
VISUAL3D = visual3d_lines(
    [
        (f"C:\\lab\\walk 1.c3d|{KNEE}|X", [1.5, "", 3, 4]),
        (f"C:\\lab\\walk 1.c3d|{KNEE}|Y", [5, 6, "NaN", 8]),
        (f"w2.c3d|{KNEE}|X", [9, "-999999.0", 11]),
        (f"w2.c3d|{KNEE}|Y", [12, 13, 14]),
        (f"w2.c3d|{KNEE}|X", [15, 16]),
        (f"w2.c3d|{KNEE}|Y", [17, 18]),
    ]
)


def test_visual3d_gives_a_recording_for_each_trial_and_repeat():
    first, second, third = read(visual3d, VISUAL3D).sections["LINK_MODEL_BASED"]
    assert first.facts == {"trial": "C:\\lab\\walk 1.c3d"}
    assert second.facts == third.facts == {"trial": "w2.c3d"}
    assert first.channels == third.channels == ("RKneeAngle X", "RKneeAngle Y")
    assert_array_equal(first.values, [[1.5, 5], [NAN, 6], [3, NAN], [4, 8]])
    assert_array_equal(second.values, [[9, 12], [NAN, 13], [11, 14]])
    assert_array_equal(third.values, [[15, 17], [16, 18]])
    assert (third.times.tolist(), third.time_unit, third.units) == ([1, 2], None, (None, None))
    assert (third.rows.tolist(), third.columns) == ([6, 7], (6, 7))


@SPREADSHEETS
def test_visual3d_from_a_spreadsheet(style):
    assert_same(read(visual3d, resaved(VISUAL3D, "\t", *style)), read(visual3d, VISUAL3D))


def test_visual3d_without_its_trailing_tabs():
    assert_same(read(visual3d, [line.rstrip() for line in VISUAL3D]), read(visual3d, VISUAL3D))


def test_visual3d_is_recognised_when_two_rows_fill_the_head():
    assert visual3d.recognises(VISUAL3D[:2])


def test_visual3d_names_are_as_short_as_they_can_be():
    names = {
        "Left Knee Angles|LINK_MODEL_BASED|ORIGINAL|X": "Left Knee Angles",
        "Hip|LINK_MODEL_BASED|ORIGINAL|Y": "Hip Y",
        "EMG|ANALOG|ORIGINAL|0": "EMG (ORIGINAL)",
        "EMG|ANALOG|PROCESSED|0": "EMG (PROCESSED)",
        "Heel|TARGET|ORIGINAL|Z": "Heel Z (TARGET)",
        "Heel|LANDMARK|ORIGINAL|Z": "Heel Z (LANDMARK)",
        "Norm|P2D|PROCESSED|1": "Norm 1",
        "Norm|P2D|PROCESSED|2": "Norm 2",
    }
    lines = visual3d_lines([(f"GLOBAL|{labels}", [1, 2]) for labels in names])
    assert only(read(visual3d, lines)).channels == tuple(names.values())


def test_visual3d_keeps_rates_apart():
    columns = []
    for trial, frames in (("a.c3d", 10), ("b.c3d", 20)):
        columns += [
            (f"{trial}|TIME|FRAME_NUMBERS|ORIGINAL|0", range(frames)),
            (f"{trial}|{KNEE}|X", range(frames)),
            (f"{trial}|EMG|ANALOG|ORIGINAL|0", range(2 * frames)),
            (f"{trial}|LKneeAngle|LINK_MODEL_BASED|ORIGINAL|X", range(frames - 1)),
            (f"{trial}|Speed|METRIC|PROCESSED|0", [1.2]),
        ]
    export = read(visual3d, visual3d_lines([*columns, (f"static.c3d|{KNEE}|X", [])]))
    assert {title: [r.values.shape for r in own] for title, own in export.sections.items()} == {
        "LINK_MODEL_BASED": [(10, 2), (20, 2)],
        "ANALOG": [(20, 1), (40, 1)],
        "METRIC": [(1, 1), (1, 1)],
    }
    assert export.notes == ["time and frame signals TIME", "empty trials static.c3d"]


@pytest.mark.parametrize(
    ("row", "line", "message"),
    [
        (7, "2|1|x|3|4|5|6", "column 3: 'x' is not a number"),
        (7, "2|1|inf|3|4|5|6", "column 3: 'inf' is not a number"),
        (7, "2|1.5|1,234|3|4|5|6", "column 3: '1,234' is not a number with the decimal mark '.'"),
        (7, "2|1|2|3|4|5|6|7", "column 8: the header names only 7 columns"),
        (7, "2|1|2|3|4|5", "column 7: the row ends early"),
        (7, "|1|2|3|4|5|6", "column 1: the ITEM number is missing"),
        (9, "4|4|8", "column 4: the row ends early"),
        (2, "|a|a|a|a|a", "column 7: the header names no signal"),
    ],
)
def test_visual3d_refuses(row, line, message):
    with pytest.raises(ValueError, match=f"^f, row {row}, {message}"):
        read(visual3d, [*VISUAL3D[: row - 1], *tabbed(line), *VISUAL3D[row:]])


@pytest.mark.parametrize(("rows", "message"), [(3, "inside a header"), (5, "without any values")])
def test_visual3d_without_a_body(rows, message):
    with pytest.raises(ValueError, match=message):
        read(visual3d, VISUAL3D[:rows])


VICON = """\
Events
100
Subject,Context,Name,Time (s),Description
Pat 1,Left,Foot Strike,0.1,The heel lands

Devices
200
,,Plate #1 - Force,,EMG: left - Sync,
Frame,Sub Frame,Fx,Fz,Sync
,,N,N,
11,0,1.5,2,0
11,1,3,-3.56E-05,0
12,0,5,6,1
12,1,7,8,1

Model Outputs
100
,,Pat 1:LKneeAngles,,Pat 1:LHJC,Pat 1:LHJC,Pat 1:Lost,
Frame,Sub Frame,X,Y,X,X,X
,,deg,Degrees,mm,mm,mm
11,0,,,3,4,
12,0,5.25,6,7,8,
13,0,,,,,

Joints
100
,,
Frame,Sub Frame
,,
11,0
""".splitlines()


def test_vicon_sections():
    export = read(vicon, VICON)
    (devices,), (model,) = export.sections["Devices"], export.sections["Model Outputs"]
    assert devices.channels[1:] == ("Plate #1 - Force Fz", "EMG: left - Sync Sync")
    assert devices.units == ("N", "N", None)
    assert_allclose(devices.times, [0.1, 0.105, 0.11, 0.115])
    assert_array_equal(devices.values[1], [3, -3.56e-5, 0])
    assert model.channels == ("LKneeAngles X", "LKneeAngles Y", "LHJC X", "LHJC X (2)")
    assert (model.units, model.time_unit) == (("deg", "deg", "mm", "mm"), "s")
    assert_allclose(model.times, [0.1, 0.11])
    assert_array_equal(model.values, [[NAN, NAN, 3, 4], [5.25, 6, 7, 8]])
    assert (model.rows.tolist(), model.columns) == ([21, 22], (3, 4, 5, 6))
    assert devices.facts == model.facts == {"Vicon subject": "Pat 1"}
    assert export.notes == [
        "the section Events",
        "empty sections Joints",
        "empty channels Lost X of Model Outputs",
    ]


@SPREADSHEETS
def test_vicon_from_a_spreadsheet(style):
    assert_same(read(vicon, resaved(VICON, ",", *style)), read(vicon, VICON))


@pytest.mark.parametrize(
    ("names", "channels"),
    [("A:Toe,B:Toe", ("A:Toe X", "B:Toe X")), ("A:Toe,Bat:Tip", ("Toe X", "Tip X"))],
)
def test_vicon_with_two_subjects(names, channels):
    lines = ["Trajectories", "100", f",,{names}", "Frame,Sub Frame,X,X", ",,,", "1,,2,3"]
    recording = only(read(vicon, lines))
    assert (recording.channels, recording.facts) == (channels, {})
    assert recording.times.tolist() == [0]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (VICON[:13], "row 13, column 2: Devices is cut short"),
        ([*VICON[:21], "12,0,5.2"], "row 22, column 4: the row ends early"),
        (VICON[:18], "row 18, column 1: Model Outputs lacks its row of Frame"),
        (VICON[:9] + VICON[10:], "row 10, column 1: the row of units is missing"),
        ([*VICON[:6], "0", *VICON[7:]], "row 7, column 1: '0' is not a rate"),
        ([*VICON[:10], "11,0,1,5,2,0", *VICON[11:]], "row 11, column 6: the header names only"),
        ([*VICON[:11], "oops", *VICON[11:]], "row 12, column 2: the row ends early"),
        (VICON[:4], "row 4, column 1: the file ends without any values"),
    ],
)
def test_vicon_refuses(lines, message):
    with pytest.raises(ValueError, match=f"^f, {message}"):
        read(vicon, lines)


TRC = tabbed("""\
PathFileType  4|(X/Y/Z) walk.trc
DataRate|CameraRate|NumFrames|NumMarkers|Units|OrigDataRate|OrigDataStartFrame|OrigNumFrames
  60.0|  60.0|    3|    2|mm|60.0|1|
Frame#|Time|RASI|||L Heel|||
||X1|Y1|Z1|X2|Y2|Z2|

1|0.000|||||| |
2|0.017|1.5|2|-2.5E-01|    NaN|    NaN|    NaN
3|0.033|4|5|6|7|8|9|
""")


def test_trc():
    recording = only(read(trc, TRC))
    assert recording.channels[2:4] == ("RASI Z", "L Heel X")
    assert (recording.units, recording.time_unit) == (("mm",) * 6, "s")
    assert (recording.times.tolist(), recording.rows.tolist()) == ([0, 0.017, 0.033], [7, 8, 9])
    assert_array_equal(recording.values[:, 2:4], [[NAN, NAN], [-0.25, NAN], [6, 7]])


@SPREADSHEETS
def test_trc_from_a_spreadsheet(style):
    assert_same(read(trc, resaved(TRC, "\t", *style)), read(trc, TRC))


def test_trc_without_the_blank_row_and_trailing_tabs():
    assert_same(read(trc, [line.rstrip() for line in TRC if line]), read(trc, TRC))


def test_trc_with_spaces():
    text = "PathFileType 4\nNumFrames NumMarkers Units\n2 1 meters\nFrame# Time A\n X1 Y1 Z1\n"
    recording = only(read(trc, (text + "1 0 1 2 3\n2  0.5  4 5 6").splitlines()))
    assert (recording.values.tolist(), recording.units[0]) == ([[1, 2, 3], [4, 5, 6]], "m")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (TRC[:-1], "row 8, column 1: the file has 2 rows of values, but NumFrames is 3"),
        ([*TRC[:-1], "3\t0.033\t4\t5\t6"], "row 9, column 6: the row ends early"),
        ([*TRC[:3], "Frame#\tTime\tRASI", *TRC[4:]], "row 4, column 3: 1 markers are named"),
        ([*TRC[:2], "60\t60\tx\t2", *TRC[3:]], "row 3, column 3: NumFrames is 'x'"),
        (TRC[:1] + TRC[2:], "row 4, column 2: the row should start with Frame# and Time"),
        (TRC[:2], "row 2, column 1: the file ends inside a header"),
    ],
)
def test_trc_refuses(lines, message):
    with pytest.raises(ValueError, match=f"^f, {message}"):
        read(trc, lines)


MOT = tabbed("""\
Coordinates
version=1
nRows=2
nColumns=3
inDegrees=yes

endheader
time|knee_angle_r|pelvis_tx
   0.50|   -3.25|  0.96
   0.52|   -nan(ind)|  0.97

""")


def test_opensim():
    recording = only(read(opensim, MOT))
    assert (recording.channels, recording.units) == (("knee_angle_r", "pelvis_tx"), ("deg", "m"))
    assert (recording.times.tolist(), recording.time_unit) == ([0.5, 0.52], "s")
    assert_array_equal(recording.values, [[-3.25, 0.96], [NAN, 0.97]])
    assert (recording.rows.tolist(), recording.columns) == ([9, 10], (2, 3))


@SPREADSHEETS
def test_opensim_from_a_spreadsheet(style):
    assert_same(read(opensim, resaved(MOT, "\t", *style)), read(opensim, MOT))


@pytest.mark.parametrize("separator", ["\t", ",", " "])
def test_quotes_around_a_label_are_dropped_as_in_any_table(separator):
    rows = [['"time"', '"left knee"', "hip"], ["0", "1", "2"], ["1", "3", "4"]]
    recording = only(read(opensim, ["endheader", *map(separator.join, rows)]))
    assert recording.channels == ("left knee", "hip")
    assert recording.values.tolist() == [[1, 2], [3, 4]]


def test_opensim_with_tabs_and_spaces_mixed_and_a_repeated_label():
    lines = tabbed("name a\ndatacolumns 3\ndatarows 2\nendheader\n| \ntime|v v\n1.|2|3\n2. 4||5")
    recording = only(read(opensim, lines))
    assert (recording.channels, recording.values.tolist()) == (("v", "v (2)"), [[2, 3], [4, 5]])


@pytest.mark.parametrize(
    ("header", "label", "unit"),
    [
        ("Coordinates\ninDegrees=no", "hip_flexion_l", "rad"),
        ("Coordinates\nAngles are in degrees.", "pelvis_tilt", "deg"),
        ("Coordinates\ninDegrees=no\nAngles are in degrees.", "pelvis_tilt", "rad"),
        ("Coordinates", "pelvis_tilt", None),
        ("Coordinates", "pelvis_ty", "m"),
        ("inDegrees=yes", "box_rotX", "deg"),
        ("inDegrees=yes", "box_transX", "m"),
        ("inDegrees=yes", "knee_angle_r_beta", "deg?"),
        ("inDegrees=yes", "knee_angle_r_moment", None),
        ("inDegrees=yes", "knee_angle_r_u", "deg?"),
        ("inDegrees=yes", "pelvis_tx_force", None),
        ("inDegrees=yes", "ground_force_tx", None),
        ("inDegrees=yes", "add_long_r", "deg?"),
        ("inDegrees=no", "/jointset/knee_r/knee_angle_r/value", "rad"),
        ("inDegrees=no", "/jointset/knee_r/knee_angle_r/speed", None),
        ("inDegrees=no", "/forceset/lumbar_ext", None),
        ("Speeds\ninDegrees=yes", "knee_angle_r", None),
        ("Accelerations\ninDegrees=yes", "pelvis_tx", None),
        ("ActuatorForces\ninDegrees=no", "hip_flexion_r", None),
    ],
)
def test_opensim_units(header, label, unit):
    recording = only(read(opensim, tabbed(f"{header}\nendheader\ntime|{label}\n0|1.5")))
    assert (recording.channels, recording.units) == ((label,), (unit,))
    assert recording.values.tolist() == [[1.5]]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([*MOT[:9], "0.52\t1"], "row 10, column 3: the row ends early"),
        ([*MOT[:7], "time\ta", *MOT[8:]], "row 9, column 3: the header names only 2 columns"),
        ([*MOT[:7], "a\tb\truntime", *MOT[8:]], "row 8, column 1: no column is called time"),
        (MOT[:7], "row 7, column 1: the file ends before the labels"),
        (tabbed("DataType=Vec3\nendheader\ntime|a\n0|1,2,3"), "row 4, column 2: .* 'Vec3'"),
    ],
)
def test_opensim_refuses(lines, message):
    with pytest.raises(ValueError, match=f"^f, {message}"):
        read(opensim, lines)


def test_opensim_warns_of_missing_rows():
    assert "announces 2; is it cut short?" in read(opensim, MOT[:9]).warnings[0]


def erplab_lines(names, times, in_rows):
    table = [["time", *names]]
    table += [
        [f"{time:.4f}", *(f"{10 * channel + at:.4f}" for channel in range(len(names)))]
        for at, time in enumerate(times)
    ]
    rows = zip(*table, strict=True) if in_rows else table
    return ["\t".join(row) + "\t" for row in rows]


ORIENTATIONS = pytest.mark.parametrize("in_rows", [False, True])


@ORIENTATIONS
def test_erplab(in_rows):
    lines = erplab_lines(["Fz", "Cz", "(corr) HEOG"], [-4, 0], in_rows)
    recording = only(read(erplab, lines))
    assert (recording.channels, recording.units) == (("Fz", "Cz", "(corr) HEOG"), ("µV",) * 3)
    assert (recording.times.tolist(), recording.time_unit) == ([-4, 0], "ms")
    assert recording.values.tolist() == [[0, 10, 20], [1, 11, 21]]
    assert (recording.rows.tolist(), recording.columns) == ([2, 3], (2, 3, 4))
    assert_same(read(erplab, resaved(lines, "\t", "\t", ",", '"')), read(erplab, lines))


@pytest.mark.parametrize(("step", "unit"), [(0.004, "s"), (0.05, None), (0.4883, "ms")])
def test_erplab_time_unit(step, unit):
    assert only(read(erplab, erplab_lines(["Pz"], [-step, 0, step], False))).time_unit == unit


@ORIENTATIONS
@pytest.mark.parametrize(
    ("names", "recognised"),
    [
        ("FP1 F3 F7 FC3 C3", True),
        ("F3 Fz C3 P3", True),
        ("P1 P2 P3 P4", False),
        ("P1 P2 C3 A1 F4 T1", False),
        ("CP1 CP2 C1 P1", False),
        ("FP1 FP2", False),
        ("Fz", False),
        ("Fx Fy Fz Cz Pz Oz", False),
        ("subject Fz Cz Pz", False),
    ],
)
def test_erplab_needs_sure_electrodes(names, recognised, in_rows):
    assert erplab.recognises(erplab_lines(names.split(), [0, 4, 8], in_rows)) == recognised


def test_erplab_is_neither_a_stack_of_subjects_nor_comma_separated():
    assert not erplab.recognises(erplab_lines(["Cz"], [0, 4, 0, 4], False))
    assert not erplab.recognises(["time,Cz,Pz", "0,1,2", "4,3,4"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time|0|4|8\nCz|1|x|3\nPz|1|2|3", "row 2, column 3: 'x' is not a number"),
        ("time|0|4|8\nCz|1|2|3\nPz|1|2", "row 3, column 4: the row ends early"),
        ("time|0|8|4\nCz|1|2|3", "row 1, column 4: the time is missing, or no later"),
        ("time|Cz\n0|1\n8|2\n4|3", "row 4, column 1: the time is missing, or no later"),
    ],
)
def test_erplab_refuses(text, message):
    with pytest.raises(ValueError, match=f"^f, {message}"):
        read(erplab, tabbed(text))
