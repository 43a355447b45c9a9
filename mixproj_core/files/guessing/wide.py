"""Guess the rest of the options of a sheet with one curve a row."""

import numpy as np

from mixproj_core.files.keys import count, crossed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle, levels, look_up
from mixproj_core.files.sheet import ADDED
from mixproj_core.study.names import name_channels, role_of
from mixproj_core.study.point_labels import kind_of

from .guess import Guess, is_text, is_xyz
from .labels import unclaimed
from .points import guess_header_channels, guess_points, label_columns, question_direction
from .rows import guess_second_axis, guess_summaries

PART = "part"
Kinds = dict[int, str]  # of the columns of labels that no option named


def _kept(columns: Columns) -> set[int]:
    found = (look_up(columns.sheet, wanted, "keep") for wanted in columns.options.keep)
    return {column for column in found if column is not None}


def guess_labels(columns: Columns, guess: Guess) -> Kinds:
    sheet, kinds = columns.sheet, label_columns(columns, _kept(columns))
    empty = [column for column, kind in kinds.items() if kind == "empty"]
    guess.drop(sheet.words[1], sheet.column_numbers[empty], "empty")
    for column in kinds:
        columns.claim(column, "labels")
    for column in unclaimed(columns):
        if (
            sheet.column_numbers[column] == ADDED
            and (name := columns.names([column])[0]) not in sheet.facts
        ):
            kinds[column] = PART if name.startswith("part ") else role_of(name) or "fact"
    return kinds


def guess_wide_rows(columns: Columns, guess: Guess, kinds: Kinds, has_header: bool) -> None:
    sheet = columns.sheet
    ids = [column for column, kind in kinds.items() if kind in ("id", "index")]
    naming = [*sorted(columns.purposes)[:1], *ids, *columns.of("group", "id", "subject", "strata")]
    guess_summaries(
        columns, guess, naming, lambda: (np.arange(len(sheet)), sheet.numbers[:, columns.free()])
    )
    if has_header:
        guess_second_axis(columns, guess)


def _guess_channels(columns: Columns, guess: Guess, kinds: Kinds) -> None:
    """A label that is called a channel or names some, if the other labels tie its rows together."""
    sheet = columns.sheet
    even = [
        c
        for c in kinds
        if columns.purposes.get(c, "labels") == "labels" and np.ptp(np.bincount(sheet.keys(c))) == 0
    ]
    few = [column for column in even if 1 < count(sheet.keys(column)) <= (len(sheet) + 1) // 2]
    found = [c for c in few if role_of(columns.names([c])[0]) == "channel"]
    found = found or [
        c
        for c in few
        if name_channels(levels(sheet, c)[1])
        and (sheet.is_turned or kinds[c] == PART or is_xyz(columns, c))
    ]
    if found and sheet.is_turned and kinds[found[-1]] != PART:
        trial = sheet.keys(min(kinds))  # the header rows between the two name the signal
        between = [c for c in kinds if min(kinds) < c < found[-1] and kinds[c] != PART]
        found += [
            c
            for c in between
            if c not in found and count(crossed(trial, sheet.keys(c))) > count(trial)
        ]
    elif found:
        keys = [sheet.keys(c) for c in range(sheet.width) if c in columns.purposes or c in kinds]
        repeating = [each for each in keys if 2 * count(each) <= len(each)]
        found = found if count(crossed(*repeating)) == len(sheet) else []
    guess.adopt(columns, sorted(found), "channel", "its labels name channels")


def _guess_group_of_headers(columns: Columns, guess: Guess, kinds: Kinds) -> None:
    """Curves in columns are often headed by their group: wt, wt, ko, ko. But p1 is a person."""
    sheet = columns.sheet
    for column in sorted(
        c for c in kinds if kinds[c] in ("id", "text", PART) and c not in columns.roles["channel"]
    ):
        keys, labels = levels(sheet, column)
        are_words = all(label and not kind_of(label) for label in labels)
        are_in_blocks = (
            1 + np.count_nonzero(np.diff(keys)) == len(labels) > 1 and np.bincount(keys).min() > 1
        )
        if are_in_blocks and (are_words or handle(sheet, column) in guess.options.ditto):
            guess.adopt(columns, [column], "group", "each of its labels heads several curves")
            return


def _guess_id(columns: Columns, guess: Guess, kinds: Kinds) -> None:
    """The column that names curves. A row index does so only if it holds names."""
    sheet, none = columns.sheet, np.zeros(len(columns.sheet), np.int32)
    groups, channels = (
        crossed(none, *map(sheet.keys, columns.roles[role])) for role in ("group", "channel")
    )
    n_curves = len(sheet) // count(channels)
    idle = [c for c in sorted(kinds) if columns.purposes.get(c, "labels") == "labels"]
    variety = {c: count(sheet.keys(c)) for c in idle}
    idle = [
        c for c in idle if count(crossed(sheet.keys(c), channels)) == variety[c] * count(channels)
    ]
    for wanted in ("id", "index", "text", PART):
        found = [
            c for c in idle if kinds[c] == wanted and (wanted != "index" or is_text(columns, c))
        ]
        # A subject has a curve or two; a remark may repeat on every row.
        if wanted in ("text", PART):
            found = [column for column in found if 2 * variety[column] >= n_curves]
        # Of a sample's id and its subject's, the subject's is the one that can match pairs.
        unique = [c for c in found if count(crossed(groups, sheet.keys(c))) == n_curves]
        if found:
            guess.adopt(
                columns,
                [min(unique or found, key=variety.__getitem__)],
                "id",
                "it names the curves",
            )
            return


def guess_wide(columns: Columns, guess: Guess, kinds: Kinds, by_label: bool) -> None:
    sheet = columns.sheet
    is_labelled = any(
        kinds.get(c) != "index" for c in columns.purposes if sheet.column_numbers[c] != ADDED
    )
    columns.apply_where()
    guess_points(columns, guess, _kept(columns))
    question_direction(columns, guess, is_labelled)
    guess_header_channels(columns, guess)
    if not columns.roles["channel"] and not guess.options.header_channels:
        _guess_channels(columns, guess, kinds)
    if (
        by_label
        and sheet.is_turned
        and not columns.roles["group"]
        and not _has_xyz_headers(columns, kinds)
    ):
        _guess_group_of_headers(columns, guess, kinds)
    if not columns.roles["id"]:
        _guess_id(columns, guess, kinds)
    labels = [c for c in sorted(kinds) if columns.purposes.get(c) == "labels"]
    guess.adopt(columns, labels, "labels", "text, or called like a label")


def _has_xyz_headers(columns: Columns, kinds: Kinds) -> bool:
    """Then the headers above name trials and signals, and not groups."""
    return any(kinds.get(column) != PART for column in columns.roles["channel"])
