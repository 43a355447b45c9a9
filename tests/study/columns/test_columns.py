"""A column is typed alike in every container, and by both doors."""

from datetime import date, timedelta

import mne
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixproj_core import anova, compare, read_study
from mixproj_core.study.columns.numeric_codes import undeclared_codes
from mixproj_core.study.columns.time_order import time_order

QUICK = {"n_permutations": 39, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def levels(rng, column):
    return anova(rng.normal(size=(len(column), 6)), "v", table={"v": column}, **QUICK)


@given(
    st.lists(st.integers(0, 3000), min_size=2, max_size=6, unique=True),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%B %d, %Y"]),
)
def test_dates_stand_in_the_order_of_the_calendar_or_both_readings_are_given(days, form):
    labels = [(date(2015, 1, 1) + timedelta(day)).strftime(form) for day in days]
    order = time_order(labels)
    assert np.argsort(days).tolist() in order
    assert order.other_reading is None or "/" in form


@pytest.mark.parametrize(
    "in_order",
    [
        ("28/01/2024", "03/02/2024"),
        ("January", "February", "April"),
        ("Nov-23", "Jan-24", "Mar-24"),
        ("6 weeks", "3 months", "1 year"),
        ("baseline", "day 10", "week 2", "follow-up"),
        ("-1 h", "0", "30 min", "2 h"),
        ("90s", "5m", "1h"),
        ("2w", "1m", "1y"),
        ("9 am", "11:30 am", "1 pm"),
        ("Mon", "Thu", "Fri"),
    ],
)
def test_levels_stand_in_order_of_time(in_order, rng):
    result = levels(rng, [*reversed(in_order)] * 6)
    assert result.factors["v"] == in_order
    assert result.columns["v"] == "factor, in order of time"


@pytest.mark.parametrize("in_order", [("Nov", "Dec", "Jan"), ("01/03/2024", "02/01/2024")])
def test_two_orders_of_time_follow_the_rows_with_a_warning(in_order, rng):
    result = levels(rng, [*in_order] * 6)
    assert result.factors["v"] == in_order
    assert any("in two ways" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("numbers", "codes"),
    [
        ([*range(20, 70, 3), -999], [-999]),
        ([*range(20, 70, 3), 999, -99], [-99, 999]),
        ([*range(20, 70, 3), -1], [-1]),
        ([*range(150, 190, 3), 0], [0]),
        ([1.1, 1.4, 1.2, 99.9], [99.9]),
        ([1, 2, 3, 99], [99]),
        ([*range(60, 100, 3), 99], []),
        ([1, 3, 9], []),
        ([0, 24, 96], []),
        ([-1, 0, 1], []),
        ([*range(0, 40, 3)], []),
    ],
)
def test_a_code_for_a_gap_is_told_from_a_value(numbers, codes):
    assert undeclared_codes(np.array(numbers, float)) == codes


def test_both_doors_warn_of_a_code_among_numbers_in_python(rng):
    curves, age = rng.normal(size=(24, 6)), np.r_[-999, rng.uniform(20, 70, 23)]
    for result in (
        anova(curves, "age", table={"age": age}, **QUICK),
        compare(curves, [0, 1] * 12, covariates={"age": age}, **QUICK),
    ):
        assert any("-999 in 'age' looks like a code" in warning for warning in result.warnings)


def test_a_code_for_the_curves_gaps_may_be_a_dose(rng):
    frame = pd.DataFrame(rng.uniform(1, 2, (24, 6))).add_prefix("t").assign(group=[0, 1, 2] * 8)
    result = anova(read_study(frame, missing=[0]), "group", **QUICK)
    assert result.factors["group"] == ("0", "1", "2")
    assert any("0 in 'group' looks like a code" in warning for warning in result.warnings)


def test_case_tells_levels_apart_once_they_are_declared(rng):
    genotypes = ["AA", "Aa", "aa", "control"] * 6
    assert any("ordered pandas Categorical" in each for each in levels(rng, genotypes).warnings)
    declared = pd.Categorical(genotypes, ["control", "AA", "Aa", "aa"], ordered=True)
    assert levels(rng, declared).factors["v"] == ("control", "AA", "Aa", "aa")
    with pytest.raises(ValueError, match="if those tell its levels apart"):
        levels(rng, ["AA", "Aa", "aa"] * 6)
    habit = levels(rng, ["Control", "control", "treated"] * 6)
    assert habit.warnings == ()
    assert habit.notes == ("read as one level of 'v': 'Control', 'control'.",)


def test_null_is_a_level_once_it_is_declared(rng):
    with pytest.raises(ValueError, match="If it is a level, make the column an ordered"):
        levels(rng, ["wt", "null"] * 6)
    declared = pd.Categorical(["wt", "null"] * 6, ["wt", "null"], ordered=True)
    assert levels(rng, declared).factors["v"] == ("wt", "null")


COLUMNS = {
    "cut": (pd.cut(np.arange(24) * 4 + 1, [0, 45, 100]), ["(0, 45]", "(45, 100]"]),
    "integers": (pd.Categorical(np.arange(24) % 3, [2, 0, 1]), ["2", "0", "1"]),
    "doses": (pd.Categorical([0.5, 1.5, 2.5] * 8), ["0.5", "1.5", "2.5"]),
    "words": (pd.Categorical(list("xyz") * 8, list("zxy"), ordered=True), list("zxy")),
}


def as_long(frame, _):
    long = frame.reset_index(names="id").melt(["id", "v"], var_name="time")
    return long.assign(time=long.time.str[1:].astype(int))


def as_epochs(frame, _):
    info = mne.create_info(["Cz"], 100, "eeg")
    values = frame.drop(columns="v").to_numpy()[:, None]
    return mne.EpochsArray(values, info, metadata=frame[["v"]], verbose=False)


def through_parquet(frame, folder):
    frame.to_parquet(folder / "study.parquet")
    return read_study(folder / "study.parquet")


CONTAINERS = {
    "wide": lambda frame, _: frame,
    "long": as_long,
    "read": lambda frame, _: read_study(frame),
    "index": lambda frame, _: frame.set_index("v", append=True),
    "epochs": as_epochs,
    "read epochs": lambda frame, folder: read_study(as_epochs(frame, folder)),
    "parquet": through_parquet,
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("kind", COLUMNS)
def test_a_categorical_is_a_factor_in_its_order_in_any_container(container, kind, rng, tmp_path):
    column, expected = COLUMNS[kind]
    if container == "parquet" and kind == "cut":
        column = column.rename_categories(str)  # Parquet holds no categories of intervals
    if container == "parquet" and kind == "integers":
        expected = sorted(expected)  # nor the order of categories that are numbers
    frame = pd.DataFrame(rng.normal(size=(24, 6))).add_prefix("t").assign(v=column)
    result = anova(CONTAINERS[container](frame, tmp_path), "v", **QUICK)
    assert list(map(str, result.factors["v"])) == expected


def test_an_enum_of_polars_has_an_order_and_its_categorical_has_none(rng, tmp_path):
    frame = pl.DataFrame(rng.normal(size=(24, 6)), [f"t{n}" for n in range(6)])
    for dtype, expected in ((pl.Enum(list("zxy")), "zxy"), (pl.Categorical, "xyz")):
        frame = frame.with_columns(pl.Series("v", list("yzx") * 8, dtype))
        frame.write_parquet(tmp_path / "study.parquet")
        for source in (frame, read_study(frame), read_study(tmp_path / "study.parquet")):
            assert anova(source, "v", **QUICK).factors["v"] == tuple(expected)


def test_a_frame_with_a_number_among_its_points_names_the_reader(rng):
    frame = pd.DataFrame(rng.normal(size=(24, 20)).cumsum(axis=1)).add_prefix("t")
    frame = frame.assign(group=["a", "b"] * 12, age=rng.uniform(20, 70, 24))
    result = compare(frame, "group", **QUICK)
    assert len(result.axis.positions) == 21
    assert any("'age'" in warning and "read_study" in warning for warning in result.warnings)
    assert read_study(frame).values.shape[1] == 20
