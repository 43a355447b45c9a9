"""Warnings that a formula probably misses its user's meaning, each with the model to type.

They look at the labels and the numbers of the table, and never at the curves.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from mixproj_core._common.advice import Message, all_of
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.engine.pool import stratum_means
from mixproj_core.study.anova_hint import model_advice
from mixproj_core.study.columns.column import Column
from mixproj_core.study.name_hints import Hint, hint_of
from mixproj_core.study.structure import (
    can_be_crossed,
    first_rows,
    labels_in_each,
    role_advice,
    role_by_name,
)
from mixproj_core.study.study import Study
from mixproj_core.study.variables import BETWEEN_MARK, WITHIN_MARK

from .cells import n_levels
from .covariates import NEARLY_DETERMINED, share_explained
from .factorial import Depth, Factorial
from .formula import PART_MARKS
from .slopes import split

_NAMES_OF_SETS = (Hint.CLUSTER, Hint.SUBJECT, Hint.ITEM)
_BALANCED = 0.02  # a correlation below this is none
_UNEQUAL_WEIGHTS = 0.05  # the share of the weight that would have to move to make them equal

# A slope's numbers are skewed if few units carry it, and if a logarithm suits them or the skew
# is too large for chance.
_FEW_UNITS_CARRY_IT = 20  # as Kish's effective size
_SKEWNESS_OF_POSITIVE_NUMBERS = 0.8
_LOG_LIKELIHOOD_GAIN = 2.5
_SKEWNESS_OF_ANY_NUMBERS = 1.5
_SKEWNESS_IN_ERRORS = 3.5


def warnings_about_model(design: Factorial, study: Study) -> Iterator[str]:
    """Yield every warning that the model's terms and the table's labels give rise to."""
    yield from _changes_left_unadjusted(design, study)
    yield from _sums_with_unequal_cells(design, study)
    yield from _nearly_determined_factors(design)
    for name in design.slopes:
        yield from _labels_as_a_slope(design, study, name)
        yield from _slope_mostly_between(design, study, name)
        yield from _skewed_slope(design, study, name)


def _changes_left_unadjusted(design: Factorial, study: Study) -> Iterator[str]:
    """What is constant within a subject cancels in its change, unless the model crosses the two."""
    unadjusted: dict[str, None] = {}
    idle: dict[str, None] = {}
    needed = []
    for name, term in design.formula.terms.items():
        depth = design.depth_of(*term)
        changing = [variable for variable in term if design.depth_of(variable) == depth]
        compared = [variable for variable in term if variable not in changing]
        for other in design.variables:
            could_adjust = design.depth_of(other) < depth and other not in term
            if not could_adjust or design.formula.crosses(other, *changing):
                continue
            if any(_are_correlated(design, other, each, depth) for each in compared):
                unadjusted[name] = idle[other] = None
                needed.append((other, *changing))
    if needed:
        verb = "are" if len(unadjusted) > 1 else "is"
        model = model_advice(study, design.formula.text_with(*needed))
        yield Message(
            f"{listed_names(unadjusted)} {verb} not adjusted for {listed_names(idle)}: what is "
            "only added to the model moves the curves' level, and cancels in their change. To "
            f"adjust the change too, use {model}",
            model,
        )


def _are_correlated(design: Factorial, first: str, second: str, depth: Depth) -> bool:
    """Return whether two variables go together at all, among the subjects or clusters."""
    rows = first_rows(design.owner(depth))
    one, other = (_unit_columns(design.variables[name].coded[rows]) for name in (first, second))
    return bool(np.abs(one.T @ other).max() > _BALANCED)


def _unit_columns(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0)
    return centred / np.where(norms > 0, norms, 1)


def _sums_with_unequal_cells(design: Factorial, study: Study) -> Iterator[str]:
    """In a + b, least squares averages a's effect over b's levels by the sizes of their cells."""
    pairs = [
        pair
        for pair in permutations(design.factors, 2)
        if not design.formula.crosses(*pair) and _weighs_levels_unequally(design, *pair)
    ]
    if pairs:
        name, other = pairs[0]
        model = model_advice(study, design.formula.text_with(*pairs))
        yield Message(
            f"the cells of {quoted(name)} and {quoted(other)} are unequal, and the model only adds "
            f"the two, so the effect of {quoted(name)} is mostly that in the larger cells. If it "
            f"may vary with {quoted(other)}, and those levels should weigh equally, use {model}",
            model,
        )


def _weighs_levels_unequally(design: Factorial, name: str, other: str) -> bool:
    first, second = (design.variables[each] for each in (name, other))
    if not can_be_crossed(design.unit, first.values, second.values):
        return False  # there would be no model to advise
    cell = first.values * n_levels(second) + second.values
    sizes = labels_in_each(cell, design.unit).reshape(-1, n_levels(second))
    precisions = 1 / (1 / sizes).sum(axis=0)
    shares = precisions / precisions.sum()
    return bool(np.abs(shares - 1 / len(shares)).sum() / 2 > _UNEQUAL_WEIGHTS)


def _nearly_determined_factors(design: Factorial) -> Iterator[str]:
    rows = first_rows(design.unit)
    one_stratum = np.zeros(len(rows), int)
    slopes = [name for name in design.slopes if design.depth_of(name) == Depth.BETWEEN]
    told: set[str] = set()
    for name in design.between:
        added = [other for other in design.between if not design.formula.crosses(name, other)]
        others = [*slopes, *added]
        if not others or name in told:
            continue
        columns = np.hstack([design.variables[other].coded[rows] for other in others])
        levels = design.variables[name].values[rows]
        r_squared = max(share_explained(columns, one_stratum, levels == at) for at in set(levels))
        if r_squared >= NEARLY_DETERMINED:
            told.update(others)
            yield (
                f"{quoted(name)} is nearly determined by {listed_names(others)} "
                f"(R² = {r_squared:.2f}): adjusting for that removes most of any difference, and "
                "what is left rests on the model's form"
            )


def _labels_as_a_slope(design: Factorial, study: Study, name: str) -> Iterator[str]:
    formula = design.formula
    hint = hint_of(name)
    if formula.marks[name] is not None or hint not in (*_NAMES_OF_SETS, Hint.SITE):
        return
    if (Column.of(study, name).numbers % 1).any():
        return
    if hint in _NAMES_OF_SETS:
        model = model_advice(study, formula.text_replacing(name))
        role = role_advice(study, role_by_name(name), name)
        cure = all_of(f"{model} with {role}", model, role)
    else:
        cure = model_advice(study, formula.text_replacing(name, formula.written(name, "C")))
    problem = f"{quoted(name)} entered as a slope, which is void if its numbers are labels"
    yield Message(f"{problem}; use {cure}", cure)


def _slope_mostly_between(design: Factorial, study: Study, name: str) -> Iterator[str]:
    formula = design.formula
    depth = design.depth_of(name)
    if depth == Depth.BETWEEN or formula.marks[name] in PART_MARKS:
        return
    means, changes = split(design.variables[name].values, design.owner(depth), design.weights)
    share_between = design.weights @ means**2 / (design.weights @ (means**2 + changes**2))
    if share_between > 0.5 and name in design.adjustments:
        owners = f"{design.owner_noun(depth)}s"
        parts = [formula.written(name, mark) for mark in (BETWEEN_MARK, WITHIN_MARK)]
        model = model_advice(study, formula.text_replacing(name, *parts))
        yield Message(
            f"the slope on {quoted(name)} is that within {owners}, yet {share_between:.0%} of its "
            f"variance lies between them, and goes untested. For both slopes, use {model}",
            model,
        )


def _skewed_slope(design: Factorial, study: Study, name: str) -> Iterator[str]:
    if design.depth_of(name) != Depth.BETWEEN:
        return
    column = Column.of(study, design.formula.columns[name])
    if design.variables[name].warnings:  # a code for a gap is the likelier cause
        return
    numbers = stratum_means(column.numbers, design.unit[design.row_of_curve])
    deviations = (numbers - numbers.mean()) / np.ptp(numbers)
    n_carrying = np.square(deviations).sum() ** 2 / (deviations**4).sum()
    skewness = np.mean(deviations**3) / deviations.std() ** 3
    suits_a_log = skewness > _SKEWNESS_OF_POSITIVE_NUMBERS and _is_nearer_log_normal(numbers)
    beyond_chance = _SKEWNESS_IN_ERRORS * np.sqrt(6 / len(numbers))
    is_plainly_skewed = abs(skewness) > max(_SKEWNESS_OF_ANY_NUMBERS, beyond_chance)
    if n_carrying < _FEW_UNITS_CARRY_IT and (suits_a_log or is_plainly_skewed):
        yield (
            f"{quoted(column.name)} is skewed, so a few {design.noun}s carry its slope, and the "
            "p-value is too small if their curves vary most; add a column of its "
            f"{'logarithms' if suits_a_log else 'ranks'}, and use that"
        )


def _is_nearer_log_normal(numbers: Floats) -> bool:
    """Return whether a log-normal distribution fits the numbers much better than a normal."""
    if numbers.min() <= 0:
        return False
    relative = numbers / numbers.max()
    logs = np.log(relative)
    gain = len(numbers) * (np.log(relative.std()) - np.log(logs.std()) - logs.mean())
    return bool(gain > _LOG_LIKELIHOOD_GAIN)
