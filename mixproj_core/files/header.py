"""Decide whether the first row of a sheet is a header or a curve."""

import numpy as np

from ..inputs.names import MISSING, label_key, role_of
from .options import ReadOptions
from .patterns import is_even, is_rounder, lies_apart, monotone_rows
from .sheet import Sheet

_ROWS_TO_COMPARE = 500


def has_header(sheet: Sheet, options: ReadOptions) -> bool:
    if options.header is not None:
        return options.header
    if sheet.has_header is not None:
        return sheet.has_header
    cells, labels = sheet.row_text(0), sheet.row_labels(0)
    body = sheet.numbers[1 : _ROWS_TO_COMPARE + 1]
    if len(body) == 0:
        return bool(np.isnan(labels).all())
    numeric = np.isnan(body).mean(axis=0) <= 0.5
    worded = np.isnan(labels) & [cell.casefold() not in MISSING for cell in cells]
    if 2 * np.count_nonzero(worded & numeric) > np.count_nonzero(numeric):
        return True

    asked_for = {label_key(column) for column in options.named_columns}
    for column in np.flatnonzero(worded).tolist():
        key = label_key(cells[column])
        recurs = any(label_key(sheet.text(r + 1, column)) == key for r in range(len(body)))
        if key in asked_for or (role_of(cells[column]) and len(key) > 1 and not recurs):
            return True

    # What remains is a row of numbers, perhaps with an empty corner or an unknown word at an end.
    numbered = [
        str(number) in asked_for or ("last" in asked_for and number == sheet.column_numbers[-1])
        for number in sheet.column_numbers
    ]
    points = numeric & ~np.isnan(labels) & ~np.array(numbered)
    if np.count_nonzero(points) < 2:
        return bool((worded & numeric).any())
    first, others = labels[points], body[:, points]
    row_names = body[:, 0]
    names_rows = not numeric[0] or ((row_names % 1 == 0).all() and len(set(row_names)) == len(body))
    above_index = cells[0].casefold() in ("", "nan") and names_rows and points[1:].all()
    if above_index and (monotone_rows(first) or is_even(np.sort(first))):
        return True

    monotone_share = float(monotone_rows(others).mean())
    apart = len(body) >= 4 and lies_apart(first, others)
    if monotone_rows(first):
        if monotone_share == 0 and len(first) >= 5 and (is_even(first) or apart):
            return True
        if is_even(first) and apart and len(first) >= 5:
            return True
        looks_made = is_even(first) or is_rounder(first, others) or apart
        if not looks_made and (monotone_share > 0.2 or len(first) < 5):
            return False
    else:
        distinct = len(set(first)) == len(first) >= 5
        shuffled = is_even(np.sort(first)) or (apart and is_rounder(first, others))
        # A grid behind a numeric corner, or in front of one.
        cornered = len(first) >= 6 and (is_even(first[1:]) or is_even(first[:-1]))
        if not ((distinct and shuffled) or cornered):
            return False
    raise ValueError(
        f"{sheet.source}: {sheet.row_name(0)} could be a curve or a list of time points; "
        "pass --header if it labels the points, or --no-header if it is a curve"
    )
