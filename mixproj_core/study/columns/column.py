"""One column about whole curves: its gaps, its numbers and the levels that were declared for it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Floats, Mask
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.names import MISSING_LABELS, MOST_NAMES_LISTED, is_missing, label_key
from mixproj_core.study.numbers import parse_number
from mixproj_core.study.study import PerCurve, Study, curve_name

from .numeric_codes import could_be_measured, undeclared_codes


def find_level(levels: Sequence[Any], entry: Any) -> int | None:
    """Return the position of the level that an entry stands for, or None if there is none.

    Case and spacing are forgiven, unless they are what tells the levels apart.

    >>> find_level(["pre", "post"], "POST"), find_level(["AA", "Aa"], "Aa")
    (1, 1)
    """
    for spelling in (lambda label: str(label).strip(), label_key):
        matches = [at for at, level in enumerate(levels) if spelling(level) == spelling(entry)]
        if len(matches) == 1:
            return matches[0]
    return None


def level_key(declared: Sequence[Any] | None, entry: Any) -> Hashable:
    """Return what an entry shares with the other spellings of its level.

    That is its position among the `declared` levels, or else its `label_key`.
    """
    position = find_level(declared, entry) if declared else None
    return label_key(entry) if position is None else position


@dataclass(frozen=True)
class Column:
    """The entries of one column, with all that its study knows about how to read them."""

    study: Study
    name: str
    entries: PerCurve

    @staticmethod
    def of(study: Study, name: str) -> "Column":
        """Return a column of the study's table, or raise `ValueError` if there is none."""
        return Column(study, name, study.column(name))

    def _look_up(self, by_column: Any) -> Any:
        """Return what a mapping of the study holds for this column, however that is spelled."""
        keyed = {label_key(name): value for name, value in by_column.items()}
        return by_column.get(self.name, keyed.get(label_key(self.name)))

    @cached_property
    def distinct(self) -> list[Any]:
        """The different entries, in order of appearance."""
        return list(dict.fromkeys(self.entries))

    @cached_property
    def declared(self) -> PerCurve | None:
        """The levels that the user declared, in order: empty if only that it has levels."""
        levels = self._look_up(self.study.levels)
        return self._look_up(self.study.categories) if levels is None else levels

    @cached_property
    def keys(self) -> dict[Any, Hashable]:
        """For each different entry, a key that it shares with other spellings of its level."""
        return {entry: level_key(self.declared, entry) for entry in self.distinct}

    def _is_declared(self, entry: Any) -> bool:
        return bool(self.declared) and isinstance(self.keys[entry], int)

    # Numbers.

    @cached_property
    def numbers(self) -> Floats:
        """Each entry as a number, or NaN. Raises `ValueError` if the decimal mark is ambiguous."""
        number_of_text = self._parsed([entry for entry in self.distinct if isinstance(entry, str)])
        return np.array(
            [
                float(entry) if isinstance(entry, Real) else number_of_text.get(entry, np.nan)
                for entry in self.entries
            ]
        )

    def _parsed(self, texts: list[str]) -> dict[str, float]:
        """Parse all the texts with one decimal mark: the file's, or else that which reads more."""
        readings = {
            mark: {text: parse_number(text.strip(), mark) for text in texts} for mark in (".", ",")
        }
        n_unread = {mark: np.isnan(list(read.values())).sum() for mark, read in readings.items()}
        mark_of_file = self._look_up(self.study.decimal_marks)
        if mark_of_file is not None and n_unread[mark_of_file] == min(n_unread.values()):
            return readings[mark_of_file]
        are_at_odds = max(n_unread.values()) == 0 and readings["."] != readings[","]
        if are_at_odds and not any("." in text for text in texts):
            cure = self._way_to_settle_the_mark()
            problem = (
                f"{quoted(self.name)} could have decimal commas or separators of thousands, as in "
                f"{quoted(max(texts, key=len))}; {cure}"
            )
            raise ValueError(Message(problem, cure))
        return readings[","] if n_unread[","] < n_unread["."] else readings["."]

    # Gaps.

    def refuse_gaps(self, what: str = "") -> None:
        """Raise `ValueError` for a blank, a word such as NA, or a declared code for a gap.

        `what` stands before the column's name in the message.
        """
        for entry in self.distinct:
            if is_missing(entry) or not str(entry).strip():
                self.refuse(self._holds(entry), "fill it in or leave that curve out", what)
            elif str(entry).strip().casefold() in MISSING_LABELS and not self._is_declared(entry):
                leave_out, declare = self.way_to_leave_out([entry]), self.way_to_declare()
                cure = f"fill it in, or {leave_out}. If it is a level, {declare}"
                self.refuse(self._holds(entry), Message(cure, leave_out, declare), what)
        self.refuse_declared_codes(what)

    def refuse_declared_codes(self, what: str = "") -> None:
        """Raise `ValueError` for a code of `--missing`, unless it may well be a value here."""
        for entry in self._declared_codes():
            if not self._could_be_measured(entry):
                leave_out = self.way_to_leave_out([entry])
                cure = Message(f"it marks a gap, so fill it in, or {leave_out}", leave_out)
                self.refuse(self._holds(entry), cure, what)

    def refuse(self, is_unusable: Mask, cure: str, what: str = "") -> None:
        """Raise an error that names the first curve whose entry is unusable, if there is one."""
        rows = np.flatnonzero(is_unusable)
        if rows.size:
            problem = (
                f"{what}{quoted(self.name)} has no usable value for "
                f"{curve_name(self.study, rows[0])}: {quoted(self.entries[rows[0]])}"
            )
            raise ValueError(Message(f"{problem}; {cure}", cure))

    def warnings_of_codes(self) -> list[str]:
        """Warn of numbers that count as values, though they may mark a gap."""
        codes = self._declared_codes()
        if not self.declared:
            is_code = np.isin(self.numbers, undeclared_codes(self.numbers))
            codes += [self.entries[row] for row in np.flatnonzero(is_code).tolist()]
        codes = list(dict.fromkeys(codes))
        if not codes:
            return []
        rows = [row for row, entry in enumerate(self.entries) if entry in codes]
        written = " and ".join(map(_as_typed, codes))
        cure = self.way_to_leave_out(codes)
        warning = (
            f"{written} in {quoted(self.name)} looks like a code for a missing value, but counts "
            f"as a value for {len(rows):,} of the curves, first for "
            f"{curve_name(self.study, rows[0])}; if it is one, {cure}"
        )
        return [Message(warning, cure)]

    def _holds(self, wanted: Any) -> Mask:
        return np.array([entry is wanted or str(entry) == str(wanted) for entry in self.entries])

    def _declared_codes(self) -> list[Any]:
        code_keys = {_key_of_code(code) for code in self.study.gap_codes}
        if not code_keys:
            return []
        return [
            entry
            for entry in self.distinct
            if _key_of_code(entry) in code_keys and not self._is_declared(entry)
        ]

    def _could_be_measured(self, entry: Any) -> bool:
        number = self.numbers[self._holds(entry)][0]
        return could_be_measured(number, self.numbers)

    # Cures.

    def _way_to_settle_the_mark(self) -> str:
        rewrite = "write it with a decimal point and no separator"
        if self.study.source is None:
            return rewrite
        comma, point = suggest(decimal=","), suggest(decimal=".")
        if (self.study.values % 1).any():  # the curves need the point, and one mark holds for all
            return Message(f"if they part thousands, pass {point}, and if not, {rewrite}", point)
        return Message(f"pass {comma} or {point}", comma, point)

    def way_to_leave_out(self, entries: Sequence[Any]) -> str:
        """Return how to leave out the curves that have these entries."""
        n_curves = sum(int(self._holds(entry).sum()) for entry in entries)
        if n_curves > len(self.entries) / 2:
            return "do without that column, since most curves lack it"
        if self.study.source is None:
            return "leave those curves out"
        cure = suggest(where=[f"{self.name}!={_as_typed(entry)}" for entry in entries])
        return Message(f"pass {cure} to leave those curves out", cure)

    def way_to_declare(self, in_order: Sequence[Any] | None = None) -> str:
        """Return how to declare the column's levels: those `in_order`, or else all its entries."""
        levels = self.distinct if in_order is None else in_order
        if self.study.source is None:
            return (
                "make the column an ordered pandas Categorical of "
                f"{listed_names(levels, MOST_NAMES_LISTED)}"
            )
        cure = suggest(levels=levels_text(self.name, levels))
        return Message(f"pass {cure}", cure)


def levels_text(name: object, levels: Sequence[Any]) -> str:
    """Return what follows `--levels` to declare these levels for a column."""
    cells = [f'"{level}"' if "," in str(level) else str(level) for level in levels]
    return f"{name}={','.join(cells)}"


def _as_typed(entry: Any) -> str:
    return f"{entry:.15g}" if isinstance(entry, float) else str(entry)


def _key_of_code(code: Any) -> Hashable:
    """Return a key that -999, "-999,0" and the same with a typographic minus all share."""
    text = str(code).strip()
    number = parse_number(text.replace(",", "."), ".")
    return text.casefold() if np.isnan(number) else number
