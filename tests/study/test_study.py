"""Every container becomes the same study, and labels are never matched by luck."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import FourierBasis

from mixproj_core.study.containers.building import as_study
from mixproj_core.study.containers.two_samples import as_two_samples
from mixproj_core.study.point_labels import ordered_axis, points_within

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CUBE = np.random.default_rng(1).normal(size=(10, 6, 2))
TIMES = [0, 10, 20, 30, 40, 50]
GROUPS = [1] * 5 + [2] * 5
FLAT = CUBE.transpose(0, 2, 1).reshape(10, 12)
HEADERS = [f"{joint}_{time}" for joint in ("hip", "knee") for time in TIMES]
ARRAY = xr.DataArray(CUBE, {"s": range(10), "time": TIMES, "joint": ["hip", "knee"]})


@pytest.mark.parametrize(
    "curves",
    [
        pd.DataFrame(FLAT, columns=HEADERS),
        pd.DataFrame(FLAT, columns=pd.MultiIndex.from_product([["hip", "knee"], TIMES])),
        pd.DataFrame(
            CUBE.reshape(10, 12), None, pd.MultiIndex.from_product([TIMES, ["hip", "knee"]])
        ),
        pl.DataFrame(FLAT, HEADERS, orient="row"),
        ARRAY,
        ARRAY.transpose("s", "joint", "time").isel(time=[3, 1, 0, 5, 4, 2]),
        ARRAY.to_dataset("joint"),
        FDataGrid(CUBE, TIMES, coordinate_names=["hip", "knee"]),
    ],
)
def test_every_container_gives_the_same_study(curves):
    study = as_study(curves, np.array(GROUPS))
    np.testing.assert_array_equal(study.values, CUBE)
    assert (study.channels, study.axis.span(0, 5)) == (("hip", "knee"), "0 to 50")
    assert study.groups == tuple(GROUPS)
    assert type(study.groups[0]) is int


@pytest.mark.parametrize("library", [pd, pl])
def test_columns_of_a_frame_can_be_named(library):
    columns = {f"t{t}": CUBE[:, i, 0] for i, t in enumerate(TIMES)}
    frame = library.DataFrame(
        {"dose": GROUPS, "who": list("abcdefghij"), "kg": range(10)} | columns
    )
    study = as_study(frame, "dose", subjects="who", covariates=["kg"])
    np.testing.assert_array_equal(study.values, CUBE[:, :, :1])
    part = study.take([7, 2])
    assert (part.groups, part.subjects, part.covariates["kg"].tolist()) == (
        (2, 1),
        ("h", "c"),
        [7, 2],
    )
    assert as_study(study, "WHO").groups == study.subjects


def test_a_series_is_aligned_by_its_index_or_refused():
    frame = pd.DataFrame(CUBE[:, :, 0], index=list("abcdefghij"))
    labels = pd.Series(GROUPS, frame.index)
    assert as_study(frame, labels[::-1]).groups == tuple(GROUPS)
    with pytest.raises(ValueError, match="index of groups"):
        as_study(frame, labels.reset_index(drop=True))
    strata = pd.Series([0, 0, 1, 1, 2, 2, 3, 3, 4, 4], frame.index)
    assert as_two_samples(frame[::2], frame[1::2], strata=strata).strata.tolist() == [*range(5)] * 2


def test_reordered_points_and_channels_are_aligned_by_label():
    x, y = ARRAY[:5], ARRAY[5:, ::-1, ::-1].transpose("time", "joint", "s")
    np.testing.assert_array_equal(as_two_samples(x, y).y, CUBE[5:])
    frame = pl.DataFrame(CUBE[:, :, 0], list("uvwxyz"), orient="row")
    np.testing.assert_array_equal(as_two_samples(frame, frame[:, ::-1]).y, CUBE[:, :, 0])
    with pytest.raises(ValueError, match="the channels differ"):
        as_two_samples(x, y.assign_coords(joint=["toe", "hip"]))


def test_basis_curves_are_paired_by_name():
    x = FDataBasis(FourierBasis(n_basis=5), FLAT[:, :5], sample_names=list("abcdefghij"))
    groups = as_two_samples(x, x[[3, 1, 4, 0, 9, 2, 6, 5, 8, 7]], paired=True)
    np.testing.assert_allclose(groups.x, groups.y)


@pytest.mark.parametrize(
    ("labels", "positions", "unit", "span"),
    [
        (["400 nm", "450 nm", "500 nm"], [400, 450, 500], "nm", "400 to 500 nm"),
        (["t1", "t10", "t2"], [1, 2, 10], None, "t1 to t10"),
        (["0", "30 min", "1 h", "2 h"], [0, 30, 60, 120], "min", "0 to 2 h"),
        (["day-1", "day-2", "day-7"], [1, 2, 7], "day", "day-1 to day-7"),
        (["y.0", "y.5", "y.10"], [0, 5, 10], None, "y.0 to y.10"),
        (["0,5", "1", "1,5"], [0.5, 1, 1.5], None, "0.5 to 1.5"),
        (["10:08", "10:09", "10:10"], [608, 609, 610], "min", "10:08 to 10:10"),
        (["23:00", "00:00", "01:00"], [23, 24, 25], "h", "23:00 to 01:00"),
        ([22, 23, 0, 1], [22, 23, 24, 25], None, "22 to 1"),
        (["10", "11", "12", "8", "9"], [8, 9, 10, 11, 12], None, "8 to 12"),
        (["2024/03/01", "2024/02/28"], [2, 0], "d", "2024/03/01 to 2024/02/28"),
        (["31/01/2024", "01/02/2024"], [0, 1], "d", "31/01/2024 to 01/02/2024"),
        (pd.date_range("2024-01-01", periods=2), [0, 1], "d", "2024-01-01 to 2024-01-02"),
        (pd.to_timedelta([0, 5], "min"), [0, 5], "min", "0 to 5 min"),
        (["Apr", "Feb", "Jan", "Mar"], [1, 2, 3, 4], None, "Jan to Apr"),
        (["Nov", "Dec", "Jan"], [11, 12, 13], None, "Nov to Jan"),
        (["4000 cm-1", "3000 cm-1"], [4000, 3000], "cm-1", "4000 to 3000 cm-1"),
        (["heel", "mid", "toe"], [0, 1, 2], None, "heel to toe"),
    ],
)
def test_labels_give_positions_and_print_as_written(labels, positions, unit, span):
    axis, _ = ordered_axis(list(labels))
    assert (axis.positions.tolist(), axis.unit, axis.span(0, -1)) == (positions, unit, span)


@pytest.mark.parametrize(
    ("labels", "span"),
    [
        (["9:00", "9:30", "10:00", "10:30"], "9:30:10:15"),
        (["t0", "t1", "t2", "t3"], "T1:t2"),
        (["400 nm", "450 nm", "500 nm", "550 nm"], "420:510"),
        ([-20, -10, 0, 10], (-10, 0)),
    ],
)
def test_a_span_of_points_is_given_in_the_axis_own_terms(labels, span):
    assert points_within(ordered_axis(labels)[0], span).tolist() == [1, 2]


def test_quarters_of_several_years_are_one_curve():
    columns = [f"{year}Q{quarter}" for year in (2020, 2021, 2022) for quarter in (1, 2, 3, 4)]
    assert as_study(pd.DataFrame(FLAT, columns=columns)).values.shape == (10, 12, 1)


def test_a_frame_in_long_form_is_refused():
    frame = pd.DataFrame(CUBE[:, :, 0]).assign(group=GROUPS).melt("group", var_name="time")
    with pytest.raises(ValueError, match="long form"):
        as_study(frame.astype(float), "group")
