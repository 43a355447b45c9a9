"""Signs that many guesses look for: which columns hold text, and what they are called."""

from collections.abc import Sequence

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.files.keys import count, crossed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import levels
from mixproj_core.files.sheet import ADDED, UNCOMPUTED, Heading, Sheet
from mixproj_core.study.names import Role, role_of

HALF = 0.5  # the share that "most" exceeds, wherever a guess says "most" or "mostly"
_ROWS_IN_A_SAMPLE = 500


def sampled_rows(sheet: Sheet) -> slice:
    """Return some hundreds of rows from all over a sheet."""
    odd_step = (len(sheet) // _ROWS_IN_A_SAMPLE) | 1  # an even one would miss alternating labels
    return slice(None, None, odd_step)


def sampled_numbers(sheet: Sheet, columns: Sequence[int]) -> Floats:
    """Return the numbers of these columns in the sampled rows."""
    return sheet.numbers[sampled_rows(sheet)][:, columns]


def share_without_number(numbers: Floats, axis: int = 0) -> Floats:
    """Return the share of the cells that hold no number, by default in each column."""
    return np.isnan(numbers).mean(axis=axis)


def headings_of(sheet: Sheet) -> Sequence[Heading]:
    """Return a sheet's headings, or none if its header is still among its rows."""
    return sheet.headings or ()


def is_text(columns: Columns, column: int) -> bool:
    """Return whether a column has words, and numbers in under half of its cells."""
    sheet = columns.sheet
    rows = sampled_rows(sheet)
    if share_without_number(sheet.numbers[rows, column]) <= HALF:
        return False
    return bool(sheet.worded(rows, column, columns.gaps | {UNCOMPUTED}).any())


def distinct_labels(sheet: Sheet, column: int) -> list[str]:
    """Return each label of a column once."""
    _, labels = levels(sheet, column)
    return labels


def are_equally_common(keys: Integers) -> bool:
    """Return whether each label of a column has the same number of rows."""
    return bool(np.ptp(np.bincount(keys)) == 0)


def varies_within(keys: Integers, outer_keys: Integers) -> bool:
    """Return whether some label of an outer column goes with several labels of this one."""
    return count(crossed(outer_keys, keys)) > count(outer_keys)


def is_xyz(columns: Columns, column: int) -> bool:
    """Return whether a column's labels are x, y and z."""
    labels = {label.casefold() for label in distinct_labels(columns.sheet, column)}
    return labels == {"x", "y", "z"}


def columns_called(columns: Columns, *roles: Role, among: Sequence[int] | None = None) -> list[int]:
    """Return the columns whose names suggest one of these roles, by default of the free ones."""
    headings = headings_of(columns.sheet)
    in_the_file = np.flatnonzero(columns.sheet.column_numbers != ADDED).tolist()
    has_header = any(headings[column] for column in in_the_file)

    def suggests_a_role(heading: Heading) -> bool:
        if not isinstance(heading, str):
            return False
        is_telling = bool(heading) or has_header  # an empty name says something only in a header
        return is_telling and role_of(heading) in roles

    candidates = columns.free() if among is None else among
    return [column for column in candidates if suggests_a_role(headings[column])]


def starts_with_index_and_time(names: Sequence[str]) -> bool:
    """Return whether the first two names are those of a row index and of a time."""
    return [role_of(name) for name in names[:2]] == [Role.INDEX, Role.TIME]


def filled_pattern(cells: Sequence[str]) -> str:
    """Return an "n" for each cell with a name and a space for each empty one, to match against."""
    return "".join("n" if cell else " " for cell in cells)
