"""A column of a model, as a factor or as a slope."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted

from .columns.column import Column
from .columns.levels import BY_TIME, levels_of, names_a_baseline
from .columns.policies import FACTOR_MARK, numbers_in_a_model, words_make_a_factor
from .name_hints import Hint, hint_of
from .study import Study

# The marks by which a formula asks for a slope on a part of a column.
BETWEEN_MARK = "between"
WITHIN_MARK = "within"
MEAN_SLOPE_MARK = "mean_slope"


@dataclass(frozen=True)
class Variable:
    """A column of a model: a factor with its levels, or a slope."""

    name: str
    levels: tuple[Any, ...] | None  # None for a slope
    values: Any  # for each curve: the index of its level, or its number
    order: str | None = None  # of the levels, in words, if it is declared or that of time
    notes: tuple[str, ...] = ()  # on how it was typed, where another way was possible
    warnings: tuple[str, ...] = ()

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

    @property
    def follows_time(self) -> bool:
        """Whether it is a factor of occasions, to judge by its name or its levels."""
        if not self.levels:
            return False
        is_named_so = hint_of(self.name) == Hint.OCCASION
        return is_named_so or self.order == BY_TIME or names_a_baseline(self.levels[0])

    def level_of(self, row: int) -> Any:
        """Return a factor's level for the curve in this row."""
        return (self.levels or ())[self.values[row]]


def variable_of(
    study: Study, name: str, mark: str | None, subject: Integers, marking: Callable[[str], str]
) -> Variable:
    """Return a column of the study as a factor or as a slope.

    A `mark` of the formula settles the matter, and `subject` numbers the subject of each curve.
    Otherwise text and declared levels make a factor, and `numbers_in_a_model` judges numbers.
    `marking` suggests the model in which the column has another mark.
    """
    column = Column.of(study, name)
    column.refuse_gaps()
    _refuse_constant(column)
    if mark == FACTOR_MARK:
        return _factor(column, may_be_numbers=_has_plain_numbers(column))
    if mark is None and (column.declared is not None or words_make_a_factor(column)):
        return _factor(column, may_be_numbers=not column.declared)

    is_no_number = ~np.isfinite(column.numbers)
    if is_no_number.any():
        as_factor = marking(FACTOR_MARK)
        column.refuse(is_no_number, Message(f"mend it, or {as_factor} for a factor", as_factor))
    is_factor, remark = (
        numbers_in_a_model(column, subject, marking) if mark is None else (False, None)
    )
    notes = () if remark is None else (remark,)
    if is_factor:
        return _factor(column, may_be_numbers=True, notes=notes)
    return Variable(name, None, column.numbers, None, notes, tuple(column.warnings_of_codes()))


def _refuse_constant(column: Column) -> None:
    if len(set(column.keys.values())) > 1:
        return
    problem = f"{quoted(column.name)} is {quoted(column.entries[0])} for every curve"
    if len(column.distinct) > 1:
        cure = column.way_to_declare()
        problem += f", apart from case and spacing; if those tell its levels apart, {cure}"
        raise CannotTest(Message(problem, cure))
    raise CannotTest(f"{problem}; leave it out")


def _has_plain_numbers(column: Column) -> bool:
    """Return whether all entries are numbers, with no doubt about their decimal mark."""
    try:
        return bool(np.isfinite(column.numbers).all())
    except ValueError:
        return False


def _factor(column: Column, may_be_numbers: bool, notes: tuple[str, ...] = ()) -> Variable:
    levels = levels_of(column, may_be_numbers=may_be_numbers)
    on_codes = column.warnings_of_codes() if may_be_numbers else []
    return Variable(
        column.name,
        levels.labels,
        levels.codes,
        levels.order,
        notes=(*notes, *levels.notes),
        warnings=(*levels.warnings, *on_codes),
    )
