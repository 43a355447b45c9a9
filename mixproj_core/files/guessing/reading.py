"""Complete the options of an opened sheet. The layout comes first, and cells are not blamed."""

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
from mixproj_core.study.names import MISSING, label_key, role_of

from . import labels, long, wide
from .guess import Guess
from .header import guess_header
from .layout import guess_layout
from .rows import guess_end, guess_more_headers


class Setting(NamedTuple):
    """What a sheet is read as part of."""

    classes: Sequence[Any] | None = None
    by_label: bool = True  # whether to look for a column of groups
    is_listed: bool = False  # in a manifest


def _guess_ignored_curves(sheet: Sheet, guess: Guess) -> None:
    """Beside curves in columns, a name to ignore may be that of a column after all."""
    names = list(map(label_key, sheet.row_text(0)))
    if [role_of(name) for name in sheet.row_text(0)[:2]] == ["index", "time"]:
        guess.drop("column", sheet.column_numbers[:1], "an index")
    rows = set(map(label_key, sheet.column_text(0, slice(2000))))
    own = [
        w
        for w in guess.options.ignore
        if label_key(w) in set(names) - rows and not str(w).isdigit()
    ]
    guess.drop("column", sheet.column_numbers[np.isin(names, list(map(label_key, own)))], "ignored")
    guess.options = replace(guess.options, ignore=[w for w in guess.options.ignore if w not in own])


def _with_labels_guessed(sheet: Sheet, guess: Guess) -> Columns:
    headed = with_headings(oriented(sheet, guess.options), guess.options)
    if guess.options.layout != "trial" and not sheet.is_export:
        labels.guess_dittos(headed, guess)
        labels.guess_split(with_all_labels(headed, replace(guess.options, join_on=None)), guess)
    if sheet.joined is not None:
        labels.guess_join(with_all_labels(headed, replace(guess.options, join_on=None)), guess)
    labelled = with_all_labels(headed, guess.options)
    guess.options = replace(
        guess.options, group=labels.without_group_word(labelled, guess.options) or None
    )
    return Columns(labelled, guess.options)


def _guess_columns(sheet: Sheet, guess: Guess, setting: Setting) -> tuple[Columns, wide.Kinds]:
    """As far as is needed to tell which rows are no curves."""
    columns, kinds, layout = _with_labels_guessed(sheet, guess), wide.Kinds(), guess.options.layout
    labels.guess_group_by_name(columns, guess, setting.by_label and layout != "trial")
    if layout in ("rows", "columns"):
        kinds = wide.guess_labels(columns, guess)
        wide.guess_wide_rows(
            columns, guess, kinds, sheet.headings is None and any(columns.names(columns.free()))
        )
    elif layout == "long" and not sheet.is_export:
        long.guess_time_and_value(columns, guess)
        long.guess_long_rows(columns, guess)
    return columns, kinds


def _without_odd_rows(sheet: Sheet, guess: Guess, setting: Setting) -> tuple[Columns, wide.Kinds]:
    """Rows that are no curves mislead every other guess, so those are made again without them."""
    while True:
        before, n_decisions = guess.options, len(guess.decisions)
        found = _guess_columns(sheet, guess, setting)
        drops = [
            d
            for d in guess.decisions[n_decisions:]
            if any(name.startswith("drop") for name in d.options)
        ]
        if not drops:
            return found
        guess.options, guess.decisions[n_decisions:] = before, []
        for options, reason in drops:
            guess.decide(reason, **options)


def _guess_shape(sheet: Sheet, guess: Guess, setting: Setting) -> Sheet:
    """The end of the table, its layout and its header."""
    if sheet.headings is None:
        guess_end(oriented(sheet, replace(guess.options, layout=None)), guess)
    upright = oriented(sheet, replace(guess.options, layout=None))
    sheet = replace(sheet, stated=guess_layout(upright, guess, setting.is_listed).stated)
    if sheet.headings is not None:
        return sheet
    if guess.options.layout == "columns":
        _guess_ignored_curves(upright, guess)
    turned = oriented(sheet, guess.options)
    guess_header(turned, guess)
    if depth := guess.options.header_rows or int(bool(guess.options.header)):
        gaps = MISSING | {str(code).casefold() for code in guess.options.missing}
        guess_more_headers(with_headings(turned, guess.options), turned, guess, gaps)
        if guess.options.layout in ("rows", "columns"):
            guess.notes.append(f"header: {listed([turned.row_name(row) for row in range(depth)])}")
    return sheet


def guess_reading(sheet: Sheet, guess: Guess, setting: Setting) -> None:
    stated = {
        name: value for name, value in sheet.stated.items() if name not in ("group", "header")
    }
    if sheet.is_export:
        guess.options = replace(guess.options, layout=None, time=None, drop_rows=())
    guess.decide(
        "its format says so",
        **{n: v for n, v in stated.items() if n == "labels" or getattr(guess.options, n) is None},
    )
    sheet = _guess_shape(sheet, guess, setting)
    columns, kinds = _without_odd_rows(sheet, guess, setting)
    labels.guess_arrays_as_channels(columns, guess)
    if sheet.is_export:
        is_alone = not sheet.facts and not columns.roles["id"]
        trial = look_up(columns.sheet, "trial", "id") if is_alone else None
        guess.adopt(columns, [] if trial is None else [trial], "id", "it names the curves")
    elif guess.options.layout == "trial":
        long.guess_trial(columns, guess)
    elif guess.options.layout == "long":
        long.guess_long(columns, guess, setting.classes)
    else:
        wide.guess_wide(columns, guess, kinds, setting.by_label)
    labels.guess_group_by_source(columns, guess, with_file=not setting.is_listed)
