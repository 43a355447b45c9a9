"""Draw a smaller study from a pilot study, to estimate the power at that size."""

from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.study.columns.policies import FACTOR_MARK, SLOPE_MARK
from mixproj_core.study.containers.two_samples import TwoSamples
from mixproj_core.study.study import Study

from .factorial import Factorial
from .factorial_setup import factorial_of
from .formula import PART_MARKS
from .numbering import renumbered
from .units import Design


def sizes_of(design: Design) -> tuple[int, ...]:
    """Return the size of each group, or for a design within subjects the number of subjects."""
    if design.kind == "within":
        return (int(design.strata.max()) + 1,)
    return tuple(np.bincount(design.group).tolist())


def draw_subjects(pilot: Design, n: int, rng: np.random.Generator) -> Design:
    """Draw `n` subjects of each group without replacement, or `n` in all if they cross groups.

    Each comes with all its trials, conditions and covariates. The description, warnings and
    preparation stay those of the pilot.
    """
    if pilot.kind == "within":
        (n_subjects,) = sizes_of(pilot)
        is_drawn = np.isin(pilot.strata, rng.choice(n_subjects, n, replace=False))
    else:
        is_drawn = np.zeros(len(pilot.group), bool)
        for group in pilot.all_groups:
            units = np.flatnonzero(pilot.group == group)
            is_drawn[rng.choice(units, n, replace=False)] = True
    is_curve_drawn = is_drawn[pilot.unit]
    return replace(
        pilot,
        values=pilot.values[is_curve_drawn],
        unit=renumbered(pilot.unit[is_curve_drawn]),
        is_baseline=pilot.is_baseline[is_curve_drawn],
        group=pilot.group[is_drawn],
        strata=renumbered(pilot.strata[is_drawn]),
        covariates=pilot.covariates[is_drawn],
        member=None if pilot.member is None else pilot.member[is_curve_drawn],
    )


def draw_from_cells(study: Study, pilot: Factorial, n: int, rng: np.random.Generator) -> Factorial:
    """Draw `n` whole units from each cell between units, without replacement.

    `pilot` is the design of `study`. Any items stay those of the pilot.
    """
    cell_of_unit = pilot.cells_of_units(pilot.between)
    units = [
        rng.choice(np.flatnonzero(cell_of_unit == cell), n, replace=False)
        for cell in np.unique(cell_of_unit)
    ]
    is_curve_drawn = np.isin(pilot.unit, units)[pilot.row_of_curve]
    # Each variable stays the factor or the slope that it is in the pilot.
    marks = dict(pilot.formula.marks)
    for name, variable in pilot.variables.items():
        if marks[name] not in PART_MARKS:
            marks[name] = FACTOR_MARK if variable.levels else SLOPE_MARK
    return factorial_of(study.take(is_curve_drawn), replace(pilot.formula, marks=marks))


def subsample(pilot: TwoSamples, n: int, rng: np.random.Generator) -> tuple[Floats, Floats, Any]:
    """Draw `n` curves of each group, or `n` pairs, without replacement.

    Return the curves of each group, and then a pair with the strata of each, or None unless the
    design is stratified.
    """
    rows_x = rng.choice(len(pilot.x), n, replace=False)
    rows_y = rows_x if pilot.design == "paired" else rng.choice(len(pilot.y), n, replace=False)
    strata = None
    if pilot.design == "stratified" and pilot.strata is not None:
        strata = pilot.strata[rows_x], pilot.strata[len(pilot.x) + rows_y]
    return pilot.x[rows_x], pilot.y[rows_y], strata
