"""Compare the groups of a whole study."""

from typing import Any

from mixproj_core._common import options
from mixproj_core._common.types import Seed
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.analysis.assembly import comparison_result
from mixproj_core.inference.analysis.describing import curve_shape
from mixproj_core.inference.analysis.run import plan_run
from mixproj_core.laws import Law
from mixproj_core.results.comparison import Comparison
from mixproj_core.study.names import find_label
from mixproj_core.study.preparation import steps_asked_for

from .group_input import grouped_study


def compare(
    curves: Any,
    groups: Any = None,
    *,
    subjects: Any = None,
    strata: Any = None,
    covariates: Any = None,
    baseline: Any = None,
    control: Any = None,
    method: str | Law = "adaptive",
    n_permutations: int = 9999,
    n_directions: int | None = None,
    center: bool | None = None,
    unwrap: bool = False,
    alpha: float = 0.05,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Test whether any groups of curves differ, and say which, where and by how much.

    One permutation test gives the overall p-value. Each pair of groups is then tested on its own
    curves, so that a third group cannot mislead it, and adjusted for the number of pairs. For a
    given seed, the order of the rows, the names of the groups and the units of the channels do
    not change a p-value.

    Parameters
    ----------
    curves : Study, array, DataFrame, DataArray, FDataGrid, Epochs or list of Evoked
        Curves x points, or curves x points x channels. A `Study` brings its own labels, and a
        DataFrame may be in long form.
    groups, subjects, strata : sequence, or the name of a column, or of several to cross
        One label a curve. With `subjects`, trials are averaged, and the design is worked out:
        different subjects in each group, or every subject in every condition.
    covariates : array, DataFrame, dict, or names of columns
        With these, the test asks only whether the groups' means differ at equal covariates, by an
        approximate wild bootstrap that allows unequal spread. Labels, and a few whole numbers,
        enter as categories, and other numbers as slopes.
    baseline : "COLUMN=VALUE", or a bool for each curve
        Marks the curves taken before. The subjects' changes are then compared.
    control : label, optional
        Compare each group with this one only.
    method : str or Law
        "adaptive", or a law as for `projection_test`.
    n_directions : int, optional
        For a law. By default 4,000, so that the seed hardly matters, or fewer for large data.
    center : bool, optional
        As for `projection_test`. By default, subjects measured in every condition are centred,
        and strata are not.
    unwrap : bool
        Unwrap the channels that look like angles which wrap at a full turn.
    alpha : float
        The family-wise error rate of the pairs, and of the regions.
    n_permutations, rng, n_jobs, progress
        As for `projection_test`.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import numpy as np
    >>> curves = np.random.default_rng(1).standard_normal((30, 40))
    >>> curves[20:, 10:20] += 2
    >>> result = compare(curves, np.repeat(["a", "b", "c"], 10), rng=0)
    >>> result.pvalue, list(result.pairs)
    (0.0001, [('a', 'b'), ('a', 'c'), ('b', 'c')])
    >>> [(f.first, f.last, f.sign) for f in result.pairs["a", "c"].localization.findings]
    [(10, 20, 1)]
    """
    alpha = options.proportion("alpha", alpha)
    workers = Workers(n_jobs, progress)
    n_permutations = options.whole_number("n_permutations", n_permutations)
    prepared, design = grouped_study(
        curves,
        groups,
        subjects=subjects,
        strata=strata,
        covariates=covariates,
        baseline=baseline,
        preparation=steps_asked_for(unwrap=unwrap),
    )
    if control is not None:
        control = find_label(design.labels, control, ValueError)
    run = plan_run(design, method, n_directions, n_permutations, center, workers)
    shape = curve_shape(curves, prepared.study)
    return comparison_result(run, prepared, design, shape, control, alpha, rng)
