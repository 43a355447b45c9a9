"""Lengths, angles and sampling rates in instruments' files, against SciPy's physical constants."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import constants

IN_SI_UNITS = {
    "mm": constants.milli,
    "cm": constants.centi,
    "m": 1.0,
    "deg": constants.degree,
    "rad": 1.0,
}
SPELLINGS = {
    "mm": ["MM", "millimeter", "millimeters", "millimetre", "millimetres"],
    "cm": ["CM", "centimeter", "centimeters", "centimetre", "centimetres"],
    "m": ["M", "meter", "meters", "metre", "metres"],
    "deg": ["Deg", "°", "degs", "degree", "degrees"],
    "rad": ["Rad", "rads", "radian", "radians"],
}
MIXED_UNITS = [*combinations(["mm", "cm", "m"], 2), ("mm", "cm", "m"), ("deg", "rad")]


def text_of(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def vicon(values, unit, rate=100, samples_per_frame=1, first_frame=1):
    header = [
        ["Devices"],
        [rate],
        ["", "", "Sensor", "", ""],
        ["Frame", "Sub Frame", "X", "Y", "Z"],
        ["", "", unit, unit, unit],
    ]
    frames, sub_frames = np.divmod(np.arange(len(values)), samples_per_frame)
    body = zip(first_frame + frames, sub_frames, *values.T, strict=True)
    return text_of([*header, *body])


def trc(values, unit):
    header = [
        ["PathFileType", 4, "(X/Y/Z)", "walk.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [100, 100, len(values), 1, unit],
        ["Frame#", "Time", "Heel", "", ""],
        ["", "", "X1", "Y1", "Z1"],
    ]
    return text_of([*header, *([n + 1, n / 100, *row] for n, row in enumerate(values))])


def opensim(values, in_degrees):
    """The columns are a known angle, an angle with an unusual name, and a length."""
    header = [
        ["Coordinates"],
        [f"inDegrees={in_degrees}"],
        ["endheader"],
        ["time", "knee_angle_r", "wobble", "pelvis_tx"],
    ]
    return text_of([*header, *([n / 100, *row] for n, row in enumerate(values))])


@pytest.fixture
def trials(rng):
    """6 trials of 12 points and 3 channels, in metres or radians."""
    return 0.5 + 0.02 * rng.normal(size=(6, 12, 3)).cumsum(axis=1)


@pytest.fixture
def read_trials(read):
    def study_of(texts):
        names = [f"trial{number}.txt" for number in range(len(texts))]
        for name, text in zip(names, texts, strict=True):
            Path(name).write_text(text, encoding="utf-8")
        return read(pd.DataFrame({"file": names, "arm": list("aaabbb")}), group="arm")

    return study_of


@pytest.mark.parametrize(
    ("write", "units"), [*((vicon, units) for units in MIXED_UNITS), (trc, ("m", "cm", "mm"))]
)
def test_trials_in_different_units_keep_their_physical_size(write, units, trials, read_trials):
    unit_of_trials = units * (len(trials) // len(units))
    pairs = zip(trials, unit_of_trials, strict=True)
    study = read_trials([write(trial / IN_SI_UNITS[unit], unit) for trial, unit in pairs])

    (common_unit,) = set(study.units.values())
    np.testing.assert_allclose(study.values * IN_SI_UNITS[common_unit], trials)


@pytest.mark.parametrize("unit", SPELLINGS)
def test_every_spelling_of_a_unit_names_that_unit(unit, trials, read):
    for spelling in SPELLINGS[unit]:
        Path("trial.txt").write_text(vicon(trials[0], spelling), encoding="utf-8")
        assert set(read("trial.txt").units.values()) == {unit}, spelling


def test_opensim_angles_become_degrees_whatever_their_names(trials, read_trials):
    in_degrees = trials / [constants.degree, constants.degree, 1]
    texts = [opensim(trial, "yes") for trial in in_degrees[:3]]
    texts += [opensim(trial, "no") for trial in trials[3:]]
    np.testing.assert_allclose(read_trials(texts).values, in_degrees)


@pytest.mark.parametrize(
    ("rate", "samples_per_frame", "first_frame", "start"),
    [(100, 1, 1, 0.0), (250, 1, 501, 2.0), (1200, 4, 1, 0.0), (1200, 4, 151, 0.5)],
)
def test_vicon_samples_are_timed_from_frame_1_at_the_stated_rate(
    rate, samples_per_frame, first_frame, start, trials, read
):
    Path("trial.txt").write_text(vicon(trials[0], "mm", rate, samples_per_frame, first_frame))
    axis = read("trial.txt").axis
    assert axis.unit == "s"
    np.testing.assert_allclose(axis.positions, start + np.arange(12) / rate)
