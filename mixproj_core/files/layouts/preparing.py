"""Bring a sheet into the form that the layouts read: turned, headed, and with every label."""

import re
from dataclasses import replace

import numpy as np

from mixproj_core._common.advice import suggest
from mixproj_core._common.types import Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.keys import first_rows
from mixproj_core.files.options import Doubt, ReadOptions, conditions_of, declared_levels
from mixproj_core.files.sheet import Sheet, name_in
from mixproj_core.study.names import label_key, names_a_file

from .headings import with_headings
from .naming import find, levels, look_up, rows_holding, title

DITTO_MARKS = ("", "-", '"', "''", "〃")

# What may stand between the parts of a name. A dot between two digits is a decimal point.
_PUNCTUATION = re.compile(r"\s*(?:[_:/|]|(?<!\d)\.|\.(?!\d))\s*")
_WORD_BREAK = re.compile(r"[_ -]+")
_UNDERSCORE = re.compile(r"_")
_FOLDER_OR_ENDING = re.compile(r".*[/\\]|\.\w+(\.gz)?$")


def prepared(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Return the sheet as `Columns` takes it."""
    sheet = oriented(sheet, options)
    sheet = with_headings(sheet, options)
    return with_all_labels(sheet, options)


def oriented(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Return the sheet without what is dropped or empty, and turned if its curves are columns.

    A sheet that came with headings is never turned, and keeps its empty columns.
    """
    if options.drop_rows:
        dropped_rows = np.isin(sheet.row_numbers, options.drop_rows)
        if dropped_rows.any():
            sheet = sheet.only_rows(~dropped_rows)
    if len(sheet) == 0:
        raise ValueError(f"{sheet.source}: no row is left")

    dropped_columns = np.isin(sheet.column_numbers, options.drop_columns)
    if sheet.headings is None:
        is_empty = _empty_columns(sheet)
        if is_empty.any():
            numbers = listed([str(number) for number in sheet.column_numbers[is_empty]])
            sheet = replace(sheet, notes=(*sheet.notes, f"set aside as empty: column {numbers}"))
            dropped_columns |= is_empty
    if dropped_columns.any():
        sheet = sheet.only_columns(~dropped_columns)

    if options.layout == "columns" and sheet.headings is None:
        return sheet.transposed()
    return sheet


def _empty_columns(sheet: Sheet) -> Mask:
    starts_empty = sheet.empty(0, slice(None))  # only these need be searched
    is_empty = np.zeros(sheet.width, bool)
    is_empty[starts_empty] = sheet.empty(slice(None), starts_empty).all(axis=0)
    return is_empty


def with_all_labels(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Return the sheet with its ditto marks filled in, and with the labels that it lacks.

    Columns are added for its `facts`, for the factor that `--value-as` names, for the parts of the
    names that `--split` gives, and for the table that `--join` gives, in that order, since each
    may need those before.
    """
    for wanted in options.ditto:
        sheet = _with_dittos_filled(sheet, find(sheet, wanted, "ditto"))
    if sheet.facts:
        labels = {name: [text] for name, text in sheet.facts.items()}
        sheet = sheet.with_labels(labels, keys=np.zeros(len(sheet), int))
    if options.value_as is not None:
        sheet = _with_room_for_levels(sheet, options.value_as)
    if options.split is not None:
        sheet = _with_name_parts(sheet, find(sheet, options.split, "split"))
    if sheet.joined is not None and options.join_on is not None:
        sheet = _with_joined(sheet, sheet.joined, options)
    return with_declared_levels(sheet, options)


def _with_room_for_levels(sheet: Sheet, name: str) -> Sheet:
    """Add a column that roles can name. It gets its labels once the values have been read."""
    if look_up(sheet, name, "value-as") is not None:
        raise ValueError(
            f"{sheet.source}: --value-as needs a new name, and {quoted(name)} is taken"
        )
    return sheet.with_labels({name: ["level"]}, keys=np.zeros(len(sheet), int))


def with_declared_levels(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Return the sheet with the levels that `--levels` declares for its columns."""
    if not options.levels:
        return sheet
    declared = declared_levels(options.levels).items()
    by_title = {title(sheet, find(sheet, wanted, "levels")): each for wanted, each in declared}
    return replace(sheet, levels=by_title)


def dittos(sheet: Sheet, column: int) -> Mask:
    """Return which cells of a column are empty or hold a ditto mark."""
    keys, labels = levels(sheet, column)
    return np.isin(labels, DITTO_MARKS)[keys]


def _with_dittos_filled(sheet: Sheet, column: int) -> Sheet:
    labelled_rows = np.where(dittos(sheet, column), 0, np.arange(len(sheet)))
    last_labelled_row = np.maximum.accumulate(labelled_rows)
    numbers = sheet.numbers.copy(order="K")
    codes = sheet.codes.copy(order="K")
    numbers[:, column] = numbers[last_labelled_row, column]
    codes[:, column] = codes[last_labelled_row, column]
    return replace(sheet, numbers=numbers, codes=codes)


def name_parts(names: list[str]) -> list[list[str]]:
    """Split names at the first kind of separator that gives all of them equally many parts.

    If none does, they are split into words. Names of files lose their folder and ending first.

    >>> name_parts(["wt_3_left", "knock-out_12_right"])
    [['wt', '3', 'left'], ['knock-out', '12', 'right']]
    """
    if all(map(names_a_file, names)):
        names = [_FOLDER_OR_ENDING.sub("", name) for name in names]
    first = names[0]
    separators = [_WORD_BREAK, _UNDERSCORE]
    ends_like_a_file = re.search(r"\.[a-z]\w\w$", first)
    if re.search(r"[.:/|]", first) and not ends_like_a_file:
        separators.insert(0, _PUNCTUATION)
    for separator in separators:
        if separator.search(first):
            parts = [separator.split(name) for name in names]
            if len(set(map(len, parts))) == 1:
                return parts
    return [_WORD_BREAK.split(name) for name in names]


def _with_name_parts(sheet: Sheet, column: int) -> Sheet:
    keys, names = levels(sheet, column)
    parts_by_name = name_parts(names)
    labels = {}
    for index in range(max(map(len, parts_by_name))):
        labels[f"part {index + 1}"] = [
            parts[index] if index < len(parts) else "" for parts in parts_by_name
        ]
    return sheet.with_labels(labels, keys)


def _with_joined(sheet: Sheet, other: Sheet, options: ReadOptions) -> Sheet:
    """Add the columns of another table, which has one row for each id of this sheet."""
    id_name, _, other_id_name = str(options.join_on).partition("=")
    sheet = _without_unwanted_ids(sheet, id_name, options)
    id_column = find(sheet, id_name, "join-on")
    other_id_column = find(other, other_id_name or id_name, "join-on")
    row_of_id = _rows_by_id(other, other_id_column)
    keys, ids = levels(sheet, id_column)
    if absent := [label for label in ids if label_key(label) not in row_of_id]:
        raise _ask_about_absent_ids(other, id_name, absent, len(ids))

    other_rows = [row_of_id[label_key(label)] for label in ids]
    taken_names = {label_key(name_in(heading)) for heading in sheet.headings or ()}
    labels = {}
    for column in range(other.width):
        if column == other_id_column:
            continue
        name = title(other, column)
        if label_key(name) in taken_names:
            name = f"{name} (joined)"
        labels[name] = other.column_text(column, other_rows)
    return sheet.with_labels(labels, keys)


def _without_unwanted_ids(sheet: Sheet, id_name: str, options: ReadOptions) -> Sheet:
    """Apply what `--where` asks of the id early, since those who are left out need no row."""
    for condition in conditions_of(options.where):
        if label_key(condition.column) == label_key(id_name):
            matches = rows_holding(sheet, find(sheet, id_name, "join-on"), condition.values)
            sheet = sheet.only_rows(matches == condition.must_match)
    return sheet


def _rows_by_id(sheet: Sheet, id_column: int) -> dict[str, int]:
    """Return the row of each id, by its `label_key`. None may repeat."""
    rows = {label_key(label): row for row, label in enumerate(sheet.column_text(id_column))}
    if len(rows) < len(sheet):
        repeats = np.setdiff1d(np.arange(len(sheet)), first_rows(sheet.keys(id_column)))
        row = repeats[0]
        raise ValueError(
            f"{sheet.place(row, id_column)}: {quoted(sheet.text(row, id_column))} has several rows"
        )
    return rows


def _ask_about_absent_ids(other: Sheet, id_name: str, absent: list[str], n_ids: int) -> Doubt:
    problem = f"{other.source} has no row for {listed_names(absent)}; add them"
    if len(absent) >= n_ids / 2:  # to leave out so many is no likely cure
        return Doubt(f"{problem}, or see if --join-on names the right columns")
    leave_out = suggest(where=[f"{id_name}!={label}" for label in absent])
    return Doubt(f"{problem}, or pass {leave_out} to leave them out", leave_out)
