"""Whether a column of a model is a factor or a slope, and the order of a factor's levels."""

import re
from dataclasses import dataclass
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

_MOST_CODES = 12  # different whole numbers, for them to be levels
_SUBJECTS_A_CODE = 3  # on average
_FIRST = re.compile(
    r"pre(test|op)?|before|base(line)?|control|ctrl|placebo|sham|vehicle|healthy|normal|rest|none"
    r"|no|off|wt|wildtype"
)
_EARLY = re.compile(r"low|slow|young|train")
_LAST = re.compile(r"post(test|op)?|after|high|fast|old")
_AFTER_ALL = re.compile(r"follow-?_?up|retention")
_STAGES = {_FIRST: -2, _EARLY: -1, _LAST: 1, _AFTER_ALL: 2}  # any other label stands at 0


@dataclass(frozen=True)
class Variable:
    name: str
    levels: tuple[Any, ...] | None  # None for a slope
    values: Any  # for each curve: the place of its level, or its number
    remark: str | None = None  # if its numbers could have been taken the other way

    @cached_property
    def codes(self) -> Floats:
        """A row for each level. The columns are orthogonal, and each adds up to zero."""
        size = len(self.levels or ())
        steps, places = np.arange(1.0, size), np.arange(size)[:, None]
        return (steps * (places == steps) - (places < steps)) / np.sqrt(steps * (steps + 1))

    @cached_property
    def coded(self) -> Floats:
        return self.codes[self.values] if self.levels else self.values[:, None]

    def level_of(self, row: int) -> Any:
        return (self.levels or ())[self.values[row]]


def _level_order(label: Any) -> tuple[Any, ...]:
    """A reference such as 'pre' or 'placebo' comes first, and 'visit 2' before 'visit 10'."""
    key = label_key(label)
    stage = next((at for known, at in _STAGES.items() if known.fullmatch(key)), 0)
    parts = re.split(r"(\d+(?:\.\d+)?)", key)
    words = [float(part) if index % 2 else part for index, part in enumerate(parts)]
    return stage, words, key


def _numbers(name: str, entries: PerCurve) -> Floats:
    """NaN where an entry is no number. Text may have either decimal mark, but not both."""
    distinct = {entry for entry in entries if isinstance(entry, str)}
    point, comma = ({text: parse_number(text.strip(), mark) for text in distinct} for mark in ".,")
    n_unread = [np.isnan(list(each.values())).sum() for each in (point, comma)]
    if n_unread == [0, 0] and point != comma and not any("." in text for text in distinct):
        raise ValueError(
            f"{quoted(name)} could have decimal commas or separators of thousands, as in "
            f"{quoted(max(distinct, key=len))}; write it with a decimal point and no separator"
        )
    read = comma if n_unread[1] < n_unread[0] else point
    is_number = (isinstance(entry, Real) and not isinstance(entry, bool) for entry in entries)
    pairs = zip(entries, is_number, strict=True)
    return np.array([float(entry) if known else read.get(entry, np.nan) for entry, known in pairs])


def _factor(name: str, entries: PerCurve, numbers: Floats, order: PerCurve | None) -> Variable:
    """Labels that differ only in case or spacing are one level."""
    keys = {entry: label_key(entry) for entry in set(entries)}
    spellings = {keys[entry]: entry for entry in sorted(keys, key=str, reverse=True)}
    if len(spellings) > MAX_GROUPS:
        raise ValueError(f"{quoted(name)} has {len(spellings):,} levels; the limit is {MAX_GROUPS}")
    levels = sorted(spellings.values(), key=_level_order)
    if order:
        levels.sort(key=list(order).index)
    elif np.isfinite(numbers).all():
        levels.sort(key=dict(zip(entries, numbers, strict=True)).__getitem__)
    places = {keys[level]: place for place, level in enumerate(levels)}
    return Variable(name, tuple(levels), np.array([places[keys[entry]] for entry in entries]))


def _subjects_at_each(numbers: Floats, subject: Integers) -> Integers:
    return np.unique(np.unique(np.c_[numbers, subject], axis=0)[:, 0], return_counts=True)[1]


def _is_blank(entry: Any) -> bool:
    return is_missing(entry) or str(entry).strip().casefold() in MISSING_LABELS


def _refuse_first(name: str, entries: PerCurve, faulty: Any, study: Study, cure: str) -> None:
    for row in np.flatnonzero(faulty)[:1]:
        raise ValueError(
            f"{quoted(name)} has no usable value for {curve_name(study, row)}: "
            f"{quoted(entries[row])}; {cure}"
        )


def variable_of(study: Study, name: str, mark: str | None, subject: Integers) -> Variable:
    """`mark` is "C" or "slope" if the formula settles the matter."""
    entries, order = study.column(name), study.categories.get(name)
    _refuse_first(name, entries, list(map(_is_blank, entries)), study, "fill it in or leave it out")
    if len(set(map(label_key, set(entries)))) < 2:
        raise CannotTest(f"{quoted(name)} is {quoted(entries[0])} for every curve; leave it out")
    numbers = _numbers(name, entries) if mark != "C" else np.full(len(entries), np.nan)
    n_texts = len({e for e, number in zip(entries, numbers, strict=True) if np.isnan(number)})
    is_mostly_numbers = len(set(entries)) - n_texts > _MOST_CODES
    if mark != "slope" and (order is not None or (n_texts and not is_mostly_numbers)):
        return _factor(name, entries, numbers, order)
    cure = f"mend it, or write C({name}) for a factor"
    _refuse_first(name, entries, ~np.isfinite(numbers), study, cure)
    counts = _subjects_at_each(numbers, subject)
    are_few = len(counts) <= _MOST_CODES and counts.mean() >= _SUBJECTS_A_CODE
    are_codes = are_few and counts.min() > 1 and not (numbers % 1).any()
    if mark == "slope":
        return Variable(name, None, numbers)
    if len(counts) == 2:
        return _factor(name, entries, numbers, None)
    holds = f"{quoted(name)} holds {len(counts)} different numbers"
    if are_codes:
        factor = _factor(name, entries, numbers, None)
        remark = f"{holds}, and entered as a factor; write slope({name}) for a straight line"
        return Variable(name, factor.levels, factor.values, remark)
    remark = f"{holds}, and entered as a slope; write C({name}) if they are labels"
    may_be_codes = are_few or (counts.mean() >= _SUBJECTS_A_CODE and not (numbers % 1).any())
    return Variable(name, None, numbers, remark if may_be_codes else None)
