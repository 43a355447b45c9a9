"""Guess which of a sheet's first rows are its header, and which are curves."""

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.files.layouts.headings import stacked_headings
from mixproj_core.files.options import ReadOptions, ask_about_header
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import MISSING, label_key, role_of
from mixproj_core.study.patterns import is_even, monotone_rows

from .guess import Guess
from .rows import count_word_rows
from .signs import HALF, share_without_number

_ROWS_TO_COMPARE = 500
_STACKED_DEPTHS = (2, 3)  # the rows that a header of channels and points may have
_FEWEST_WORDS_IN_A_STACK = 2  # in some row of such a header
_FEWEST_POINTS = 2
_FEWEST_POINTS_WITH_ORDER = 5  # fewer are often in order by chance
_FEWEST_ROWS_WITH_RANGE = 4
_ROUND_SCALES = (1, 100)  # whole numbers, and numbers with two decimals
_SIGNS_OF_A_GRID = 2  # out of three
_RARE_SHARE_OF_MONOTONE_CURVES = 0.2


def guess_header(sheet: Sheet, guess: Guess) -> None:
    """Guess whether a sheet has a header, and of how many rows."""
    options = guess.options
    if sheet.headings is not None or options.header is False or options.header_rows is not None:
        return
    is_wide = options.layout in ("rows", "columns")
    if is_wide and (depth := _stacked_depth(sheet)):
        guess.decide("they give each column a channel and a point", header_rows=depth)
        return

    has_header = _has_header(sheet, options)
    if has_header is None:
        raise ask_about_header(
            f"{sheet.source}: {sheet.row_name(0)} could be a curve or a list of time points"
        )
    likeness = "unlike" if has_header else "like"
    guess.decide(f"{sheet.row_name(0)} is {likeness} the others", header=has_header)
    if has_header and not is_wide:
        n_further_rows = count_word_rows(sheet.only_rows(slice(1, None)), MISSING)
        if n_further_rows:
            guess.decide("they hold no numbers", header_rows=1 + n_further_rows)


def _stacked_depth(sheet: Sheet) -> int | None:
    """Return how many first rows together give each column a channel and a point, if any do."""
    if len(sheet) <= max(_STACKED_DEPTHS):
        return None
    for depth in _STACKED_DEPTHS:
        words_in_each_row = sheet.worded(slice(depth), slice(None)).sum(axis=1)
        if words_in_each_row.max() < _FEWEST_WORDS_IN_A_STACK:
            continue
        headings = stacked_headings([sheet.row_text(row) for row in range(depth)])
        points = [heading for heading in headings if isinstance(heading, tuple)]
        if len(points) >= HALF * sheet.width and split_channels(points):
            return depth + 1 if _only_names_the_index(sheet, depth) else depth
    return None


def _only_names_the_index(sheet: Sheet, row: int) -> bool:
    """Return whether a row is the one in which pandas names its index, under a stacked header."""
    has_no_number = np.isnan(sheet.numbers[row]).all()
    return bool(has_no_number and sheet.empty(row, slice(None)).mean() > HALF)


def _has_header(sheet: Sheet, options: ReadOptions) -> bool | None:
    """Return whether the first row is a header, or None if it could go either way."""
    if options.header:
        return options.header
    if sheet.stated.get("header") and not sheet.is_turned:
        return True
    if options.layout in ("rows", "columns"):
        return _has_header_above_curves(sheet, options)
    if options.layout == "long":
        return bool(np.isnan(sheet.numbers[0]).all())
    return options.layout == "trial" and bool(sheet.worded(0, slice(None)).any())


