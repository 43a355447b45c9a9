"""Recognise a manifest, which is a table that lists files, and guess at its columns."""

from pathlib import Path

import numpy as np

from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import ADDED, Sheet
from mixproj_core.study.names import Role, label_key, names_a_file, role_of

from .guess import Guess
from .labels import guess_group_by_name
from .signs import columns_called

# A row with many numbers is a curve, even if a file names it. The stronger the signs of a
# manifest, the more numbers its rows may hold.
_MOST_NUMBERS_IF_CALLED_AND_FOUND = 8  # the column is called file, and the file exists
_MOST_NUMBERS_IF_FOUND = 4
_MOST_NUMBERS_IF_CALLED = 2
_MOST_NUMBERS_OTHERWISE = 1


def located(manifest: Path, name: str) -> Path:
    """Return the path of a file that a manifest lists, with either kind of slash."""
    return manifest.parent / name.replace("\\", "/")


def column_of_files(path: Path, sheet: Sheet, options: ReadOptions) -> int | None:
    """Return the column of file names if the sheet is a manifest, judging by its last row."""
    last_row = sheet.row_text(-1)
    n_numbers = np.count_nonzero(~np.isnan(sheet.numbers[-1]))
    if sheet.headings is not None or n_numbers > _MOST_NUMBERS_IF_CALLED_AND_FOUND:
        return None
    column = next((column for column, cell in enumerate(last_row) if names_a_file(cell)), None)
    if column is None:
        return None

    name = sheet.text(0, column)
    is_called_file = role_of(name) == Role.FILE
    if located(path, last_row[column]).is_file():
        most = _MOST_NUMBERS_IF_CALLED_AND_FOUND if is_called_file else _MOST_NUMBERS_IF_FOUND
    elif label_key(name) in map(label_key, options.named_columns):
        return None  # an option takes the names for labels
    else:
        most = _MOST_NUMBERS_IF_CALLED if is_called_file else _MOST_NUMBERS_OTHERWISE
    return column if n_numbers <= most else None


def guess_manifest(columns: Columns, guess: Guess) -> None:
    """Guess which columns of a manifest hold the groups and the ids."""
    guess_group_by_name(columns, guess, by_label=guess.given.group is None)
    n_other_columns = np.count_nonzero(columns.sheet.column_numbers != ADDED) - 1
    if guess.options.group is None and n_other_columns == 1:
        guess.assign(columns, columns.free(), "group", "it is the manifest's only other column")
    if guess.given.id is None:
        ids = columns_called(columns, Role.ID)
        if len(ids) == 1:
            guess.assign(columns, ids, "id", "it is called so")
