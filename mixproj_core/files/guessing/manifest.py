"""Recognise a manifest, and guess at its columns."""

from pathlib import Path

import numpy as np

from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.names import label_key, names_a_file, role_of

from .guess import Guess, called
from .labels import guess_group_by_name

_MOST_NUMBERS = 8  # in a row of a manifest; more are a curve


def located(manifest: Path, name: str) -> Path:
    return manifest.parent / name.replace("\\", "/")


def column_of_files(path: Path, sheet: Sheet, options: ReadOptions) -> int | None:
    """A manifest has a column of file names, and no curves of its own."""
    last, n_numbers = sheet.row_text(-1), np.count_nonzero(~np.isnan(sheet.numbers[-1]))
    column = next((column for column, cell in enumerate(last) if names_a_file(cell)), None)
    if column is None or sheet.headings is not None or n_numbers > _MOST_NUMBERS:
        return None
    name, exists = sheet.text(0, column), located(path, last[column]).is_file()
    if not exists and label_key(name) in map(label_key, options.named_columns):
        return None
    is_named = role_of(name) == "file"
    return column if (exists and (is_named or n_numbers < 5)) or n_numbers < 2 + is_named else None


def guess_manifest(columns: Columns, guess: Guess) -> None:
    guess_group_by_name(columns, guess, by_label=guess.given.group is None)
    if guess.options.group is None and np.count_nonzero(columns.sheet.column_numbers) == 2:
        guess.adopt(columns, columns.free(), "group", "it is the manifest's only other column")
    if guess.given.id is None and len(named := called(columns, "id")) == 1:
        guess.adopt(columns, named, "id", "it is called so")
