"""Whether a column of a model is a factor or a slope, and the order of a factor's levels."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted
from mixproj_core.limits import MAX_GROUPS

from .names import MISSING_LABELS, is_missing, label_key
from .numbers import parse_number
from .study import PerCurve, Study, curve_name

# How a formula marks a column: C(dose) or slope(dose).
FACTOR_MARK = "C"
SLOPE_MARK = "slope"

# Whole numbers stand for levels if there are few of them, and subjects share them.
_MOST_NUMBERED_LEVELS = 12
_FEWEST_SUBJECTS_A_LEVEL = 3  # on average

# Levels are sorted by these ranks first. Any other label has rank 0.
_RANKED_LABELS = {
    -2: re.compile(
        r"pre(test|op)?|before|base(line)?|control|ctrl|placebo|sham|vehicle|healthy|normal|rest"
        r"|none|no|off|wt|wildtype"
    ),
    -1: re.compile(r"low|slow|young|train"),
    1: re.compile(r"post(test|op)?|after|high|fast|old"),
    2: re.compile(r"follow-?_?up|retention"),
}


@dataclass(frozen=True)
class Variable:
    """A column of a model: a factor with its levels, or a slope."""

    name: str
    levels: tuple[Any, ...] | None  # None for a slope
    values: Any  # for each curve: the index of its level, or its number
    remark: str | None = None  # if its numbers could have been taken the other way

    @cached_property
    def codes(self) -> Floats:
        """Return Helmert contrasts of unit length, with a row for each level.

        Column k sets level k against the k levels before it. The columns are orthogonal, and
        each adds up to zero.
        """
        n_levels = len(self.levels or ())
        level = np.arange(n_levels)[:, None]
        k = np.arange(1.0, n_levels)
        contrasts = np.where(level == k, k, 0.0) - np.where(level < k, 1.0, 0.0)
        return contrasts / np.sqrt(k * (k + 1))

    @cached_property
    def coded(self) -> Floats:
        """Return the variable's columns of the model matrix, with a row for each curve."""
        return self.codes[self.values] if self.levels else self.values[:, None]

    def level_of(self, row: int) -> Any:
        """Return a factor's level for the curve in this row."""
        return (self.levels or ())[self.values[row]]


def variable_of(study: Study, name: str, mark: str | None, subject: Integers) -> Variable:
    """Return a column of the study as a factor or as a slope.

    `mark` is `FACTOR_MARK` or `SLOPE_MARK` if the formula settles the matter, and `subject`
    numbers the subject of each curve. Otherwise text and declared categories make a factor, and
    numbers are judged by how many there are, and how many subjects share each.
    """
    entries = study.column(name)
    is_blank = [_is_blank(entry) for entry in entries]
    _refuse_unusable(study, name, is_blank, "fill it in or leave it out")
    if len({label_key(entry) for entry in set(entries)}) < 2:
        raise CannotTest(f"{quoted(name)} is {quoted(entries[0])} for every curve; leave it out")

    numbers = np.full(len(entries), np.nan) if mark == FACTOR_MARK else _as_numbers(name, entries)
    categories = study.categories.get(name)
    if mark != SLOPE_MARK and (categories is not None or _are_labels(entries, numbers)):
        return _factor(name, entries, numbers, categories)

    cure = f"mend it, or write C({name}) for a factor"
    _refuse_unusable(study, name, ~np.isfinite(numbers), cure)
    if mark == SLOPE_MARK:
        return Variable(name, None, numbers)
    return _factor_or_slope(name, entries, numbers, subject)


def _is_blank(entry: Any) -> bool:
    return is_missing(entry) or str(entry).strip().casefold() in MISSING_LABELS


def _refuse_unusable(study: Study, name: str, is_unusable: Any, cure: str) -> None:
    """Raise an error that names the first curve whose entry is unusable, if there is one."""
    rows = np.flatnonzero(is_unusable)
    if rows.size:
        raise ValueError(
            f"{quoted(name)} has no usable value for {curve_name(study, rows[0])}: "
            f"{quoted(study.column(name)[rows[0]])}; {cure}"
        )


def _as_numbers(name: str, entries: PerCurve) -> Floats:
    """Return the entries as numbers, with NaN where an entry is none."""
    texts = [entry for entry in entries if isinstance(entry, str)]
    number_of_text = _parsed_texts(name, list(dict.fromkeys(texts)))

    def as_number(entry: Any) -> float:
        if isinstance(entry, Real) and not isinstance(entry, bool):
            return float(entry)
        return number_of_text.get(entry, np.nan)

    return np.array([as_number(entry) for entry in entries])


