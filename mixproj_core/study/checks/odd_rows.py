"""Rows that may be no curves: summaries, axes and dead sensors. Each matrix has a curve a row."""

import re
from typing import Literal

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.patterns import is_even, monotone_rows, some_rows

# The first group names a summary. The others do so only beside one, as Max may be a person.
SUMMARY_NAME = re.compile(
    r"(?:(?:group|grand|overall|sub)\W*)?(?:(?P<statistic>total|mean|average|avg|median|sum)s?"
    r"|sd|se|sem|std|stdev|st(?:an)?d(?:ard)?\W*(?:dev|err)\w*|min|max|n|count|\d\d%)(?:[\W_].*)?"
)
# How far a named row is from its statistic, in distances of a typical curve from the mean:
_EQUAL = 0.05
_NEAR = 0.4
# How far it is from the mean, in distances of the furthest curve:
_OUTSIDE = 2.5

# Summaries without a name:
MOST_ROWS_SUMMARISED = 1000
FEWEST_ROWS_SUMMARISED = 3
_MOST_SUMMARIES = 4  # at the end of a group
_FEWEST_SUMMARY_POINTS = 4
_MOST_DECIMALS = 9  # stands for any more
_ROUNDING_STEPS_PER_SD = 5  # coarser rounding would match by chance
_RANK_TOLERANCE = 0.02  # of the largest standard deviation

# Rows that may be an axis:
_FEWEST_AXIS_POINTS = 5
_AXIS_ROWS = 3  # at the top
_AXIS_DISTANCE = 10  # in ranges of all the curves
_AXIS_STEP_TOLERANCE = 0.02  # of a step

# How far a row lies from the median curve, in usual distances, if it is ...
_FAR_AS_AN_AXIS = 5
_FAR_AS_AN_OFFSET = 15
_FAR_AS_ANOTHER_UNIT = 80
_OFFSET_IN_OWN_SDS = 5
_FEWEST_ROWS_FOR_OUTLIERS = 5

# Straight rows:
_STRAIGHT = 1e-6  # of a typical curve's sharpest bend
_FEWEST_STRAIGHT_POINTS = 6
_ROWS_PER_STRAIGHT_ROW = 5  # at least, or they are too common to be odd


def _statistics(curves: Floats) -> dict[str, Floats]:
    sd = curves.std(axis=0, ddof=1)
    return {
        "mean": curves.mean(axis=0),
        "median": np.median(curves, axis=0),
        "sum": curves.sum(axis=0),
        "sd": sd,
        "se": sd / len(curves) ** 0.5,
    }


def _statistics_meant_by(name: str) -> tuple[str, ...]:
    match = SUMMARY_NAME.fullmatch(name.casefold())
    word = match["statistic"] if match else None
    if word is None:
        return ("sd", "se")
    return ("sum",) if word in ("total", "sum") else ("mean", "median")


def judge_named_summary(
    name: str, row: Floats, candidates: list[Floats]
) -> Literal["summary", "doubtful", "curve"]:
    """Decide whether a row called Mean or the like is a summary, a curve, or in doubt.

    `candidates` are the sets of curves that it may sum up. The first holds all the curves.
    """
    is_filled = ~np.isnan(row) & ~np.isnan(candidates[0]).any(axis=0)
    row = row[is_filled]
    sets = [curves[:, is_filled] for curves in candidates if len(curves) > 1]
    if not sets or not is_filled.any():
        return "summary"

    mean = sets[0].mean(axis=0)
    distances = np.linalg.norm(sets[0] - mean, axis=1)
    meant = _statistics_meant_by(name)
    error = min(
        np.linalg.norm(row - statistics[key])
        for statistics in map(_statistics, sets)
        for key in meant
    )
    if error <= _EQUAL * np.median(distances):
        return "summary"
    is_near_a_statistic = error < _NEAR * np.median(distances)
    is_outside_the_curves = np.linalg.norm(row - mean) > _OUTSIDE * distances.max()
    return "doubtful" if is_near_a_statistic or is_outside_the_curves else "curve"


