"""Times in the labels of points, against the standard library's arithmetic of dates."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from mixproj_core import read_study

SPELLINGS = {
    "ms msec": timedelta(milliseconds=1),
    "s sec secs second seconds": timedelta(seconds=1),
    "min mins minute minutes": timedelta(minutes=1),
    "h hr hrs hour hours": timedelta(hours=1),
    "d day days": timedelta(days=1),
    "wk week weeks": timedelta(weeks=1),
}
UNITS = {spelling: length for words, length in SPELLINGS.items() for spelling in words.split()}
MIDNIGHT = datetime(2024, 2, 27, tzinfo=UTC)  # just before a leap day


@pytest.fixture
def assert_read_as(rng):
    """Check that columns with these labels are placed at these times."""

    def check(labels, times):
        frame = pd.DataFrame(rng.normal(size=(6, len(labels))).cumsum(axis=1), columns=labels)
        axis = read_study(frame).axis
        expected = [time / UNITS[axis.unit] for time in times]
        np.testing.assert_allclose(axis.positions, expected, err_msg=str(labels))

    return check


@pytest.mark.parametrize("spellings", SPELLINGS)
def test_every_unit_of_time_converts_when_labels_mix_them(spellings, assert_read_as):
    other = "min" if SPELLINGS[spellings] == UNITS["s"] else "s"
    for unit in spellings.split():
        labels = {n * UNITS[name]: f"{n} {name}" for name in (unit, other) for n in (1, 2, 3)}
        times = sorted(labels)
        assert_read_as([labels[time] for time in times], times)


@pytest.mark.parametrize(
    ("style", "step"),
    [
        ("%H:%M", timedelta(minutes=45)),
        ("%H:%M:%S", timedelta(seconds=50)),
        ("%H:%M:%S.%f", timedelta(milliseconds=250)),
        ("%I:%M %p", timedelta(minutes=90)),
    ],
)
def test_clock_times_count_from_midnight(style, step, assert_read_as):
    times = [n * step for n in range(16)]
    assert_read_as([(MIDNIGHT + time).strftime(style) for time in times], times)


def test_clock_times_carry_on_past_midnight(assert_read_as):
    times = [timedelta(hours=hours) for hours in range(20, 30)]
    assert_read_as([f"{MIDNIGHT + time:%H:%M}" for time in times], times)


@pytest.mark.parametrize("written", [str, pd.Timedelta])
def test_durations_of_several_days(written, assert_read_as):
    times = [timedelta(hours=7 * n) for n in range(10)]
    assert_read_as([written(time) for time in times], times)


@pytest.mark.xfail(
    raises=ValueError, strict=True, reason="a frame's '1 days 00:00:00' loses its clock time"
)
def test_whole_days_among_durations_in_the_words_of_pandas(assert_read_as):
    times = [timedelta(hours=6 * n) for n in range(10)]
    assert_read_as([str(pd.Timedelta(time)) for time in times], times)


@pytest.mark.parametrize("style", ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y"])
def test_dates_count_from_the_first(style, assert_read_as):
    times = [timedelta(days=2 * n) for n in range(8)]
    assert_read_as([(MIDNIGHT + time).strftime(style) for time in times], times)


def test_a_change_to_summer_time_leaves_no_gap(assert_read_as):
    times = [timedelta(hours=3 * n) for n in range(8)]
    zones = [timezone(timedelta(hours=offset)) for offset in (1, 1, 1, 1, 2, 2, 2, 2)]
    moments = [(MIDNIGHT + time).astimezone(zone) for time, zone in zip(times, zones, strict=True)]
    assert_read_as([moment.isoformat() for moment in moments], times)