def _parsed_texts(name: str, texts: list[str]) -> dict[str, float]:
    """Parse all the texts with one decimal mark: the comma if it reads more, or else the point."""
    with_point = {text: parse_number(text.strip(), ".") for text in texts}
    with_comma = {text: parse_number(text.strip(), ",") for text in texts}
    n_unread_with_point = np.isnan(list(with_point.values())).sum()
    n_unread_with_comma = np.isnan(list(with_comma.values())).sum()
    both_read_all = n_unread_with_point == n_unread_with_comma == 0
    if both_read_all and with_point != with_comma and not any("." in text for text in texts):
        raise ValueError(
            f"{quoted(name)} could have decimal commas or separators of thousands, as in "
            f"{quoted(max(texts, key=len))}; write it with a decimal point and no separator"
        )
    return with_comma if n_unread_with_comma < n_unread_with_point else with_point


def _are_labels(entries: PerCurve, numbers: Floats) -> bool:
    """Return whether some entries are words, and not just slips among many different numbers."""
    words = {entry for entry, number in zip(entries, numbers, strict=True) if np.isnan(number)}
    n_numbers = len(set(entries)) - len(words)
    return bool(words) and n_numbers <= _MOST_NUMBERED_LEVELS


def _factor_or_slope(name: str, entries: PerCurve, numbers: Floats, subject: Integers) -> Variable:
    """Decide what a column of numbers is, with a remark if it could be the other."""
    n_subjects = _subjects_at_each_number(numbers, subject)
    n_numbers = len(n_subjects)
    if n_numbers == 2:  # a factor and a slope are then the same model
        return _factor(name, entries, numbers, None)

    are_few = n_numbers <= _MOST_NUMBERED_LEVELS
    are_shared = n_subjects.mean() >= _FEWEST_SUBJECTS_A_LEVEL
    are_whole = not (numbers % 1).any()
    opening = f"{quoted(name)} holds {n_numbers} different numbers"
    if are_few and are_shared and are_whole and n_subjects.min() > 1:
        remark = f"{opening}, and entered as a factor; write slope({name}) for a straight line"
        return replace(_factor(name, entries, numbers, None), remark=remark)
    if are_shared and (are_few or are_whole):
        remark = f"{opening}, and entered as a slope; write C({name}) if they are labels"
        return Variable(name, None, numbers, remark)
    return Variable(name, None, numbers)


def _subjects_at_each_number(numbers: Floats, subject: Integers) -> Integers:
    distinct_pairs = np.unique(np.c_[numbers, subject], axis=0)
    _, n_subjects = np.unique(distinct_pairs[:, 0], return_counts=True)
    return n_subjects


def _factor(name: str, entries: PerCurve, numbers: Floats, categories: PerCurve | None) -> Variable:
    """Return a factor in which labels that differ only in case or spacing are one level.

    Its levels follow the declared `categories`, or else their numbers, or else `_level_order`.
    """
    keys = {entry: label_key(entry) for entry in dict.fromkeys(entries)}
    spellings: dict[str, Any] = {}
    for entry in sorted(keys, key=str):
        spellings.setdefault(keys[entry], entry)
    if len(spellings) > MAX_GROUPS:
        raise ValueError(f"{quoted(name)} has {len(spellings):,} levels; the limit is {MAX_GROUPS}")

    levels = sorted(spellings.values(), key=_level_order)
    if categories:
        levels.sort(key=list(categories).index)
    elif np.isfinite(numbers).all():
        number_of = dict(zip(entries, numbers, strict=True))
        levels.sort(key=lambda level: number_of[level])
    index_of_key = {keys[level]: index for index, level in enumerate(levels)}
    return Variable(name, tuple(levels), np.array([index_of_key[keys[entry]] for entry in entries]))


def _level_order(label: Any) -> tuple[Any, ...]:
    """Return a sort key that puts 'pre' or 'placebo' first, and 'visit 2' before 'visit 10'."""
    key = label_key(label)
    rank = next((rank for rank, pattern in _RANKED_LABELS.items() if pattern.fullmatch(key)), 0)
    parts = re.split(r"(\d+(?:\.\d+)?)", key)  # text and numbers take turns, with text first
    natural_order = [float(part) if index % 2 else part for index, part in enumerate(parts)]
    return rank, natural_order, key
