"""The levels of a factor: which spellings are one level, and in what order the levels stand."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.names import label_key

from .column import Column, find_level
from .time_order import time_order

_BASELINE = r"pre(test|op)?|before|base(line)?"
_CONTROL = r"control|ctrl|placebo|sham|vehicle|healthy|normal|rest|none|no|off|wt|wildtype"
# Levels are sorted by these ranks first. Any other label has rank 0.
_RANKED_LABELS = {
    -2: re.compile(f"{_BASELINE}|{_CONTROL}"),
    -1: re.compile(r"low|slow|young|train"),
    1: re.compile(r"post(test|op)?|after|high|fast|old"),
    2: re.compile(r"follow-?_?up|retention"),
}
_LONGEST_SYMBOL = 4  # letters
_LONGEST_NUMBERED_SYMBOL = 2
_MOST_REMARKS = 6

# The orders that a summary mentions.
AS_DECLARED = "in the declared order"
BY_TIME = "in order of time"


@dataclass(frozen=True)
class Levels:
    """A column as a factor."""

    labels: tuple[Any, ...]  # in order, each in one spelling
    codes: Integers  # for each curve, the position of its level
    order: str | None  # AS_DECLARED or BY_TIME, or None if by number or by name
    notes: tuple[str, ...]  # on the spellings that were merged
    warnings: tuple[str, ...]


def levels_of(column: Column, *, may_be_numbers: bool = True) -> Levels:
    """Return a column's levels.

    Labels that differ only in case or spacing are one level, unless both are declared.
    The order is the declared one, or else that of their numbers, their times or their names.
    """
    spellings: dict[Hashable, list[Any]] = {}
    for entry in sorted(column.distinct, key=str):
        spellings.setdefault(column.keys[entry], []).append(entry)
    in_order_met = dict.fromkeys(spellings[column.keys[entry]][0] for entry in column.distinct)
    labels, order, warnings = _in_order(column, list(in_order_met), may_be_numbers)

    merged = [variants for variants in spellings.values() if len(variants) > 1][:_MOST_REMARKS]
    remarks = [f"read as one level of {quoted(column.name)}: {listed_names(v)}" for v in merged]
    notes = []
    for variants, remark in zip(merged, remarks, strict=True):
        if may_differ_by_case(variants, column.entries) and not column.declared:
            cure = column.way_to_declare()
            warnings.append(Message(f"{remark}; if they differ, {cure}", cure))
        else:
            notes.append(remark)

    position_of_key = {column.keys[label]: position for position, label in enumerate(labels)}
    codes = np.array([position_of_key[column.keys[entry]] for entry in column.entries])
    return Levels(tuple(labels), codes, order, tuple(notes), tuple(warnings))


def may_differ_by_case(variants: Sequence[Any], entries: Sequence[Any]) -> bool:
    """Return whether case may be what tells these spellings apart, as in AA, Aa and aa.

    It is no slip if several occur repeatedly, and no habit if the label is a short symbol, or
    has capitals where no one puts them by chance.
    """
    counts = Counter("".join(str(entry).split()) for entry in entries if entry in variants)
    repeated = [text for text, count in counts.items() if count > 1]
    if len(repeated) < 2 or len({text.casefold() for text in repeated}) > 1:
        return False
    has_digits = any(map(str.isdigit, repeated[0]))  # E4 may be an allele, but Day1 is a word
    longest = _LONGEST_NUMBERED_SYMBOL if has_digits else _LONGEST_SYMBOL
    is_symbol = sum(map(str.isalpha, repeated[0])) <= longest
    are_usual = all(
        text in (text.lower(), text.upper(), text.capitalize(), text.title())
        for text in (str(variant).strip() for variant in variants)
    )
    return is_symbol or not are_usual


def _in_order(
    column: Column, labels: list[Any], may_be_numbers: bool
) -> tuple[list[Any], str | None, list[str]]:
    """Sort labels that stand in order of appearance. Also return which order, and any warning."""
    by_name = sorted(labels, key=_rank_and_name)
    if column.declared:
        declared = column.declared
        return sorted(by_name, key=lambda label: find_level(declared, label) or 0), AS_DECLARED, []
    if may_be_numbers and np.isfinite(column.numbers).all():
        number_of = dict(zip(column.entries, column.numbers, strict=True))
        return sorted(by_name, key=lambda label: number_of[label]), None, []

    # A word such as "baseline" may stand among times.
    unranked = [label for label in labels if _rank(label) == 0]
    times = time_order([str(label) for label in unranked]) if len(unranked) > 1 else None
    if times is None:
        return by_name, None, []

    def with_ranked(positions: list[int]) -> list[Any]:
        ranked = [label for label in by_name if _rank(label) != 0]
        return sorted([unranked[position] for position in positions] + ranked, key=_rank)

    in_order = with_ranked(times.positions)
    if times.other_reading is None:
        return in_order, BY_TIME, []
    cure = column.way_to_declare(with_ranked(times.other_reading))
    warning = (
        f"the levels of {quoted(column.name)} can be put in order of time in two ways, and were "
        f"taken as {listed_names(in_order)}; for the other, {cure}"
    )
    return in_order, BY_TIME, [Message(warning, cure)]


def names_a_baseline(label: Any) -> bool:
    """Return whether a level is one such as "pre" or "baseline"."""
    return bool(re.fullmatch(_BASELINE, label_key(label)))


def _rank(label: Any) -> int:
    key = label_key(label)
    return next((rank for rank, pattern in _RANKED_LABELS.items() if pattern.fullmatch(key)), 0)


def _rank_and_name(label: Any) -> tuple[Any, ...]:
    """Return a sort key that puts 'pre' or 'placebo' first, and 'visit 2' before 'visit 10'."""
    key = label_key(label)
    parts = re.split(r"(\d+(?:\.\d+)?)", key)  # text and numbers take turns, with text first
    natural_order = [float(part) if index % 2 else part for index, part in enumerate(parts)]
    return _rank(label), natural_order, key
