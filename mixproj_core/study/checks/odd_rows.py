"""Rows that may be no curves: summaries, axes and dead sensors. Each matrix has a curve a row."""

import re
from typing import Literal

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.patterns import is_even, monotone_rows, some_rows

# The first group names a summary. The others do so only beside one, as Max may be a person.
SUMMARY_NAME = re.compile(
    r"(?:(?:group|grand|overall|sub)\W*)?(?:(total|mean|average|avg|median|sum)s?"
    r"|sd|se|sem|std|stdev|st(?:an)?d(?:ard)?\W*(?:dev|err)\w*|min|max|n|count|\d\d%)(?:[\W_].*)?"
)
# Distances, in those of a typical curve from the others:
_EQUAL, _NEAR = 0.05, 0.4
_UNLIKE, _OFFSET, _OTHER_UNIT = 5, 15, 80
_MOST_SUMMARIES = 4  # at the end of a group


def _statistics(curves: Floats) -> dict[str, Floats]:
    spread = curves.std(axis=0, ddof=1)
    centres = {"mean": curves.mean(axis=0), "median": np.median(curves, axis=0)}
    return centres | {"sum": curves.sum(axis=0), "sd": spread, "se": spread / len(curves) ** 0.5}


def judge_named_summary(
    name: str, row: Floats, candidates: list[Floats]
) -> Literal["summary", "doubtful", "curve"]:
    """A row called Mean or the like, beside the sets of curves that it may sum up; all first."""
    known = ~np.isnan(row) & ~np.isnan(candidates[0]).any(axis=0)
    row, sets = row[known], [curves[:, known] for curves in candidates if len(curves) > 1]
    if not sets or not known.any():
        return "summary"
    word = (SUMMARY_NAME.fullmatch(name.casefold()) or [None, None])[1]
    meant = {"total": ["sum"], "sum": ["sum"], None: ["sd", "se"]}.get(word, ["mean", "median"])
    distances = np.linalg.norm(sets[0] - sets[0].mean(axis=0), axis=1)
    miss = min(np.linalg.norm(row - _statistics(each)[key]) for each in sets for key in meant)
    if miss <= _EQUAL * np.median(distances):
        return "summary"
    is_far = np.linalg.norm(row - sets[0].mean(axis=0)) > _UNLIKE / 2 * distances.max()
    return "doubtful" if is_far or miss < _NEAR * np.median(distances) else "curve"


def unnamed_summaries(values: Floats) -> list[int]:
    """Among the last rows, those that equal a statistic of the rows above, but for rounding."""
    if len(values) > 1000 or values.shape[1] < 4:
        return []
    for start in range(max(3, len(values) - _MOST_SUMMARIES), len(values)):
        above, found = _statistics(values[:start]), []
        summaries = np.array([above[key] for key in ("mean", "sum", "sd", "se")])
        errors = np.abs(values[start:, None] - summaries).max(axis=2).min(axis=1)
        telling = above["sd"].mean() / 5  # coarser rounding would match by chance
        for row in start + np.flatnonzero(errors < telling):
            decimals = next((d for d in range(9) if (values[row].round(d) == values[row]).all()), 9)
            if errors[row - start] <= 10.0**-decimals < telling:
                found.append(int(row))
        deviations = values[:start] - above["mean"]  # curves that vary in one way match by chance
        if start in found and np.linalg.matrix_rank(deviations, 0.02 * above["sd"].max()) > 1:
            return found
    return []


def is_second_axis(first: Floats, others: Floats) -> bool:
    """A first row that runs steadily, and is unlike the curves."""
    if len(first) < 5 or not monotone_rows(first):
        return False
    is_far = np.median(np.abs(first - others[0])) > 2 * _UNLIKE * np.ptp(others)
    is_grid = is_even(first) and np.ptp(np.diff(first)) < 0.02 * abs(first[1] - first[0])
    return bool(is_far or (is_grid and not monotone_rows(others).any()))


def far_rows(values: Floats) -> Integers:
    """A few rows that lie far outside the others at most points, as an axis among curves does."""
    centre = np.median(some_rows(values), axis=0)
    distance = np.median(np.abs(values - centre), axis=1)
    usual = max(np.quantile(distance, 0.75, method="lower"), centre.std())
    far = np.flatnonzero((distance > _UNLIKE * usual) & (usual > 0) & (len(values) >= 5))
    may_be_axis = values.shape[1] >= 5 and not monotone_rows(centre)
    like_axis = monotone_rows(values[far]) & (far < 3) & may_be_axis
    is_offset = (values[far].std(axis=1) < distance[far] / 5) & (distance[far] > _OFFSET * usual)
    return far[like_axis | is_offset | (distance[far] > _OTHER_UNIT * usual)]


def straight_rows(values: Floats) -> Integers:
    """A few rows that are constant or evenly spaced, among curves that are far from it."""
    bends = np.abs(np.diff(values, 2)).max(axis=1, initial=0)
    straight = np.flatnonzero(bends <= 1e-6 * np.median(bends))
    are_counts, are_common = (some_rows(values) % 1 == 0).all(), 5 * len(straight) > len(values)
    return straight[:0] if are_counts or are_common or values.shape[1] < 6 else straight
