"""Guess which rows are not curves: remarks, a footer, further headers and a second axis."""

import re
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.types import Mask
from mixproj_core._common.wording import quoted
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.files.sheet import NO_TEXT, Sheet
from mixproj_core.study.checks.odd_rows import is_second_axis
from mixproj_core.study.names import Role, label_key, role_of
from mixproj_core.study.patterns import monotone_rows

from .guess import Guess
from .signs import HALF, sampled_numbers, sampled_rows, share_without_number
from .titles import is_remark

_RARE_SHARE_OF_BLANK_LINES = 0.2  # where more rows follow one, a blank line means nothing
_FEWEST_ROWS_IN_A_TABLE = 2
_FEWEST_WORDS_IN_A_REMARK = 3
_MOST_WORD_ROWS = 4  # under a header
_FEWEST_ROWS_FOR_A_SECOND_AXIS = 4
_FEWEST_POINTS_IN_A_SECOND_AXIS = 3
# As MATLAB, R, pandas, Excel and others name them.
_PLACEHOLDER = re.compile(r"(var|v|x|col|column|field|unnamed|\.\.\.)[\W_]*\d+", re.IGNORECASE)


def guess_end(sheet: Sheet, guess: Guess) -> None:
    """Set aside remarks, and whatever follows the end of the table.

    The table ends at a blank line that a row without values follows.
    """
    is_numeric = _numeric_columns(sheet)
    are_remarks = _remarks(sheet)
    for row in _rows_after_rare_blank_lines(sheet, guess.options):
        has_number = not np.isnan(sheet.numbers[row, is_numeric]).all()
        if not is_numeric.any() or has_number or sheet.row_text(row) == sheet.row_text(0):
            continue
        has_values = share_without_number(sheet.numbers[:, is_numeric], axis=1) < HALF
        precedes_the_table = has_values[:row].sum() < _FEWEST_ROWS_IN_A_TABLE
        is_last_row_of_labels = row == len(sheet) - 1 and not sheet.empty(row, is_numeric).any()
        is_remark_within_table = are_remarks[row] and has_values[row:].any()
        if precedes_the_table or is_last_row_of_labels or is_remark_within_table:
            continue
        if has_values[row:].mean() >= HALF:
            raise _ask_about_second_table(sheet, row)
        guess.drop("row", sheet.row_numbers[row:], "notes under the table")
        are_remarks[row:] = False
        break
    guess.drop_rows(sheet, are_remarks, "a remark")


def _numeric_columns(sheet: Sheet) -> Mask:
    return share_without_number(sheet.numbers[sampled_rows(sheet)]) < HALF


def _rows_after_rare_blank_lines(sheet: Sheet, options: ReadOptions) -> list[int]:
    after_a_jump = np.flatnonzero(np.diff(sheet.row_numbers) > 1) + 1
    rows = [
        row for row in after_a_jump.tolist() if sheet.row_numbers[row] - 1 not in options.drop_rows
    ]
    are_rare = len(rows) < _RARE_SHARE_OF_BLANK_LINES * len(sheet) + 1
    return rows if are_rare else []


def _ask_about_second_table(sheet: Sheet, row: int) -> Doubt:
    start = int(sheet.row_numbers[row])
    without_first = suggest(drop_rows=list(range(sheet.row_numbers[0], start)))
    without_second = suggest(drop_rows=list(range(start, sheet.row_numbers[-1] + 1)))
    offers = [
        Message(f"{without_second} to read only the first", without_second),
        Message(f"{without_first} to read only the second", without_first),
    ]
    n_numbers_by_row = np.count_nonzero(~np.isnan(sheet.numbers), axis=1)
    if n_numbers_by_row[row:].sum() > n_numbers_by_row[:row].sum():
        offers.reverse()
    tables = any_of(offers, ", or ")
    return Doubt(
        f"{sheet.source}: another table seems to start at {sheet.row_name(row)}; pass {tables}",
        tables,
    )


def _remarks(sheet: Sheet) -> Mask:
    """Return which rows, after the first, start like a remark and stop short of the last column."""
    is_used_column = ~sheet.empty(sampled_rows(sheet), slice(None)).all(axis=0)
    width = np.flatnonzero(is_used_column).max() + 1
    first_codes = sheet.codes[:, 0]
    is_short = sheet.empty(slice(None), width - 1) & (first_codes != NO_TEXT)
    is_short[:1] = False
    remark_codes = [
        code
        for code in np.unique(first_codes[is_short]).tolist()
        if _starts_a_remark(sheet.texts[code])
    ]
    are_remarks = np.zeros(len(sheet), bool)
    if remark_codes:
        for row in np.flatnonzero(is_short & np.isin(first_codes, remark_codes)).tolist():
            cells = sheet.row_text(row)
            last_filled = max(column for column, cell in enumerate(cells) if cell)
            are_remarks[row] = is_remark(cells[: last_filled + 1], width)
    return are_remarks


