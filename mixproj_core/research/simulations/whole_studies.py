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
    """Gather simulated groups of curves into a `Study`, without checking them.

    Simulated curves need none of the checks for misreads, which cost as much as a small test.

    Parameters
    ----------
    groups : sequence of arrays of shape (n_curves, n_points, n_channels)
        The curves of each group. The last axis is needed even for a single channel.

    Returns
    -------
    Study
        All the curves, with groups labelled 0, 1, ... in the order given.
    """
    values = np.concatenate(groups)
    sizes = [len(group) for group in groups]
    labels = np.repeat(np.arange(len(groups)), sizes).tolist()
    axis = Axis(np.arange(values.shape[1], dtype=float))
    return Study(values, axis, groups=labels)


def overall_pvalue(
    study: Study, rng: np.random.Generator, n_permutations: int = N_PERMUTATIONS
) -> float:
    """Return the overall p-value of `compare`, without the cost of following up each pair.

    Parameters
    ----------
    study : Study
        The curves with their groups, and any subjects, strata and covariates. If its table has a
        column "visit", the curves with "before" there are baselines.
    rng : numpy.random.Generator
        Draws the permutations, and any choice of trials.
    n_permutations : int
        The number of random relabellings or sign flips.

    Returns
    -------
    float
        The p-value of the adaptive test, or 1 if the covariates leave nothing to test.

    Raises
    ------
    ValueError
        If `compare` would refuse the design, as it does a group of one curve.
    """
    baseline = "visit=before" if "visit" in study.table else None
    design = design_of(study, baseline)
    run = plan_run(
        design,
        method="adaptive",
        n_directions=None,
        n_permutations=n_permutations,
        center=None,
        workers=Workers(n_jobs=1, progress=False),
    )
    return analysis.overall_pvalue(design, run, rng)
