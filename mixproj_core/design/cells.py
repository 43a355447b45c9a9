"""Check that a model is small enough to fit, and has enough units in each of its cells.

A *cell* of a term is a combination of the levels of its factors.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Integers
from mixproj_core._common.wording import quoted
from mixproj_core.study.structure import FEWEST_UNITS_IN_A_CELL
from mixproj_core.study.variables import Variable

from .formula import Formula
from .formula_limits import model_to_write

_MAX_COEFFICIENTS = 1000


def n_levels(factor: Variable) -> int:
    assert factor.levels is not None
    return len(factor.levels)


def cell_in_words(factors: Sequence[Variable], cell: Sequence[int]) -> str:
    """Name a cell, given as the position of each factor's level: "arm 'drug' and visit 'pre'"."""
    phrases = []
    for factor, level in zip(factors, cell, strict=True):
        assert factor.levels is not None
        phrases.append(f"{factor.name} {quoted(factor.levels[level])}")
    return " and ".join(phrases)


def check_model_size(formula: Formula, variables: Mapping[str, Variable]) -> None:
    """Raise `ValueError` if the model's terms have too many coefficients."""
    n_coefficients = 0
    for term in formula.terms.values():
        # A slope has a single column, so only the factors multiply a term's coefficients.
        n_coefficients += math.prod(n_levels(factor) - 1 for factor in _factors_in(term, variables))
    if n_coefficients > _MAX_COEFFICIENTS:
        raise ValueError(
            f"the model has {n_coefficients:,} coefficients; the limit is {_MAX_COEFFICIENTS:,}"
        )


def check_cell_sizes(
    formula: Formula, variables: Mapping[str, Variable], unit: Integers, noun: str
) -> None:
    """Raise `CannotTest` if a cell of any term has too few units.

    `unit` and the variables have an entry for each row. The message calls a unit a `noun`.
    """
    for name, term in formula.terms.items():
        problem = _problem_with_cells(term, variables, unit, noun)
        if problem is None:
            continue
        needed = f"{FEWEST_UNITS_IN_A_CELL} {noun}s in each cell"
        text = f"the term {quoted(name)} needs {needed}, but {problem}"
        if len(term) > 1 and _factors_in(term, variables):
            simpler = model_to_write(formula.text_without(term))
            text = Message(f"{text}, or {simpler} to drop the interaction", simpler)
        raise CannotTest(text)


def _factors_in(term: Sequence[str], variables: Mapping[str, Variable]) -> list[Variable]:
    return [variables[name] for name in term if variables[name].levels]


def _problem_with_cells(
    term: Sequence[str], variables: Mapping[str, Variable], unit: Integers, noun: str
) -> str | None:
    """Describe the term's smallest cell and a cure, or return None if it is large enough."""
    factors = _factors_in(term, variables)
    if not factors:  # all units share one cell
        n_units = unit.max() + 1
        return "there is only one" if n_units < FEWEST_UNITS_IN_A_CELL else None

    counts = _units_in_each_cell(factors, unit)
    fewest = counts.min()
    if fewest >= FEWEST_UNITS_IN_A_CELL:
        return None
    cell = cell_in_words(factors, np.argwhere(counts == fewest)[0].tolist())
    who = f"the cell is empty: no {noun}" if fewest == 0 else f"only one {noun}"
    return f"{who} has {cell}; leave that level out, or merge it with another"


def _units_in_each_cell(factors: Sequence[Variable], unit: Integers) -> Integers:
    """Count the units in a table that has an axis for each factor."""
    rows = np.column_stack([unit, *(factor.values for factor in factors)])
    cells = np.unique(rows, axis=0)[:, 1:]  # once for each unit that has the cell
    counts = np.zeros([n_levels(factor) for factor in factors], int)
    np.add.at(counts, tuple(cells.T), 1)
    return counts
