"""Instruments' exports, alone and in a manifest, with no flags."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SIGNALS = ("LAnkleAngles", "LPelvisAngles")
CHANNELS = tuple(f"{signal} {part}" for signal in SIGNALS for part in "XYZ")


def lines_of(rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def visual3d(*trials, signals=SIGNALS):
    names = [(f"{n}.c3d", s, part) for n in range(len(trials)) for s in signals for part in "XYZ"]
    files, signals, parts = zip(*names, strict=True)
    kinds = ["LINK_MODEL_BASED"] * len(names), ["ORIGINAL"] * len(names)
    header = [["", *row] for row in (files, signals, *kinds)] + [["ITEM", *parts]]
    return lines_of([*header, *([n, *row] for n, row in enumerate(np.hstack(trials), 1))])


def vicon(values, who="Ann", first=1):
    header = [
        ["Model Outputs"],
        [100],
        ["", "", *(cell for signal in SIGNALS for cell in (f"{who}:{signal}", "", ""))],
        ["Frame", "Sub Frame", *"XYZXYZ"],
        ["", "", *["deg"] * 6],
    ]
    return lines_of([*header, *([n, 0, *row] for n, row in enumerate(values, first))], ",")


def opensim(values, in_degrees):
    header = [["Coordinates"], [f"inDegrees={in_degrees}"], ["endheader"]]
    rows = ([n / 100, *row] for n, row in enumerate(values))
    return lines_of([*header, ["time", "hip_flexion_l", "pelvis_tx"], *rows])


def erplab(values, electrodes=("Oz", "O2")):
    rows = [["time", *range(-40, 80, 10)], *zip(electrodes, *values, strict=True)]
    return lines_of(rows)


def trc(values):
    keys = "DataRate CameraRate NumFrames NumMarkers Units OrigDataRate"
    header = [
        ["PathFileType", 4, "(X/Y/Z)", "walk.trc"],
        keys.split(),
        [100, 100, len(values), 2, "mm", 100],
        ["Frame#", "Time", "Heel", "", "", "Toe", "", ""],
        ["", "", "X1", "Y1", "Z1", "X2", "Y2", "Z2"],
        [],
    ]
    return lines_of([*header, *([n + 1, n / 100, *row] for n, row in enumerate(values))])


@pytest.fixture
def trials(rng):
    """6 trials of 12 points and 6 channels."""
    return rng.normal(size=(6, 12, 6)).cumsum(axis=1).round(3)


@pytest.fixture
def listing(read):
    def study_of(texts, **options):
        names = [f"trial{n}.txt" for n in range(len(texts))]
        for name, text in zip(names, texts, strict=True):
            Path(name).write_text(text)
        return read(pd.DataFrame({"file": names, "arm": ["a", "b"] * (len(names) // 2)}), **options)

    return study_of


@pytest.mark.parametrize(
    ("write", "channels", "unit"),
    [
        (visual3d, CHANNELS, None),
        (vicon, CHANNELS, "deg"),
        (trc, tuple(f"{name} {part}" for name in ("Heel", "Toe") for part in "XYZ"), "mm"),
        (erplab, ("Oz", "O2"), "µV"),
        (lambda values: opensim(values, "yes"), ("hip_flexion_l", "pelvis_tx"), "deg"),
    ],
)
def test_alone_and_listed(write, channels, unit, trials, listing, read):
    values = trials[:, :, : len(channels)]
    study = listing([write(trial) for trial in values], group="arm")
    assert np.array_equal(study.values, values)
    assert study.groups == ("a", "b") * 3
    assert (study.channels, study.units.get(channels[0])) == (channels, unit)
    assert np.array_equal(read("trial0.txt").values, values[:1])


def test_numbered_electrodes_are_no_axis(trials, listing):
    names = tuple(f"E{n}" for n in range(1, 7))
    study = listing([erplab(trial, names) for trial in trials])
    assert np.array_equal(study.values, trials)
    assert study.channels == names


def test_signals_are_matched_by_name(trials, listing):
    swapped = [visual3d(np.roll(trial, 3, axis=1), signals=SIGNALS[::-1]) for trial in trials[3:]]
    assert np.array_equal(listing([*map(visual3d, trials[:3]), *swapped]).values, trials)


@pytest.mark.parametrize("title", ["Lab 2", "Gait laboratory"])
@pytest.mark.parametrize("write", [vicon, lambda trial: visual3d(trial).replace("\n", "\n\n")])
def test_a_title_and_blank_lines_cost_no_names(write, title, trials, listing):
    study = listing([f"{title}\n{write(trial)}" for trial in trials])
    assert study.channels == CHANNELS
    assert np.array_equal(study.values, trials)


def test_the_trials_in_one_export_are_curves(trials, listing):
    assert np.array_equal(listing([visual3d(*trials[:3]), visual3d(*trials[3:])]).values, trials)


@pytest.mark.parametrize(
    ("value", "places"), [("*Pelvis*", [3, 4, 5]), ("LAnkleAngles Y", [1]), ("* X", [0, 3])]
)
def test_value_chooses_channels(value, places, trials, listing):
    study = listing([vicon(trial) for trial in trials], value=value)
    assert np.array_equal(study.values, trials[:, :, places])


def test_vicon_trials_of_several_people_and_starts(trials, listing):
    texts = [vicon(trial, f"S{n}", first=100 * n + 1) for n, trial in enumerate(trials)]
    study = listing(texts, regrid=12, stretch=True)
    assert np.allclose(study.values, trials)
    assert study.channels == CHANNELS
    with pytest.raises(ValueError, match="pass --from-start"):
        listing(texts)
    assert np.allclose(listing(texts, from_start=True).values, trials)


def test_radians_become_degrees_and_metres_stay(trials, listing):
    values = trials[:, :, :2]
    radians = [opensim(trial * [np.pi / 180, 1], "no") for trial in values[3:]]
    study = listing([*(opensim(trial, "yes") for trial in values[:3]), *radians])
    assert np.allclose(study.values, values)
    assert list(study.units.values()) == ["deg", "m"]


def test_channels_in_files_of_their_own_remember_their_lengths(read, rng):
    rows = []
    for trial, side in np.ndindex(6, 2):
        length, name = (12, 30)[trial % 2], f"{trial}-{side}.csv"
        pd.DataFrame({"time": range(length), "angle": rng.normal(size=length)}).to_csv(
            name, index=False
        )
        rows.append((name, trial, "ab"[trial % 2], ("hip", "knee")[side]))
    manifest = pd.DataFrame(rows, columns=["file", "id", "group", "joint"])
    study = read(manifest, channel="joint", regrid=10, stretch=True)
    assert study.recording["length"].tolist() == [12, 30] * 3
