"""What each column of a prepared sheet is for, and which of its rows were asked for."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.keys import crossed, first_rows, in_order_met
from mixproj_core.files.options import (
    ROLES,
    Column,
    Doubt,
    NothingLeft,
    ReadOptions,
    conditions_of,
    flags,
    matching,
)
from mixproj_core.files.sheet import ADDED, UNCOMPUTED, Sheet, name_in, number_text
from mixproj_core.files.table import Table
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.names import MISSING, MISSING_LABELS, label_key
from mixproj_core.study.numbers import parse_number

from .naming import find, handle, holds, levels, look_up, title

OUTSIDE = ""  # the purpose of a point outside --points
_MAY_SHARE_A_COLUMN = {"id", "subject", "strata"}


class Columns:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet, self.options = sheet, options
        self.notes: list[str] = []
        self.first_gap: str | None = None
        self.gaps = MISSING | {str(code).strip().casefold() for code in options.missing}
        self.purposes: dict[int, str] = {}
        self.roles: dict[str, list[int]] = defaultdict(list)
        is_wide = options.layout in ("rows", "columns")
        for option in (*ROLES, "channel", *["time"] * (not is_wide)):
            for wanted in options.columns_of(option):
                self.claim(find(sheet, wanted, option), option)
        self.unmatched = {
            wanted for wanted in options.ignore if not self.claim_all(wanted, "ignore")
        }
        for option in ("labels", *["where"] * is_wide):
            for wanted in options.columns_of(option):
                self.claim(find(sheet, wanted, option), option)
        for wanted in self.unmatched if not sheet.facts else ():  # some listed files may lack it
            find(sheet, wanted, "ignore")

    def claim(self, column: int, purpose: str) -> None:
        other = self.purposes.get(column, purpose)
        both = {other, purpose}
        if other == "labels" or column not in self.purposes:
            self.purposes[column] = purpose
        is_part_of_name = other == "group" and len(self.options.columns_of(purpose)) > 1
        is_part_of_name = is_part_of_name and purpose in ("id", "subject")
        if not (
            len(both) == 1
            or both & {"labels", "where"}
            or both <= _MAY_SHARE_A_COLUMN
            or is_part_of_name
        ):
            raise ValueError(f"--{other} and --{purpose} name the same {self.sheet.words[1]}")
        if column not in self.roles[purpose]:
            self.roles[purpose].append(column)

    def claim_all(self, wanted: Column, purpose: str) -> bool:
        """The column of this name or number, or else all that match it as a pattern."""
        column, free = look_up(self.sheet, wanted, purpose), self.free()
        found = (
            [column]
            if column is not None
            else [free[i] for i in matching(self.names(free), wanted)]
        )
        for each in found:
            self.claim(each, purpose)
        return bool(found)

    def names(self, columns: Sequence[int]) -> list[str]:
        return [name_in((self.sheet.headings or ())[column]) for column in columns]

    def free(self) -> list[int]:
        """The file's own columns that have no purpose yet."""
        own = np.flatnonzero(self.sheet.column_numbers != ADDED).tolist()
        return [column for column in own if column not in self.purposes]

    def of(self, *purposes: str) -> list[int]:
        return list(dict.fromkeys(column for purpose in purposes for column in self.roles[purpose]))

    def set_rows_aside(self, chosen: Mask, reason: str) -> None:
        if chosen.any():
            numbers = self.sheet.row_numbers[chosen]
            more = f" and {len(numbers) - 6:,} more" * (len(numbers) > 6)
            shown = listed(list(map(str, numbers[:6])))
            self.notes.append(f"set aside {reason}: {self.sheet.words[0]} {shown}{more}")
            self.sheet = self.sheet.only_rows(~chosen)

    def apply_where(self) -> None:
        for (wanted, equal), values in conditions_of(self.options.where).items():
            column = find(self.sheet, wanted, "where")
            if (others := holds(self.sheet, column, values) != equal).all():
                known = listed_names(levels(self.sheet, column)[1])
                raise NothingLeft(
                    f"{self.sheet.source}: --where leaves nothing; {quoted(wanted)} holds {known}"
                )
            self.set_rows_aside(others, f"by --where {wanted}")

    def keep_classes(self, classes: Sequence[Any] | None) -> None:
        if classes is None or not self.roles["group"]:
            return
        for column in self.roles["group"]:
            self.require(column)
        keys, labels = levels(self.sheet, *self.roles["group"])
        chosen = np.isin(list(map(label_key, labels)), list(map(label_key, classes)))
        others = listed(sorted(quoted(label) for label in np.array(labels)[~chosen]))
        if not chosen.any():
            raise NothingLeft(
                f"{self.sheet.source}: none of --classes is among its groups, {others}"
            )
        if not chosen.all():
            count = f"{np.count_nonzero(~chosen[keys]):,} {self.sheet.words[0]}s"
            self.notes.append(f"set aside as other groups: {count} ({others})")
            self.sheet = self.sheet.only_rows(chosen[keys])

    def channels_of_rows(self) -> tuple[Integers, list[str]]:
        keys = in_order_met(crossed(*map(self.sheet.keys, self.roles["channel"])))
        parts = [self.sheet.column_text(c, first_rows(keys)) for c in sorted(self.roles["channel"])]
        return keys, [" ".join(words) for words in zip(*parts, strict=True)]

    def choose_channels(self, names: Sequence[str], wanted: Sequence[Column]) -> list[int]:
        for each in wanted:
            if not matching(names, each):
                known = listed_names(filter(None, names), 12) or "none"
                raise ValueError(
                    f"{self.sheet.source}: nothing matches --value {quoted(each)}; it has {known}"
                )
        return list(dict.fromkeys(index for each in wanted for index in matching(names, each)))

    def keep_channels(self, wanted: Sequence[Column]) -> None:
        """Of those that a label names for each row."""
        keys, names = self.channels_of_rows()
        self.set_rows_aside(~np.isin(keys, self.choose_channels(names, wanted)), "by --value")

    def require(self, column: int, rows: Any = slice(None)) -> None:
        """Stop at a missing label."""
        sheet = self.sheet.only_columns([column]).only_rows(rows)
        keys, labels = levels(sheet, 0)
        for key, label in enumerate(labels):
            if label == UNCOMPUTED or label.casefold() in MISSING_LABELS:
                row = int(first_rows(keys)[key])
                problem = sheet.fault(row, 0).replace("missing value", "missing label")
                if label or row == 0:
                    raise ValueError(problem)
                cure = [handle(self.sheet, column)]
                raise Doubt(
                    f"{problem}; pass {flags(ditto=cure)} if it repeats the one above", ditto=cure
                )

    def numbers(self, columns: Sequence[int]) -> Floats:
        """The values in these columns, with NaN for a gap."""
        sheet, values = self.sheet, self.sheet.numbers[:, columns]
        for code in self.options.missing:
            values[values == parse_number(str(code), ".")] = np.nan
        if not (gaps := np.isnan(values)).any():
            return values
        worded = sheet.worded(slice(None), columns, self.gaps)
        row, column = divmod(int((worded if worded.any() else gaps).argmax()), len(columns))
        fault, text = sheet.fault(row, columns[column]), sheet.text(row, columns[column])
        if not worded.any():
            self.first_gap = fault
            return values
        if row == 0 and not any(self.names(columns)):
            raise ValueError(f"{fault}; pass --header if this is the header")
        if text == UNCOMPUTED or any(map(str.isdigit, text)):
            raise ValueError(fault)
        cure = {"missing": [text]} | (
            {} if self.options.regrid or self.options.fill else {"fill": True}
        )
        raise Doubt(f"{fault}; if it marks a gap, pass {flags(**cure)}", **cure)

    def _covariate(self, column: int, rows: Integers) -> list[str]:
        """As Python writes numbers, whatever the decimal mark."""
        texts = self.sheet.column_text(column, rows)
        numbers = self.sheet.numbers[rows, column].tolist()
        texts = [number_text(number) or text for text, number in zip(texts, numbers, strict=True)]
        for row, text in zip(rows, texts, strict=True):
            if text.casefold() in self.gaps - {"-"}:
                raise ValueError(f"{self.sheet.fault(row, column)}, in a covariate")
        return texts

    def table(self, curves: Curves, rows: Integers, facts: Sequence[int]) -> Table:
        """`rows` has one row of each curve, and `facts` the columns that hold for a whole curve."""
        sheet, layout = self.sheet, self.options.layout or "rows"
        for column in self.of(
            "group", "subject", "strata", "baseline", *["id"] * (layout == "long")
        ):
            self.require(column, rows)
        titles = {column: title(sheet, column) for column in sorted(facts)}
        curves.table = {
            name: self._covariate(c, rows)
            if c in self.roles["covariates"]
            else sheet.column_text(c, rows)
            for c, name in titles.items()
        }
        uses = [
            f"{sheet.column_name(column)}: "
            f"{purpose.removesuffix('s') if purpose == 'labels' else purpose}"
            for column, purpose in sorted(self.purposes.items())
            if purpose != OUTSIDE and not (purpose == "value" and len(self.roles["value"]) > 1)
            if sheet.column_numbers[column] != ADDED or not sheet.facts
            if not (sheet.is_export and purpose in ("time", "value"))
        ]
        heading = "read" if layout == "long" else "not curve values"
        place = f"{sheet.source} {sheet.words[0]} "
        return Table(
            curves,
            layout,
            origins=[f"{place}{number}" for number in sheet.row_numbers[rows].tolist()],
            roles={
                role: [titles[c] for c in self.roles[role] if c in titles]
                for role in (*ROLES, "ignore")
            },
            notes=[*sheet.notes, *self.notes, *[f"{heading}: {listed(uses, 12)}"] * bool(uses)],
            warnings=list(sheet.warnings),
            first_gap=self.first_gap,
            unmatched=self.unmatched,
            label_places=set(sheet.column_numbers[[*titles, *self.roles["channel"]]].tolist()),
        )
