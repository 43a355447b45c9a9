"""Guess at the labels of any layout: ditto marks, parts of names, a shared id, groups, channels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.flags import several
from mixproj_core._common.types import Integers
from mixproj_core.files.keys import count
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import find, handle, look_up, title
from mixproj_core.files.layouts.preparing import DITTO_MARKS, dittos, name_parts
from mixproj_core.files.options import Doubt, ReadOptions
from mixproj_core.files.sheet import ADDED, SOURCES, Sheet, name_in
from mixproj_core.study.names import Role, label_key, name_channels, role_of
from mixproj_core.study.point_labels import kind_of

from .guess import Guess
from .signs import (
    HALF,
    are_equally_common,
    columns_called,
    distinct_labels,
    headings_of,
    sampled_rows,
    share_without_number,
    varies_within,
)

_ROWS_TO_SEE_A_WORD = 2000
_FEWEST_NAMES_TO_SPLIT = 4
_MOST_NAMES_TO_SPLIT = 100_000
_MOST_PARTS_OF_A_NAME = 4
_MOST_JOINS_TO_OFFER = 4


def guess_dittos(sheet: Sheet, guess: Guess) -> None:
    """Find the columns in which each label is written once, at the head of its block of rows."""
    is_long = guess.options.layout == "long"
    if not is_long and not sheet.is_turned:
        return
    for column in _text_columns(sheet):
        second_row_is_ditto = len(sheet) > 1 and sheet.text(1, column) in DITTO_MARKS
        if not second_row_is_ditto:
            continue
        is_ditto = dittos(sheet, column)
        starts = np.flatnonzero(~is_ditto)
        has_several_blocks = len(starts) > 1 and starts[0] == 0
        each_label_has_dittos = is_ditto[-1] and (np.diff(starts) > 1).all()
        if not (has_several_blocks and each_label_has_dittos):
            continue
        if not is_long or _blocks_are_curves(sheet, starts):
            guess.decide("each of its labels heads a block", ditto=[handle(sheet, column)])


def _text_columns(sheet: Sheet) -> list[int]:
    lacks_numbers = share_without_number(sheet.numbers[sampled_rows(sheet)]) > HALF
    return [
        column
        for column in np.flatnonzero(lacks_numbers).tolist()
        if sheet.worded(slice(_ROWS_TO_SEE_A_WORD), column).any()
    ]


def _blocks_are_curves(sheet: Sheet, starts: Integers) -> bool:
    """Return whether a column starts again in each block as times do, or the blocks are equal."""
    steps_between_blocks = sheet.numbers[starts[1:]] - sheet.numbers[starts[1:] - 1]
    falls_between_blocks = (steps_between_blocks < 0).all(axis=0)
    rises_in_blocks = (sheet.numbers[starts + 1] > sheet.numbers[starts]).all(axis=0)
    block_lengths = np.diff(np.r_[starts, len(sheet)])
    return bool((falls_between_blocks & rises_in_blocks).any() or np.ptp(block_lengths) == 0)


def guess_split(sheet: Sheet, guess: Guess, first: int = 0) -> None:
    """Find a column of names such as wt_3_left, which hold several labels.

    The column `first` is tried first, and then those that are called like an id.
    """
    headings = headings_of(sheet)
    is_split_already = guess.options.split is not None or "part 1" in sheet.facts
    if is_split_already or not any(headings):
        return
    ids = [
        column
        for column, heading in enumerate(headings)
        if isinstance(heading, str) and role_of(heading) == Role.ID
    ]
    for column in dict.fromkeys([first, *ids]):
        if _has_names_with_parts(sheet, column):
            guess.decide("its names all have the same parts", split=handle(sheet, column))
            return


def _has_names_with_parts(sheet: Sheet, column: int) -> bool:
    if not sheet.worded(sampled_rows(sheet), column).all():
        return False
    if not _FEWEST_NAMES_TO_SPLIT <= count(sheet.keys(column)) <= _MOST_NAMES_TO_SPLIT:
        return False
    names = distinct_labels(sheet, column)
    if kind_of(names[0]) == "date":
        return False
    (parts_of_first,) = name_parts(names[:1])
    if len(parts_of_first) <= 1:  # which saves splitting them all
        return False
    numbers_of_parts = {len(parts) for parts in name_parts(names)}
    return len(numbers_of_parts) == 1 and 1 < numbers_of_parts.pop() <= _MOST_PARTS_OF_A_NAME


class _Join(NamedTuple):
    """A way to match the curves to the rows of a second table. The better way sorts later."""

    has_same_name: bool
    share_matched: float  # of the different labels of the curves
    join_on: str

    def ties_with(self, other: "_Join") -> bool:
        return (
            self.has_same_name == other.has_same_name and self.share_matched == other.share_matched
        )


def guess_join(sheet: Sheet, guess: Guess) -> None:
    """Find the id that names each row of the second table once, and most of the curves."""
    table = sheet.joined
    if table is None or guess.options.join_on is not None:
        return
    joins = sorted(_possible_joins(sheet, table), reverse=True)
    is_tied = len(joins) > 1 and joins[0].ties_with(joins[1])
    if joins and not is_tied:
        guess.decide("both tables have these ids", join_on=joins[0].join_on)
        return
    request = f"name the id that {sheet.source} and {table.source} share with --join-on"
    if not joins:
        raise ValueError(f"{request}; none fits")
    choices = any_of([suggest(join_on=join.join_on) for join in joins[:_MOST_JOINS_TO_OFFER]])
    raise Doubt(f"{request}; pass {choices}", choices)


def _possible_joins(sheet: Sheet, table: Sheet) -> Iterator[_Join]:
    names = [name_in(heading) for heading in headings_of(sheet)]
    name_keys = set(map(label_key, names))
    for table_column in range(table.width):
        table_name = title(table, table_column)
        has_repeats = count(table.keys(table_column)) < len(table)
        is_shared_id = label_key(table_name) in name_keys and role_of(table_name) == Role.ID
        # A shared id passes, so that the join can name the repeat.
        if has_repeats and not is_shared_id:
            continue
        known = set(map(label_key, table.column_text(table_column)))
        for column, name in enumerate(names):
            has_same_name = label_key(name) == label_key(table_name)
            could_be_id = (
                has_same_name or role_of(name) == Role.ID or sheet.worded(slice(1), column).any()
            )
            if not could_be_id:
                continue
            share = np.mean([label_key(label) in known for label in distinct_labels(sheet, column)])
            if share > HALF:
                join_on = handle(sheet, column)
                if not has_same_name:
                    join_on += f"={handle(table, table_column)}"
                yield _Join(has_same_name, float(share), join_on)


def without_group_word(sheet: Sheet, options: ReadOptions) -> list[str | int]:
    """Return the columns of --group, less a word such as "class" that stands for unnamed groups.

    The groups have no name in the UCR archive's files, above curves in columns, or where each
    is an array.
    """
    wanted = several(options.group)
    may_be_unnamed = "group" in sheet.stated or sheet.is_turned or _source_columns(sheet, "struct")
    if not may_be_unnamed:
        return wanted
    return [
        name
        for name in wanted
        if role_of(str(name)) != Role.GROUP or look_up(sheet, name, "group") is not None
    ]


def _source_columns(sheet: Sheet, outermost: str) -> list[int]:
    """Return the added columns that say where a curve stood, from this one of `SOURCES` inwards."""
    added = np.flatnonzero(sheet.column_numbers == ADDED).tolist()
    by_name = {name_in(headings_of(sheet)[column]): column for column in added}
    return [by_name[name] for name in SOURCES[SOURCES.index(outermost) :] if name in by_name]


def guess_group_by_name(columns: Columns, guess: Guess, by_label: bool) -> None:
    """Take as the groups the column that the format states, or the only one that is called so.

    Without `by_label` the groups come from elsewhere, and a stated column is a plain label.
    """
    sheet = columns.sheet

    def is_available(column: int) -> bool:
        is_for_levels = columns.names([column]) == [guess.options.value_as]
        return columns.purposes.get(column) in (None, "where") and not is_for_levels

    needs_group = by_label and not columns.roles["group"]
    stated = look_up(sheet, sheet.stated.get("group", ""), "group")
    if stated is not None:
        if is_available(stated):
            option = "group" if needs_group else "labels"
            guess.assign(columns, [stated], option, "its format has the class there")
    elif needs_group:
        available = [column for column in range(sheet.width) if is_available(column)]
        named = columns_called(columns, Role.GROUP, among=available)
        if len(named) == 1:
            guess.assign(columns, named, "group", "it is called so")


def guess_arrays_as_channels(columns: Columns, guess: Guess) -> None:
    """Read the arrays of a file as channels, if they seem to describe the same curves."""
    for column in _source_columns(columns.sheet, "array"):
        if column in columns.purposes or columns.roles["channel"]:
            continue
        if _arrays_describe_same_curves(columns, column):
            guess.assign(columns, [column], "channel", "the arrays describe the same curves")
            as_labels = suggest(labels=["array"])
            note = "its arrays are read as channels; if they hold different curves, pass"
            guess.notes.append(Message(f"{note} {as_labels}", as_labels))


def _arrays_describe_same_curves(columns: Columns, array_column: int) -> bool:
    sheet = columns.sheet
    arrays = sheet.keys(array_column)
    if not are_equally_common(arrays):
        return False
    share_their_groups = any(
        title(sheet, column) in sheet.shared for column in columns.roles["group"]
    )
    structs = [column for column in _source_columns(sheet, "struct") if column != array_column]
    share_a_struct = bool(structs) and varies_within(arrays, sheet.keys(structs[0]))
    return (
        share_their_groups
        or share_a_struct
        or bool(name_channels(distinct_labels(sheet, array_column)))
    )


def guess_group_by_source(columns: Columns, guess: Guess, with_file: bool) -> None:
    """Make each file, struct, array or column of values a group, if no label gives the groups."""
    if columns.roles["group"]:
        return
    if (factor := guess.options.value_as) is not None:
        levels = find(columns.sheet, factor, "value-as")
        guess.assign(columns, [levels], "group", "no label gives the groups")
        return
    sources = [
        column
        for column in _source_columns(columns.sheet, "file" if with_file else "struct")
        if columns.purposes.get(column) in (None, "labels", "where")
    ]
    guess.assign(columns, sources, "group", "no label gives the groups")
