"""Find the columns and labels of a sheet by the names that flags give them, and name them in turn.

A column has three kinds of name. Its *heading* is what the file has above it, which may be empty
or shared with another. Its *title* is its key in a study's table. Its *handle* is what to type
after a flag so that this column, and no other, is found.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Integers, Mask
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.keys import crossed, first_rows
from mixproj_core.files.options import ROLES, Column
from mixproj_core.files.sheet import ADDED, Sheet, name_in
from mixproj_core.study.names import crossed_labels, label_key
from mixproj_core.study.numbers import parse_number
from mixproj_core.study.point_labels import kind_of


def look_up(sheet: Sheet, wanted: Column, option: str) -> int | None:
    """Return the column with this name or number, or None if there is none.

    A number may be written 3, "#3" or "column 3", or be "last". If more than one column could be
    meant, the error blames `option`.
    """
    key = label_key(wanted)
    named = _columns_called(sheet, wanted) if key else []
    if len(named) > 1:
        raise ValueError(
            f"{sheet.source}: several {sheet.column_word}s are called {quoted(wanted)}; "
            f"give --{option} a number"
        )
    numbers = sheet.column_numbers.tolist()
    if key == "last":
        number_text = str(max(numbers))
    else:
        number_text = key.removeprefix("#").removeprefix(sheet.column_word)
    numbered = [
        column
        for column, number in enumerate(numbers)
        if str(number) == number_text and number != ADDED
    ]
    if not numbered:
        return named[0] if named else None
    if not named or named == numbered:
        return numbered[0]

    # One column has this name, and another this number.
    is_bare_number = number_text == key
    if not is_bare_number:  # a column that is really called "last" or "#3"
        return named[0]
    if isinstance(wanted, str):  # an int is always a position
        _refuse_name_or_position(sheet, wanted, option, named[0], numbered[0])
    return numbered[0]


def _refuse_name_or_position(
    sheet: Sheet, wanted: str, option: str, named: int, numbered: int
) -> None:
    # Of a point called 2 and a second column that holds labels, only the latter can be meant,
    # unless the option is one that names points too.
    may_name_points = option in ("ignore", "keep")
    if may_name_points or kind_of(name_in(sheet.heading(numbered))):
        raise ValueError(
            f"{sheet.source}: --{option} {wanted} is both a name and a position; write '#{wanted}' "
            f"for {sheet.column_word} {wanted}, or '#{sheet.column_numbers[named]}' for the one "
            f"called {wanted}"
        )


def _columns_called(sheet: Sheet, name: Column) -> list[int]:
    """Return the columns with this heading. One that the reader added hides the file's own."""
    key = label_key(name)
    columns = [
        column
        for column, heading in enumerate(sheet.headings or ())
        if isinstance(heading, str) and label_key(heading) == key
    ]
    added = [column for column in columns if sheet.is_added(column)]
    return added or columns


def find(sheet: Sheet, wanted: Column, option: str) -> int:
    """Return the column with this name or number, or raise an error that says which there are."""
    column = look_up(sheet, wanted, option)
    if column is not None:
        return column
    names = [
        heading
        for heading in sheet.headings or ()
        if isinstance(heading, str) and heading and heading not in sheet.facts
    ]
    if names:
        hint = f"its {sheet.column_word}s are {listed_names(names)}"
    else:
        hint = f"give a number from 1 to {sheet.column_numbers.max()}"
    if option in ROLES and not sheet.joined:
        hint += "; if another table has it, add that with --join"
    purpose = "" if option == "labels" else f" for --{option}"  # a model's columns are labels too
    raise ValueError(f"{sheet.source}: no {sheet.column_word} {quoted(wanted)}{purpose}; {hint}")


def _has_unique_name(sheet: Sheet, column: int) -> bool:
    heading = sheet.heading(column)
    if not isinstance(heading, str) or not heading:
        return False
    return _columns_called(sheet, heading) == [column]


def title(sheet: Sheet, column: int) -> str:
    """Return the key of a column in a study's table: its heading, or one such as "column 3"."""
    is_corner = sheet.is_turned and column == 0  # that cell names the axis, not the labels
    if _has_unique_name(sheet, column) and not is_corner:
        return name_in(sheet.heading(column))
    return f"{sheet.column_word} {sheet.column_numbers[column]}"


def handle(sheet: Sheet, column: int) -> str:
    """Return what to call a column in a flag: its heading if that is safe, or else its number."""
    name = name_in(sheet.heading(column))
    is_plain = name[:1].isalpha() and "=" not in name
    if (is_plain or sheet.is_added(column)) and _has_unique_name(sheet, column):
        return name
    number = str(sheet.column_numbers[column])
    return f"#{number}" if _columns_called(sheet, number) else number


class Levels(NamedTuple):
    """The different labels of a column, as the levels of a factor."""

    keys: Integers  # for each row, the index of its label
    labels: list[str]  # each as it is first spelled


def levels(sheet: Sheet, *columns: int) -> Levels:
    """Return the levels of a column. Those of several columns are crossed, as in "old / flat"."""
    keys = crossed(*map(sheet.keys, columns))
    rows = first_rows(keys)
    labels = crossed_labels([sheet.column_text(column, rows) for column in columns])
    return Levels(keys, list(labels))


def rows_holding(sheet: Sheet, column: int, values: Sequence[Any]) -> Mask:
    """Return which rows hold one of these values in a column.

    A value that no label spells is compared as a number, so that 1.5 finds 1.50.
    """
    keys, labels = levels(sheet, column)
    present = [sheet.level_key(column, label) for label in labels]
    wanted = {sheet.level_key(column, value): value for value in values}
    is_wanted_level = np.array([key in wanted for key in present])
    numbers = [parse_number(str(value), ".") for key, value in wanted.items() if key not in present]
    return is_wanted_level[keys] | np.isin(sheet.numbers[:, column], numbers)
