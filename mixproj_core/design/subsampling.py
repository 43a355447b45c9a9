"""Draw a smaller study from a pilot."""

from dataclasses import replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.study.containers.two_samples import TwoSamples
from mixproj_core.study.study import Study

from .factorial import Factorial, factorial_of
from .units import Design, dense


def sizes_of(design: Design) -> tuple[int, ...]:
    """How many there are of what n counts."""
    if design.kind == "within":
        return (int(design.strata.max()) + 1,)
    return tuple(np.bincount(design.group).tolist())


def draw_subjects(pilot: Design, n: int, rng: np.random.Generator) -> Design:
    """Whole subjects without replacement, each with all its trials, conditions and covariates."""
    if pilot.kind == "within":
        chosen = np.isin(pilot.strata, rng.choice(sizes_of(pilot)[0], n, replace=False))
    else:
        chosen = np.zeros(len(pilot.group), bool)
        for group in range(len(pilot.labels)):
            chosen[rng.choice(np.flatnonzero(pilot.group == group), n, replace=False)] = True
    rows = chosen[pilot.unit]
    return replace(
        pilot,
        values=pilot.values[rows],
        covariates=pilot.covariates[chosen],
        unit=dense(pilot.unit[rows]),
        is_baseline=pilot.is_baseline[rows],
        group=pilot.group[chosen],
        strata=dense(pilot.strata[chosen]),
    )


def draw_from_cells(study: Study, pilot: Factorial, n: int, rng: np.random.Generator) -> Factorial:
    """Draw `n` whole subjects from each cell between subjects, without replacement."""
    cells = pilot.cells_of_subjects(pilot.between)
    chosen = [
        rng.choice(np.flatnonzero(cells == cell), n, replace=False) for cell in np.unique(cells)
    ]
    curves = np.isin(pilot.subject, chosen)[pilot.row_of_curve]
    # Each variable stays the factor or the slope that it is in the pilot.
    marks = {name: "C" if each.levels else "slope" for name, each in pilot.variables.items()}
    return factorial_of(study.take(curves), replace(pilot.formula, marks=marks))


def subsample(pilot: TwoSamples, n: int, rng: np.random.Generator) -> tuple[Floats, Floats, Any]:
    """Draw `n` curves of each group, or `n` pairs, without replacement. Also their strata."""
    rows_x = rng.choice(len(pilot.x), n, replace=False)
    rows_y = rows_x if pilot.design == "paired" else rng.choice(len(pilot.y), n, replace=False)
    strata = None
    if pilot.design == "stratified" and pilot.strata is not None:
        strata = pilot.strata[rows_x], pilot.strata[len(pilot.x) + rows_y]
    return pilot.x[rows_x], pilot.y[rows_y], strata
