"""The record of the guesses about one file: the options as they grow, and the reasons."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mixproj_core._common.types import Mask
from mixproj_core._common.wording import listed
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.naming import handle
from mixproj_core.files.options import ReadOptions
from mixproj_core.files.sheet import Sheet


class Decision(NamedTuple):
    """The options that one guess added, and why."""

    options: dict[str, Any]
    reason: str


@dataclass
class Guess:
    """What has been guessed about one file so far."""

    given: ReadOptions  # by the user
    options: ReadOptions  # those given, and those guessed
    decisions: list[Decision] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def decide(self, reason: str, **options: Any) -> None:
        """Add these options, and record the reason for any that are new."""
        extended = self.options.adding(**options)
        if added := extended.beyond(self.options):
            self.options = extended
            self.decisions.append(Decision(added, reason))

    def assign(self, columns: Columns, chosen: Sequence[int], option: str, reason: str) -> None:
        """Give the chosen columns, if any, the purpose that an option such as "id" would."""
        if not chosen:
            return
        for column in chosen:
            columns.claim(column, option)
        handles = [handle(columns.sheet, column) for column in chosen]
        self.decide(reason, **{option: handles[0] if option == "time" else handles})

    def drop(self, row_or_column: str, numbers: Any, what: str) -> None:
        """Leave out the file's rows or columns of these numbers, and note what they are."""
        numbers = [int(number) for number in numbers]
        if numbers:
            self.decide(what, **{f"drop_{row_or_column}s": numbers})
            shown = listed([str(number) for number in numbers])
            self.notes.append(f"set aside as {what}: {row_or_column} {shown}")

    def drop_rows(self, sheet: Sheet, chosen: Mask | slice, what: str) -> None:
        """Leave out rows of a sheet, which are columns of the file if the sheet is turned."""
        row_word, _ = sheet.words
        self.drop(row_word, sheet.row_numbers[chosen], what)
