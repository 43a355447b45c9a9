"""What each column of a prepared sheet is for, and which of its rows were asked for."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from mixproj_core._common.advice import FILLING_ASSUMES, Message, suggest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.files.keys import crossed, first_rows, in_order_met
from mixproj_core.files.options import (
    ROLES,
    WIDE_LAYOUTS,
    Column,
    Doubt,
    NothingLeft,
    ReadOptions,
    conditions_of,
    matching,
)
from mixproj_core.files.sheet import ADDED, UNCOMPUTED, Sheet, name_in
from mixproj_core.study.columns.column import find_level, levels_text
from mixproj_core.study.names import MISSING, MISSING_LABELS
from mixproj_core.study.numbers import parse_number

from .naming import find, handle, levels, look_up, rows_holding

OUTSIDE = ""  # the purpose of a point outside --points
_MAY_SHARE_WITH_ANY = {"labels", "where"}
_NAMES = ("id", "subject", "cluster", "item")  # which may be numbered afresh within another column
_MAY_SHARE_WITH_EACH_OTHER = {*_NAMES, "strata"}
_MOST_ROWS_TO_LIST = 6
_MOST_CHANNELS_TO_LIST = 12


class Columns:
    """A prepared sheet in the course of being read: the purpose of each column, and the rows left.

    A *purpose* is mostly the name of an option, such as "group" or "time". A column is *claimed*
    for it when the options name it, or when `guessing` decides so. A column of the file that
    nothing has claimed is *free*; in the end, the free columns of a wide sheet are its points.

    Attributes
    ----------
    sheet : Sheet
        With headings and all added labels. It is replaced whenever rows are set aside.
    options : ReadOptions
    purposes : dict of int to str
        The main purpose of each claimed column.
    roles : dict of str to list of int
        All the columns that were claimed for each purpose. A column may be under several.
    gaps : frozenset of str
        The texts that mark a missing value, in lower case.
    unmatched : set
        The entries of `--ignore` that name no column here.
    notes : list of str
        On the rows that were set aside.
    first_gap : str or None
        The first missing value that `read_values` met, as a message.
    """

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet = sheet
        self.options = options
        self.purposes: dict[int, str] = {}
        self.roles: dict[str, list[int]] = defaultdict(list)
        self.gaps = MISSING | {str(code).strip().casefold() for code in options.missing}
        self.unmatched: set[Column] = set()
        self.notes: list[str] = []
        self.first_gap: str | None = None
        self._claim_named_columns()

    # The purposes of columns.

    def _claim_named_columns(self) -> None:
        is_wide = self.options.layout in WIDE_LAYOUTS
        for option in (*ROLES, "channel"):
            self._claim_columns_of(option)
        if not is_wide:
            self._claim_columns_of("time")
        for wanted in self.options.ignore:
            if not self.claim_all(wanted, "ignore"):
                self.unmatched.add(wanted)
        self._claim_columns_of("labels")
        for wanted in self.options.columns_of("levels"):
            self.claim(find(self.sheet, wanted, "levels"), "labels")
        if is_wide:  # or the column would be taken for a point
            self._claim_columns_of("where")
        is_only_file = not self.sheet.facts  # of several files, some may lack an ignored column
        if is_only_file:
            for wanted in self.unmatched:
                find(self.sheet, wanted, "ignore")  # raises, and says what columns there are

    def _claim_columns_of(self, option: str) -> None:
        for wanted in self.options.columns_of(option):
            try:
                column = find(self.sheet, wanted, option)
            except ValueError as absent:
                raise self._offering_values_as_levels(absent, wanted, option) from None
            self.claim(column, option)

    def _offering_values_as_levels(
        self, absent: ValueError, name: Column, option: str
    ) -> ValueError:
        """Add to the error on an absent column that several columns of values may be its levels."""
        could_be_factor = option in ("group", "labels", "baseline") and not str(name).isdigit()
        values = self.options.columns_of("value")
        if not could_be_factor or len(values) < 2 or self.options.value_as is not None:
            return absent
        as_levels = suggest(value_as=name)
        return Doubt(
            f"{absent}. If {listed_names(values)} are its levels, pass {as_levels}", as_levels
        )

    def claim(self, column: int, purpose: str) -> None:
        """Give a column a purpose, which must be able to stand beside any that it has."""
        earlier = self.purposes.get(column)
        if earlier is None or earlier == "labels":  # any purpose says more than that
            self.purposes[column] = purpose
        elif not self._may_share_a_column(earlier, purpose):
            raise ValueError(f"--{earlier} and --{purpose} name the same {self.sheet.column_word}")
        if column not in self.roles[purpose]:
            self.roles[purpose].append(column)

    def _may_share_a_column(self, earlier: str, later: str) -> bool:
        both = {earlier, later}
        if earlier == later or both & _MAY_SHARE_WITH_ANY or both <= _MAY_SHARE_WITH_EACH_OTHER:
            return True
        # The group may be one part of a name, where subjects are numbered from 1 in each.
        is_name = later in _NAMES
        return earlier == "group" and is_name and len(self.options.columns_of(later)) > 1

    def claim_all(self, wanted: Column, purpose: str) -> bool:
        """Claim the column of this name or number, or else the free ones that match it.

        Return whether there was any.
        """
        column = look_up(self.sheet, wanted, purpose)
        if column is not None:
            self.claim(column, purpose)
            return True
        free = self.free()
        matches = matching(self.names(free), wanted)
        for index in matches:
            self.claim(free[index], purpose)
        return bool(matches)

    def names(self, columns: Sequence[int]) -> list[str]:
        """Return the headings of these columns, as texts."""
        return [name_in(self.sheet.heading(column)) for column in columns]

    def free(self) -> list[int]:
        """Return the file's own columns that have no purpose yet."""
        of_file = np.flatnonzero(self.sheet.column_numbers != ADDED).tolist()
        return [column for column in of_file if column not in self.purposes]

    def of(self, *purposes: str) -> list[int]:
        """Return the columns that were claimed for any of these purposes, each once."""
        return list(dict.fromkeys(column for purpose in purposes for column in self.roles[purpose]))

    # The choice of rows.

    def _set_rows_aside(self, unwanted: Mask, reason: str) -> None:
        if not unwanted.any():
            return
        numbers = self.sheet.row_numbers[unwanted]
        shown = ", ".join(map(str, numbers[:_MOST_ROWS_TO_LIST]))
        if len(numbers) > _MOST_ROWS_TO_LIST:
            shown += f" and {len(numbers) - _MOST_ROWS_TO_LIST:,} more"
        self.notes.append(f"set aside {reason}: {self.sheet.row_word} {shown}")
        self.sheet = self.sheet.only_rows(~unwanted)

    def apply_where(self) -> None:
        """Keep only the rows that meet the conditions of `--where`."""
        for condition in conditions_of(self.options.where):
            column = find(self.sheet, condition.column, "where")
            unwanted = rows_holding(self.sheet, column, condition.values) != condition.must_match
            if unwanted.all():
                known = listed_names(levels(self.sheet, column).labels)
                raise NothingLeft(
                    f"{self.sheet.source}: --where leaves nothing; {quoted(condition.column)} "
                    f"holds {known}"
                )
            self._set_rows_aside(unwanted, f"by --where {condition.column}")

    def keep_classes(self, classes: Sequence[Any] | None) -> None:
        """Keep only the rows of these groups, if any are given and the sheet has groups."""
        if classes is None or not self.roles["group"]:
            return
        for column in self.roles["group"]:
            self.require_labels(column)
        group_of_row, groups = levels(self.sheet, *self.roles["group"])
        key = partial(self.sheet.level_key, self.roles["group"][0])
        wanted = set(map(key, classes))
        is_wanted = np.array([key(group) in wanted for group in groups])
        if is_wanted.all():
            return
        others = listed(sorted(quoted(group) for group in np.array(groups)[~is_wanted]))
        if not is_wanted.any():
            raise NothingLeft(
                f"{self.sheet.source}: none of --classes is among its groups, {others}"
            )
        kept = is_wanted[group_of_row]
        self.notes.append(
            f"set aside as other groups: {np.count_nonzero(~kept):,} {self.sheet.row_word}s "
            f"({others})"
        )
        self.sheet = self.sheet.only_rows(kept)

    # Channels.

    def channels_of_rows(self) -> tuple[Integers, list[str]]:
        """Return each row's channel by the columns of `--channel`, and the channels' names."""
        channel_of_row = in_order_met(crossed(*map(self.sheet.keys, self.roles["channel"])))
        rows = first_rows(channel_of_row)
        parts = [self.sheet.column_text(column, rows) for column in sorted(self.roles["channel"])]
        return channel_of_row, [" ".join(words) for words in zip(*parts, strict=True)]

    def choose_channels(self, names: Sequence[str], wanted: Sequence[Column]) -> list[int]:
        """Return the indices of the names that `--value` asks for. Each entry must match some."""
        chosen = []
        for pattern in wanted:
            matches = matching(names, pattern)
            if not matches:
                known = listed_names(filter(None, names), _MOST_CHANNELS_TO_LIST) or "none"
                raise ValueError(
                    f"{self.sheet.source}: nothing matches --value {quoted(pattern)}; "
                    f"it has {known}"
                )
            chosen += matches
        return list(dict.fromkeys(chosen))

    def keep_channels(self, wanted: Sequence[Column]) -> None:
        """Keep only the rows of the wanted channels, where a column names each row's channel."""
        channel_of_row, names = self.channels_of_rows()
        chosen = self.choose_channels(names, wanted)
        self._set_rows_aside(~np.isin(channel_of_row, chosen), "by --value")

    # The contents of columns.

    def is_declared(self, column: int, label: str) -> bool:
        """Return whether `--levels` lists this label for a column."""
        return find_level(self.sheet.declared(column), label) is not None

    def require_labels(self, column: int, rows: Any = slice(None)) -> None:
        """Raise an error if any of these rows lacks a label in this column."""
        cells = self.sheet.only_columns([column]).only_rows(rows)
        keys, labels = levels(cells, 0)
        for key, label in enumerate(labels):
            is_gap = label == UNCOMPUTED or label.casefold() in MISSING_LABELS
            if not is_gap or self.is_declared(column, label):
                continue
            row = int(first_rows(keys)[key])
            problem = cells.fault(row, 0).replace("missing value", "missing label")
            if label.isalpha() and column in self.of("group", "strata", "baseline"):
                declare = suggest(levels=levels_text(handle(self.sheet, column), labels))
                raise ValueError(Message(f"{problem}; if it is a level, pass {declare}", declare))
            may_be_ditto = label == "" and row > 0
            if not may_be_ditto:
                raise ValueError(problem)
            ditto = suggest(ditto=[handle(self.sheet, column)])
            raise Doubt(f"{problem}; pass {ditto} if it repeats the one above", ditto)

    def read_values(self, columns: Sequence[int]) -> Floats:
        """Return the numbers in these columns, with NaN for a gap, and record the first gap.

        A word that is not known to mark a gap is an error.
        """
        values = self.sheet.numbers[:, columns]  # a copy
        for code in self.options.missing:
            values[values == parse_number(str(code), ".")] = np.nan
        is_gap = np.isnan(values)
        if not is_gap.any():
            return values
        is_word = self.sheet.worded(slice(None), columns, self.gaps)
        if is_word.any():
            row, column = _first_cell(is_word, columns)
            raise self._word_among_values(row, column, has_header=any(self.names(columns)))
        row, column = _first_cell(is_gap, columns)
        self.first_gap = self.sheet.fault(row, column)
        return values

    def _word_among_values(self, row: int, column: int, has_header: bool) -> ValueError:
        fault = self.sheet.fault(row, column)
        text = self.sheet.text(row, column)
        if row == 0 and not has_header:
            header = suggest(header=True)
            return ValueError(Message(f"{fault}; pass {header} if this is the header", header))
        is_spoilt_number = text == UNCOMPUTED or any(map(str.isdigit, text))
        if is_spoilt_number:
            return ValueError(fault)
        if self.options.regrid is not None or self.options.fill:
            cure = suggest(missing=[text])
        else:
            with_filling = suggest(missing=[text], fill=True)
            cure = Message(f"{with_filling}, {FILLING_ASSUMES}", with_filling)
        return Doubt(f"{fault}; if it marks a gap, pass {cure}", cure)


def _first_cell(chosen: Mask, columns: Sequence[int]) -> tuple[int, int]:
    """Return the sheet's row and column of the first cell in a mask over these columns."""
    row, index = divmod(int(chosen.argmax()), len(columns))
    return row, columns[index]
