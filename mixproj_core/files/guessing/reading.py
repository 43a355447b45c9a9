"""Complete the options of an opened sheet, by making each guess in turn.

The layout comes first, so that no cell is blamed for what a wrong layout would explain.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.wording import listed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.headings import with_headings
from mixproj_core.files.layouts.naming import look_up
from mixproj_core.files.layouts.preparing import oriented, with_all_labels
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.names import MISSING, label_key

from . import labels, long, wide
from .guess import Decision, Guess
from .header import guess_header
from .layout import guess_layout
from .points import LabelKinds
from .rows import guess_end, guess_more_headers
from .signs import starts_with_index_and_time
from .trial import guess_trial

_ROWS_TO_LOOK_FOR_A_NAME = 2000


class Setting(NamedTuple):
    """What a sheet is read as part of."""

    classes: Sequence[Any] | None = None  # the groups to keep
    by_label: bool = True  # whether to look for a column of groups
    is_listed: bool = False  # in a manifest


def guess_reading(sheet: Sheet, guess: Guess, setting: Setting) -> None:
    """Add to `guess` every option that is needed to read the sheet, or raise a `Doubt`."""
    _adopt_stated_options(sheet, guess)
    sheet = _guess_shape(sheet, guess, setting)
    columns, kinds = _guess_columns_without_odd_rows(sheet, guess, setting)
    labels.guess_arrays_as_channels(columns, guess)
    if sheet.is_export:
        _guess_id_of_export(sheet, columns, guess)
    elif guess.options.layout == "trial":
        guess_trial(columns, guess)
    elif guess.options.layout == "long":
        long.guess_long(columns, guess, setting.classes)
    else:
        wide.guess_wide(columns, guess, kinds, setting.by_label)
    labels.guess_group_by_source(columns, guess, with_file=not setting.is_listed)


def _adopt_stated_options(sheet: Sheet, guess: Guess) -> None:
    """Take the options that the format states. The user's come first, except in an export."""
    if sheet.is_export:
        guess.options = replace(guess.options, layout=None, time=None, drop_rows=())
    adopted = {}
    for name, value in sheet.stated.items():
        if name in ("group", "header"):  # later guesses weigh these
            continue
        if name == "labels" or getattr(guess.options, name) is None:  # labels add to the user's
            adopted[name] = value
    guess.decide("its format says so", **adopted)


def _guess_shape(sheet: Sheet, guess: Guess, setting: Setting) -> Sheet:
    """Guess the table's end, layout and header. Return the sheet with what its name states."""
    is_plain_table = sheet.headings is None
    if is_plain_table:
        guess_end(_upright(sheet, guess), guess)
    upright = _upright(sheet, guess)
    stated = guess_layout(upright, guess, setting.is_listed).stated
    sheet = replace(sheet, stated=stated)
    if is_plain_table:
        if guess.options.layout == "columns":
            _guess_ignored_curves(upright, guess)
        _guess_header_rows(oriented(sheet, guess.options), guess)
    return sheet


def _upright(sheet: Sheet, guess: Guess) -> Sheet:
    """Return the sheet as the file has it, less the rows and columns dropped so far."""
    return oriented(sheet, replace(guess.options, layout=None))


def _guess_ignored_curves(sheet: Sheet, guess: Guess) -> None:
    """Drop an index beside curves in columns, and the columns that --ignore names.

    In this layout --ignore names rows of the file, but a name may be that of a column after all.
    """
    header = sheet.row_text(0)
    if starts_with_index_and_time(header):
        guess.drop("column", sheet.column_numbers[:1], "an index")
    column_names = [label_key(name) for name in header]
    row_names = set(map(label_key, sheet.column_text(0, slice(_ROWS_TO_LOOK_FOR_A_NAME))))
    only_of_columns = set(column_names) - row_names
    curves = [
        name
        for name in guess.options.ignore
        if label_key(name) in only_of_columns and not str(name).isdigit()
    ]
    is_ignored = np.isin(column_names, [label_key(name) for name in curves])
    guess.drop("column", sheet.column_numbers[is_ignored], "ignored")
    still_ignored = [name for name in guess.options.ignore if name not in curves]
    guess.options = replace(guess.options, ignore=still_ignored)


def _guess_header_rows(sheet: Sheet, guess: Guess) -> None:
    guess_header(sheet, guess)
    if not guess.options.header_rows and not guess.options.header:
        return
    depth = guess.options.header_rows or 1
    gaps = MISSING | {str(code).casefold() for code in guess.options.missing}
    guess_more_headers(with_headings(sheet, guess.options), sheet, guess, gaps)
    if guess.options.layout in ("rows", "columns"):
        guess.notes.append(f"header: {listed([sheet.row_name(row) for row in range(depth)])}")


def _guess_columns_without_odd_rows(
    sheet: Sheet, guess: Guess, setting: Setting
) -> tuple[Columns, LabelKinds]:
    """Guess at the columns, and start again whenever that leads to dropping something.

    Rows that are not curves mislead every other guess, so those are made again without them.
    """
    while True:
        options_before = guess.options
        n_decisions_before = len(guess.decisions)
        columns, kinds = _guess_columns(sheet, guess, setting)
        drops = list(filter(_drops_something, guess.decisions[n_decisions_before:]))
        if not drops:
            return columns, kinds
        guess.options = options_before
        del guess.decisions[n_decisions_before:]
        for drop in drops:
            guess.decide(drop.reason, **drop.options)


def _drops_something(decision: Decision) -> bool:
    return any(name.startswith("drop") or name == "axis" for name in decision.options)


def _guess_columns(sheet: Sheet, guess: Guess, setting: Setting) -> tuple[Columns, LabelKinds]:
    """Guess at the columns as far as is needed to tell which rows are not curves."""
    columns = _guess_added_labels(sheet, guess)
    layout = guess.options.layout
    labels.guess_group_by_name(columns, guess, by_label=setting.by_label and layout != "trial")
    kinds: LabelKinds = {}
    if layout in ("rows", "columns"):
        kinds = wide.guess_labels(columns, guess)
        has_header = sheet.headings is None and any(columns.names(columns.free()))
        wide.guess_wide_rows(columns, guess, kinds, has_header)
    elif layout == "long" and not sheet.is_export:
        long.guess_time_and_value(columns, guess)
        long.guess_long_rows(columns, guess)
    return columns, kinds


def _guess_added_labels(sheet: Sheet, guess: Guess) -> Columns:
    """Guess the labels that dittos, split names and a join add, and return all the columns."""
    headed = with_headings(oriented(sheet, guess.options), guess.options)

    def before_joining() -> Sheet:
        return with_all_labels(headed, replace(guess.options, join_on=None))

    if guess.options.layout != "trial" and not sheet.is_export:
        labels.guess_dittos(headed, guess)
        labels.guess_split(before_joining(), guess)
    if sheet.joined is not None:
        labels.guess_join(before_joining(), guess)
    labelled = with_all_labels(headed, guess.options)
    groups = labels.without_group_word(labelled, guess.options)
    guess.options = replace(guess.options, group=groups or None)
    return Columns(labelled, guess.options)


def _guess_id_of_export(sheet: Sheet, columns: Columns, guess: Guess) -> None:
    """Name the curves of an instrument's export by their trials, if nothing else names them."""
    if sheet.facts or columns.roles["id"]:
        return
    names = (look_up(columns.sheet, name, "id") for name in ("element", "trial"))
    ids = [column for column in names if column is not None]
    guess.assign(columns, ids[:1], "id", "it names the curves")
