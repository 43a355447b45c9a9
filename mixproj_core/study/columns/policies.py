"""Where `compare` and `anova` type a column differently, because each was released so.

Numbers as levels
    `numbers_in_a_model` makes a factor of up to 12 whole numbers that subjects share, since a
    model's columns are mostly what the study varied. `covariate_holds_codes` takes up to 8, or
    any that name sites, since a covariate is mostly a measurement.
Text among numbers
    A model's column is a factor if it has any word and few numbers (`words_make_a_factor`). A
    covariate goes with the majority of its entries (`as_covariate`).
The order of levels
    A factor's follow `levels.levels_of`. Groups are sorted (`groups_in_order`), unless the
    reader's option `levels` gives an order.
Spellings
    A factor merges those that differ in case or spacing, and so does the reader. Labels given to
    `compare` in Python count as they are, with a warning (`checks.spelling`).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted
from mixproj_core.study.name_hints import Hint, hint_of_word, words_in
from mixproj_core.study.study import Study

from .column import Column, find_level

# The marks by which a formula settles how a column enters, as in C(dose).
FACTOR_MARK = "C"
SLOPE_MARK = "slope"

# In a model, whole numbers stand for levels if there are few of them, and subjects share them.
_MOST_NUMBERED_LEVELS = 12
_FEWEST_SUBJECTS_A_LEVEL = 3  # on average

MOST_CATEGORIES = 100  # of a covariate
# A covariate's whole numbers are the codes of categories within these limits. Two values need no
# decision, since their slope is the same model.
_FEWEST_CODES = 3
_MOST_CODES = 8
_FEWEST_UNITS_A_CODE = 4  # on average


class Typing(NamedTuple):
    """Whether a model's column of numbers is a factor, and a remark if it could be the other."""

    is_factor: bool
    remark: str | None = None


def words_make_a_factor(column: Column) -> bool:
    """Return whether some entries are words, and not just slips among many different numbers."""
    pairs = zip(column.entries, column.numbers, strict=True)
    words = {entry for entry, number in pairs if np.isnan(number)}
    n_numbers = len(column.distinct) - len(words)
    return bool(words) and n_numbers <= _MOST_NUMBERED_LEVELS


def numbers_in_a_model(column: Column, subject: Integers, marking: Callable[[str], str]) -> Typing:
    """Judge a column of numbers by how many there are, and how many subjects share each.

    `marking` suggests the model in which the column has a mark, such as "C".
    """
    distinct_pairs = np.unique(np.c_[column.numbers, subject], axis=0)
    _, n_subjects = np.unique(distinct_pairs[:, 0], return_counts=True)
    n_numbers = len(n_subjects)
    if n_numbers <= 2:  # a factor and a slope are then the same model
        return Typing(is_factor=True)

    are_few = n_numbers <= _MOST_NUMBERED_LEVELS
    are_shared = n_subjects.mean() >= _FEWEST_SUBJECTS_A_LEVEL
    are_whole = not (column.numbers % 1).any()
    opening = f"{quoted(column.name)} holds {n_numbers} different numbers"
    if are_few and are_shared and are_whole and n_subjects.min() > 1:
        as_slope = marking(SLOPE_MARK)
        remark = f"{opening}, and entered as a factor; {as_slope} for a straight line"
        return Typing(True, Message(remark, as_slope))
    if are_shared and (are_few or are_whole):
        as_factor = marking(FACTOR_MARK)
        remark = f"{opening}, and entered as a slope; {as_factor} if they are labels"
        return Typing(False, Message(remark, as_factor))
    return Typing(is_factor=False)


def as_covariate(column: Column, are_labels: bool = False) -> Any:
    """Return numbers as an array, and anything else as a tuple of labels.

    Unless `are_labels`, or levels were declared, the majority decides. A word among numbers is
    then refused, as is a gap.
    """
    column.refuse_gaps("covariate ")
    if are_labels or column.declared is not None:
        return tuple(column.entries)
    is_no_number = ~np.isfinite(column.numbers)
    if is_no_number.mean() > 0.5:
        return tuple(column.entries)
    column.refuse(is_no_number, "mend it, or leave that curve out", "covariate ")
    return column.numbers


def covariate_holds_codes(name: str, numbers: Floats, unit: Integers, group: Integers) -> bool:
    """Return whether a numeric covariate should enter as categories rather than as a slope.

    Categories fit whatever a slope would, so they are the safer reading of a few whole numbers.
    """
    distinct = np.unique(numbers)
    has_fractions = (distinct % 1).any()
    if has_fractions or len(distinct) < _FEWEST_CODES:
        return False
    if any(hint_of_word(word) == Hint.SITE for word in words_in(name)):
        return len(distinct) <= MOST_CATEGORIES
    n_units = unit.max() + 1
    if len(distinct) > min(_MOST_CODES, n_units / _FEWEST_UNITS_A_CODE):
        return False
    # As categories, numbers that a group shares with no other would absorb that group's effect.
    would_determine_a_group = any(
        set(numbers[group == code]).isdisjoint(numbers[group != code]) for code in set(group)
    )
    return not would_determine_a_group


def groups_in_order(study: Study) -> list[Any]:
    """Return the labels of the study's groups, sorted, or as the option `levels` orders them."""
    labels = set(study.groups or ())
    try:
        in_order = sorted(labels)
    except TypeError:  # labels of mixed types
        in_order = sorted(labels, key=repr)
    if len(study.group_columns) == 1 and (levels := study.levels.get(study.group_columns[0])):
        in_order.sort(key=lambda label: find_level(levels, label) or 0)
    return in_order
