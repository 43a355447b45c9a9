"""Find the columns and labels of a sheet by the names that flags give them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Integers, Mask
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.keys import crossed, first_rows
from mixproj_core.files.options import ROLES, Column
from mixproj_core.files.sheet import ADDED, Sheet, name_in
from mixproj_core.study.names import crossed_labels, label_key
from mixproj_core.study.numbers import parse_number
from mixproj_core.study.point_labels import kind_of


def _named(sheet: Sheet, wanted: Column) -> list[int]:
    key, headings = label_key(wanted), sheet.headings or ()
    found = [
        c for c, name in enumerate(headings) if isinstance(name, str) and label_key(name) == key
    ]
    return [column for column in found if sheet.column_numbers[column] == ADDED] or found


def look_up(sheet: Sheet, wanted: Column, option: str) -> int | None:
    """The column with this name or number."""
    word, key, numbers = sheet.words[1], label_key(wanted), sheet.column_numbers.tolist()
    named, headings = _named(sheet, wanted) if key else [], sheet.headings or ()
    if len(named) > 1:
        raise ValueError(
            f"{sheet.source}: several {word}s are called {quoted(wanted)}; give --{option} a number"
        )
    number = str(max(numbers)) if key == "last" else key.removeprefix("#").removeprefix(word)
    numbered = [c for c, each in enumerate(numbers) if str(each) == number and each != ADDED]
    is_both = named and numbered and named != numbered and number == key and isinstance(wanted, str)
    # Of a point called 2 and a second column that holds labels, only the latter can be meant.
    if is_both and (option in ("ignore", "keep") or kind_of(name_in(headings[numbered[0]]))):
        raise ValueError(
            f"{sheet.source}: --{option} {wanted} is both a name and a position; write '#{wanted}' "
            f"for {word} {wanted}, or '#{numbers[named[0]]}' for the one called {wanted}"
        )
    return next(iter(numbered + named if number == key else named + numbered), None)


def find(sheet: Sheet, wanted: Column, option: str) -> int:
    if (column := look_up(sheet, wanted, option)) is not None:
        return column
    word = sheet.words[1]
    names = [n for n in sheet.headings or () if isinstance(n, str) and n not in ("", *sheet.facts)]
    known = (
        f"its {word}s are {listed_names(names)}"
        if names
        else f"give a number from 1 to {sheet.column_numbers.max()}"
    )
    elsewhere = "; if another table has it, add that with --join" * (
        option in ROLES and not sheet.joined
    )
    raise ValueError(
        f"{sheet.source}: no {word} {quoted(wanted)} for --{option}; {known}{elsewhere}"
    )


def _is_unique(sheet: Sheet, column: int) -> bool:
    name = (sheet.headings or ())[column]
    return isinstance(name, str) and bool(name) and _named(sheet, name) == [column]


def title(sheet: Sheet, column: int) -> str:
    """The key of a column in a study's table."""
    if _is_unique(sheet, column) and not (sheet.is_turned and column == 0):
        return name_in((sheet.headings or ())[column])
    return f"{sheet.words[1]} {sheet.column_numbers[column]}"


def handle(sheet: Sheet, column: int) -> str:
    """What to call a column in a flag."""
    number, name = str(sheet.column_numbers[column]), name_in((sheet.headings or ())[column])
    is_plain = name[:1].isalpha() and "=" not in name
    if (is_plain or number == str(ADDED)) and _is_unique(sheet, column):
        return name
    return f"#{number}" if _named(sheet, number) else number


def levels(sheet: Sheet, *columns: int) -> tuple[Integers, list[str]]:
    """Each row's key in these columns, and the first spelling of each key."""
    keys = crossed(*map(sheet.keys, columns))
    rows = first_rows(keys)
    return keys, list(crossed_labels([sheet.column_text(column, rows) for column in columns]))


def holds(sheet: Sheet, column: int, values: Sequence[Any]) -> Mask:
    """Which rows hold one of these labels, or failing that its number."""
    keys, labels = levels(sheet, column)
    spelled, wanted = list(map(label_key, labels)), set(map(label_key, values))
    numbers = [parse_number(str(value), ".") for value in values if label_key(value) not in spelled]
    return np.array([key in wanted for key in spelled])[keys] | np.isin(
        sheet.numbers[:, column], numbers
    )