def _has_header_above_curves(sheet: Sheet, options: ReadOptions) -> bool | None:
    first_row = sheet.row_labels(0)
    body = sheet.numbers[1 : _ROWS_TO_COMPARE + 1]
    if len(body) == 0:
        return bool(np.isnan(first_row).all())

    is_numeric_column = share_without_number(body) <= HALF
    is_word = np.isnan(first_row) & [cell.casefold() not in MISSING for cell in sheet.row_text(0)]
    is_word_above_numbers = is_word & is_numeric_column
    if is_word_above_numbers.sum() > HALF * is_numeric_column.sum():
        return True
    asked_for = {label_key(column).removeprefix("#") for column in options.named_columns}
    if _names_a_column(sheet, is_word, asked_for):
        return True

    # What remains is a row of numbers, perhaps with an empty corner or an unknown word at an end.
    is_label = np.array([str(number) in asked_for for number in sheet.column_numbers])
    if "last" in asked_for:
        is_label[-1] = True
    is_point = is_numeric_column & ~np.isnan(first_row) & ~is_label
    if is_point.sum() < _FEWEST_POINTS:
        return bool(is_word_above_numbers.any())
    points = first_row[is_point]
    could_be_grid = monotone_rows(points) or is_even(np.sort(points))
    if could_be_grid and _has_empty_corner_above_names(sheet, is_point):
        return True
    return _is_grid(points, body[:, is_point])


def _names_a_column(sheet: Sheet, is_word: Mask, asked_for: set[str]) -> bool:
    """Return whether a word in the first row was named in an option, or is a name such as id."""
    for column in np.flatnonzero(is_word).tolist():
        name, *below = sheet.column_text(column, slice(_ROWS_TO_COMPARE + 1))
        key = label_key(name)
        if key in asked_for:
            return True
        is_usual_name = role_of(name) and len(key) > 1  # a single letter may well be a label
        if is_usual_name and key not in map(label_key, below):
            return True
    return False


def _has_empty_corner_above_names(sheet: Sheet, is_point: Mask) -> bool:
    """Return whether the first cell is empty, with the rows' names or numbers under it."""
    first_column = sheet.numbers[1 : _ROWS_TO_COMPARE + 1, 0]
    are_words = share_without_number(first_column) > HALF
    are_row_numbers = (first_column % 1 == 0).all() and len(set(first_column)) == len(first_column)
    is_corner_empty = sheet.text(0, 0).casefold() in ("", "nan")
    return bool(is_corner_empty and (are_words or are_row_numbers) and is_point[1:].all())


def _is_grid(first: Floats, others: Floats) -> bool | None:
    """Return whether a row of numbers labels the points, or None if it could go either way."""
    has_many_points = len(first) >= _FEWEST_POINTS_WITH_ORDER
    lies_apart = _lies_apart(first, others)
    is_rounder = _is_rounder(first, others)

    if not monotone_rows(first):
        are_distinct = len(set(first)) == len(first)
        sorts_into_grid = is_even(np.sort(first)) or (lies_apart and is_rounder)
        may_be_shuffled_grid = has_many_points and are_distinct and sorts_into_grid
        return None if may_be_shuffled_grid or _is_even_but_for_one_end(first) else False

    is_evenly_spaced = is_even(first)
    share_monotone = monotone_rows(others).mean()
    is_only_monotone_row = bool(share_monotone == 0)
    n_signs = [is_only_monotone_row, is_evenly_spaced, lies_apart].count(True)
    if has_many_points and n_signs >= _SIGNS_OF_A_GRID:
        return True
    looks_made = is_evenly_spaced or is_rounder or lies_apart
    order_is_unusual = has_many_points and share_monotone <= _RARE_SHARE_OF_MONOTONE_CURVES
    return None if looks_made or order_is_unusual else False


def _is_even_but_for_one_end(values: Floats) -> bool:
    if len(values) - 1 < _FEWEST_POINTS_WITH_ORDER:
        return False
    return is_even(values[1:]) or is_even(values[:-1])


def _is_rounder(values: Floats, others: Floats) -> bool:
    """Return whether the values have few decimals, where the others mostly have more."""
    present = others[~np.isnan(others)]
    for scale in _ROUND_SCALES:
        if _are_round(values, scale).all():
            return present.size > 0 and bool(_are_round(present, scale).mean() < HALF)
    return False


def _are_round(values: Floats, scale: int) -> Mask:
    return np.round(values * scale) / scale == values


def _lies_apart(values: Floats, others: Floats) -> bool:
    """Return whether most values miss the range of the other rows by more than its width."""
    if len(others) < _FEWEST_ROWS_WITH_RANGE:
        return False
    low = np.fmin.reduce(others, axis=0)
    high = np.fmax.reduce(others, axis=0)
    is_far = (values < 2 * low - high) | (values > 2 * high - low)
    return bool(is_far.mean() > HALF)
