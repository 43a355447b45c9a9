"""`compare` on simulated studies, cut down to what a rate needs."""

from collections.abc import Sequence

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.design.units import design_of
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis import study as analysis
from mixproj_core.inference.analysis.run import plan_run
from mixproj_core.study.axis import Axis
from mixproj_core.study.study import Study

N_PERMUTATIONS = 199


def study_of(groups: Sequence[Floats]) -> Study:
    """Simulated groups need none of the checks for misreads, which cost as much as a small test."""
    values = np.concatenate(groups)
    labels = np.repeat(np.arange(len(groups)), [len(group) for group in groups]).tolist()
    return Study(values, Axis(np.arange(float(values.shape[1]))), groups=labels)


def overall_pvalue(
    study: Study, rng: np.random.Generator, n_permutations: int = N_PERMUTATIONS
) -> float:
    """The p-value of `compare`, without the pairs. A column "visit" marks a baseline "before"."""
    design = design_of(study, "visit=before" if "visit" in study.table else None)
    run = plan_run(design, "adaptive", None, n_permutations, None, Workers(1, False))
    return analysis.overall_pvalue(design, run, rng)
