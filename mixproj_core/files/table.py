"""The curves of one file, and the steps that the wide and long layouts share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats
from ..inputs.names import MISSING, label_key, label_keys, listed, quoted, role_of
from .options import Column, ReadOptions
from .sheet import Sheet


@dataclass(frozen=True)
class Table:
    source: str
    layout: str
    values: Any  # a matrix; with `times`, one array for each curve
    points: list[Any] | None
    times: list[Floats] | None
    ids: list[str] | None
    labels: list[str] | None
    strata: list[str] | None
    notes: list[str]


class Columns:
    """Finds the columns that the user named, and keeps track of what each one is for."""

    def __init__(self, sheet: Sheet, options: ReadOptions, header: bool) -> None:
        self.sheet = sheet
        self.names = sheet.row_text(0) if header else None
        self.rows: Any = np.arange(int(header), len(sheet.numbers))
        self.purposes: dict[int, str] = {}
        self.group = self.claim(options.group, "group") if sheet.label_column is None else None
        if sheet.label_column is not None:
            named = options.group is not None and str(options.group).isdigit()
            self.group = self.find(options.group or 1, "--group") if named else sheet.label_column
            self.purposes[sheet.label_column] = "class"
            self.purposes[self.group] = "group"
        self.id = self.claim(options.id, "id")
        self.strata = self.claim(options.strata, "strata")
        for column in options.ignore:
            self.claim(column, "ignore")
        if header:
            self._drop_repeated_headers()

    def _drop_repeated_headers(self) -> None:
        cells = self.sheet.cells
        # Only a header with words in it: a row of bare numbers may be a curve that equals the grid.
        if cells is not None and np.isnan(self.sheet.numbers[0]).any():
            self.set_rows_aside((cells[1:] == cells[0]).all(axis=1), "a repeated header")

    def set_rows_aside(self, chosen: Any, reason: str) -> None:
        if np.any(chosen):
            numbers = [str(n) for n in self.sheet.row_numbers[self.rows[chosen]]]
            self.sheet.notes.append(
                f"set aside as {reason}: {self.sheet.words[0]} {listed(numbers)}"
            )
            self.rows = self.rows[~np.asarray(chosen)]

    def find(self, wanted: Column, flag: str) -> int:
        sheet, key = self.sheet, label_key(wanted)
        word = sheet.words[1]
        matches = [c for c, name in enumerate(self.names or []) if label_key(name) == key]
        if len(matches) > 1:
            raise ValueError(
                f"{sheet.source}: several {word}s are called {quoted(wanted)}; give {flag} a number"
            )
        numbered = [c for c, number in enumerate(sheet.column_numbers) if str(number) == key]
        if matches and numbered and matches != numbered and isinstance(wanted, str):
            raise ValueError(
                f"{sheet.source}: {flag} {wanted} is both a name and a position; "
                f"write '#{wanted}' for {word} {wanted}, or '#{sheet.column_numbers[matches[0]]}' "
                f"for the one called {wanted}"
            )
        positioned = [c for c, number in enumerate(sheet.column_numbers) if f"#{number}" == key]
        last = [len(sheet.column_numbers) - 1] if key == "last" else []
        if found := numbered or matches or positioned or last:
            return found[0]
        known = (
            f"its {word}s are {listed([quoted(name) for name in self.names])}"
            if self.names
            else f"it has no header, so give a number from 1 to {sheet.column_numbers[-1]}"
        )
        raise ValueError(f"{sheet.source}: no {word} {quoted(wanted)} for {flag}; {known}")

    def claim(self, wanted: Column | None, purpose: str) -> int | None:
        if wanted is None:
            return None
        column = self.find(wanted, f"--{purpose}")
        other = self.purposes.setdefault(column, purpose)
        if other != purpose and {other, purpose} != {"id", "strata"}:
            raise ValueError(f"--{other} and --{purpose} name the same {self.sheet.words[1]}")
        return column

    def free(self) -> list[int]:
        return [c for c in range(self.sheet.numbers.shape[1]) if c not in self.purposes]

    def called(self, *roles: str) -> list[int]:
        """The unclaimed columns whose names suggest one of these roles."""
        return [c for c in self.free() if self.names and role_of(self.names[c]) in roles]

    def adopt_group(self) -> None:
        """Without --group, take the one column whose name says that it is the group."""
        if self.group is None and len(named := self.called("group")) == 1:
            self.group = named[0]
            self.purposes[self.group] = "group"

    def keep_classes(self, classes: Sequence[Any] | None) -> None:
        if classes is None or self.group is None:
            return
        keys = {label_key(label) for label in classes}
        labels = self.labels(self.group) or []
        chosen = np.array([key in keys for key in label_keys(labels)], dtype=bool)
        if not chosen.all():
            others = sorted(label for label in set(labels) if label_key(label) not in keys)
            self.sheet.notes.append(
                f"set aside as other groups: {np.count_nonzero(~chosen):,} "
                f"{self.sheet.words[0]}s ({listed([quoted(label) for label in others])})"
            )
            if not chosen.any():
                raise ValueError(
                    f"{self.sheet.source}: none of --classes is among its groups, "
                    + listed([quoted(label) for label in others])
                )
        self.rows = self.rows[chosen]

    def labels(self, column: int | None, *, required: bool = True) -> list[str] | None:
        if column is None:
            return None
        labels = [self.sheet.text(row, column) for row in self.rows]
        for row, label in zip(self.rows, labels, strict=True):
            if required and label.casefold() in MISSING - {"-"}:
                problem = f"{quoted(label)} marks a missing label" if label else "the cell is empty"
                raise ValueError(f"{self.sheet.place(row, column, self.names)}: {problem}")
        return labels

    def numbers(self, columns: Sequence[int], allow_gaps: bool) -> Floats:
        values = self.sheet.numbers[np.ix_(self.rows, np.array(columns))]
        for row, column in zip(*np.nonzero(np.isnan(values)), strict=True):
            cell = self.rows[row], columns[column]
            if not self.sheet.is_gap(*cell):
                hint = "; pass --header if this is the header" if cell[0] == 0 else ""
                raise self.sheet.bad_cell(*cell, self.names, hint)
            if not allow_gaps:
                raise self.sheet.bad_cell(*cell, self.names, "; --regrid N interpolates gaps")
        return values

    def note_purposes(self) -> None:
        if self.purposes:
            described = [
                f"{self.sheet.column_name(column, self.names)}: {purpose}"
                for column, purpose in sorted(self.purposes.items())
            ]
            self.sheet.notes.append("not curve values: " + listed(described, 12))
