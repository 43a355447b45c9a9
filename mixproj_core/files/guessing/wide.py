"""Guess the rest of the options of a sheet with one curve a row: channels, groups and ids."""

import math

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core.files.keys import count, crossed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle, levels, look_up
from mixproj_core.files.options import DESIGN_ROLES
from mixproj_core.files.sheet import ADDED
from mixproj_core.study.names import Role, name_channels, role_of
from mixproj_core.study.point_labels import kind_of

from .guess import Guess
from .points import LabelKinds, check_direction, guess_header_channels, guess_points, label_columns
from .rows import guess_second_axis
from .signs import HALF, are_equally_common, distinct_labels, is_text, is_xyz, varies_within
from .summaries import CurvesOfRows, guess_summaries

_PART = "part"  # the kind of a label that was split from a name such as wt_3_left
_KINDS_OF_ID = ("id", "index", "text", _PART)  # the likeliest first


def guess_labels(columns: Columns, guess: Guess) -> LabelKinds:
    """Claim the columns that are labels, drop the empty ones, and return the kind of each."""
    sheet = columns.sheet
    kinds = label_columns(columns, _kept_columns(columns))
    empty = [column for column, kind in kinds.items() if kind == "empty"]
    _, column_word = sheet.words
    guess.drop(column_word, sheet.column_numbers[empty], "empty")
    for column in kinds:
        columns.claim(column, "labels")

    for column in np.flatnonzero(sheet.column_numbers == ADDED).tolist():
        (name,) = columns.names([column])
        if column in columns.purposes or name in sheet.facts:
            continue
        if name.startswith("part "):
            kinds[column] = _PART
        else:
            kinds[column] = role_of(name) or "fact"
    return kinds


def guess_wide_rows(columns: Columns, guess: Guess, kinds: LabelKinds, has_header: bool) -> None:
    """Set aside the rows that are summaries, or a second axis."""
    sheet = columns.sheet

    def make_curves() -> CurvesOfRows:
        return CurvesOfRows(np.arange(len(sheet)), sheet.numbers[:, columns.free()])

    first_label = sorted(columns.purposes)[:1]
    ids = [column for column, kind in kinds.items() if kind in ("id", "index")]
    naming = [*first_label, *ids, *columns.of(*DESIGN_ROLES, "id")]
    guess_summaries(columns, guess, naming, make_curves)
    if has_header:
        guess_second_axis(columns, guess)


def guess_wide(columns: Columns, guess: Guess, kinds: LabelKinds, by_label: bool) -> None:
    """Settle the points, and then which labels are channels, groups and ids.

    `by_label` says whether to look for a column of groups.
    """
    sheet = columns.sheet
    is_labelled = any(
        sheet.column_numbers[column] != ADDED and kinds.get(column) != "index"
        for column in columns.purposes
    )
    columns.apply_where()
    guess_points(columns, guess, _kept_columns(columns))
    check_direction(columns, guess, is_labelled)
    guess_header_channels(columns, guess)
    if not columns.roles["channel"] and not guess.options.header_channels:
        _guess_channels(columns, guess, kinds)

    needs_group = by_label and not columns.roles["group"]
    # Above a row of channels such as X, Y, Z, the headers name trials and signals, not groups.
    has_row_of_channels = any(kinds.get(column) != _PART for column in columns.roles["channel"])
    if needs_group and sheet.is_turned and not has_row_of_channels:
        _guess_group_of_headers(columns, guess, kinds)
    if not columns.roles["id"]:
        _guess_id(columns, guess, kinds)
    labels = [column for column in sorted(kinds) if columns.purposes.get(column) == "labels"]
    guess.assign(columns, labels, "labels", "text, or called like a label")


def _kept_columns(columns: Columns) -> set[int]:
    """Return the columns that --keep declares to be points."""
    kept = (look_up(columns.sheet, wanted, "keep") for wanted in columns.options.keep)
    return {column for column in kept if column is not None}


def _has_no_role(columns: Columns, column: int) -> bool:
    return columns.purposes.get(column) in (None, "labels")


def _guess_channels(columns: Columns, guess: Guess, kinds: LabelKinds) -> None:
    """Find a label that is called a channel or names some, if others tie its rows together."""
    channels = _possible_channels(columns, kinds)
    if not channels:
        return
    if columns.sheet.is_turned and kinds[channels[-1]] != _PART:
        channels += _headers_of_signals(columns, kinds, channels)
    elif not _repeating_labels_identify_rows(columns, kinds):
        return
    guess.assign(columns, sorted(channels), "channel", "its labels name channels")