def unnamed_summaries(values: Floats) -> list[int]:
    """Return those of the last rows that equal a statistic of the rows above, but for rounding."""
    n_rows, n_points = values.shape
    if n_rows > MOST_ROWS_SUMMARISED or n_points < _FEWEST_SUMMARY_POINTS:
        return []
    for n_curves in range(max(FEWEST_ROWS_SUMMARISED, n_rows - _MOST_SUMMARIES), n_rows):
        statistics = _statistics(values[:n_curves])
        summaries = _rows_equal_to_a_statistic(values, n_curves, statistics)
        if n_curves in summaries:  # they start right below the curves
            # Curves that vary in only one way match by chance.
            deviations = values[:n_curves] - statistics["mean"]
            if np.linalg.matrix_rank(deviations, _RANK_TOLERANCE * statistics["sd"].max()) > 1:
                return summaries
    return []


def _rows_equal_to_a_statistic(
    values: Floats, first_row: int, statistics: dict[str, Floats]
) -> list[int]:
    expected = np.array([statistics[key] for key in ("mean", "sum", "sd", "se")])
    errors = np.abs(values[first_row:, None] - expected).max(axis=2).min(axis=1)
    coarsest_rounding = statistics["sd"].mean() / _ROUNDING_STEPS_PER_SD
    return [
        row
        for row, error in enumerate(errors, first_row)
        if error < coarsest_rounding and error <= _rounding_step(values[row]) < coarsest_rounding
    ]


def _rounding_step(row: Floats) -> float:
    """Return one unit in the last decimal place that the row uses."""
    for decimals in range(_MOST_DECIMALS):
        if (row.round(decimals) == row).all():
            return 10.0**-decimals
    return 10.0**-_MOST_DECIMALS


def is_second_axis(first: Floats, others: Floats) -> bool:
    """Return whether a first row runs steadily and is unlike the curves, as an axis would."""
    if len(first) < _FEWEST_AXIS_POINTS or not monotone_rows(first):
        return False
    is_far = np.median(np.abs(first - others[0])) > _AXIS_DISTANCE * np.ptp(others)
    steps = np.diff(first)
    is_grid = is_even(first) and np.ptp(steps) < _AXIS_STEP_TOLERANCE * abs(steps[0])
    return bool(is_far or (is_grid and not monotone_rows(others).any()))


def far_rows(values: Floats) -> Integers:
    """Return the few rows that lie far outside the others at most points.

    Such a row may be an axis among the curves, have an offset, or be in another unit.
    """
    n_rows, n_points = values.shape
    centre = np.median(some_rows(values), axis=0)
    distances = np.median(np.abs(values - centre), axis=1)
    usual = max(np.quantile(distances, 0.75, method="lower"), centre.std())
    can_tell = usual > 0 and n_rows >= _FEWEST_ROWS_FOR_OUTLIERS
    if not can_tell:
        return np.empty(0, np.intp)

    rows = np.flatnonzero(distances > _FAR_AS_AN_AXIS * usual)
    distances = distances[rows]
    axis_would_stand_out = n_points >= _FEWEST_AXIS_POINTS and not monotone_rows(centre)
    is_axis = monotone_rows(values[rows]) & (rows < _AXIS_ROWS) & axis_would_stand_out
    is_level = values[rows].std(axis=1) < distances / _OFFSET_IN_OWN_SDS
    has_offset = is_level & (distances > _FAR_AS_AN_OFFSET * usual)
    has_another_unit = distances > _FAR_AS_ANOTHER_UNIT * usual
    return rows[is_axis | has_offset | has_another_unit]


def straight_rows(values: Floats) -> Integers:
    """Return the few rows that are constant or evenly spaced, among curves that are far from it."""
    n_rows, n_points = values.shape
    sharpest_bends = np.abs(np.diff(values, 2)).max(axis=1, initial=0)
    straight = np.flatnonzero(sharpest_bends <= _STRAIGHT * np.median(sharpest_bends))
    are_counts = (some_rows(values) % 1 == 0).all()
    are_common = _ROWS_PER_STRAIGHT_ROW * len(straight) > n_rows
    if are_counts or are_common or n_points < _FEWEST_STRAIGHT_POINTS:
        return np.empty(0, np.intp)
    return straight
