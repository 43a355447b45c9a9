"""Guess which of a sheet's first rows are its header, and which are curves."""

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.files.layouts.headings import stacked_headings
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import MISSING, label_key, role_of
from mixproj_core.study.patterns import is_even, monotone_rows

from .guess import Guess
from .rows import count_word_rows

_ROWS_TO_COMPARE = 500
_FEWEST_POINTS = 5  # whose order means something
_COMMON = 0.2  # a share of the curves that rise or fall throughout


def _stacked_depth(sheet: Sheet) -> int | None:
    """Of several rows that give each column a channel and a point."""
    for depth in (2, 3) if len(sheet) > 3 else ():
        if sheet.worded(slice(depth), slice(None)).sum(axis=1).max() < 2:
            continue
        points = [
            h
            for h in stacked_headings([sheet.row_text(r) for r in range(depth)])
            if isinstance(h, tuple)
        ]
        if 2 * len(points) >= sheet.width and split_channels(points):
            names_index = (
                np.isnan(sheet.numbers[depth]).all()
                and sheet.empty(depth, slice(None)).mean() > 0.5
            )
            return depth + bool(names_index)
    return None


def _is_rounder(values: Floats, others: Floats) -> bool:
    """Written with few decimals, where the others mostly have more."""
    present = others[~np.isnan(others)]
    for scale in (1, 100):
        if (np.round(values * scale) / scale == values).all():
            return bool(
                present.size and np.mean(np.round(present * scale) / scale == present) < 0.5
            )
    return False


def _lies_apart(values: Floats, others: Floats) -> bool:
    """Mostly outside the range of the other rows, by more than the width of that range."""
    low, high = np.fmin.reduce(others, axis=0), np.fmax.reduce(others, axis=0)
    return len(others) >= 4 and bool(
        np.mean((values < 2 * low - high) | (values > 2 * high - low)) > 0.5
    )


def _is_grid(first: Floats, others: Floats) -> bool | None:
    """Whether a row of numbers labels the points. None if it could go either way."""
    is_long = len(first) >= _FEWEST_POINTS
    is_apart = _lies_apart(first, others)
    is_rounder = _is_rounder(first, others)
    if not monotone_rows(first):
        is_shuffled = is_even(np.sort(first)) or (is_apart and is_rounder)
        has_corner = len(first) > _FEWEST_POINTS and (is_even(first[1:]) or is_even(first[:-1]))
        return (
            None
            if (is_long and len(set(first)) == len(first) and is_shuffled) or has_corner
            else False
        )
    share_monotone = monotone_rows(others).mean()
    if is_long and int(share_monotone == 0) + is_even(first) + is_apart >= 2:
        return True
    looks_made = is_even(first) or is_rounder or is_apart
    return None if looks_made or (is_long and share_monotone <= _COMMON) else False


def _names_a_column(sheet: Sheet, worded: Mask, asked_for: set[str]) -> bool:
    for column in np.flatnonzero(worded).tolist():
        name, *below = sheet.column_text(column, slice(_ROWS_TO_COMPARE + 1))
        key = label_key(name)
        if key in asked_for or (
            role_of(name) and len(key) > 1 and key not in map(label_key, below)
        ):
            return True
    return False


def _heads_row_names(sheet: Sheet, points: Mask) -> bool:
    """An empty corner, above names or numbers of the rows."""
    names = sheet.numbers[1 : _ROWS_TO_COMPARE + 1, 0]
    are_names = np.isnan(names).mean() > 0.5 or (
        (names % 1 == 0).all() and len(set(names)) == len(names)
    )
    return sheet.text(0, 0).casefold() in ("", "nan") and bool(are_names and points[1:].all())


def _has_header(sheet: Sheet, options: ReadOptions) -> bool | None:
    labels, body = sheet.row_labels(0), sheet.numbers[1 : _ROWS_TO_COMPARE + 1]
    if len(body) == 0:
        return bool(np.isnan(labels).all())
    numeric = np.isnan(body).mean(axis=0) <= 0.5
    worded = np.isnan(labels) & [cell.casefold() not in MISSING for cell in sheet.row_text(0)]
    asked_for = {label_key(column).removeprefix("#") for column in options.named_columns}
    if 2 * (worded & numeric).sum() > numeric.sum() or _names_a_column(sheet, worded, asked_for):
        return True
    # What remains is a row of numbers, perhaps with an empty corner or an unknown word at an end.
    is_label = np.array([str(number) in asked_for for number in sheet.column_numbers])
    is_label[-1] |= "last" in asked_for
    points = numeric & ~np.isnan(labels) & ~is_label
    if points.sum() < 2:
        return bool((worded & numeric).any())
    is_in_order = monotone_rows(labels[points]) or is_even(np.sort(labels[points]))
    return bool(is_in_order and _heads_row_names(sheet, points)) or _is_grid(
        labels[points], body[:, points]
    )


def guess_header(sheet: Sheet, guess: Guess) -> None:
    options, is_wide = guess.options, guess.options.layout in ("rows", "columns")
    if sheet.headings is not None or options.header is False or options.header_rows is not None:
        return
    if is_wide and (depth := _stacked_depth(sheet)):
        guess.decide("they give each column a channel and a point", header_rows=depth)
        return
    found: bool | None = options.header or (sheet.stated.get("header") and not sheet.is_turned)
    if not found and is_wide:
        found = _has_header(sheet, options)
    elif not found:
        has_no_number = options.layout == "long" and np.isnan(sheet.numbers[0]).all()
        found = bool(
            has_no_number or (options.layout == "trial" and sheet.worded(0, slice(None)).any())
        )
    if found is None:
        raise Doubt(
            f"{sheet.source}: {sheet.row_name(0)} could be a curve or a list of time points; "
            "pass --header if it labels the points, or --no-header if it is a curve",
            header=True,
        )
    guess.decide(f"{sheet.row_name(0)} is {'unlike' if found else 'like'} the others", header=found)
    if (
        found
        and not is_wide
        and (more := count_word_rows(sheet.only_rows(slice(1, None)), MISSING))
    ):
        guess.decide("they hold no numbers", header_rows=1 + more)
