"""Warnings about a model's terms that need a look at the curves, or at the tests themselves."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.design.cells import cell_in_words
from mixproj_core.design.factorial import Depth, Factorial
from mixproj_core.design.numbering import renumbered
from mixproj_core.design.slopes import split, spread_within
from mixproj_core.engine.pool import stratum_means, stratum_sums, subtract_stratum_means
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.models import Models
from mixproj_core.study.anova_hint import model_advice
from mixproj_core.study.checks.likeness import comparable, likeness
from mixproj_core.study.structure import first_rows, labels_in_each, n_levels
from mixproj_core.study.study import Study
from mixproj_core.study.variables import MEAN_SLOPE_MARK

from .cautions import BY_REGRESSION_TO_THE_MEAN, CLEARLY_DIFFERENT_Z

_TINY_GROUP = 5  # has fewer units than this

# Subjects weigh unequally in a slope if their effective number is below this share of them.
_EVEN_WEIGHTS = 0.9
_RANGES_DIFFER_Z = 1.64
_SLOPES_DIFFER_Z = 2.33
_FEWEST_SLOPES = 4


def warnings_about_terms(
    models: Models, hypotheses: dict[str, Hypothesis], study: Study
) -> Iterator[str]:
    """Yield the warnings about terms that may mislead, or whose level may not hold."""
    design = models.design
    yield from _unequal_baselines(design)
    for name in design.slopes:
        yield from _unequal_ranges(design, study, name)
    yield from _tiny_groups(design, [name for name in hypotheses if not hypotheses[name].is_exact])


def _unequal_baselines(design: Factorial) -> Iterator[str]:
    occasions = [
        name
        for name in design.within_factors(design.factors)
        if design.variables[name].follows_time
    ]
    for occasion in occasions:
        groups = [name for name in design.between if design.formula.crosses(name, occasion)]
        if differing := [name for name in groups if _differ_at_first(design, name, occasion)]:
            first = cell_in_words([design.variables[occasion]], [0])
            yield (
                f"the levels of {listed_names(differing)} already differ at baseline, {first}. "
                f"{BY_REGRESSION_TO_THE_MEAN}"
            )


def _differ_at_first(design: Factorial, name: str, occasion: str) -> bool:
    """Return whether a factor's levels differ at the first occasion, given the other factors."""
    rows = np.flatnonzero(design.variables[occasion].values == 0)
    unit = renumbered(design.unit[rows])
    unit_means = stratum_means(comparable(design.values[rows]), unit)
    unit_rows = rows[first_rows(unit)]
    others = [other for other in design.between if other != name]
    known, sets = (renumbered(design.cells(each)[unit_rows]) for each in (others, design.between))
    z_score, _ = likeness(unit_means, known, sets, n_levels(sets) - n_levels(known))
    return z_score > CLEARLY_DIFFERENT_Z


def _unequal_ranges(design: Factorial, study: Study, name: str) -> Iterator[str]:
    """Least squares weighs each subject's own slope by the spread of its numbers."""
    formula = design.formula
    depth = design.depth_of(name)
    if depth == Depth.BETWEEN or formula.marks[name] == MEAN_SLOPE_MARK:
        return
    spread = spread_within(design, name)
    weights = spread[spread > 0]
    effective_share = weights.sum() ** 2 / np.square(weights).sum() / len(weights)
    if len(weights) < _FEWEST_SLOPES or effective_share >= _EVEN_WEIGHTS:
        return
    if _ranges_differ(design, name, spread) or _slopes_go_with_ranges(design, name, spread):
        noun = design.owner_noun(depth)
        own_slopes = formula.written(name, MEAN_SLOPE_MARK)
        model = model_advice(study, formula.text_replacing(name, own_slopes))
        yield Message(
            f"{quoted(formula.columns[name])} ranges more widely in some {noun}s than in others, "
            f"and those weigh more in its slope. For the mean of the {noun}s' own slopes, use "
            f"{model}",
            model,
        )


def _ranges_differ(design: Factorial, name: str, spread: Floats) -> bool:
    """Return whether Bartlett's test finds the variances of the numbers to differ."""
    owner = design.owner(design.depth_of(name))
    varies = spread > 0
    n_numbers = labels_in_each(owner, renumbered(design.variables[name].values))[varies]
    df = n_numbers - 1
    variances = (spread / np.bincount(owner, design.weights))[varies] * n_numbers / df
    n_compared = len(df) - 1
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * n_compared)
    chi_square = df @ np.log(np.average(variances, weights=df) / variances) / correction
    variance_of_root = 2 / (9 * n_compared)  # Wilson and Hilferty's
    z_score = (np.cbrt(chi_square / n_compared) - 1 + variance_of_root) / np.sqrt(variance_of_root)
    return bool(z_score > _RANGES_DIFFER_Z)


def _slopes_go_with_ranges(design: Factorial, name: str, spread: Floats) -> bool:
    """Return whether the wider half of the subjects have other slopes than the narrower half."""
    owner = design.owner(design.depth_of(name))
    numbers = design.variables[name].values
    _, changes = split(numbers / np.abs(numbers).max(), owner, design.weights)
    curves = subtract_stratum_means(comparable(design.values), design.cells(design.factors))
    varies = spread > 0
    products = stratum_sums((design.weights * changes)[:, None] * curves, owner)
    slopes = products[varies] / spread[varies, None]
    is_wide = (spread[varies] > np.median(spread[varies])).astype(int)
    z_score, _ = likeness(slopes, np.zeros_like(is_wide), is_wide, 1)
    return z_score > _SLOPES_DIFFER_Z


def _cell_sizes(design: Factorial, between: list[str]) -> Integers:
    return np.bincount(design.cells_of_units(between))


def _tiny_groups(design: Factorial, names: list[str]) -> Iterator[str]:
    """A main effect weighs equally the cells that it is crossed with, so a tiny one counts much."""
    terms = design.formula.terms
    factors = {name: design.factors_crossed_with(terms[name]) for name in names}
    smallest = {name: int(_cell_sizes(design, factors[name]).min()) for name in names}
    resting_on_one = [name for name in names if smallest[name] < _TINY_GROUP]
    if not resting_on_one:
        return
    worst = factors[min(resting_on_one, key=lambda name: smallest[name])]
    sizes = _cell_sizes(design, worst)
    which = ""
    if sizes.min() < sizes.max():
        row = int(np.argmax(design.cells(worst) == sizes.argmin()))
        variables = [design.variables[name] for name in worst]
        cell = cell_in_words(variables, [variable.values[row] for variable in variables])
        which = f" ({sizes.min()} with {cell})"
    yield (
        f"a group has fewer than {_TINY_GROUP} {design.noun}s{which}, so the p-value of "
        f"{listed_names(resting_on_one)} is rough, and it and the bands err too often if that "
        f"group varies most; only more {design.noun}s there can mend that"
    )