def _possible_channels(columns: Columns, kinds: LabelKinds) -> list[int]:
    sheet = columns.sheet
    most_channels = math.ceil(HALF * len(sheet))
    balanced = [
        column
        for column in kinds
        if _has_no_role(columns, column)
        and are_equally_common(sheet.keys(column))
        and 1 < count(sheet.keys(column)) <= most_channels
    ]
    called_channel = [
        column
        for column, name in zip(balanced, columns.names(balanced), strict=True)
        if role_of(name) == Role.CHANNEL
    ]
    if called_channel:
        return called_channel
    return [
        column
        for column in balanced
        if name_channels(distinct_labels(sheet, column))
        and (sheet.is_turned or kinds[column] == _PART or is_xyz(columns, column))
    ]


def _headers_of_signals(columns: Columns, kinds: LabelKinds, channels: list[int]) -> list[int]:
    """Return the header rows that name the signal, between those of the trial and the channel."""
    sheet = columns.sheet
    trial = min(kinds)
    return [
        column
        for column, kind in kinds.items()
        if trial < column < channels[-1]
        and kind != _PART
        and column not in channels
        and varies_within(sheet.keys(column), sheet.keys(trial))
    ]


def _repeating_labels_identify_rows(columns: Columns, kinds: LabelKinds) -> bool:
    sheet = columns.sheet
    labels = [sheet.keys(column) for column in sorted({*columns.purposes, *kinds})]
    repeating = [keys for keys in labels if count(keys) <= HALF * len(sheet)]
    return count(crossed(*repeating)) == len(sheet)


def _guess_group_of_headers(columns: Columns, guess: Guess, kinds: LabelKinds) -> None:
    """Find a header that gives the groups of curves in columns, such as wt, wt, ko, ko."""
    sheet = columns.sheet
    for column in sorted(kinds):
        if kinds[column] not in ("id", "text", _PART) or column in columns.roles["channel"]:
            continue
        keys, labels = levels(sheet, column)
        n_blocks = 1 + np.count_nonzero(np.diff(keys))
        each_label_is_one_block = len(labels) > 1 and n_blocks == len(labels)
        if not each_label_is_one_block or np.bincount(keys).min() <= 1:
            continue
        are_words = all(label and not kind_of(label) for label in labels)  # but p1 is a person
        if are_words or handle(sheet, column) in guess.options.ditto:
            guess.assign(columns, [column], "group", "each of its labels heads several curves")
            return


def _guess_id(columns: Columns, guess: Guess, kinds: LabelKinds) -> None:
    """Find the column that names the curves. A row index does so only if it holds names."""
    sheet = columns.sheet
    groups = _keys_of_role(columns, "group")
    channels = _keys_of_role(columns, "channel")
    n_curves = len(sheet) // count(channels)

    def count_labels(column: int) -> int:
        return count(sheet.keys(column))

    def has_every_channel(column: int) -> bool:
        n_pairs = count(crossed(sheet.keys(column), channels))
        return n_pairs == count_labels(column) * count(channels)

    def could_be_id(column: int) -> bool:
        if kinds[column] == "index":
            return is_text(columns, column)
        if kinds[column] in ("text", _PART):
            # A subject has a curve or two, whereas a remark may repeat on every row.
            return count_labels(column) >= HALF * n_curves
        return True

    def is_unique_in_group(column: int) -> bool:
        return count(crossed(groups, sheet.keys(column))) == n_curves

    candidates = [
        column
        for column in sorted(kinds)
        if _has_no_role(columns, column) and has_every_channel(column)
    ]
    for kind in _KINDS_OF_ID:
        ids = [column for column in candidates if kinds[column] == kind and could_be_id(column)]
        if ids:
            unique = [column for column in ids if is_unique_in_group(column)]
            # A subject's id has fewer labels than a sample's, and is the one that can match pairs.
            best = min(unique or ids, key=count_labels)
            guess.assign(columns, [best], "id", "it names the curves")
            return


def _keys_of_role(columns: Columns, role: str) -> Integers:
    """Return each row's key in the columns of a role. If there are none, all the keys are 0."""
    all_alike = np.zeros(len(columns.sheet), np.int32)
    return crossed(all_alike, *map(columns.sheet.keys, columns.roles[role]))