def _starts_a_remark(text: str) -> bool:
    return text.startswith("#") or ":" in text or len(text.split()) >= _FEWEST_WORDS_IN_A_REMARK


def guess_more_headers(body: Sheet, whole: Sheet, guess: Guess, gaps: frozenset[str]) -> None:
    """Set aside repeats of the header, and rows of words such as units.

    `body` is the sheet `whole` without its header, and `gaps` are the marks of missing values.
    """
    _guess_repeated_headers(body, whole, guess)
    if body.is_turned:
        _guess_text_beside_curves(body, guess, gaps)
    else:
        guess.drop("row", body.row_numbers[: count_word_rows(body, gaps)], "part of the header")


def _guess_repeated_headers(body: Sheet, whole: Sheet, guess: Guess) -> None:
    columns_with_words = np.flatnonzero(whole.worded(0, slice(None)))
    if len(columns_with_words) == 0:  # a row of bare numbers may be a curve that equals the grid
        return
    column = columns_with_words[0]
    is_header = body.codes[:, column] == whole.codes[0, column]
    for row in np.flatnonzero(is_header).tolist():
        is_header[row] = body.row_text(row) == whole.row_text(0)
    guess.drop_rows(body, is_header, "a repeated header")


def _guess_text_beside_curves(body: Sheet, guess: Guess, gaps: frozenset[str]) -> None:
    """Set aside the units or remarks that stand beside curves in columns."""
    is_numeric = _numeric_columns(body)
    if not is_numeric.any():
        return
    has_words: Any = body.worded(slice(None), is_numeric, gaps).any(axis=1)
    has_only_words = has_words & np.isnan(body.numbers[:, is_numeric]).all(axis=1)
    guess.drop_rows(body, has_only_words, "text")
    if guess.given.layout is not None:
        return
    for row in np.flatnonzero(has_only_words).tolist():
        cells = body.only_columns(np.flatnonzero(is_numeric).tolist()).row_text(row)
        repeats_a_few_labels = all(cells) and 1 < len(set(cells)) < HALF * len(cells)
        if repeats_a_few_labels:
            long, columns = suggest(layout="long"), suggest(layout="columns")
            warning = (
                f"{body.source}, {body.row_name(row)} holds labels, and was set aside; "
                f"pass {long} if they tell curves apart, or else {columns}"
            )
            guess.warnings.append(Message(warning, long, columns))


def count_word_rows(sheet: Sheet, gaps: frozenset[str]) -> int:
    """Return how many first rows have no number, but words where the others have numbers."""
    has_numbers = ~np.isnan(sheet.numbers[sampled_rows(sheet)]).all(axis=0)
    gaps = gaps - {"-"}  # in a row of units, a dash is a word
    most = min(len(sheet) - 1, _MOST_WORD_ROWS)
    for row in range(most):
        has_no_number = np.isnan(sheet.numbers[row]).all()
        if not (has_no_number and sheet.worded(row, has_numbers, gaps).any()):
            return row
    return most


def guess_second_axis(columns: Columns, guess: Guess) -> None:
    """Set aside a first row that labels the points again, such as times under frame numbers."""
    sheet = columns.sheet
    values = sampled_numbers(sheet, columns.free())
    values = values[:, ~np.isnan(values).any(axis=0)]
    n_rows, n_points = values.shape
    label = sheet.text(0, 0)
    is_kept = label_key(label) in map(label_key, guess.given.keep)
    is_too_small = (
        n_rows < _FEWEST_ROWS_FOR_A_SECOND_AXIS or n_points < _FEWEST_POINTS_IN_A_SECOND_AXIS
    )
    if is_kept or is_too_small:
        return
    is_row_of_times = role_of(label) == Role.TIME and monotone_rows(values[0])
    if not (is_second_axis(values[0], values[1:]) or is_row_of_times):
        return
    number = int(sheet.row_numbers[0])
    has_one_header = (guess.options.header_rows or 1) == 1 and guess.options.axis is None
    if has_one_header and _are_placeholders(columns.names(columns.free())):
        guess.decide("it runs like an axis, and the header only numbers the points", axis=number)
        return
    guess.drop_rows(sheet, slice(1), "a second axis")
    warning = (
        f"{sheet.source}, {sheet.row_name(0)} ({quoted(label)}) runs like a second axis, and was "
        "set aside"
    )
    if has_one_header:
        axis = suggest(axis=number)
        warning = Message(f"{warning}; to label the points by it, pass {axis}", axis)
    guess.warnings.append(warning)


def _are_placeholders(names: list[str]) -> bool:
    """Return whether most names are those that a program gives to columns that have none."""
    return sum(bool(_PLACEHOLDER.fullmatch(name)) for name in names) > HALF * len(names)
