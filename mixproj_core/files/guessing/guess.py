"""The options as they grow from the user's own, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core._common.wording import listed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle, levels
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import UNCOMPUTED, Sheet
from mixproj_core.study.names import role_of

_SAMPLE = 500  # rows


class Decision(NamedTuple):
    options: dict[str, Any]
    reason: str


@dataclass
class Guess:
    given: ReadOptions
    options: ReadOptions
    decisions: list[Decision] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def decide(self, reason: str, **options: Any) -> None:
        more = self.options.adding(**options)
        if added := more.beyond(self.options):
            self.options = more
            self.decisions.append(Decision(added, reason))

    def adopt(self, columns: Columns, chosen: Sequence[int], option: str, reason: str) -> None:
        for column in chosen:
            columns.claim(column, option)
        if handles := [handle(columns.sheet, column) for column in chosen]:
            self.decide(reason, **{option: handles[0] if option == "time" else handles})

    def drop(self, word: str, numbers: Any, what: str) -> None:
        """Leave out these rows or columns of the file."""
        if numbers := [int(number) for number in numbers]:
            self.decide(what, **{f"drop_{word}s": numbers})
            self.notes.append(f"set aside as {what}: {word} {listed(list(map(str, numbers)))}")

    def drop_rows(self, sheet: Sheet, chosen: Mask, what: str) -> None:
        self.drop(sheet.words[0], sheet.row_numbers[chosen], what)


def some_rows(sheet: Sheet) -> slice:
    return slice(None, None, (len(sheet) // _SAMPLE) | 1)


def sample(sheet: Sheet, columns: Sequence[int]) -> Floats:
    return sheet.numbers[some_rows(sheet)][:, columns]


def is_text(columns: Columns, column: int) -> bool:
    sheet, rows = columns.sheet, some_rows(columns.sheet)
    is_mostly_numbers = np.isnan(sheet.numbers[rows, column]).mean() <= 0.5
    return not is_mostly_numbers and bool(
        sheet.worded(rows, column, columns.gaps | {UNCOMPUTED}).any()
    )


def is_xyz(columns: Columns, column: int) -> bool:
    return {label.casefold() for label in levels(columns.sheet, column)[1]} == {"x", "y", "z"}


def called(columns: Columns, *roles: str, among: Sequence[int] | None = None) -> list[int]:
    """The free columns whose names suggest one of these roles."""
    headings = columns.sheet.headings or ()
    names = ((column, headings[column]) for column in (columns.free() if among is None else among))
    has_header = any(
        headings[column] for column in np.flatnonzero(columns.sheet.column_numbers).tolist()
    )
    return [
        c
        for c, name in names
        if isinstance(name, str) and (name or has_header) and role_of(name) in roles
    ]
